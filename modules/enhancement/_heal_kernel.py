"""Sums of delayed traces."""

import math

import numpy as np

from seisflow.authoring import Floats, Integers, Samples, kernel


@kernel(fastmath={"contract"})
def sum_taps(traces: Samples, rows: Integers, delays: Floats, weights: Floats, out: Samples) -> None:
    """Output trace i is the sum over k of `weights[i, k]` times trace `rows[i, k]` delayed by `delays[i, k]`.

    Traces are interpolated linearly, and are zero beyond their ends.
    """
    n = traces.shape[1]
    for i in range(len(out)):
        for t in range(n):
            out[i, t] = 0
        for k in range(rows.shape[1]):
            row, delay, weight = np.uint64(rows[i, k]), delays[i, k], weights[i, k]
            if weight > 0 and abs(delay) < n:
                whole = math.floor(delay)
                near, far = np.float32(weight * (1 - (delay - whole))), np.float32(weight * (delay - whole))
                first, stop = (whole + 1, n) if whole >= 0 else (0, n + whole)
                for t in range(stop - first):  # unsigned indices spare the test for negative ones
                    later, earlier = np.uint64(first + t - whole), np.uint64(first + t - whole - 1)
                    out[i, np.uint64(first + t)] += near * traces[row, later] + far * traces[row, earlier]
                if whole >= 0:
                    out[i, whole] += near * traces[row, 0]
                else:
                    out[i, n + whole] += far * traces[row, n - 1]
