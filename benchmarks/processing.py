"""Prestack processing and migration beside Madagascar and Seismic Unix, for result and time.

    python benchmarks/processing.py [JOB …] [--slow] [--scale 1] [--repeats 1] [--folder DIR]

Each package runs as whole processes, from its own format to that format, with its input in the page cache. Programs
that are not on PATH are left out. At scale 1 a job takes the faster of the others a little over five seconds.
"""

import argparse
import re
import shutil
import tempfile
from pathlib import Path
from statistics import median

from harness import Measure, flow, hardware, heading, measure, row, spread, warm
from processing_inputs import Tile
from processing_jobs import Job, Peer, jobs


def prepare(tile: Tile, copies: int, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    tile.write(folder, copies)
    return folder


def run_seisflow(job: Job, data: Path, out: Path, repeats: int) -> Measure:
    def command(source: Path, target: Path, **between: dict[str, object]) -> str:
        steps = {"in": {"module": "read", "path": str(source)}} | between
        streamed = {name: step | {"keep": False} for name, step in steps.items()}
        return flow(out, streamed | {"out": {"module": "write", "input": [*steps][-1], "path": str(target)}})

    measure(command(data / "in.su", data / "in.h5"), out, 1)
    measure(timed := command(data / "in.h5", out / "out.h5", job=job.step), out, 1)  # it may have kernels to compile
    return measure(timed, out, repeats)


def run_peer(peer: Peer, tile: Tile, copies: int, data: Path, out: Path, repeats: int) -> Measure:
    fewer = max(1, round(peer.share * copies))
    if fewer < copies:
        data = prepare(tile, fewer, data.with_name("fewer"))
    warm(*data.iterdir())
    taken = measure(f'IN="{data}" TRACES={fewer * len(tile.samples)}; {peer.command}', out, repeats)
    scale = copies / fewer
    return Measure(taken.seconds * scale, taken.megabytes, taken.cpu_seconds * scale, [t * scale for t in taken.walls])


def compare(name: str, job: Job, folder: Path, options: argparse.Namespace) -> None:
    tile, copies, out = job.tile(), max(1, round(job.copies * options.scale) if job.copies > 1 else 1), folder / "out"
    data = prepare(tile, copies, folder / "data")

    def report(label: str, program: str, taken: Measure, ratio: str) -> None:
        times = spread(taken.walls, " s") + ratio, f"{taken.cpu_seconds:.2f} s"
        row(label, program, *times, f"{taken.megabytes:.0f}", job.measure.format(job.judge(tile, out)))

    ours = run_seisflow(job, data, out, options.repeats)
    report(f"`{name}`, {copies * len(tile.samples):,} × {tile.samples.shape[1]}", "seisflow", ours, "")
    for peer in job.peers:
        programs = re.findall(r"(?:^|\| |do |&& )(s[fu]\w+)", peer.command)
        if all(map(shutil.which, programs)) and (options.slow or not peer.slow):
            taken = run_peer(peer, tile, copies, data, out, options.peer_repeats)
            ratio = median(taken.walls) / median(ours.walls)
            report("", f"`{peer.name}`" + " †" * (peer.share < 1), taken, f": **{ratio:.1f}×**")


def main() -> None:
    known = jobs()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"all if none is named: {', '.join(known)}")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the inputs that are made by repetition")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peer-repeats", type=int, default=1)
    parser.add_argument("--slow", action="store_true", help="also run the programs that take minutes")
    parser.add_argument("--folder", help="where to put the files; it needs 5 GB")
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - set(known):
        parser.error(f"there is no job {', '.join(sorted(unknown))}; the jobs are {', '.join(known)}")
    print(hardware())
    heading("job", "program", "wall time", "CPU time", "peak MB", "result")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        for name in arguments.jobs or known:
            compare(name, known[name], Path(folder).resolve(), arguments)
    print("\n† Timed on a share of the input, and scaled up.")


if __name__ == "__main__":
    main()
