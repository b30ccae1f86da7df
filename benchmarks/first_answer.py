"""How long a new user waits for `seisflow compare FILE`, on the first run after installing and on later ones.

The yardstick is the time that Python takes to import numba, h5py, scipy.signal and pyplot. Each repeat times it
beside the command, so the ratios hold when the machine's speed drifts. A first run has an empty folder for its
caches, so it compiles the kernels and lists the fonts.

    python benchmarks/first_answer.py line.sgy [--repeats 5] [--against OTHER/bin/seisflow]
"""

import argparse
import shlex
import sys
import tempfile
from pathlib import Path
from statistics import median

from harness import SEISFLOW, Measure, hardware, heading, measure, row, spread, warm

YARDSTICK = "import numba, h5py, scipy.signal, matplotlib.pyplot"
FIRST, LATER = "first run", "later run"


def timed(words: list[str], cache: Path, folder: Path) -> Measure:
    caches = [f"{name}={cache}" for name in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "MPLCONFIGDIR")]
    return measure(shlex.join(["env", *caches, *words]), folder, 1)


def ratios(ours: list[Measure], theirs: list[Measure]) -> str:
    return spread([one.seconds / other.seconds for one, other in zip(ours, theirs, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--against", type=Path, help="the seisflow command of another version")
    options = parser.parse_args()
    versions = {"seisflow": SEISFLOW} | ({"the other": str(options.against.absolute())} if options.against else {})
    commands = {name: [program, "compare", str(options.file.absolute())] for name, program in versions.items()}
    importing = [sys.executable, "-c", YARDSTICK]
    imports: list[Measure] = []
    runs: dict[tuple[str, str], list[Measure]] = {(name, run): [] for name in versions for run in (FIRST, LATER)}
    warm(options.file)
    with tempfile.TemporaryDirectory() as scratch:
        folder, usual = Path(scratch, "work"), Path(scratch, "cache")
        for command in (importing, *commands.values()):  # to bring the libraries into memory
            timed(command, usual, folder)
        for repeat in range(options.repeats):
            for name, command in commands.items():
                runs[name, FIRST].append(timed(command, Path(scratch, f"{name} {repeat}"), folder))
            imports.append(timed(importing, usual, folder))
            for name, command in commands.items():
                runs[name, LATER].append(timed(command, usual, folder))

    print(f"{hardware()}. The median of {options.repeats} repeats, with the least and the most.")
    heading("job", "wall time", "CPU time", "peak MB", "times the import", *["times the other"] * (len(versions) > 1))
    for (name, run), found in {("the import", ""): imports, **runs}.items():
        row(
            f"{name}, {run}" if run else name,
            spread([one.seconds for one in found], " s"),
            f"{median(one.cpu_seconds for one in found):.2f} s",
            f"{max(one.megabytes for one in found):.0f}",
            ratios(found, imports) if run else "",
            *[ratios(found, runs[other, run]) if name == "seisflow" else "" for other in list(versions)[1:]],
        )


if __name__ == "__main__":
    main()
