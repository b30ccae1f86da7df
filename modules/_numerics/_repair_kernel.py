"""Least-squares interpolation of lost samples."""

import math

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

Mask = NDArray[np.bool_]

_ROUNDS = 4  # of fixing at the clip level what fell short of it; later ones change nothing that can be seen
_LARGEST = 3e38


@kernel
def _solve(trace: Floats, places: Integers, count: int, weights: Floats, factor: Floats, values: Floats) -> None:
    """Set `trace` at `count` places to minimise Σᵢⱼ weights[|i − j|] · trace[i] · trace[j], by banded Cholesky."""
    order, first = len(weights) - 1, 0
    for i in range(count):
        trace[places[i]] = 0
    for i in range(count):
        while places[i] - places[first] > order:
            first += 1
        for j in range(first, i + 1):
            rest = weights[places[i] - places[j]]
            for k in range(first, j):
                rest -= factor[i, i - k] * factor[j, j - k]
            least = 1e-12 * weights[0]
            factor[i, i - j] = rest / factor[j, 0] if j < i else math.sqrt(rest if rest > least else least)
        value = 0.0
        for t in range(places[i] - order, places[i] + order + 1):
            if 0 <= t < len(trace):
                value -= weights[abs(t - places[i])] * trace[t]
        for k in range(first, i):
            value -= factor[i, i - k] * values[k]
        values[i] = value / factor[i, 0]
    for i in range(count - 1, -1, -1):
        trace[places[i]] = values[i] = values[i] / factor[i, 0]
        k = i - 1
        while k >= 0 and places[i] - places[k] <= order:
            values[k] -= factor[i, i - k] * values[i]
            k -= 1


@kernel
def fill(
    samples: Samples,
    lost: Mask,
    live: Mask,
    weights: Floats,
    work: Floats,
    unknown: Mask,
    places: Integers,
    factor: Floats,
) -> None:
    """Replace the `lost` samples. One that was not zero was clipped, and so cannot come out smaller.

    The rest is room for a trace with `len(weights) − 1` more samples at each end: two rows of `work`, a flag and a
    place for each sample, and a row of `factor` as long as the weights.
    """
    n, order, trace, values = samples.shape[1], len(weights) - 1, work[0], work[1]
    for row in range(len(samples)):
        for t in range(len(trace)):
            trace[t], unknown[t] = samples[row, t - order] if order <= t < order + n else 0.0, False
        for place in range(n):
            if lost[row, place]:
                unknown[order + place] = True
                # The zeros in a mute and beyond the ends are no evidence, so they are solved for too.
                for t in range(place - order, place + order + 1):
                    unknown[order + t] |= not (0 <= t < n and live[row, t])
        for _ in range(_ROUNDS):
            count, settled = int(np.intp(0)), True  # for a literal 0, numba would compile `_solve` twice
            for t in range(len(trace)):
                if unknown[t]:
                    places[count] = t
                    count += 1
            _solve(trace, places, count, weights, factor, values)
            for i in range(count):
                t = places[i] - order
                if 0 <= t < n and lost[row, t] and samples[row, t] and trace[order + t] / samples[row, t] < 1:
                    trace[order + t], unknown[order + t], settled = samples[row, t], False, False
            if settled:
                break
        for t in range(n):
            if lost[row, t]:
                value = trace[order + t]
                samples[row, t] = value if abs(value) < _LARGEST else math.copysign(_LARGEST, value)
