"""Prediction across traces, at sixteen frequencies at once.

Rows 2n and 2n + 1 of a tile hold the real and imaginary parts of number n. The tiles are float64, so no square
overflows or underflows.
"""

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._lanes import LANES, double, if_less, load, store

_REFILLS = 3  # how many times dead traces are predicted, and the filter designed again


@kernel
def _design(series: Floats, prewhitening: float, lags: Floats, taps: Floats) -> None:
    """The Wiener prediction filter, by Durbin's recursion. Tap k multiplies the value k + 1 traces back."""
    for lag in range(0, len(lags), 2):
        real = imaginary = double(0)
        for row in range(lag, len(series), 2):
            a, ai, b, bi = (
                load(series, row),
                load(series, row + 1),
                load(series, row - lag),
                load(series, row - lag + 1),
            )
            real, imaginary = real + a * b + ai * bi, imaginary + ai * b - a * bi
        store(lags, lag, real)
        store(lags, lag + 1, imaginary)
    # The prewhitening keeps the error's power above zero, unless the series is all zeros.
    power = if_less(double(0), load(lags, 0), load(lags, 0) * (1 + prewhitening), 1.0)
    for new in range(0, len(taps), 2):
        real, imaginary = load(lags, new + 2), load(lags, new + 3)
        for k in range(0, new, 2):
            a, ai, b, bi = load(taps, k), load(taps, k + 1), load(lags, new - k), load(lags, new - k + 1)
            real, imaginary = real - a * b + ai * bi, imaginary - a * bi - ai * b
        real, imaginary = real / power, imaginary / power
        power -= power * (real * real + imaginary * imaginary)
        for k in range(0, new // 2, 2):
            other = new - 2 - k
            a, ai, b, bi = load(taps, k), load(taps, k + 1), load(taps, other), load(taps, other + 1)
            store(taps, k, a - real * b - imaginary * bi)
            store(taps, k + 1, ai - imaginary * b + real * bi)
            store(taps, other, b - real * a - imaginary * ai)
            store(taps, other + 1, bi - imaginary * a + real * ai)
        store(taps, new, real)
        store(taps, new + 1, imaginary)


@kernel
def _predict(series: Floats, taps: Floats, predicted: Floats) -> None:
    """The mean of the predictions from the left and from the right, of those that have a full filter."""
    for row in range(0, len(series), 2):
        from_left, from_right = row >= len(taps), row < len(series) - len(taps)
        real = imaginary = double(0)
        for k in range(0, len(taps) * from_left, 2):
            a, ai, b, bi = load(taps, k), load(taps, k + 1), load(series, row - k - 2), load(series, row - k - 1)
            real, imaginary = real + a * b - ai * bi, imaginary + a * bi + ai * b
        for k in range(0, len(taps) * from_right, 2):
            a, ai, b, bi = load(taps, k), load(taps, k + 1), load(series, row + k + 2), load(series, row + k + 3)
            real, imaginary = real + a * b + ai * bi, imaginary + a * bi - ai * b
        share = 0.5 if from_left and from_right else 1.0
        store(predicted, row, real * share)
        store(predicted, row + 1, imaginary * share)


@kernel
def predict_patches(
    spectra: Samples,
    starts: Integers,
    weights: Floats,
    dead: NDArray[np.bool_],
    prewhitening: float,
    tiles: tuple[Floats, ...],
) -> None:
    """Replace each trace's spectra, as alternate real and imaginary parts, by a weighted sum of predictions.

    Patch p begins at trace `starts[p]`, and `weights[p]` are those of its traces. The `tiles` have room for all the
    traces (two tiles), a patch (two), the autocorrelation and the filter.
    """
    given, total, series, predicted, lags, taps = tiles
    for first in range(0, spectra.shape[1], 2 * LANES):
        count = min(LANES, (spectra.shape[1] - first) // 2)
        for row in range(len(given)):
            for lane in range(count):
                given[row, lane] = spectra[row // 2, np.uint64(first + 2 * lane + row % 2)]
            store(total, row, 0.0)
        for patch in range(len(starts)):
            start, refills = starts[patch], 0
            for row in range(len(series)):
                store(series, row, load(given, 2 * start + row))
                refills = _REFILLS if dead[start + row // 2] else refills
            while True:
                _design(series, prewhitening, lags, taps)
                _predict(series, taps, predicted)
                if not refills:
                    break
                refills -= 1
                for row in range(len(series)):
                    if dead[start + row // 2]:
                        store(series, row, load(predicted, row))
            for row in range(len(series)):
                at = 2 * start + row
                store(total, at, load(total, at) + load(predicted, row) * weights[patch, row // 2])
        for row in range(len(total)):
            for lane in range(count):
                spectra[row // 2, np.uint64(first + 2 * lane + row % 2)] = total[row, lane]
