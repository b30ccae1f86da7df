"""How much of a run on Dask is left to the starting process, what that predicts, and the scheduler's load at 1 TB.

    python benchmarks/cluster.py [PART OF A NAME …] [--folder DIR] [--namespaces]

The scheduler and two workers are processes of this machine. With --namespaces, which needs root on Linux, the
scheduler and each worker have a network of their own, joined by a bridge, and each worker has its own host name.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
from distributed import Client
from harness import flow, hardware, heading, make_line, measure, row, wanted, warm

from seisflow.data.traces import BLOCK_BYTES
from seisflow.execution.cluster import Cluster
from seisflow.flow.plan import make_plan

SAMPLES, TRACES = 1500, (50_000, 500_000)
TERABYTE = 10**12 // (4 * SAMPLES + 240)  # traces
WORKERS = (8, 32, 64, 256)


@contextmanager
def networks(count: int) -> Iterator[list[tuple[list[str], str]]]:
    """For each of some hosts, a command's prefix and its address. The first holds the bridge, and none leads out."""
    names = [f"seisflow{os.getpid()}-{number}" for number in range(count)]

    def ip(name: str, words: str) -> None:
        subprocess.run(["ip", "-n", name, *words.split()], check=True)

    with ExitStack() as made:
        for number, name in enumerate(names):
            subprocess.run(["ip", "netns", "add", name], check=True)
            made.callback(subprocess.run, ["ip", "netns", "delete", name])
            if number:
                ip(names[0], f"link add name port{number} type veth peer name wire netns {name}")
                ip(names[0], f"link set port{number} master wire up")
            else:
                ip(name, "link add wire type bridge")
            for words in (f"address add 10.77.0.{number + 1}/24 dev wire", "link set wire up", "link set lo up"):
                ip(name, words)
        renamed = ["unshare", "--uts", "sh", "-c", 'hostname "$0" && exec "$@"']
        yield [(["ip", "netns", "exec", name, *renamed, name], f"10.77.0.{n + 1}") for n, name in enumerate(names)]


@contextmanager
def cluster(folder: Path, hosts: list[tuple[list[str], str]]) -> Iterator[tuple[str, list[psutil.Process]]]:
    """A scheduler on the first host and a worker on each of the others. Gives its address and their processes."""
    (found := folder / "scheduler.json").unlink(missing_ok=True)
    with ExitStack() as started:
        processes = []
        for number, (prefix, host) in enumerate(hosts):
            role = ["dask_worker", "--nthreads", "1", "--no-nanny"] if number else ["dask_scheduler", "--port", "0"]
            words = [sys.executable, "-m", f"distributed.cli.{role[0]}", *role[1:], "--scheduler-file", str(found)]
            words += ["--host", host, "--no-dashboard", "--dashboard-address", f"{host}:0"]
            processes.append(psutil.Popen([*prefix, *words], stderr=subprocess.DEVNULL))
            started.callback(processes[-1].wait)
            started.callback(processes[-1].kill)
        while not (found.exists() and found.stat().st_size):
            if processes[0].poll() is not None:
                raise RuntimeError("the scheduler did not start")
            time.sleep(0.2)
        yield json.loads(found.read_text())["address"], processes


def busy(processes: list[psutil.Process]) -> list[float]:
    return [sum(process.cpu_times()[:2]) for process in processes]


def result_digests(out: Path) -> dict[str, object]:
    return {path.name: json.loads(path.read_text())["value"]["digests"] for path in out.glob("store/records/*.json")}


