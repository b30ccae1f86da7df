"""A data set taken apart by the roles of its traces, and put together again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .axes import Integers
from .headers import DEAD, FIELDS, Headers
from .kinds import components_in, count_codes, marked, may_be_mixed, roles_of, roles_of_codes
from .traces import Block, Traces, over_headers
from .views import take


@dataclass(frozen=True, eq=False)
class Parts:
    """`roles` has one value for each trace. `counts` says how many traces have each identification code."""

    roles: NDArray[np.int8]
    counts: dict[int, int]

    @classmethod
    def of(cls, data: Traces) -> "Parts | None":
        """None if all the traces are of one kind."""
        if not may_be_mixed(data.meta):
            return None
        codes = np.concatenate([*over_headers(data, lambda headers, _: headers["trid"].astype(np.int16))])
        roles = roles_of(codes)
        return cls(roles, count_codes(codes)) if roles.min() < roles.max() else None

    @property
    def components(self) -> list[int]:
        """The main one first."""
        return components_in(self.counts)

    def indices(self, role: int) -> Integers:
        return np.flatnonzero(self.roles == role)


def part_of(data: Traces, indices: Integers) -> Traces:
    part = take(data, indices)
    part.meta = marked(part.meta, False)
    return part


def main_traces(data: Traces) -> Traces:
    """The traces without the auxiliary ones and, if there are several components, of the main one alone."""
    parts = Parts.of(data)
    return data if parts is None else part_of(data, parts.indices(parts.components[0]))


def main_selection(data: Traces) -> tuple[Traces, list[int]]:
    """The main traces as `select` can have them, and the values of trid that it needs; none if that is every trace."""
    if (parts := Parts.of(data)) is None:
        return data, []
    main, *others = parts.components
    codes = [code for code, role in roles_of_codes(parts.counts).items() if role == main]
    codes += [DEAD] * (DEAD in parts.counts and not others)  # a dead trace's code does not say of which component it is
    return part_of(data, np.flatnonzero(np.isin(data.column("trid"), codes))), codes


class Merged(Traces):
    """Data sets on one time axis as one. `places` says, in rising order, where each one's traces go.

    The first gives the file headers and the extra trace headers; where another lacks one of those, it is 0.
    """

    def __init__(self, parts: Sequence[Traces], places: Sequence[Integers]) -> None:
        first = parts[0]
        start, latest = min(part.axes.t0 for part in parts), max(part.axes.t0 + part.axes.spread for part in parts)
        axes = replace(first.axes, t0=start, spread=latest - start) if first.axes.spread else first.axes
        super().__init__(sum(map(len, parts)), axes, marked(first.meta, True))
        self.parts, self.places = parts, places

    def _conformed(self, headers: Headers) -> Headers:
        known = {*headers.extra, *FIELDS}
        extra = {name: headers[name] if name in known else np.zeros(len(headers)) for name in self.axes.extra_headers}
        width = self.meta.header_bytes
        raw = np.pad(headers.raw[:, :width], ((0, 0), (0, max(0, width - headers.raw.shape[1]))))
        return Headers(raw, {name: values.astype(np.float64) for name, values in extra.items()})

    def _pieces(self, start: int, stop: int, read: Callable[[Traces, int, int], Any]) -> tuple[list[Any], Integers]:
        """What each part holds of a span, and the order that puts their traces in place."""
        pieces, found = [], []
        for part, places in zip(self.parts, self.places, strict=True):
            first, end = np.searchsorted(places, [start, stop]).tolist()
            if first < end:
                pieces.append(read(part, first, end))
                found.append(places[first:end])
        return pieces, np.argsort(np.concatenate(found))

    def read(self, start: int, stop: int) -> Block:
        blocks, order = self._pieces(start, stop, lambda part, *span: part.read(*span))
        return Block.join([Block(block.samples, self._conformed(block.headers)) for block in blocks]).rows(order)

    def read_headers(self, start: int, stop: int) -> Headers:
        headers, order = self._pieces(start, stop, lambda part, *span: part.read_headers(*span))
        return Headers.join([self._conformed(some) for some in headers]).rows(order)

    def read_at(self, indices: Integers) -> Block:
        blocks, found = [], []
        for part, places in zip(self.parts, self.places, strict=True):
            inner = np.minimum(np.searchsorted(places, indices), len(places) - 1)
            if len(rows := np.flatnonzero(places[inner] == indices)):
                block = part.read_at(inner[rows])
                blocks.append(Block(block.samples, self._conformed(block.headers)))
                found.append(rows)
        return Block.join(blocks).rows(np.argsort(np.concatenate(found)))

    def block_traces(self) -> int:
        return self.parts[0].block_traces()

    def bricks(self, size: int) -> list[Integers] | None:
        theirs = [part.bricks(size) for part in self.parts]
        if not any(theirs):
            return None
        each = (
            own or [np.arange(*span) for span in part.blocks(size)]
            for part, own in zip(self.parts, theirs, strict=True)
        )
        return [places[brick] for places, bricks in zip(self.places, each, strict=True) for brick in bricks]

    def blocks(self, size: int) -> list[tuple[int, int]]:
        """Cut where the first part would be, and where the others would be if that leaves a block too long."""
        cuts = {0, self.count}
        for part, places in zip(self.parts, self.places, strict=True):
            own = places[[start for start, _ in part.blocks(size)]]
            earlier = np.array(sorted(cuts))
            after = np.searchsorted(earlier, own, "right")
            lengths = earlier[after] - earlier[after - 1]
            cuts |= set(own[lengths > size * len(self.parts)].tolist())
        return list(pairwise(sorted(cuts)))
