"""Several files as one data set."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..data.axes import Axes, Integers
from ..data.headers import FIELDS, Headers
from ..data.traces import Block, Traces
from ..errors import InputError
from .overrides import Warn

T = TypeVar("T")


class Joined(Traces):
    """The traces of each file in turn. The file headers are the first's."""

    def __init__(self, paths: Sequence[Path], parts: Sequence[Traces], warn: Warn) -> None:
        first = parts[0]
        for path, part in zip(paths, parts, strict=True):
            if not math.isclose(part.dt, first.dt, rel_tol=1e-6) or part.axes.domain != first.axes.domain:
                raise InputError(
                    f"{paths[0]} is sampled at {first.axes.units.interval(first.dt)} and {path} at "
                    f"{part.axes.units.interval(part.dt)}; files that are read as one must agree",
                    "path",
                )
            if part.meta.feet != first.meta.feet:
                raise InputError(f"one of {paths[0]} and {path} is in feet, and the other in metres", "path")
        lengths = [part.axes.n_samples for part in parts]
        if min(lengths) < max(lengths):
            warn(
                f"the files have from {min(lengths)} ({paths[lengths.index(min(lengths))].name}) to {max(lengths)} "
                "samples a trace; the shorter traces are padded with zeros"
            )
        t0 = min(part.axes.t0 for part in parts)
        spread = max(part.axes.t0 + part.axes.spread for part in parts) - t0
        extra = {name for part in parts for name in part.axes.extra_headers}
        added = sorted(extra - {"t0", *FIELDS})
        if partial := [name for name in added if any(name not in part.axes.extra_headers for part in parts)]:
            warn(f"only some of the files have the headers {', '.join(partial)}")
        names = tuple(sorted(extra | {"t0"} if spread else extra))
        axes = Axes(max(lengths), first.dt, t0, spread, names, first.axes.depth_unit)
        meta = replace(first.meta, header_bytes=max(part.meta.header_bytes for part in parts))
        self.parts, self.starts = parts, np.cumsum([0, *map(len, parts)])
        super().__init__(int(self.starts[-1]), axes, meta)

    def _headers(self, part: Traces, headers: Headers) -> Headers:
        raw = np.pad(headers.raw, ((0, 0), (0, self.meta.header_bytes - part.meta.header_bytes)))
        absent = {name: np.full(len(raw), part.axes.t0 if name == "t0" else 0.0) for name in self.axes.extra_headers}
        own = {name: headers[name].astype(np.float64) for name in absent if name in (*headers.extra, *FIELDS)}
        return Headers(raw, absent | own)

    def _block(self, part: Traces, block: Block) -> Block:
        missing = self.axes.n_samples - part.axes.n_samples
        samples = np.pad(block.samples, ((0, 0), (0, missing))) if missing else block.samples
        return Block(samples, self._headers(part, block.headers))

    def _pieces(self, start: int, stop: int, read: Callable[[Traces, int, int], T]) -> list[T]:
        first, last = np.searchsorted(self.starts, [start, stop - 1], "right") - 1
        return [
            read(part, max(0, start - origin), min(len(part), stop - origin))
            for part, origin in zip(self.parts[first : last + 1], self.starts[first:].tolist(), strict=False)
        ]

    def read(self, start: int, stop: int) -> Block:
        return Block.join(self._pieces(start, stop, lambda part, *span: self._block(part, part.read(*span))))

    def read_headers(self, start: int, stop: int) -> Headers:
        return Headers.join(
            self._pieces(start, stop, lambda part, *span: self._headers(part, part.read_headers(*span)))
        )

    def read_at(self, indices: Integers) -> Block:
        owners = np.searchsorted(self.starts, indices, "right") - 1
        blocks = [
            self._block(self.parts[owner], self.parts[owner].read_at(indices[owners == owner] - self.starts[owner]))
            for owner in np.unique(owners)
        ]
        return Block.join(blocks).rows(np.argsort(np.argsort(owners, kind="stable")))
