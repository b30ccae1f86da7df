"""The arithmetic of following reflections from trace to trace. A cell is `cell` consecutive samples."""

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

from ._lanes import LANES, lane_sum, load, load_run, single, store
from .sinc import PHASES, REACH

Mask = NDArray[np.bool_]

_FAST = {"contract"}
_PHASE_BITS = PHASES.bit_length() - 1
_LOUDEST = np.float32(1e30)  # energies stop here, so that a wild spike cannot make an infinity


@kernel(fastmath=_FAST)
def predict_gaps(samples: Samples, live: Mask, predictor: Floats, reach: int, padded: Samples) -> None:
    """Add to `padded`, which has `reach` more samples at each end, a fading prediction beyond every live run."""
    n, order = samples.shape[1], len(predictor)
    run, backwards = np.empty(order + reach), predictor[::-1].copy()
    for row in range(len(samples)):
        flags = live[row]
        for t in range(n):
            if not flags[t] or (0 < t < n - 1 and flags[np.uint64(t - 1)] & flags[np.uint64(t + 1)]):
                continue
            for way in (-1, 1):
                if 0 <= t + way < n and live[row, t + way]:
                    continue
                for k in range(order):
                    run[order - 1 - k] = samples[row, t - way * k] if 0 <= t - way * k < n else 0.0
                room = 0
                while room < reach and not (0 <= t + way * (room + 1) < n and live[row, t + way * (room + 1)]):
                    room += 1
                for step in range(room):
                    value, past = 0.0, run[step:]
                    for k in range(order):
                        value += backwards[k] * past[k]
                    run[order + step] = value
                    padded[row, reach + t + way * (step + 1)] += value * (0.5 + 0.5 * np.cos(np.pi * step / room))


