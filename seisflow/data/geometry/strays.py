"""Telling the few header values that do not fit their neighbours' from the many that do."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..axes import Floats, Integers

Flags = NDArray[np.bool_]

LONGEST = 8
"""The most traces in a row that are taken for strays, unless they are dead or their headers are 0."""

_SLACK = 3  # steps by which a trace may be further from a neighbour than is due
_REACH = 4  # traces on each side among which it must have two such neighbours
_KEY_SLACK = 10  # steps by which a small gather's number may be out of sequence


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def long_step(points: Floats) -> float:
    """The length that most steps from one point to the next keep within."""
    steps = lengths(np.diff(points, axis=0))
    moving = steps[steps > 0]
    if not len(moving):
        return 0.0
    return float(np.quantile(steps, 0.75, method="lower") or np.quantile(moving, 0.25, method="lower"))


def isolated(points: Floats, numbers: Integers, step: float) -> Flags:
    """Points (n × axes, of the traces `numbers`) that lie far from their neighbours, alone or a few together."""
    if len(points) <= _REACH:
        return np.zeros(len(points), bool)
    near = np.zeros(len(points), np.int8)
    for lag in range(1, _REACH + 1):
        close = lengths(points[lag:] - points[:-lag]) <= (numbers[lag:] - numbers[:-lag] + _SLACK) * step
        near[lag:] += close
        near[:-lag] += close
    steps = lengths(np.diff(points, axis=0))
    found = near < 2
    # One that lies on the way from the last to the next is merely between two gaps.
    found[1:-1] &= steps[:-1] + steps[1:] > 1.2 * lengths(points[2:] - points[:-2])
    jumps = np.flatnonzero(steps > (np.diff(numbers) + _SLACK) * step)
    for length in range(3, LONGEST + 1):
        out = jumps[np.isin(jumps + length, jumps)]
        allowed = (numbers[out + length + 1] - numbers[out] + _SLACK) * step
        returns = (lengths(points[out + length + 1] - points[out]) <= allowed) & (steps[out] > 3 * allowed)
        found[(out[returns, None] + 1 + np.arange(length)).ravel()] = True
    return found


def out_of_step(points: Floats, numbers: Integers) -> Flags:
    """Points that leave an even progress which the points on either side of them keep."""
    found = np.zeros(len(points), bool)
    if len(points) < 5:
        return found
    at = numbers[:, None].astype(np.float64)
    paces = np.diff(points, axis=0) / np.diff(at, axis=0)
    across = (points[2:] - points[:-2]) / (at[2:] - at[:-2])
    size, nothing = lengths(across), np.full((1, points.shape[1]), np.inf)
    before, after = np.vstack([nothing, paces[:-2]]), np.vstack([paces[2:], nothing])
    even = np.minimum(lengths(across - before), lengths(across - after)) < 0.25 * size
    found[1:-1] = even & (lengths(points[1:-1] - points[:-2] - across * (at[1:-1] - at[:-2])) > 1.5 * size)
    return found


def usual_size(sizes: Integers, share: float = 0.5) -> int:
    """The size of the run that the middle trace would be in, if the runs were in order of size."""
    ordered = np.sort(sizes)
    return int(ordered[np.searchsorted(np.cumsum(ordered), share * ordered.sum())])


def stray_runs(values: NDArray[Any], sizes: Integers, dead: Flags) -> Flags:
    """Among runs of traces that share a number, the short or dead ones whose number is out of sequence."""
    if dead.all():
        return np.zeros(len(values), bool)
    small = sizes <= min(usual_size(sizes[~dead]) // 2, LONGEST)
    solid, suspects = np.flatnonzero(~(small | dead)), np.flatnonzero(small | dead)
    found: Flags = dead & (values == 0) & values[solid].all()
    if not small.any() and (sizes[solid] == 1).all():
        return found
    moves = np.diff(values[solid])
    step = float(np.median(np.abs(moves[moves != 0]))) if moves.any() else 1.0
    place = np.searchsorted(solid, suspects)
    last, coming = solid[np.maximum(place - 1, 0)], solid[np.minimum(place, len(solid) - 1)]
    own, before, after = values[suspects], values[last], values[coming]
    near = np.abs(own - before) <= _KEY_SLACK * step * np.abs(suspects - last)
    near |= np.abs(own - after) <= _KEY_SLACK * step * np.abs(suspects - coming)
    # Where the numbers on either side follow on from each other, or a lone one is 0, only one between them fits.
    apart = coming - last
    strict = (apart > 0) & (apart <= LONGEST) & (np.abs(after - before) <= step * apart)
    strict |= (own == 0) & (np.minimum(np.abs(suspects - last), np.abs(suspects - coming)) == 1)
    between = (np.minimum(before, after) <= own) & (own <= np.maximum(before, after))
    found[suspects] |= ~between & (strict | ~near)
    kept = np.flatnonzero(~found)
    left, middle, right = kept[:-2], kept[1:-1], kept[2:]
    inside = (values[left] == values[right]) & (values[middle] != values[left])
    found[middle] |= inside & small[middle] & (sizes[middle] < sizes[left] + sizes[right])
    return found


def stray_values(values: Floats, numbers: Integers) -> Flags:
    """The strays of one header, whether it holds still through each gather or changes from trace to trace."""
    starts = np.r_[0, 1 + np.flatnonzero(np.diff(values))]
    if 2 * len(starts) <= len(values):
        sizes = np.diff(starts, append=len(values))
        return np.repeat(stray_runs(values[starts], sizes, np.zeros(len(starts), bool)), sizes)
    points = values[:, None]
    return isolated(points, numbers, long_step(points)) | out_of_step(points, numbers)


@dataclass
class Heard:
    """The live traces, by index, whose headers were found to be stray; which headers; and doubts about the spacing."""

    traces: set[int] = field(default_factory=set)
    headers: dict[str, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)

    def warning(self, numbering: Integers | None = None) -> str:
        """Empty if there were none. `numbering` gives their indices in the whole, if they were found in a part."""
        if not self.traces:
            return ""
        first = np.array(sorted(self.traces)[:6])
        numbers = [*map(str, 1 + (first if numbering is None else numbering[first])), *["…"] * (len(self.traces) > 6)]
        return (
            f"the {' and '.join(self.headers)} of {len(self.traces)} live trace(s) do not fit their neighbours' "
            f"(trace {', '.join(numbers)}). Each is taken to lie where its neighbours imply; to leave them out, flag "
            "them dead with set_headers and trid: 2"
        )


_heard: ContextVar[Heard | None] = ContextVar("strays", default=None)


@contextmanager
def listening() -> Iterator[Heard]:
    """Hear of the strays that any search for lines, a grid or positions meets, so that no module need report them."""
    token = _heard.set(heard := Heard())
    try:
        yield heard
    finally:
        _heard.reset(token)


def report(indices: Integers, headers: str) -> None:
    if len(indices) and (heard := _heard.get()) is not None:
        heard.traces.update(indices.tolist())
        heard.headers[headers] = None


def report_doubt(doubt: str) -> None:
    if doubt and (heard := _heard.get()) is not None:
        heard.doubts[doubt] = None