def shares(folder: Path, hosts: list[tuple[list[str], str]], repeats: int, names: list[str]) -> None:
    line, out = folder / "line.sgy", folder / "out"
    raw, heal = {"raw": {"module": "read", "path": str(line)}}, {"module": "heal", "velocity": 3000, "keep_time": True}
    spectrum = {"module": "spectrum", "table": str(out / "spectrum.csv")}
    flows = {
        "heal → VRE → spectrum": raw | {"healed": heal, "sharp": {"module": "vre"}, "qc": spectrum},
        "`enhance`": raw | {"sharp": {"module": "enhance"}},
    }
    flows = {name: steps for name, steps in flows.items() if wanted(name, names)}
    spent: dict[str, list[tuple[float, float]]] = {name: [] for name in flows}
    heading("flow", "GB", "starter", "scheduler", "workers", "starter's share", "starter's MB", "same bits")
    with cluster(folder, hosts) as (address, processes):
        prefix = subprocess.list2cmdline(hosts[0][0][:4])
        for traces in TRACES:
            make_line(line, traces, SAMPLES)
            for name, steps in flows.items():
                measure(flow(out, steps), out, 1)
                expected, runs = result_digests(out), []
                for _ in range(repeats + (traces == TRACES[0])):  # in the very first, the workers import
                    warm(line)
                    before = busy(processes)
                    taken = measure(f"{prefix} {flow(out, steps, f'--scheduler {address}')}", out, 1)
                    scheduler, *workers = (now - then for now, then in zip(busy(processes), before, strict=True))
                    runs.append((taken.cpu_seconds, scheduler, sum(workers)))
                runs = sorted(runs[-repeats:], key=lambda run: run[0] / sum(run))
                middle, (low, high) = runs[len(runs) // 2], (run[0] / sum(run) for run in (runs[0], runs[-1]))
                share = f"{middle[0] / sum(middle):.1%} ({low:.1%} to {high:.1%})"
                cells = (f"{seconds:.1f} s" for seconds in middle)
                size, same = f"{line.stat().st_size / 1e9:.1f}", "yes" if result_digests(out) == expected else "NO"
                row(name, size, *cells, share, f"{taken.megabytes:.0f}", same)
                spent[name].append((middle[0] + middle[1], middle[2]))
    predict(spent)


def predict(spent: dict[str, list[tuple[float, float]]]) -> None:
    """Amdahl's law, with the starter and the scheduler as the serial part. Both parts grow linearly with the data."""
    heading("predicted speed-up", "serial share", *(f"{count} workers" for count in WORKERS))
    for name, (small, large) in spent.items():
        further = (TERABYTE - TRACES[1]) / (TRACES[1] - TRACES[0])
        extended = [big + further * (big - little) for little, big in zip(small, large, strict=True)]
        for size, (serial, parallel) in (("3 GB", large), ("1 TB", extended)):
            share = serial / (serial + parallel)
            row(f"{name}, {size}", f"{share:.1%}", *(f"{1 / (share + (1 - share) / n):.0f}" for n in WORKERS))


def planned(folder: Path) -> None:
    """The tasks of a pass over a terabyte go through a real scheduler, with nothing to do for each block."""
    size, plan = BLOCK_BYTES // (4 * SAMPLES + 240) // 16 * 16, make_plan({"steps": {"a": {"module": "synth"}}})
    heading("traces", "blocks", "tasks in all", "most tasks at once", "scheduler's MB")
    with cluster(folder, [([], "127.0.0.1")] * 3) as (address, processes), Client(address) as client:
        client.wait_for_workers(2)
        for traces in (TRACES[1], TERABYTE):
            spans, counts, sizes = [(start, start + size) for start in range(0, traces, size)], [], []
            before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
            with ExitStack() as cleanup:
                pool = Cluster(client, plan, 2, lambda: folder / os.urandom(8).hex(), print, cleanup)
                for number, _ in enumerate(pool.map(lambda *_: None, spans)):
                    if number % (len(spans) // 200) == 0:
                        counts.append(client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
                        sizes.append(processes[0].memory_info().rss)
            tasks = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) - before
            row(f"{traces:,}", f"{len(spans):,}", f"{tasks:,}", max(counts), f"{max(sizes) / 1e6:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="the flows to run, if not both")
    parser.add_argument("--folder", help="where to put the files; it needs 15 GB")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--namespaces", action="store_true")
    arguments = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name, ExitStack() as made:
        hosts = made.enter_context(networks(3)) if arguments.namespaces else [([], "127.0.0.1")] * 3
        shares(Path(name).resolve(), hosts, arguments.repeats, arguments.names)
        planned(Path(name).resolve())


if __name__ == "__main__":
    main()
