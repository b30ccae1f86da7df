"""Convolution with taps that change at every sample."""

import numpy as np

from seisflow.authoring import Integers, Samples, kernel

from ._lanes import LANES, from_tile, load, single, store, to_tile
from ._sizes import OUTPUTS


@kernel(fastmath={"contract"})
def convolve(
    samples: Samples,
    taps: Samples,
    lead: int,
    below: Integers,
    parts: Samples,
    source: Samples,
    target: Samples,
    result: Samples,
) -> None:
    """Output t is the dot product of the samples from t − lead on with the taps `parts[t]` past row `below[t]`."""
    n, span = samples.shape[1], taps.shape[1] - OUTPUTS
    h = np.empty((OUTPUTS, span), np.float32)
    for first in range(0, len(samples), LANES):
        to_tile(samples, first, source)
        for t in range(0, n, OUTPUTS):
            low, high = max(0, t - lead), min(n, t - lead + span)
            for j in range(OUTPUTS):
                # Unsigned indices spare the test for negative ones, which would keep this loop scalar.
                row, part, skip = below[t + j], parts[t + j], np.uint64(low - (t - lead) + OUTPUTS - j)
                for k in range(high - low):
                    here, after = taps[row, skip + np.uint64(k)], taps[row + 1, skip + np.uint64(k)]
                    h[j, k] = here + part * (after - here)
            y0 = y1 = y2 = y3 = y4 = y5 = y6 = y7 = single(0)
            for k in range(high - low):
                x = load(source, low + k)
                y0, y1, y2, y3 = y0 + x * h[0, k], y1 + x * h[1, k], y2 + x * h[2, k], y3 + x * h[3, k]
                y4, y5, y6, y7 = y4 + x * h[4, k], y5 + x * h[5, k], y6 + x * h[6, k], y7 + x * h[7, k]
            for j, y in enumerate((y0, y1, y2, y3, y4, y5, y6, y7)):
                store(target, t + j, y)
        from_tile(target, result, first)
