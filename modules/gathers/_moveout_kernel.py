"""Moveout and statics. Positions are in samples from a trace's first, and NaN where muted."""

import math

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._lanes import LANES, lane_sum, load_run
from .._numerics._sizes import PHASES, REACH


@kernel
def resample(
    samples: Samples,
    positions: Floats,
    table: Samples,
    padded: Samples,
    places: NDArray[np.uint32],
    parts: Samples,
    out: Samples,
) -> None:
    """Sinc interpolation that gives exactly 0 in a mute and off the trace, where its tails would count in a stack.

    `table` is `sinc.weights()`, flat. `padded` is zeros, 2 · REACH longer than a trace. All but the last loop over a
    trace are vectorised.
    """
    length = samples.shape[1]
    for n in range(len(samples)):
        for k in range(length):
            padded[np.uint64(k + REACH - 1)] = samples[n, k]
        for k in range(length):
            position = positions[n, k]
            position = position if (position >= 0) & (position <= length - 1) else length  # where `padded` is zero
            whole = np.floor(position)
            phase = (position - whole) * PHASES
            places[0, k], places[1, k] = np.int32(whole), np.int32(np.ceil(position))
            places[2, k], parts[k] = np.int32(np.floor(phase) * LANES), phase - np.floor(phase)
        for k in range(length):
            first, value = places[0, k], np.float32(0)
            if padded[first + np.uint64(REACH - 1)] != 0 or padded[places[1, k] + np.uint64(REACH - 1)] != 0:
                below, above = load_run(table, places[2, k]), load_run(table, places[2, k] + LANES)
                value = lane_sum((below + (above - below) * parts[k]) * load_run(padded, first))
            out[n, k] = value


@kernel
def arrivals(
    zero_offset: Floats, offsets: Floats, slownesses: Floats, rows: Integers, limit: float, times: Floats, kept: Floats
) -> None:
    """The position at which each `zero_offset` time arrives in trace n, with `slownesses[rows[n]]` in samples a metre.

    `kept` is the same, but muted before time zero and where the stretch is over the `limit`, unless that is 0.
    """
    start, last = zero_offset[0], len(zero_offset) - 1
    for n in range(len(offsets)):
        offset, row = offsets[n], rows[n]
        for k in range(last + 1):
            time, moveout = zero_offset[k] if zero_offset[k] > 0 else 0.0, offset * slownesses[row, k]
            times[n, k] = math.sqrt(time * time + moveout * moveout) - start
        for k in range(last - 1):
            stretched = (limit > 0) & ((times[n, k + 2] - times[n, k]) * limit < 2)
            kept[n, k + 1] = np.nan if stretched | (zero_offset[k + 1] < 0) else times[n, k + 1]
        for k in (0, last):
            before, after = k - (k > 0), k + (k < last)
            stretched = (limit > 0) & ((times[n, after] - times[n, before]) * limit < after - before)
            kept[n, k] = np.nan if stretched | (zero_offset[k] < 0) else times[n, k]


@kernel
def invert(times: Floats, kept: Floats, positions: Floats) -> None:
    """Put in the zero-offset position of each sample that has one. Where hyperbolas cross, the deeper one wins."""
    for n in range(len(times)):
        t = times.shape[1] - 1
        for k in range(t - 1, -1, -1):
            early, late = times[n, k], times[n, k + 1]
            while t >= 0 and t >= early:
                if early < late and t <= late and not (math.isnan(kept[n, k]) or math.isnan(kept[n, k + 1])):
                    positions[n, t] = k + (t - early) / (late - early)
                t -= 1


@kernel
def ramp(positions: Floats, length: float, samples: Samples) -> None:
    """Let traces rise as sin² after each run of muted positions."""
    for n in range(len(samples)):
        since = length
        for k in range(samples.shape[1]):
            since = 0.0 if math.isnan(positions[n, k]) else since + 1
            if since < length:
                samples[n, k] *= math.sin(math.pi / 2 * since / length) ** 2
