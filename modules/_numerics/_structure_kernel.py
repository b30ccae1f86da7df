"""The arithmetic of following reflections from trace to trace. A cell is `cell` consecutive samples.

Callers pass the work space, since allocating takes longer to compile than these loops do. It has `SPARE` samples more
than a row, since whole runs of lanes are read and written. Unsigned indices spare the test for negative ones,
which would keep a loop scalar.
"""

import numpy as np
from numpy import float32, uint32, uint64
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

from ._lanes import LANES, add_sums, lane_sum, load_run, single, store_run, store_sums
from ._sizes import PHASES, REACH

Mask = NDArray[np.bool_]

_FAST = {"contract"}
_PHASE_BITS = PHASES.bit_length() - 1
_LOUDEST = float32(1e30)  # energies stop here, so that a wild spike cannot make an infinity


@kernel(fastmath=_FAST)
def predict_gaps(samples: Samples, ends: Integers, predictor: Floats, run: Floats, padded: Samples) -> None:
    """Add fading predictions to `padded`, which is as much longer than `samples` at each end.

    Each row of `ends` holds a trace, the last live sample before a gap, the way (±1) to the gap, and how far to go.
    """
    n, order = samples.shape[1], len(predictor)
    reach = (padded.shape[1] - n) // 2
    for end in range(len(ends)):
        row, t, way, room = ends[end, 0], ends[end, 1], ends[end, 2], ends[end, 3]
        for k in range(order):
            run[order - 1 - k] = samples[row, t - way * k] if 0 <= t - way * k < n else 0.0
        for step in range(room):
            value = 0.0
            for k in range(order):
                value += predictor[uint64(order - 1 - k)] * run[uint64(step + k)]
            run[order + step] = value
            padded[row, reach + t + way * (step + 1)] += value * (0.5 + 0.5 * np.cos(np.pi * step / room))


@kernel(fastmath=_FAST)
def _convolve(padded: Samples, n: int, taps: Samples, stride: int, result: Samples, start: int) -> None:
    for t in range(0, n, 4 * LANES):
        y0 = y1 = y2 = y3 = single(0)
        for k in range(len(taps)):
            at, tap = t + k * stride, taps[k]
            y0, y1 = y0 + load_run(padded, at) * tap, y1 + load_run(padded, at + LANES) * tap
            y2, y3 = y2 + load_run(padded, at + 2 * LANES) * tap, y3 + load_run(padded, at + 3 * LANES) * tap
        at = start + t
        store_run(result, at, y0)
        store_run(result, at + LANES, y1)
        store_run(result, at + 2 * LANES, y2)
        store_run(result, at + 3 * LANES, y3)


@kernel(fastmath=_FAST)
def convolve_rows(samples: Samples, taps: Samples, stride: int, padded: Samples, flat: Samples) -> None:
    """A short symmetric filter whose taps are `stride` apart.

    `padded` has room for a row between zeros, and `flat` gets the rows end to end.
    """
    n, half = samples.shape[1], len(taps) // 2 * stride
    for row in range(len(samples)):
        for t in range(n):
            padded[uint64(half + t)] = samples[row, t]
        _convolve(padded, n, taps, stride, flat, row * n)


