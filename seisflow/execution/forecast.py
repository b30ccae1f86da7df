"""The disk space that a run will need, so that it stops at the start if it cannot fit."""

import errno
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..code import is_own
from ..declaration.module import values_of
from ..declaration.references import OutputFile
from ..errors import InputError
from ..flow.steps import Node
from ..formats.opening import SUFFIXES
from ..store.cleaning import trim
from ..store.store import LARGE
from .status import Status

_UNITS = {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3}


def size_text(size: float) -> str:
    unit = next((unit for unit, scale in _UNITS.items() if size >= scale), "kB")
    return f"{size / _UNITS[unit]:.1f} {unit}"


def size_in_bytes(size: str | int) -> int:
    """A number of bytes, or text such as `200GB`."""
    if not (found := re.fullmatch(r"(\d{1,20}(?:\.\d*)?) ?([kmgt]?)b?", str(size).strip().lower())):
        raise InputError(f"the store's limit must be a size in kB, MB, GB or TB, such as 200GB, not '{size}'")
    return int(float(found[1]) * 1000 ** " kmgt".index(found[2] or " "))


def existing_folder(path: Path) -> Path:
    """The nearest folder that exists above the place that a path leads to."""
    return next(parent for parent in Path(os.path.realpath(path)).parents if parent.exists())


def trace_files(node: Node) -> list[Path]:
    """The files of traces that a step writes, if that is all it does."""
    files = values_of(node.module, OutputFile) if node.module.makes == "nothing" else ()
    return [file.path for file in files if file.path.suffix.lower() in SUFFIXES]


class Forecast:
    """`limit` is the most bytes of results that the store should hold."""

    def __init__(self, status: Status, limit: int | None) -> None:
        self.status, self.store, self.limit = status, status.store, limit
        self.known = {name: count for name in status.keys if (count := status.record(name).get("count"))}
        self.begun: set[str] = set()

    def is_large(self, node: Node) -> bool:
        """Whether a step's sources, inputs or result are, as far as is known."""
        axes, counts = self.status.plan.axes, dict(self.known)
        sizes = [4 * axes[name].n_samples * counts.get(name, 0) for name in (node.name, *node.needs) if name in axes]
        signatures = (self.status.signatures[file.path] for file in node.module.sources())
        return max([*sizes, sum(signed[0] for signed in signatures if signed)]) >= LARGE

    def counts(self) -> dict[str, int]:
        """How many traces steps make, as far as that follows from those known. A dry run guesses a source's."""
        counts = dict(self.known)
        for node in (node for node in self.status.nodes if node.name not in counts):
            module, axes = node.module, self.status.plan.axes.get(node.name)
            if not node.inputs and axes and self.store.read_only:
                size = sum(file.path.stat().st_size for file in module.sources())
                counts[node.name] = size // (4 * axes.n_samples + 240)
            elif node.inputs and is_own(module.__module__) and module.makes != "auxiliary" and not module.changes_count:
                counts[node.name] = counts.get(node.inputs[0], 0)
        return counts

    def sizes(self) -> dict[Path, int]:
        """The least size of each file of traces that is still to be written."""
        status, counts, sizes = self.status, self.counts(), {}
        for node in (status.plan.nodes[name] for name in list(status.due) if counts.get(name)):
            if node.name in self.begun or any(self.store.work(status.work_key(node.name)).glob("*.journal")):
                continue  # it already has its room
            count, length = (
                counts[node.name],
                (status.plan.axes.get(node.name) or status.plan.axes[node.inputs[0]]).n_samples,
            )
            if status.is_kept(node):
                sizes[status.result(node.name)] = count * (4 * length + 240)
            sizes |= dict.fromkeys(trace_files(node), count * 4 * length)
        return sizes

    def learn(self, name: str, count: int) -> None:
        expected, self.known[name] = self.counts().get(name), count
        if count != expected:
            self.make_room()

    def make_room(self) -> int:
        """Trim the store for what is to come, and refuse what no disk can hold. Returns the bytes over the limit."""
        sizes, excess = self.sizes(), 0
        if self.limit is not None:
            allowed = self.limit - sum(size for path, size in sizes.items() if path.is_relative_to(self.store.root))
            excess = max(0, trim(self.store, allowed, list(self.status.keys.values())) - allowed)
        for text in (text for text, fits in _disks(sizes) if not fits):
            raise OSError(errno.ENOSPC, f"this run needs {text}")
        return excess

    def fits(self, scratch: Path, size: int) -> bool:
        return all(fits for _, fits in _disks(self.sizes() | {scratch: size}))

    def lines(self) -> list[str]:
        return [
            f"this run would need about {text}{'' if fits else ', so it would stop'}"
            for text, fits in _disks(self.sizes())
        ]


def _disks(sizes: Mapping[Path, int]) -> Iterator[tuple[str, bool]]:
    """For each disk that some files will go to: the room that they need, in words, and whether it is there."""
    disks: dict[int, list[Path]] = {}
    for path in sizes:
        disks.setdefault(existing_folder(path).stat().st_dev, []).append(path)
    for paths in disks.values():
        # A file that is replaced gives its room back, but only once the new one is whole.
        growth = sum(sizes[path] - (path.stat().st_size if path.exists() else 0) for path in paths)
        needed, folder = max(growth, *(sizes[path] for path in paths)), existing_folder(paths[0])
        if (usage := shutil.disk_usage(folder)).total:  # some mounts cannot tell
            yield f"{size_text(needed)} in {folder}, where {size_text(usage.free)} is free", needed <= usage.free
