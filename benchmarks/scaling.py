"""Time and peak memory as the data grow, and two jobs against one.

python benchmarks/scaling.py [--folder DIR] [--repeats 3]
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from harness import flow, hardware, heading, make_line, make_volume, measure, row, spread, warm

SIZES = ((50_000, 1500), (500_000, 1500), (5_000_000, 64))
CROSSLINES = 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", help="where to put the files; it needs 20 GB")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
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
        heading("flow", *(f"{traces:,} × {samples}" for traces, samples in SIZES))
        for label, (kind, steps) in flows.items():
            cells = []
            for traces, samples in SIZES:
                if kind == "volume":
                    make_volume(source, traces // CROSSLINES, CROSSLINES, samples)
                else:
                    make_line(source, traces, samples, shots=kind == "shots")
                warm(source)
                if small := traces == SIZES[0][0]:
                    measure(flow(out, raw | steps), out, 1)  # compiles
                taken = measure(flow(out, raw | steps), out, options.repeats if small else 1)
                cells.append(f"{spread(taken.walls, ' s')}, {taken.megabytes:.0f} MB")
            row(label, *cells)

        make_line(source, 100_000, 1500)
        streamed = {"raw": raw["raw"] | {"keep": False}}
        heading("100,000 × 1500", "one job", "two jobs", "ratio")
        for module in ("log_stft", "enhance", "vre"):
            steps = streamed | {"out": {"module": module}}
            one, two = (measure(flow(out, steps, f"--jobs {jobs}"), out, options.repeats).walls for jobs in (1, 2))
            row(f"`{module}`", spread(one, " s"), spread(two, " s"), f"{median(one) / median(two):.2f}")


if __name__ == "__main__":
    main()
