"""The search over dips for the greatest semblance.

Sixteen traces are searched at once, a stretch of time after another. Two tiles, of values and of their energies in the
window, are cut into slots of equal length. The first slots hold each neighbour, at whole and at half samples.

In a volume, dips that differ only across the inlines line up the traces of one inline in just a few ways, apart from
a shift by whole samples. So each such sum along an inline, a *part*, is made once, in a slot of its own. A dip then
adds a part for each inline instead of all the traces.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from seisflow.authoring import Integers, Samples

from .._numerics.sinc import PHASES, REACH, weights
from ._neighbours import Surroundings

_STRETCH = 256  # samples that try all the dips before the next ones do, so that they stay in the cache


class _Sums(NamedTuple):
    """Which rows of the tiles to add. Group g of `dips` needs the `parts` from `bounds[g]` to `bounds[g + 1]`."""

    parts: Integers
    """For each, its first row, how many rows longer than a stretch it is, and the first row of each of its traces."""
    bounds: Integers
    dips: Integers
    """Groups × dips × the first row of each term."""


def searched(around: Surroundings, half: int, steps: int) -> Samples:
    """`half` is half the window in samples, and `steps` the steepest dip in half samples at the outermost trace."""
    from .._numerics._lanes import LANES, new_tile
    from ._coherence_kernel import prepare, try_dips

    n, window = around.samples.shape[1], 2 * half + 1
    stretch = _multiple(-(-n // -(-n // _STRETCH)), window)
    length, room = _multiple(n, stretch), _multiple(stretch + 2 * steps, window) + window
    sums = _sums(*around.neighbours.shape[1:], steps, room)
    parts, dips = sums.parts * LANES, sums.dips * LANES
    neighbours = around.neighbours.reshape(len(around.neighbours), -1)
    slots = 2 * neighbours.shape[1] + np.diff(sums.bounds).max()
    tiles = tuple(new_tile(rows).ravel() for rows in (slots * room, slots * room, room, room + 2 * REACH - 1))

    before = half + steps + REACH - 1  # and a last trace of zeros stands for the neighbours that are −1
    padded = np.pad(around.samples, ((0, 1), (before, length - stretch + len(tiles[3]) // LANES - before - n)))
    peaks = np.maximum(padded.max(axis=1), -padded.min(axis=1))[neighbours].max(axis=1).astype(np.float64)
    counts = (neighbours >= 0).sum(axis=1)
    wanted = np.flatnonzero((counts > 1) & (around.centres >= 0))
    out, best, taps = np.zeros((len(neighbours), n), np.float32), new_tile(length), weights()[PHASES // 2]
    for first in range(0, len(wanted), LANES):
        some = wanted[np.minimum(np.arange(first, first + LANES), len(wanted) - 1)]
        rows, scales, best[:] = neighbours[some], 1 / peaks[some], 0
        for start in range(0, length, stretch):
            prepare(padded, rows, start, scales, taps, window * LANES, tiles)
            try_dips(parts, sums.bounds, dips, window * LANES, tiles, best[start : start + stretch].ravel())
        out[some] = best[:n].T
    out /= np.maximum(counts, 1).astype(np.float32)[:, None]
    return np.minimum(out, 1, out=out)


def _multiple(least: int, of: int) -> int:
    return -(-least // of) * of


@lru_cache(maxsize=4)
def _sums(inlines: int, crosslines: int, steps: int, room: int) -> _Sums:
    """For slots of `room` rows, which begin `steps` samples before the first window."""
    i, x = np.arange(inlines)[:, None] - inlines // 2, np.arange(crosslines) - crosslines // 2
    slopes, neighbour = np.arange(-steps, steps + 1) / x[-1], np.arange(inlines * crosslines).reshape(inlines, -1)
    # For each dip along the inlines, dips across them × inlines × crosslines: each lag in half samples.
    lags = (np.rint(slopes[:, None, None] * i + slope * x).astype(np.int64) for slope in slopes)
    starts = ((2 * neighbour + lag % 2) * room + steps + lag // 2 for lag in lags)
    if inlines == 1:
        return _Sums(np.zeros((0, 2), np.int64), np.zeros(2, np.int64), np.array([[start[0, 0] for start in starts]]))
    parts, dips = [], []
    for start in starts:
        shifts = start[..., 0] % room
        patterns, which = np.unique((start - shifts[..., None]).reshape(-1, crosslines), axis=0, return_inverse=True)
        which, places = which.reshape(shifts.shape), (2 * neighbour.size + np.arange(len(patterns))) * room
        low, high = np.full(len(patterns), room), np.zeros(len(patterns), np.int64)
        np.minimum.at(low, which, shifts)
        np.maximum.at(high, which, shifts)
        parts.append(np.column_stack([places, high - low, patterns + low[:, None]]))
        dips.append((places[which] + shifts - low[which])[np.lexsort(which.T)])  # those with the same parts together
    return _Sums(np.concatenate(parts), np.cumsum([0, *map(len, parts)]), np.array(dips))
