"""Convolution with taps that change at every sample."""

from numpy import uint64

from seisflow.authoring import Integers, Samples, kernel

from ._lanes import load, single, store
from ._sizes import OUTPUTS


@kernel(fastmath={"contract"})
def convolve(
    source: Samples, n: int, taps: Samples, lead: int, below: Integers, parts: Samples, h: Samples, target: Samples
) -> None:
    """Output t is the dot product of the samples from t − lead on with the taps `parts[t]` past row `below[t]`.

    `source` and `target` each hold some tiles, with `len(below)` rows for `n` samples. `h` is room for the taps.
    """
    span = h.shape[1]
    for t in range(0, n, OUTPUTS):
        low = t - lead if t > lead else 0
        count = (t - lead + span if t - lead + span < n else n) - low
        for j in range(OUTPUTS):
            # Unsigned indices spare the test for negative ones, which would keep this loop scalar.
            row, part, skip = uint64(below[t + j]), parts[t + j], low - (t - lead) + OUTPUTS - j
            for k in range(count):
                here, after = taps[row, uint64(skip + k)], taps[row + uint64(1), uint64(skip + k)]
                h[j, k] = here + part * (after - here)
        for top in range(0, len(source), len(below)):
            y0 = y1 = y2 = y3 = y4 = y5 = single(0)
            for k in range(count):
                x = load(source, top + low + k)
                y0, y1, y2 = y0 + x * h[0, k], y1 + x * h[1, k], y2 + x * h[2, k]
                y3, y4, y5 = y3 + x * h[3, k], y4 + x * h[4, k], y5 + x * h[5, k]
            for j, y in enumerate((y0, y1, y2, y3, y4, y5)):
                store(target, top + t + j, y)
