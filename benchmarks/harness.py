"""Test files, flows and timed processes for the whole-process benchmarks."""

import json
import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

import seisflow

SEISFLOW = str(Path(sys.executable).with_name("seisflow"))
TRACES_A_SHOT = 250


@dataclass(frozen=True)
class Measure:
    seconds: float
    megabytes: float
    cpu_seconds: float
    walls: Sequence[float] = ()


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    name = names[0].partition(":")[2].strip() if names else platform.processor()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{name}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


def make_line(path: Path, traces: int, samples: int, shots: bool = False) -> None:
    """IBM SEG-Y of a noisy synthetic section repeated along the line, with the headers of a stack or of shots."""
    tile = path.with_suffix(".tile.sgy")
    steps = {
        "model": {"module": "synth", "traces": 1000, "samples": samples, "noise": 12},
        "out": {"module": "write", "path": str(tile), "sample_format": "ibm"},
    }
    seisflow.run({"steps": steps}, store=path.parent / "tile")
    content = tile.read_bytes()
    records = np.frombuffer(content, ">i4", offset=3600).reshape(1000, -1).copy()
    with open(path, "wb") as file:
        file.write(content[:3600])
        for first in range(0, traces, 1000):
            number = np.arange(first, first + 1000)
            shot, channel = np.divmod(number, TRACES_A_SHOT)
            records[:, 0] = records[:, 1] = records[:, 5] = number + 1
            records[:, 45] = number * 250
            if shots:
                records[:, 2], records[:, 3], records[:, 9] = shot + 1, channel + 1, 100 + 25 * channel
                records[:, 5] = 2 * shot + channel + 1
            file.write(records[: traces - first].tobytes())


def make_volume(path: Path, inlines: int, crosslines: int, samples: int) -> None:
    """IBM SEG-Y with 25 m bins. Each inline is the one before, moved along by a trace."""
    make_line(line := path.with_name("inline.sgy"), crosslines, samples)
    content = line.read_bytes()
    records = np.frombuffer(content, ">i4", offset=3600).reshape(crosslines, -1)
    crossline = np.arange(crosslines)
    with open(partial := path.with_suffix(".partial"), "wb") as file:
        file.write(content[:3600])
        for inline in range(inlines):
            moved = np.roll(records, inline, axis=0)
            moved[:, 0] = moved[:, 1] = moved[:, 5] = inline * crosslines + crossline + 1
            moved[:, 45], moved[:, 46] = 2500 * crossline + 10**7, 2500 * inline + 10**7  # in centimetres
            moved[:, 47], moved[:, 48] = inline + 100, crossline + 300
            file.write(moved.data)
    partial.rename(path)


def flow(folder: Path, steps: dict[str, dict[str, object]], *options: str) -> str:
    """The command that runs some steps in `folder`, which holds their outputs and their store."""
    path = folder.parent / f"flow{len(list(folder.parent.glob('flow*.yaml')))}.yaml"
    path.write_text(json.dumps({"steps": steps}))
    return " ".join([f'"{SEISFLOW}" run "{path}" --store "{folder}/store"', *options])


def measure(command: str, folder: Path, repeats: int, fresh: bool = True) -> Measure:
    """A shell command's best times and its largest process. Each run starts with nothing waiting for the disk."""
    runs = []
    for _ in range(repeats):
        if fresh:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
        os.sync()
        # Through a small process, since a child starts with its parent's peak memory.
        began = time.perf_counter()
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", f"{{ {command}; }} >&2 && exec {_PEAK}"],
            cwd=folder,
            env=os.environ | {"DATAPATH": f"{folder}/", "PYTHONDONTWRITEBYTECODE": ""},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - began
        if done.returncode:
            raise RuntimeError(f"{command} failed:\n{done.stderr[-2000:]}")
        user, system, peak = map(float, done.stdout.split())
        runs.append((seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, user + system))
    walls, peaks, cpus = zip(*runs, strict=True)
    return Measure(min(walls), max(peaks), min(cpus), walls)


_PEAK = f'"{sys.executable}" -SI -c "import resource as r; print(*r.getrusage(r.RUSAGE_CHILDREN)[:3])"'


def wanted(label: str, names: Sequence[str]) -> bool:
    """Whether a row is among those named on the command line, by any part of it. Naming none asks for all."""
    return not names or any(word in label for word in names)


def warm(*paths: Path) -> None:
    for path in paths:
        with open(path, "rb", buffering=0) as file:
            while file.read(1 << 22):
                pass


def spread(values: Sequence[float], unit: str = "") -> str:
    """The median, with the least and the most if there are several."""
    return f"{median(values):.2f}{unit}" + f" ({min(values):.2f} to {max(values):.2f})" * (len(values) > 1)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
