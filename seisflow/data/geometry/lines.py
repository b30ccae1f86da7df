"""Where one line or gather ends and the next begins."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..axes import Floats, Integers
from ..headers import Headers
from ..traces import Traces, over_headers
from .positions import Judge
from .sample import Sample, share
from .strays import Flags, lengths, stray_runs, usual_size

_BACK = 1.5  # steps; a shorter move backwards is jitter, or a bend


@dataclass(frozen=True, eq=False)
class Lines:
    """Runs of consecutive traces, each a line or a gather. Run n is traces `bounds[n]` to `bounds[n + 1]` − 1.

    `by` is the header that bounds them, if one does. `prestack` says that offset varies within them.
    """

    bounds: Integers
    by: str | None = None
    prestack: bool = False

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def sizes(self) -> Integers:
        return np.diff(self.bounds)

    def span(self, number: int) -> tuple[int, int]:
        return int(self.bounds[number]), int(self.bounds[number + 1])

    def __str__(self) -> str:
        noun = "gather" if self.prestack else "line"
        return f"{len(self)} {noun}{'s' * (len(self) > 1)}" + (f" by {self.by}" if self.by else "")


def bounds_by(data: Traces, key: str) -> tuple[Integers, Integers]:
    """The bounds at which a header changes, and the live traces whose value was passed over as a stray."""

    def runs(headers: Headers, start: int) -> tuple[Integers, Floats, Integers]:
        column = np.nan_to_num(headers[key].astype(np.float64))
        new = np.flatnonzero(np.diff(column, prepend=np.nan))
        return start + new, column[new], np.add.reduceat(~headers.dead, new, dtype=np.int64)

    starts, values, live = map(np.concatenate, zip(*over_headers(data, runs), strict=True))
    new = np.flatnonzero(np.diff(values, prepend=np.nan))  # a run may have crossed from one chunk to the next
    starts, values, live = starts[new], values[new], np.add.reduceat(live, new)
    ends = np.append(starts[1:], len(data))
    stray = stray_runs(values, ends - starts, live == 0)
    told = stray & (live > 0)
    strays = np.concatenate([np.empty(0, np.int64), *map(np.arange, starts[told], ends[told])])
    changes = np.diff(values[~stray]) != 0
    return _shared_out(ends[~stray][:-1][changes], starts[~stray][1:][changes], len(data)), strays


def _shared_out(ends: Integers, starts: Integers, count: int) -> Integers:
    """Bounds, given where each line surely ends and the next surely starts. Between, the usual length decides."""
    firsts = np.r_[0, starts]
    usual = usual_size(np.r_[ends, count] - firsts, 0.75)
    bounds = np.r_[firsts, count]
    for line in np.flatnonzero(ends < starts).tolist():
        bounds[line + 1] = np.clip(bounds[line] + usual, ends[line], starts[line])
    return np.asarray(bounds)


def usual_move(sample: Sample, judge: Judge) -> Floats | None:
    """The move from one trace to the next, if they mostly go one way."""
    sample = sample.where(~judge.missing(sample.headers))
    moves = sample.steps(judge.ruler.points(sample.headers))
    moves = moves[moves.any(axis=1)]
    usual = np.median(moves, axis=0) if len(moves) else np.zeros(1)
    return usual if usual.any() and share(moves @ usual < 0) <= 0.34 else None


def flybacks(data: Traces, judge: Judge, usual: Floats) -> Integers:
    """Bounds at the places where the traces, having gone one way, jump back over much of what they covered."""

    def jumps_among(indices: Integers, points: Floats) -> tuple[Integers, Integers, Floats, Floats]:
        moves = np.diff(points, axis=0) @ usual / lengths(usual) ** 2
        back, forward = moves < -_BACK, np.clip(moves, 0, 2 * np.diff(indices)).sum(keepdims=True)
        return indices[:-1][back] + 1, indices[1:][back], -moves[back], forward

    def chunk(start: int, _: Headers, points: Floats, bad: Flags) -> tuple[Any, ...]:
        indices, points = start + np.flatnonzero(~bad), points[~bad]
        return jumps_among(indices, points), (indices[:1], points[:1]), (indices[-1:], points[-1:])

    found, last = [], (np.empty(0, np.int64), np.empty((0, len(usual))))
    for within, first, final in judge.over(data, chunk):
        found += [jumps_among(np.r_[last[0], first[0]], np.vstack([last[1], first[1]])), within]
        last = final if len(final[0]) else last
    ends, starts, jumps, forwards = map(np.concatenate, zip(*found, strict=True))
    forward = float(forwards.sum())
    covered = np.diff(np.r_[0, starts, len(data)]) * forward / len(data)
    far = jumps >= 0.3 * np.minimum(covered[:-1], covered[1:])
    if jumps[far].sum() < 0.3 * (forward - covered.max()):  # a line that stumbles now and then, but goes on
        far[:] = False
    return _shared_out(ends[far], starts[far], len(data))