@kernel(fastmath=_FAST)
def convolve_rows(samples: Samples, taps: Samples, result: Samples) -> None:
    """A short symmetric filter."""
    n, half = samples.shape[1], len(taps) // 2
    runs = np.empty((n // (2 * LANES) * 2 + 2, LANES), np.float32)
    padded, flat = np.zeros(runs.size + 2 * half, np.float32), runs.ravel()
    middle = padded[half:]
    for row in range(len(samples)):
        trace, out = samples[row], result[row]
        for t in range(n):
            middle[t] = trace[t]
        for run in range(0, len(runs), 2):
            first = second = single(0)
            for k in range(len(taps)):
                first += load_run(padded, run * LANES + k) * taps[k]
                second += load_run(padded, (run + 1) * LANES + k) * taps[k]
            store(runs, run, first)
            store(runs, run + 1, second)
        for t in range(n):
            out[t] = flat[t]


@kernel(fastmath=_FAST)
def cell_products(samples: Samples, others: Samples, cell: int, result: Samples) -> None:
    n = samples.shape[1]
    padded, inside = np.zeros(result.shape[1] * cell + LANES, np.float32), np.zeros(cell + LANES, np.float32)
    inside[:cell] = 1
    for row in range(len(samples)):
        trace, other = samples[row], others[row]
        for t in range(n):
            padded[t] = max(min(trace[t] * other[t], _LOUDEST), -_LOUDEST)
        for c in range(result.shape[1]):
            total = load_run(padded, c * cell) * load_run(inside, 0)
            for t in range(LANES, cell, LANES):
                total += load_run(padded, c * cell + t) * load_run(inside, t)
            result[row, c] = lane_sum(total)


@kernel(fastmath=_FAST)
def lag_mismatches(pilot: Samples, lags: Integers, cell: int, result: Samples) -> None:
    """result[i, k, c] = Σ (a[t − lag/2] − b[t + lag/2])² over cell c, a and b being traces i and i + 1."""
    n, cells, margin = pilot.shape[1], result.shape[2], np.abs(lags).max() + cell
    # Laid out as [sample of the cell, cell], every lag is a sum of whole rows, which vectorises.
    pad = margin // cell + 1
    split = np.zeros((2, cell, cells + 2 * pad), np.float32)
    for row in range(len(pilot)):
        b, a = split[row % 2], split[1 - row % 2]
        for phase in range(cell):
            for c in range((n - phase + cell - 1) // cell):
                b[phase, pad + c] = pilot[row, c * cell + phase]
        if row == 0:
            continue
        for k in range(len(lags)):
            out = result[row - 1, k]
            out[:] = 0
            for phase in range(cell):
                early = pad * cell + phase - lags[k] // 2
                late = early + lags[k]
                first, second = a[early % cell, early // cell :], b[late % cell, late // cell :]
                for c in range(cells):
                    out[c] = min(out[c] + (first[c] - second[c]) ** 2, _LOUDEST)


@kernel(fastmath=_FAST)
def mix_rows(values: Samples, taps: Samples, result: Samples) -> None:
    """A short filter across rows, with zeros beyond the first and the last."""
    half = len(taps) // 2
    for row in range(len(values)):
        out = result[row]
        out[:] = 0
        for other in range(max(0, row - half), min(len(values), row + half + 1)):
            source, tap = values[other], taps[other - row + half]
            for t in range(len(out)):
                out[t] += tap * source[t]


@kernel
def pick_lags(mismatch: Samples, handicap: Samples, turn: float, result: Samples) -> None:
    """The least of each [i, :, c], in lags from the middle one, under a cosine of `turn` radians a lag."""
    count, stretch = mismatch.shape[1], np.float32(np.tan(turn / 2))
    for row in range(len(mismatch)):
        for c in range(mismatch.shape[2]):
            best = count // 2
            least = mismatch[row, best, c] * handicap[best]
            for k in range(1, count - 1):
                if mismatch[row, k, c] * handicap[k] < least:
                    best, least = k, mismatch[row, k, c] * handicap[k]
            before, at, after = mismatch[row, best - 1, c], mismatch[row, best, c], mismatch[row, best + 1, c]
            bend = before + after - 2 * at
            part = np.arctan(stretch * (before - after) / bend) / turn if bend > 0 else 0.0
            result[row, c] = best - count // 2 + min(max(part, -1.0), 1.0)


@kernel(fastmath=_FAST)
def looked_up(fields: Samples, rows: int, moves: Samples, result: Samples) -> None:
    """result[i, c] = fields[i + rows] at cell c + moves[i, c], held at the ends; 0 where there is no such row."""
    last = fields.shape[1] - 1
    result[:] = 0
    for row in range(max(0, -rows), min(len(fields), len(fields) - rows)):
        field = fields[row + rows]
        for c in range(last + 1):
            place = min(max(np.float32(c) + moves[row, c], np.float32(0)), np.float32(last))
            below = np.uint64(place)
            above = min(below + np.uint64(1), np.uint64(last))
            result[row, c] = field[below] + (place - np.float32(below)) * (field[above] - field[below])


@kernel(fastmath=_FAST, forceinline=True)
def _by_sample(field: Samples, cell: int, result: Samples) -> None:
    """Linear between the centres of the cells. `result` has room for whole cells."""
    half, last = cell // 2, len(field) - 1
    first_part, step = np.float32((half - (cell - 1) / 2) / cell), np.float32(1 / cell)
    for t in range(half):
        result[t] = field[0]
    for phase in range(cell):
        part, row = first_part + np.float32(phase) * step, result[half + phase :]
        for c in range(last):
            row[np.uint64(c * cell)] = field[c] + part * (field[c + 1] - field[c])
    for t in range(half + last * cell, len(result)):
        result[t] = field[last]


@kernel(fastmath=_FAST)
def differences(
    samples: Samples, live: Mask, rows: int, shifts: Samples, cell: int, table: Samples, result: Samples, valid: Samples
) -> None:
    """Trace i + `rows` at t + shifts[i], less trace i at t. Where either is not live: 0, and its cell not `valid`."""
    n = samples.shape[1]
    shift, padded = np.empty(shifts.shape[1] * cell, np.float32), np.zeros(n + 2 * REACH, np.float32)
    wholes, phases = np.empty(n, np.uint32), np.empty(n, np.uint32)
    for row in range(len(samples)):
        out, flags = result[row], valid[row]
        if not 0 <= row + rows < len(samples):
            out[:] = 0
            flags[:] = 0
            continue
        own, other, own_live, other_live = samples[row], samples[row + rows], live[row], live[row + rows]
        _by_sample(shifts[row], cell, shift)
        for t in range(n):
            padded[np.uint64(t + REACH - 1)] = other[t]
        for t in range(n):
            fine = np.int32(shift[t] * np.float32(PHASES))
            wholes[t], phases[t] = t + (fine >> _PHASE_BITS), fine & (PHASES - 1)  # before the start, it is huge
        for c in range(len(flags)):
            flags[c] = 1
        for t in range(n):
            whole = wholes[t]
            if whole < n and own_live[t] & other_live[whole]:
                out[t] = lane_sum(load(table, phases[t]) * load_run(padded, whole)) - own[t]
            else:
                out[t] = flags[t // cell] = 0


@kernel(fastmath=_FAST)
def add_weighted(result: Samples, values: Samples, weights: Samples, cell: int) -> None:
    weight = np.empty(weights.shape[1] * cell, np.float32)
    for row in range(len(result)):
        _by_sample(weights[row], cell, weight)
        out, source = result[row], values[row]
        for t in range(len(out)):
            out[t] += weight[t] * source[t]