@kernel(fastmath=_FAST)
def _sum_cells(values: Samples, cell: int, inside: Samples, result: Samples) -> None:
    """`inside` is ones for the length of a cell, and then zeros."""
    for t in range(0, cell, LANES):
        counted = load_run(inside, t)
        for c in range(0, len(result) - 3, 4):
            at = c * cell + t
            terms = (
                load_run(values, at) * counted,
                load_run(values, at + cell) * counted,
                load_run(values, at + 2 * cell) * counted,
                load_run(values, at + 3 * cell) * counted,
            )
            add_sums(result, c, terms)
        for c in range(len(result) // 4 * 4, len(result)):
            result[c] += lane_sum(load_run(values, c * cell + t) * counted)
    for c in range(len(result)):
        total = result[c] if result[c] < _LOUDEST else _LOUDEST
        result[c] = total if total > -_LOUDEST else -_LOUDEST


@kernel(fastmath=_FAST)
def cell_products(
    samples: Samples, others: Samples, cell: int, inside: Samples, products: Samples, result: Samples
) -> None:
    """`products` and `result` are zeros."""
    for row in range(len(samples)):
        for t in range(samples.shape[1]):
            products[t] = samples[row, t] * others[row, t]
        _sum_cells(products, cell, inside, result[row])


@kernel(fastmath=_FAST)
def lag_mismatches(split: Samples, starts: Integers, weights: Samples, sums: Samples, result: Samples) -> None:
    """result[i, k, c] = weights[i, c] · Σⱼ (split[i, starts[k, j, 0] + c] − split[i + 1, starts[k, j, 1] + c])²."""
    cells = result.shape[2]
    for row in range(len(split) - 1):
        first, second = split[row], split[row + 1]
        for k in range(len(starts)):
            for c in range(0, cells, LANES):
                total = single(0)
                for j in range(starts.shape[1]):
                    gap = load_run(first, starts[k, j, 0] + c) - load_run(second, starts[k, j, 1] + c)
                    total = total + gap * gap
                store_run(sums, c, total)
            for c in range(cells):
                result[row, k, c] = weights[row, c] * (sums[c] if sums[c] < _LOUDEST else _LOUDEST)


@kernel
def least_lags(mismatch: Samples, handicap: Samples, least: Samples, best: NDArray[np.int32], around: Samples) -> None:
    """The lag of the least of each [i, :, c], the middle one in doubt; and the mismatches before, at and after it."""
    count, cells = mismatch.shape[1], mismatch.shape[2]
    for row in range(len(mismatch)):
        for c in range(cells):
            best[row, c], least[c] = count // 2, mismatch[row, count // 2, c] * handicap[count // 2]
        for k in range(1, count - 1):
            factor = handicap[k]
            for c in range(cells):
                value, so_far, lag = mismatch[row, k, c] * factor, least[c], best[row, c]
                best[row, c] = np.int32(k) if value < so_far else lag
                least[c] = value if value < so_far else so_far
        for side in range(3):
            for c in range(cells):
                around[side, row, c] = mismatch[row, uint64(best[row, c] + side - 1), c]


@kernel(fastmath=_FAST)
def looked_up(fields: Samples, rows: int, moves: Samples, result: Samples) -> None:
    """result[i, c] = fields[i + rows] at cell c + moves[i, c], held at the ends, where there is such a row."""
    last = fields.shape[1] - 1
    for row in range(len(fields)):
        if 0 <= row + rows < len(fields):
            for c in range(last + 1):
                place = float32(c) + moves[row, c]
                place = place if place > 0 else float32(0)
                place = place if place < float32(last) else float32(last)
                below = np.int32(place)
                here = fields[row + rows, uint64(below)]
                after = fields[row + rows, uint64(below + (below < last))]
                result[row, c] = here + (place - float32(below)) * (after - here)


@kernel(fastmath=_FAST)
def _by_sample(field: Samples, cell: int, ramp: Samples, result: Samples) -> None:
    """Linear between the centres of the cells. `ramp` holds the parts of the way from one to the next."""
    half, last = cell // 2, len(field) - 1
    for t in range(half):
        result[t] = field[0]
    # A run may go past its cell's end, so the last of each cell's runs are written first.
    for t in range((cell - 1) // LANES * LANES, -1, -LANES):
        parts = load_run(ramp, t)
        for c in range(last):
            store_run(result, half + c * cell + t, parts * (field[c + 1] - field[c]) + field[c])
    for t in range(half + last * cell, (last + 1) * cell):
        result[t] = field[last]


@kernel(fastmath=_FAST)
def add_weighted(result: Samples, values: Samples, weights: Samples, cell: int, ramp: Samples, weight: Samples) -> None:
    """`values` and `weights` have a first axis, over which they are summed."""
    for row in range(len(result)):
        for term in range(len(values)):
            _by_sample(weights[term, row], cell, ramp, weight)
            for t in range(result.shape[1]):
                result[row, t] += weight[t] * values[term, row, t]


@kernel(fastmath=_FAST)
def compare(
    samples: Samples,
    live: Mask,
    rows: int,
    shifts: Samples,
    cell: int,
    ramp: Samples,
    inside: Samples,
    table: Samples,
    taps: Samples,
    guide: Samples,
    work: Samples,
    places: NDArray[np.uint32],
    masks: Mask,
    result: Samples,
    sums: Samples,
) -> None:
    """Trace i + `rows` at t + shifts[i], less trace i at t; 0 where either is not live, or there is no such trace.

    Up to four `sums` by cell are made while the row is in the cache: the number of those zeros; the energy of the
    difference under `taps`; its product with the slope of the `guide` half way along it; and that slope's energy.
    `sums`, the eight rows of `work` and the two each of `places` and `masks` are zeros.
    """
    n, half, wholes, phases = samples.shape[1], len(taps) // 2, places[0], places[1]
    moved, padded, difference, between, live_at, there = work[4], work[5], work[6], work[7], masks[0], masks[1]
    for row in range(len(samples)):
        exists = 0 <= row + rows < len(samples)
        if exists:
            _by_sample(shifts[row], cell, ramp, moved)
            other = uint64(row + rows)
            for t in range(n):
                padded[uint64(t + REACH - 1)] = samples[other, t]
                live_at[t] = live[other, t]
            for t in range(n):
                fine = np.int32(moved[t] * float32(PHASES))
                whole = uint32(t + (fine >> _PHASE_BITS))  # before the start, it is huge
                wholes[t], phases[t] = whole if whole < uint32(n) else uint32(n), (fine & (PHASES - 1)) * LANES
            # These loops cannot be vectorised, so they have no test: sample n stands for all outside, and is not live.
            for t in range(0, n, 4):
                a, b, c, d = wholes[uint64(t)], wholes[uint64(t + 1)], wholes[uint64(t + 2)], wholes[uint64(t + 3)]
                terms = (
                    load_run(table, phases[uint64(t)]) * load_run(padded, a),
                    load_run(table, phases[uint64(t + 1)]) * load_run(padded, b),
                    load_run(table, phases[uint64(t + 2)]) * load_run(padded, c),
                    load_run(table, phases[uint64(t + 3)]) * load_run(padded, d),
                )
                store_sums(moved, t, terms)
            for t in range(n):
                there[t] = live_at[wholes[t]]
        for t in range(n):
            both, value = exists & there[t] & live[row, t], moved[t] - samples[row, t]
            result[row, t] = difference[uint64(half + t)] = value if both else float32(0)
            work[0, t] = float32(0) if both else float32(1)
        if len(sums) > 1:
            # With literal numbers, numba would compile it again.
            _convolve(difference, n, taps, int(np.intp(1)), moved, int(np.intp(0)))
            for t in range(n):
                work[1, t] = moved[t] * moved[t]
        if len(sums) > 2:
            for t in range(n):
                between[t + 1] = guide[row, t] + float32(0.5) * moved[t]
            for t in range(n):
                slope = float32(0.5) * (between[t + 2] - between[t])
                work[2, t], work[3, t] = moved[t] * slope, slope * slope
        for which in range(len(sums)):
            _sum_cells(work[which], cell, inside, sums[which, row])
