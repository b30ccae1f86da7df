"""Each trace's place, with the missing and the stray ones put where their neighbours imply."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from ..axes import Floats, Integers
from ..headers import Headers
from ..traces import Traces, over_headers, over_margins
from .bins import MapFit
from .grid import Grid
from .rulers import Ruler, pair
from .sample import Sample, share
from .strays import LONGEST, Flags, isolated, lengths, long_step, out_of_step, turned_back

T = TypeVar("T")

_MARGIN = 2 * LONGEST
_NEAR_ORIGIN = 10  # steps
_BESIDE_SOURCE = 3  # steps
_SHORT = 4  # traces
_SAME_PLACE = 1.5  # steps
_OFF_THE_GRID = 2.0  # bins


@dataclass(frozen=True)
class Judge:
    """Tells which traces' places to trust, from what a sample shows to be usual.

    `origin_is_a_place` if the data lie about (0, 0), as models do; otherwise 0 means missing. A spread has gaps, so
    a lone offset is a stray only beyond the `limit`, or if the `witness` contradicts it. Unless the traces are
    `even`ly spaced, nothing else can be told.
    """

    ruler: Ruler
    step: float
    origin_is_a_place: bool
    limit: float | None = None
    even: bool = True
    witness: Ruler | None = None

    @classmethod
    def of(cls, ruler: Ruler, sample: Sample, witness: Ruler | None = None) -> "Judge":
        zeros = ruler.zeros(sample.headers)[1]
        sample = sample.where(~zeros)
        points = ruler.points(sample.headers)
        step, relative = long_step(points), ruler.source in ("offset", "spread")
        if points.shape[1] == 1:
            nearest = float(np.abs(points).min())
            if relative:  # an offset of 0 is real if it is about as common as the next
                nearest = 0.0 if 2 * zeros.sum() >= (np.abs(points) == nearest).sum() else np.inf
        else:
            ends = (pair(sample.headers, name[:-1]) for name in ruler.headers[::2])
            nearest = np.inf if ruler.angles else ruler.unit * min(lengths(end).min() for end in ends)
        extent = float(np.ptp(points, axis=0).max())
        judge = cls(ruler, step, nearest <= max(_NEAR_ORIGIN * step, extent), witness=witness)
        steps = lengths(sample.steps(points))
        if not relative or not len(steps):
            return judge
        low, high = np.quantile(lengths(points), [0.1, 0.9])
        even = share(np.abs(steps - np.median(steps)) <= 0.25 * np.median(steps)) >= 0.7
        return replace(judge, limit=2 * high - low + 4 * step, even=even)

    def missing(self, headers: Headers) -> Flags:
        blank, half = self.ruler.zeros(headers)
        if not self.origin_is_a_place:
            return half
        repeated = np.r_[blank[1:], False][: len(blank)] | np.r_[False, blank[:-1]][: len(blank)]
        return np.asarray(blank & (repeated | headers.dead))

    def doubts(self, headers: Headers, points: Floats) -> Flags:
        """Which of some consecutive traces have no place, or a stray one."""
        found = self.missing(headers)
        given = np.flatnonzero(~found)
        size = lengths(points[given])
        doubted = np.ones(len(given), bool)
        if self.witness:
            doubted = np.abs(lengths(self.witness.points(headers)[given]) - size) > self.step / 2 + self.ruler.unit
        stray = isolated(points[given], given, self.step) & doubted
        if self.limit is not None and not self.witness:
            stray &= size > self.limit
        if self.limit is not None:  # beside a source that is off the line, the offsets do not step evenly
            doubted &= size > _BESIDE_SOURCE * self.step
        found[given[stray]] = True
        if self.even:
            given, doubted = given[~stray], doubted[~stray]
            found[given] = (out_of_step(points[given], given) & doubted) | turned_back(points[given], given)
        return found

    def over(self, data: Traces, function: Callable[[int, Headers, Floats, Flags], T]) -> Iterator[T]:
        """`function` of the first index, headers, points and doubts of a bounded number of traces at a time."""

        def chunk(headers: Headers, core: slice, start: int) -> T:
            points = self.ruler.points(headers)
            return function(start, headers.rows(core), points[core], self.doubts(headers, points)[core])

        return over_margins(data, _MARGIN, chunk)


@dataclass(frozen=True, eq=False)
class Positions:
    """Where the traces are. Either they are `even`ly spaced, in metres, or a ruler reads their headers.

    `even` holds the distance between the traces of a line and, in a volume, that between its inlines too.
    `mended` lists the traces that lie at `places` whatever their headers say, and `strays` the live ones of those.
    """

    origin: str
    ruler: Ruler | None = None
    even: tuple[float, ...] = ()
    mended: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    places: Floats = field(default_factory=lambda: np.empty((0, 3)))
    strays: Integers = field(default_factory=lambda: np.empty(0, np.int64))

    def at(self, headers: Headers, indices: Integers) -> Floats:
        """Points in metres for the traces at some indices: traces × 3, or traces × 1 for offsets and depths."""
        if self.ruler is None:
            return self.even[0] * indices[:, None].astype(np.float64)
        points = self.ruler.points(headers)
        if len(self.mended):
            rows = np.minimum(np.searchsorted(self.mended, indices), len(self.mended) - 1)
            found = self.mended[rows] == indices
            points[found] = self.places[rows[found]]
        return points


def along_lines(data: Traces, judge: Judge, bounds: Integers, origin: str) -> Positions:
    """A doubtful place is interpolated between the nearest good ones of its line, or continued from them."""

    def doubtful(start: int, headers: Headers, own: Floats, bad: Flags) -> tuple[Integers, Floats, Flags, Flags]:
        return start + np.flatnonzero(bad), own[bad], headers.dead[bad], judge.missing(headers.rows(bad))

    indices, own, dead, blank = map(np.concatenate, zip(*judge.over(data, doubtful), strict=True))
    if not len(indices):
        return Positions(origin, judge.ruler)
    line = np.searchsorted(bounds, indices, "right") - 1
    first, end = bounds[line], bounds[line + 1]
    before, after = _good(indices, indices, -1), _good(indices, indices, 1)
    has_before, has_after = before >= first, after < end
    one = np.where(has_before, before, after)
    further = np.where(has_before, _good(indices, one - 1, -1), _good(indices, one + 1, 1))
    other = np.where(has_before & has_after, after, further)
    near, far = (judge.ruler.points(data.read_headers_at(np.clip(at, 0, len(data) - 1))) for at in (one, other))
    # With one good trace in the line or none, the direction is arbitrary.
    has_one, plain = has_before | has_after, judge.step * np.eye(own.shape[1])[0]
    has_two = has_one & (other >= first) & (other < end)
    pace = np.where(has_two[:, None], (far - near) / (other - one)[:, None], plain)
    places = near * has_one[:, None] + pace * (indices - np.where(has_one, one, first))[:, None]
    # A short gather, as at the end of a line, has too few traces to show up a stray.
    moved = (lengths(places - own) > _SAME_PLACE * judge.step) & ((end - first > _SHORT) | blank)
    mended = moved | (dead & blank)
    return Positions(origin, judge.ruler, (), indices[mended], places[mended], indices[moved & ~dead])


def _good(bad: Integers, wanted: Integers, direction: int) -> Integers:
    """The first index, from each one wanted and in one direction, that is not among the bad ones."""
    run = bad - np.arange(len(bad))  # the same for consecutive indices
    rows = np.minimum(np.searchsorted(bad, wanted), len(bad) - 1)
    ends = np.searchsorted(run, run[rows], "right" if direction > 0 else "left") - (direction > 0)
    return np.where(bad[rows] == wanted, bad[ends] + direction, wanted)


def on_grid(data: Traces, judge: Judge, grid: Grid, fit: MapFit, origin: str) -> Positions:
    """A place that is missing, or far from the centre of its bin, becomes that centre."""

    def misplaced(headers: Headers, start: int) -> tuple[Integers, Floats, Flags]:
        indices = np.arange(start, start + len(headers))
        row, column = grid.cells(headers, indices)
        centres = fit.centres(grid.ilines.start + row * grid.ilines.step, grid.xlines.start + column * grid.xlines.step)
        far = lengths(judge.ruler.points(headers) - centres) > _OFF_THE_GRID * min(fit.spacing) + fit.scatter
        bad = (far | (headers.dead & judge.ruler.zeros(headers)[1])) & (row >= 0)
        return indices[bad], centres[bad], headers.dead[bad]

    mended, places, dead = map(np.concatenate, zip(*over_headers(data, misplaced), strict=True))
    return Positions(origin, judge.ruler, (), mended, places, mended[~dead])
