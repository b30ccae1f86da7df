"""The disk space that a run will need, so that it stops at the start if it cannot fit."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..code import is_own
from ..declaration.module import values_of
from ..declaration.references import OutputFile
from ..errors import InputError
from ..flow.plan import Plan
from ..formats.opening import SUFFIXES

_UNITS = {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3}


def size_text(size: float) -> str:
    unit = next((unit for unit, scale in _UNITS.items() if size >= scale), "kB")
    return f"{size / _UNITS[unit]:.1f} {unit}"


def size_in_bytes(size: str | int) -> int:
    """A number of bytes, or text such as `200GB`."""
    if not (found := re.fullmatch(r"(\d{1,20}(?:\.\d*)?) ?([kmgt]?)b?", str(size).strip().lower())):
        raise InputError(f"the store's limit must be a size in kB, MB, GB or TB, such as 200GB, not '{size}'")
    return int(float(found[1]) * 1000 ** " kmgt".index(found[2] or " "))


def trace_counts(plan: Plan, known: Mapping[str, int], guess: bool = False) -> dict[str, int]:
    """How many traces steps make, as far as that follows from some counts, or with `guess` from sources' sizes."""
    counts = dict(known)
    for name, node in plan.nodes.items():
        module = node.module
        if name in counts or module.makes != "traces":
            continue
        if guess and not node.inputs and (size := sum(file.path.stat().st_size for file in module.sources())):
            counts[name] = size // (4 * plan.axes[name].n_samples + 240)
        elif node.inputs and node.inputs[0] in counts and is_own(module.__module__):  # a plugin's could make any number
            counts |= {} if module.changes_count else {name: counts[node.inputs[0]]}
    return counts


def file_sizes(
    plan: Plan, steps: Iterable[str], results: Mapping[str, Path], known: Mapping[str, int], guess: bool
) -> dict[Path, int]:
    """The least sizes of the trace files that some steps write, and of their `results` in the store."""
    counts, sizes = trace_counts(plan, known, guess), {}
    for node in (plan.nodes[name] for name in steps):
        if node.name in results and node.name in counts:
            sizes[results[node.name]] = counts[node.name] * (4 * plan.axes[node.name].n_samples + 240)
        if (
            node.module.makes == "nothing"
            and node.inputs
            and node.inputs[0] in counts
            and is_own(node.module.__module__)
        ):
            written = (file.path for file in values_of(node.module, OutputFile) if file.path.suffix.lower() in SUFFIXES)
            sizes |= dict.fromkeys(written, counts[node.inputs[0]] * 4 * plan.axes[node.inputs[0]].n_samples)
    return sizes


def existing_folder(path: Path) -> Path:
    """The nearest folder that exists above the place that a path leads to."""
    return next(parent for parent in Path(os.path.realpath(path)).parents if parent.exists())


def room(sizes: Mapping[Path, int]) -> list[tuple[Path, int, int]]:
    """For each disk that some files will go to: a folder on it, the bytes that they need, and the bytes free."""
    disks: dict[int, list[Path]] = {}
    for path in sizes:
        disks.setdefault(existing_folder(path).stat().st_dev, []).append(path)
    found = []
    for paths in disks.values():
        # A file that is replaced gives its room back, but only once the new one is whole.
        growth = sum(sizes[path] - (path.stat().st_size if path.exists() else 0) for path in paths)
        if (usage := shutil.disk_usage(folder := existing_folder(paths[0]))).total:  # some mounts cannot tell
            found.append((folder, max(growth, *(sizes[path] for path in paths)), usage.free))
    return found


def refuse_overflow(sizes: Mapping[Path, int]) -> None:
    for folder, needed, free in room(sizes):
        if needed > free:
            raise OSError(
                errno.ENOSPC, f"this run needs {size_text(needed)} in {folder}, where {size_text(free)} is free"
            )
