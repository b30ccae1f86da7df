"""Sums along trial hyperbolas. Times are in samples, counted from time zero.

Each trace is first resampled eight times as finely by sinc interpolation, and kept as pairs of a value and the step to
the next. A point on a hyperbola then costs one load. The loops before and after that load are vectorised.
"""

import math

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Samples, kernel

from .._numerics._lanes import LANES, load, single, store
from .._numerics._sizes import REACH

FINER = LANES // 2
TIMES_AT_ONCE = 256
_TRIALS_AT_ONCE = 8  # which read much the same part of a trace; it and their sums stay in the nearest cache


@kernel
def refine(padded: Samples, table: Samples, pairs: Samples) -> None:
    """A row of `pairs` for each sample, from a row of `table` for each tap. What is muted stays zero.

    `padded` has REACH − 1 zeros before each trace and REACH after. The row of a trace's last sample gets only that
    sample. The rest of it must be zeros, and stands for all later times.
    """
    n = padded.shape[1] - 2 * REACH + 1
    for trace in range(len(padded)):
        for k in range(n - 1):
            even = odd = single(0)
            if padded[trace, k + REACH - 1] != 0 or padded[trace, k + REACH] != 0:
                for tap in range(0, 2 * REACH, 2):
                    even += load(table, tap) * padded[trace, k + tap]
                    odd += load(table, tap + 1) * padded[trace, k + tap + 1]
            store(pairs, trace * n + k, even + odd)
        pairs[trace * n + n - 1, 0] = padded[trace, n + REACH - 2]


@kernel(fastmath={"contract", "nnan", "ninf", "nsz"})
def sum_along(
    pairs: NDArray[np.uint64],
    offsets: Floats,
    start: float,
    squares: Samples,
    slownesses: Floats,
    mute: float,
    places: NDArray[np.uint32],
    parts: Samples,
    fetched: NDArray[np.uint64],
    found: Samples,
    sums: Samples,
) -> None:
    """Add to `sums[0]`, `[1]` and `[2]` (trials × times) the values, their squares and the count of live ones.

    `squares` are those of the zero-offset times, and `slownesses` are in samples a metre. Times are muted before
    `mute` × offset × slowness. `fetched` and `found` are one buffer, as pairs and as numbers.
    """
    trials, times = len(slownesses), len(squares)
    zero, one, last = np.float32(0), np.float32(1), np.float32(pairs.shape[1] - FINER)
    for top in range(0, times, TIMES_AT_ONCE):
        stop = min(top + TIMES_AT_ONCE, times)
        for group in range(0, trials, _TRIALS_AT_ONCE):
            for trace in range(len(pairs)):
                for trial in range(group, min(group + _TRIALS_AT_ONCE, trials)):
                    moveout = offsets[trace] * slownesses[trial]
                    live = mute * moveout - start - 1e-6  # a sample at the very limit is kept
                    if live > stop - 1:
                        continue
                    first = np.uint64(math.ceil(live) if live > top else top)
                    count, square = np.uint64(stop) - first, np.float32(moveout * moveout)
                    for k in range(count):
                        place = np.float32(FINER) * (np.sqrt(squares[first + k] + square) - np.float32(start))
                        place = place if place > zero else zero
                        place = place if place <= last else last + one
                        whole = np.int32(place)
                        places[k], parts[k] = whole, place - np.float32(whole)
                    for k in range(count):
                        fetched[k] = pairs[trace, places[k]]
                    for k in range(count):
                        value = found[k + k] + parts[k] * found[k + k + np.uint64(1)]
                        sums[0, trial, first + k] += value
                        sums[1, trial, first + k] += value * value
                        sums[2, trial, first + k] += one if value != zero else zero


@kernel
def add_windows(padded: Samples, out: Samples) -> None:
    """Add to `out` the sums over sliding windows of the rows of `padded`, which are longer by a window less one."""
    for row in range(len(out)):
        target = out[row]
        for lag in range(padded.shape[1] - len(target) + 1):
            source = padded[row, lag:]
            for k in range(len(target)):
                target[k] += source[k]
