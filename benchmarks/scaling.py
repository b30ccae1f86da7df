"""Time and peak memory as the data grow, and two jobs against one.

python benchmarks/scaling.py [PART OF A NAME …] [--traces 500000] [--folder DIR] [--repeats 3]
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from harness import flow, hardware, heading, make_line, make_volume, measure, row, spread, wanted, warm

CROSSLINES = 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the rows to make, if not all")
    parser.add_argument("--traces", type=int, default=500_000, help="of 1500 samples, in the larger file")
    parser.add_argument("--folder", help="where to put the files; it needs 20 GB")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    sizes = (options.traces // 10, 1500), (options.traces, 1500), (10 * options.traces, 64)
    print(hardware())
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        source, out = (Path(name).resolve() / part for part in ("in.sgy", "out"))
        raw = {"raw": {"module": "read", "path": str(source)}}
        heal = {"module": "heal", "velocity": 3000, "keep_time": True}
        spectrum = {"module": "spectrum", "path": str(out / "spectrum.png")}
        flows = {
            "heal → VRE → spectrum": ("line", {"healed": heal, "sharp": {"module": "vre"}, "qc": spectrum}),
            "`enhance`, 2D": ("line", {"sharp": {"module": "enhance"}}),
            "`enhance`, 3D": ("volume", {"sharp": {"module": "enhance"}}),
            "`sort`": ("shots", {"cmp": {"module": "sort", "by": ["cdp", "offset"]}}),
        }
        heading("flow", *(f"{traces:,} × {samples}" for traces, samples in sizes))
        for label in (label for label in flows if wanted(label, options.names)):
            (kind, steps), cells = flows[label], []
            for traces, samples in sizes:
                if kind == "volume":
                    make_volume(source, traces // CROSSLINES, CROSSLINES, samples)
                else:
                    make_line(source, traces, samples, shots=kind == "shots")
                warm(source)
                if small := traces == sizes[0][0]:
                    measure(flow(out, raw | steps), out, 1)  # compiles
                taken = measure(flow(out, raw | steps), out, options.repeats if small else 1)
                cells.append(f"{spread(taken.walls, ' s')}, {taken.megabytes:.0f} MB")
            row(label, *cells)

        make_line(source, options.traces // 5, 1500)
        streamed = {"raw": raw["raw"] | {"keep": False}}
        heading(f"{options.traces // 5:,} × 1500", "one job", "two jobs", "ratio")
        for module in (module for module in ("log_stft", "enhance", "vre") if wanted(module, options.names)):
            steps = streamed | {"out": {"module": module}}
            measure(flow(out, steps), out, 1)  # compiles
            one, two = (measure(flow(out, steps, f"--jobs {jobs}"), out, options.repeats).walls for jobs in (1, 2))
            row(f"`{module}`", spread(one, " s"), spread(two, " s"), f"{median(one) / median(two):.2f}")


if __name__ == "__main__":
    main()
