"""Semblance of neighbouring traces, at the best of some dips, for sixteen traces at once.

A running sum would keep the round-off of a loud event through the quiet that follows. So the samples are taken in runs
as long as the window, and the sum over a window is that over the end of one run plus that over the start of the next.

`_coherence_search.py` says how the tiles are laid out. They are flat here, which saves a multiplication at each load,
so every place and length counts LANES to a sample.
"""

from typing import Any

import numpy as np

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._lanes import LANES, double, if_less, load_run, single, store_run
from .._numerics._sizes import REACH

_SILENT = 1e-15  # of the peak; the square of anything much less would underflow


@kernel(forceinline=True)
def _sum(tile: Samples, starts: Integers, a: int, b: int, c: int, t: int) -> Any:
    """Σ tile[start + t], over an odd number of starts. The first three are given again, to stay in registers."""
    total = load_run(tile, a + t) + load_run(tile, b + t) + load_run(tile, c + t)
    for k in range(3, len(starts), 2):
        total += load_run(tile, starts[np.uint64(k)] + t) + load_run(tile, starts[np.uint64(k + 1)] + t)
    return total


@kernel
def prepare(
    padded: Samples, rows: Integers, first: int, scales: Floats, taps: Samples, window: int, tiles: tuple[Samples, ...]
) -> None:
    """Two slots for each column of `rows`: its traces from sample `first` on, scaled, and then half a sample on."""
    values, energies, squares, traces = tiles
    room = len(squares)
    for k in range(rows.shape[1]):
        for lane in range(LANES):
            row = np.uint64(rows[lane, k] % len(padded))
            for t in range(len(traces) // LANES):
                traces[np.uint64(t * LANES + lane)] = padded[row, np.uint64(first + t)]
        for t in range(0, len(traces), LANES):
            store_run(traces, t, double(load_run(traces, t)) * load_run(scales, 0))
        for slot in range(2 * k, 2 * k + 2):
            for t in range(0, room, LANES):
                value = load_run(traces, t + (REACH - 1) * LANES)
                if slot % 2:
                    value, last = single(0), t + (2 * REACH - 1) * LANES
                    for tap in range(REACH):
                        value += (load_run(traces, t + tap * LANES) + load_run(traces, last - tap * LANES)) * taps[tap]
                value = if_less(value, -_SILENT, value, if_less(single(_SILENT), value, value, 0.0))
                store_run(values, slot * room + t, value)
                store_run(squares, t, value * value)
            for run in range(0, room - window, window):
                end, start, to = single(0), single(0), slot * room + run
                for t in range(window - LANES, -1, -LANES):
                    end += load_run(squares, run + t)
                    store_run(energies, to + t, end)
                for t in range(0, window, LANES):
                    store_run(energies, to + t, load_run(energies, to + t) + start)
                    start += load_run(squares, run + window + t)


@kernel
def try_dips(
    parts: Integers, bounds: Integers, dips: Integers, window: int, tiles: tuple[Samples, ...], best: Samples
) -> None:
    """Raise `best` to the energy of the stack over that of the traces, at any dip that beats it."""
    values, energies, squares, _ = tiles
    for group in range(len(dips)):
        for part in range(bounds[group], bounds[group + 1]):
            to, spread, starts = parts[part, 0], parts[part, 1], parts[part, 2:]
            a, b, c = starts[0], starts[1], starts[2]
            for t in range(0, len(best) + window + spread, LANES):
                store_run(values, to + t, _sum(values, starts, a, b, c, t))
            for t in range(0, len(best) + spread, LANES):
                store_run(energies, to + t, _sum(energies, starts, a, b, c, t))
        for dip in range(dips.shape[1]):
            starts = dips[group, dip]
            a, b, c = starts[0], starts[1], starts[2]
            for t in range(0, window, LANES):
                stack = _sum(values, starts, a, b, c, t)
                store_run(squares, t, stack * stack)
            for run in range(0, len(best), window):
                end = start = single(0)
                for t in range(window - LANES, -1, -LANES):
                    end += load_run(squares, t)
                    store_run(squares, t, end)
                for t in range(run, run + window, LANES):
                    new = (load_run(squares, t - run) + start) / (_sum(energies, starts, a, b, c, t) + 1e-37)
                    old = load_run(best, t) + 0.0  # or the compiler makes a masked store, which is slow on AMD's
                    store_run(best, t, if_less(old, new, new, old))
                    stack = _sum(values, starts, a, b, c, t + window)
                    square = stack * stack
                    store_run(squares, t - run, square)
                    start += square
