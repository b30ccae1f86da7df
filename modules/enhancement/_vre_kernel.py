"""VRE in O(1) a sample.

With q = |a|^(power − 1), a sample becomes a · q · mean(1 / largest q of its sign in the window).
Sliding extremes and sliding sums both come from running ones, forwards and backwards within
stretches of one window. Nothing is ever subtracted, so a quiet zone cannot spoil what follows it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Samples, kernel

Bits = NDArray[np.int32]

# q spans float64's range, with the trace's peak at the top. At power 100 that still reaches 1e-6 of the peak.
RANGE = 1000.0
SMALLEST = 2.0**-RANGE
_ROUNDER = 1.5 * 2.0**52
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LOG_SERIES = tuple(2 / math.log(2) / n for n in range(11, 0, -2))
_EXP_SERIES = tuple(math.log(2) ** n / math.factorial(n) for n in range(8, -1, -1))


@kernel(fastmath={"contract"})
def _log2(x: float) -> float:
    """Good to 1e-10, and unlike the C library's it vectorises."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    z = (mantissa - 1.0) / (mantissa + 1.0)
    c, zz = _LOG_SERIES, z * z
    return float(np.int32(exponent) + z * (c[5] + zz * (c[4] + zz * (c[3] + zz * (c[2] + zz * (c[1] + zz * c[0]))))))


@kernel(fastmath={"contract"})
def _exp2(y: float) -> float:
    shifted = y + _ROUNDER
    f, c = y - (shifted - _ROUNDER), _EXP_SERIES
    tail = c[4] + f * (c[3] + f * (c[2] + f * (c[1] + f * c[0])))
    fraction = c[8] + f * (c[7] + f * (c[6] + f * (c[5] + f * tail)))
    bits = np.float64(fraction).view(np.int64) + (np.float64(shifted).view(np.int64) << 52)
    return float(np.int64(bits).view(np.float64))


@kernel(fastmath={"contract"})
def _signed_powers(trace: Samples, bits: Bits, exponent: float, q: Floats) -> None:
    peak = np.int32(0)  # positive floats order as their bits do, and integer extremes vectorise
    for i in range(len(trace)):
        size_bits = np.int32(bits[i] & 0x7FFFFFFF)
        peak = size_bits if size_bits > peak else peak
    top = _log2(np.float64(np.int32(peak).view(np.float32)))
    for i in range(len(trace)):
        a = np.float64(trace[i])
        level = RANGE + exponent * (_log2(abs(a)) - top)
        size = _exp2(level if level > -RANGE else -RANGE)
        q[i] = -size if a < 0 else size


@kernel(fastmath={"nnan", "nsz"})
def _running_extremes(q: Floats, window: int, ahead: Floats, behind: Floats) -> None:
    """Row 0 for peaks and row 1 for troughs: from the start of each stretch, and from its end."""
    for start in range(0, len(q), window):
        stop = start + window if start + window < len(q) else len(q)
        high = high_back = SMALLEST
        low = low_back = -SMALLEST
        for step in range(stop - start):
            i, j = np.uint64(start + step), np.uint64(stop - 1 - step)
            later, earlier = q[i], q[j]
            ahead[0, i] = high = later if later > high else high
            ahead[1, i] = low = later if later < low else low
            behind[0, j] = high_back = earlier if earlier > high_back else high_back
            behind[1, j] = low_back = earlier if earlier < low_back else low_back


@kernel(fastmath={"nnan", "nsz"})
def _reciprocals(behind: Floats, ahead: Floats, window: int, used: Floats, out: Floats) -> None:
    """Of the size of each window's peak, and of its trough."""
    for side in range(2):
        for i in range(len(used)):
            first, second = abs(behind[side, i]), abs(ahead[side, np.uint64(i + window - 1)])
            out[side, i] = used[i] / (first if first > second else second)


@kernel
def _running_sums(terms: Floats, window: int, ahead: Floats, behind: Floats) -> None:
    """`ahead[i] + behind[i]` sums the `window` terms that end at i."""
    n = terms.shape[1]
    for start in range(0, n, window):
        stop = start + window if start + window < n else n
        high = high_back = low = low_back = 0.0
        for step in range(stop - start):
            i, j = np.uint64(start + step), np.uint64(stop - 1 - step)
            ahead[0, i] = high = high + terms[0, i]
            ahead[1, i] = low = low + terms[1, i]
            behind[0, j + np.uint64(window)] = high_back
            behind[1, j + np.uint64(window)] = low_back
            high_back += terms[0, j]
            low_back += terms[1, j]


@kernel
def sharpen(
    traces: Samples,
    bits: Bits,
    window: int,
    power: float,
    used: Floats,
    share: Floats,
    q: Floats,
    work: Floats,
    earlier: Floats,
    out: Samples,
) -> None:
    """`used` is 1 where a window starts, and `share` is 1 over the number of windows on each sample.

    `bits` views the traces as integers. `q`, `work` and `earlier` are zeros, which would be slow to compile here.
    """
    terms, ahead, behind = work[0], work[1], work[2]
    for row in range(len(traces)):
        _signed_powers(traces[row], bits[row], power - 1.0, q)
        _running_extremes(q, window, ahead, behind)
        _reciprocals(behind, ahead, window, used, terms)
        _running_sums(terms, window, ahead, earlier)
        for i in range(len(q)):
            peaks, troughs = ahead[0, i] + earlier[0, i], ahead[1, i] + earlier[1, i]
            out[row, i] = traces[row, i] * (abs(q[i]) * (troughs if q[i] < 0 else peaks) * share[i])
