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
    found = near < 2
    alone, others = np.flatnonzero(found), np.flatnonzero(~found)
    if len(alone) and len(others):
        # One that lies on the way from the last to the next is merely between two gaps.
        place = np.searchsorted(others, alone)
        last, coming = points[others[np.maximum(place - 1, 0)]], points[others[np.minimum(place, len(others) - 1)]]
        found[alone] = lengths(points[alone] - last) + lengths(coming - points[alone]) > 1.2 * lengths(coming - last)
    found[others] = _excursions(points[others], numbers[others], step)
    return found


def _excursions(points: Floats, numbers: Integers, step: float) -> Flags:
    """Short runs of points that lie far off, after which the others go on from where they were."""
    found, steps = np.zeros(len(points), bool), lengths(np.diff(points, axis=0))
    jumps = np.flatnonzero(steps > (np.diff(numbers) + _SLACK) * step)
    for length in range(1, LONGEST + 1) if len(jumps) > 1 else ():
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


def turned_back(points: Floats, numbers: Integers) -> Flags:
    """Where nearly all points advance evenly, the one or two that neither follow the last run nor lead to the next."""
    found = np.zeros(len(points), bool)
    paces = np.diff(points, axis=0) / np.diff(numbers)[:, None]
    if len(points) < 2 * LONGEST or not (usual := np.median(paces, axis=0)).any():
        return found
    even = lengths(paces - usual) < 0.25 * lengths(usual)
    starts = np.r_[0, 1 + np.flatnonzero(~even)]
    sizes = np.diff(starts, append=len(points))
    short, long = np.flatnonzero(sizes <= 2), np.flatnonzero(sizes > 2)
    if even.mean() < 0.75 or not len(short):
        return found
    place = np.searchsorted(long, short)
    last, coming = long[np.maximum(place - 1, 0)], long[np.minimum(place, len(long) - 1)]
    ends = starts + sizes - 1
    follows = (last < short) & ((points[starts[short]] - points[ends[last]]) @ usual >= 0)
    leads = (coming > short) & ((points[starts[coming]] - points[ends[short]]) @ usual >= 0)
    # Within a run, a point must do both. Where a new run starts, either will do.
    goes_on = (last < short) & (coming > short) & ((points[starts[coming]] - points[ends[last]]) @ usual > 0)
    back = short[np.where(goes_on, ~(follows & leads), ~(follows | leads))]
    found[starts[back]] = found[ends[back]] = True
    return found


def usual_size(sizes: Integers, share: float = 0.5) -> int:
    """The size of the run that the middle trace would be in, if the runs were in order of size."""
    ordered = np.sort(sizes)
    return int(ordered[np.searchsorted(np.cumsum(ordered), share * ordered.sum())])


def _rejoined(values: NDArray[Any], sizes: Integers) -> Integers:
    """The size of each run, with that of a like one from which only a few traces part it."""
    ends, joined = np.cumsum(sizes), sizes.copy()
    for lag in range(2, min(_REACH + 2, len(sizes))):
        between = ends[lag - 1 : -1] - ends[:-lag]
        alike = (values[lag:] == values[:-lag]) & (between <= LONGEST) & (2 * between < sizes[lag:] + sizes[:-lag])
        joined[lag:] += alike * sizes[:-lag]
        joined[:-lag] += alike * sizes[lag:]
    return joined


def stray_runs(values: NDArray[Any], sizes: Integers, dead: Flags) -> Flags:
    """Among runs of traces that share a number, the short or dead ones whose number is out of sequence."""
    if dead.all():
        return np.zeros(len(values), bool)
    small = _rejoined(values, sizes) <= min(usual_size(sizes[~dead]) // 2, LONGEST)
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
    if (moves >= 0).all() or (moves <= 0).all():  # no number comes back, so one that does is a stray
        found[suspects] |= ~between & np.isin(own, values[solid])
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
