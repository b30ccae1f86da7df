"""Least-squares interpolation of lost samples."""

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

Mask = NDArray[np.bool_]

_ROUNDS = 4  # of fixing at the clip level what fell short of it; later ones change nothing that can be seen


@kernel
def _solve(trace: Floats, places: Integers, weights: Floats) -> None:
    """Set `trace[places]` to minimise Σᵢⱼ weights[|i − j|] · trace[i] · trace[j], by a banded Cholesky factor."""
    order, count = len(weights) - 1, len(places)
    factor, values, firsts = np.zeros((count, order + 1)), np.zeros(count), np.zeros(count, np.int64)
    trace[places] = 0
    first = 0
    for i in range(count):
        while places[i] - places[first] > order:
            first += 1
        firsts[i] = first
        for j in range(first, i + 1):
            rest = weights[places[i] - places[j]]
            for k in range(first, j):
                rest -= factor[i, i - k] * factor[j, j - k]
            factor[i, i - j] = rest / factor[j, 0] if j < i else np.sqrt(max(rest, 1e-12 * weights[0]))
        for t in range(max(0, places[i] - order), min(len(trace), places[i] + order + 1)):
            values[i] -= weights[abs(t - places[i])] * trace[t]
        for k in range(first, i):
            values[i] -= factor[i, i - k] * values[k]
        values[i] /= factor[i, 0]
    for i in range(count - 1, -1, -1):
        values[i] /= factor[i, 0]
        for k in range(firsts[i], i):
            values[k] -= factor[i, i - k] * values[i]
        trace[places[i]] = values[i]


@kernel
def fill(samples: Samples, lost: Mask, live: Mask, weights: Floats) -> None:
    """Replace the `lost` samples. One that was not zero was clipped, and so cannot come out smaller."""
    n, order = samples.shape[1], len(weights) - 1
    trace, unknown = np.zeros(n + 2 * order), np.zeros(n + 2 * order, np.bool_)
    for row in range(len(samples)):
        places = np.flatnonzero(lost[row])
        if not len(places):
            continue
        trace[:], unknown[:] = 0, False
        for t in range(n):
            trace[order + t] = samples[row, t]
        for place in places:
            unknown[order + place] = True
            # The zeros in a mute and beyond the ends are no evidence, so they are solved for too.
            for t in range(place - order, place + order + 1):
                unknown[order + t] |= not (0 <= t < n and live[row, t])
        for _ in range(_ROUNDS):
            _solve(trace, np.flatnonzero(unknown), weights)
            settled = True
            for place in places:
                if samples[row, place] and trace[order + place] / samples[row, place] < 1:
                    trace[order + place], unknown[order + place], settled = samples[row, place], False, False
            if settled:
                break
        for place in places:
            samples[row, place] = min(max(trace[order + place], -3e38), 3e38)
