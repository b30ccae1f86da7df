"""Finding the few levels of a VSP whose positions are far from those of the levels recorded with them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seisflow.authoring import Floats, Headers

Flags = NDArray[np.bool_]

SAME_SOURCE = 25.0  # m
_PLACES = ("offset", "sx", "sy", "gx", "gy", "sdepth")
_WINDOW = 21  # traces; up to half of them may be strays
_MOST = 0.25  # of the traces; with more, the survey is irregular and not damaged
_STEEPEST = 2.0  # metres across for each metre down
_LEVELS_OF_A_SOURCE = 0.3  # of all the levels


def _far(values: Floats) -> tuple[Flags, float]:
    """Which values are far from the running median, and how far that is."""
    size = min(_WINDOW, len(values) - 1 + len(values) % 2)
    if size < 5:
        return np.zeros(len(values), bool), np.inf
    medians = np.pad(np.median(sliding_window_view(values, size), axis=1), size // 2, "edge")
    limit = max(SAME_SOURCE, (size // 2 + 2) * float(np.quantile(np.abs(np.diff(values)), 0.6)))
    return np.abs(values - medians) > limit, limit


def stray_depths(values: Floats, live: Flags) -> Flags:
    """Depths that are missing or far beyond the rest. One that is merely out of order may be a check shot."""
    own, found = values[live], np.zeros(len(values), bool)
    low, high = np.quantile(own, [0.15, 0.85], method="nearest")
    found[live] = _far(own)[0] & ((own == 0) | (np.abs(own - (low + high) / 2) > 3 * (high - low)))
    return found if high > low and found.sum() <= _MOST * len(own) else np.zeros(len(values), bool)


def mended_places(headers: Headers, depths: Floats, live: Flags) -> tuple[Headers, Flags]:
    """Headers with offsets, coordinates and source depths as true values, and the live traces that had a stray one.

    Traces that are not live take their neighbours' values.
    """
    columns, strays, rows = {}, np.zeros(len(headers), bool), np.flatnonzero(live)
    for name in _PLACES:
        values = headers.scaled(name)
        far, limit = _far(values[rows])
        far &= ~_explained(values[rows], depths[rows], far, limit)
        good = rows if far.mean() > _MOST else rows[~far]
        strays[np.setdiff1d(rows, good)] = True
        columns[name] = _from_neighbours(values, depths, good, limit)
    units = np.full(len(headers), np.median(headers["counit"][rows]))
    columns |= {name: headers.scaled(name) for name in ("cdpx", "cdpy")}
    columns |= {"scalco": np.ones(len(units)), "scalel": np.ones(len(units)), "counit": units}
    return Headers(headers.raw, columns), strays


def _explained(values: Floats, depths: Floats, far: Flags, limit: float) -> Flags:
    """Values that many levels share, as one source of a walkaway does, that the nearest levels have too,
    or that a deviated well could reach level by level.
    """
    levels = np.unique(np.rint(depths), return_inverse=True)[1]
    stretch = np.cumsum(np.r_[0, np.abs(np.diff(values)) > _STEEPEST * np.abs(np.diff(depths))])
    explained = np.isin(stretch, stretch[~far])
    for at in np.flatnonzero(~explained) if far.mean() <= 2 * _MOST else ():
        shared = len(np.unique(levels[np.abs(values - values[at]) <= SAME_SOURCE]))
        beside = ~far & (np.abs(levels - levels[at]) <= 1) & (np.abs(values - values[at]) <= limit)
        explained[at] = shared >= max(3, _LEVELS_OF_A_SOURCE * (levels.max() + 1)) or beside.any()
    return explained


def _from_neighbours(values: Floats, depths: Floats, good: NDArray[np.intp], limit: float) -> Floats:
    """Interpolated along the file or, between two sources, from the side that is nearer in depth."""
    everywhere = np.arange(len(values))
    after = np.minimum(np.searchsorted(good, everywhere), len(good) - 1)
    before, after = good[np.maximum(after - (good[after] > everywhere), 0)], good[after]
    nearer = np.where(np.abs(depths[before] - depths) <= np.abs(depths[after] - depths), before, after)
    smooth = np.abs(values[after] - values[before]) <= limit
    return np.where(smooth, np.interp(everywhere, good, values[good]), values[nearer])
