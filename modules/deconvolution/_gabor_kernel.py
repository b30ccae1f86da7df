"""The transforms of Gabor deconvolution, for a tile of sixteen traces.

Two windows go through a transform together, as its real and its imaginary part. A panel is a float32 tile with a row
for each frequency of the first window, then of the second, and so on. `radices`, `turns` and `order`
are a transform's `Plan`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Integers, Samples, kernel

from .._numerics._fft_kernel import clear, transform
from .._numerics._lanes import load, store
from .._numerics._turn_kernel import turn


@kernel
def analyse(
    traces: NDArray[Any],
    hop: int,
    taper: NDArray[Any],
    radices: Integers,
    turns: NDArray[Any],
    order: Integers,
    tile: NDArray[Any],
    real: Samples,
    imaginary: Samples,
) -> None:
    """Twice the spectrum of each tapered piece, as two panels. The transform has the precision of the `tile`."""
    size, bins = len(order), len(order) // 2 + 1
    for first in range(0, len(real) // bins, 2):
        second = min(first + 1, len(real) // bins - 1)
        for t in range(len(taper)):
            store(tile, 2 * t, load(traces, first * hop + t) * taper[t])
            store(tile, 2 * t + 1, load(traces, second * hop + t) * taper[t])
        clear(tile, 2 * len(taper))
        transform(tile, radices, turns)
        for k in range(bins):
            up, down = 2 * order[k], 2 * order[size - k if k else 0]
            a, ai, b, bi = load(tile, up), load(tile, up + 1), load(tile, down), load(tile, down + 1)
            store(real, second * bins + k, ai + bi)
            store(imaginary, second * bins + k, b - a)
            store(real, first * bins + k, a + b)
            store(imaginary, first * bins + k, ai - bi)


@kernel
def minimum_phases(
    panel: Samples, radices: Integers, turns: Samples, order: Integers, tile: Samples, spare: Samples
) -> None:
    """From the logarithm of power to the minimum phase in turns, in place, by way of the cepstrum."""
    size, bins = len(order), len(order) // 2 + 1
    scale = 1 / (4 * np.pi * size)
    for first in range(0, len(panel) // bins, 2):
        second = min(first + 1, len(panel) // bins - 1)
        for k in range(size):
            store(tile, 2 * k, load(panel, first * bins + min(k, size - k)))
            store(tile, 2 * k + 1, load(panel, second * bins + min(k, size - k)))
        transform(tile, radices, turns)
        for lag in range(size):
            sign = 0.0 if lag == 0 or 2 * lag == size else 1.0 if 2 * lag < size else -1.0
            store(spare, 2 * lag, load(tile, 2 * order[lag]) * sign)
            store(spare, 2 * lag + 1, load(tile, 2 * order[lag] + 1) * sign)
        transform(spare, radices, turns)
        for k in range(bins):
            store(panel, second * bins + k, load(spare, 2 * order[k]) * -scale)
            store(panel, first * bins + k, load(spare, 2 * order[k] + 1) * scale)


@kernel(fastmath={"contract"})
def divide(real: Samples, imaginary: Samples, power: Samples, phases: Samples) -> None:
    """Divide spectra, in place, by wavelets with a `power` and with `phases` in turns. All are flat."""
    for k in range(len(real)):
        cosine, sine = turn(np.rint(phases[k]) - phases[k])
        gain = np.float32(1) / np.sqrt(power[k])
        a, ai = real[k] * gain, imaginary[k] * gain
        real[k], imaginary[k] = a * cosine - ai * sine, ai * cosine + a * sine


@kernel
def synthesise(
    real: Samples,
    imaginary: Samples,
    band: Samples,
    hop: int,
    early: int,
    radices: Integers,
    turns: Samples,
    order: Integers,
    tile: Samples,
    total: Samples,
) -> None:
    """Add up the pieces that have these spectra times the `band`, at an arbitrary scale.

    The last `early` samples of a transform are those that came before its piece, and `total` begins that much sooner.
    """
    size, bins = len(order), len(band)
    for first in range(0, len(real) // bins, 2):
        second = min(first + 1, len(real) // bins - 1)
        for k in range(bins):
            a, ai = load(real, first * bins + k) * band[k], load(imaginary, first * bins + k) * band[k]
            b, bi = load(real, second * bins + k) * band[k], load(imaginary, second * bins + k) * band[k]
            minus = size - k if k else 0  # exchanging each frequency with its negative makes the transform the inverse
            store(tile, 2 * minus, a - bi)
            store(tile, 2 * minus + 1, ai + b)
            store(tile, 2 * k, a + bi)
            store(tile, 2 * k + 1, b - ai)
        transform(tile, radices, turns)
        for window in range(first, second + 1):
            for t in range(size):
                at, row = window * hop + t, 2 * order[t - early] + window - first
                store(total, at, load(total, at) + load(tile, row))
