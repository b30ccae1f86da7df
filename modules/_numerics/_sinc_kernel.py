"""Windowed-sinc interpolation, for other kernels to call."""

import math

import numpy as np

from seisflow.authoring import Floats, Samples, kernel

from ._lanes import LANES, lane_sum, load, load_run
from ._sizes import PHASES, REACH

assert 2 * REACH == LANES


@kernel(forceinline=True)
def sample_at(trace: Samples, position: float, table: Samples) -> float:
    """A trace's value at a position in samples; 0 at NaN. `table` is `sinc.weights()`."""
    if not -REACH < position < len(trace) - 1 + REACH:
        return 0.0
    whole = math.floor(position)
    phase = (position - whole) * PHASES
    row = min(int(phase), PHASES - 1)
    part = np.float32(phase - row)
    first = whole - REACH + 1
    if first >= 0 and first + LANES <= len(trace):
        below = load(table, row)
        return float(lane_sum((below + (load(table, row + 1) - below) * part) * load_run(trace, first)))
    total = np.float32(0)
    for k in range(max(0, -first), min(LANES, len(trace) - first)):
        total += (table[row, k] + part * (table[row + 1, k] - table[row, k])) * trace[first + k]
    return float(total)


@kernel
def interpolate_rows(samples: Samples, positions: Floats, table: Samples, result: Samples) -> None:
    for row in range(len(samples)):
        trace, wanted = samples[row], positions[row if len(positions) > 1 else 0]
        for t in range(len(wanted)):
            result[row, t] = sample_at(trace, wanted[t], table)
