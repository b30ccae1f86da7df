"""Fourier transforms down the rows of a tile. Rows 2n and 2n + 1 hold the real and imaginary parts of point n."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Integers, Samples, kernel

from ._lanes import LANES, load, store

_SINE_OF_A_THIRD = np.sqrt(3) / 2
_COSINES, _SINES = (tuple(part(2 * np.pi * np.array([0.2, 0.4]))) for part in (np.cos, np.sin))


@kernel(forceinline=True)
def _put(tile: NDArray[Any], row: int, real: Any, imaginary: Any, turns: NDArray[Any], turn: int) -> None:
    cosine, sine = turns[np.uint64(turn), 0], turns[np.uint64(turn), 1]
    store(tile, row, real * cosine - imaginary * sine)
    store(tile, row + 1, real * sine + imaginary * cosine)


@kernel
def clear(tile: NDArray[Any], first: int) -> None:
    """Zeros from a row on, several times as fast as numba sets a slice."""
    for row in range(first, len(tile)):
        store(tile, row, 0.0)


@kernel
def transform(tile: NDArray[Any], radices: Integers, turns: NDArray[Any]) -> None:
    """Cooley and Tukey's, in place and by decimation in frequency, so it leaves the frequencies in the plan's order.

    With the real and imaginary parts exchanged before and after, it is the inverse, less the factor 1 / length.
    """
    span, blocks = len(tile), 1
    for radix in radices:
        gap = span // radix
        for block in range(blocks):
            for j in range(gap // 2):
                at, turn = block * span + 2 * j, j * blocks
                a, ai, b, bi = load(tile, at), load(tile, at + 1), load(tile, at + gap), load(tile, at + gap + 1)
                if radix == 4:
                    c, ci = load(tile, at + 2 * gap), load(tile, at + 2 * gap + 1)
                    d, di = load(tile, at + 3 * gap), load(tile, at + 3 * gap + 1)
                    a, ai, c, ci = a + c, ai + ci, a - c, ai - ci
                    b, bi, d, di = b + d, bi + di, b - d, bi - di
                    _put(tile, at + gap, c + di, ci - d, turns, turn)
                    _put(tile, at + 2 * gap, a - b, ai - bi, turns, 2 * turn)
                    _put(tile, at + 3 * gap, c - di, ci + d, turns, 3 * turn)
                elif radix == 3:
                    c, ci = load(tile, at + 2 * gap), load(tile, at + 2 * gap + 1)
                    b, bi, d, di = b + c, bi + ci, (b - c) * _SINE_OF_A_THIRD, (bi - ci) * _SINE_OF_A_THIRD
                    c, ci = a - b * 0.5, ai - bi * 0.5
                    _put(tile, at + gap, c + di, ci - d, turns, turn)
                    _put(tile, at + 2 * gap, c - di, ci + d, turns, 2 * turn)
                elif radix == 5:
                    c, ci = load(tile, at + 2 * gap), load(tile, at + 2 * gap + 1)
                    d, di = load(tile, at + 3 * gap), load(tile, at + 3 * gap + 1)
                    e, ei = load(tile, at + 4 * gap), load(tile, at + 4 * gap + 1)
                    b, bi, e, ei = b + e, bi + ei, b - e, bi - ei
                    c, ci, d, di = c + d, ci + di, c - d, ci - di
                    for k in (1, 2):
                        near, far = _COSINES[k - 1], _COSINES[2 - k]
                        even, even_i = a + b * near + c * far, ai + bi * near + ci * far
                        near, far = _SINES[k - 1], _SINES[2 - k] * (3 - 2 * k)
                        odd, odd_i = e * near + d * far, ei * near + di * far
                        _put(tile, at + k * gap, even + odd_i, even_i - odd, turns, k * turn)
                        _put(tile, at + (5 - k) * gap, even - odd_i, even_i + odd, turns, (5 - k) * turn)
                    b, bi = b + c, bi + ci
                else:
                    _put(tile, at + gap, a - b, ai - bi, turns, turn)
                store(tile, at, a + b)
                store(tile, at + 1, ai + bi)
        span, blocks = gap, blocks * radix


@kernel
def across_traces(rows: Samples, count: int, radices: Integers, turns: Samples, order: Integers, inverse: bool) -> None:
    """The first `count` rows become the real and imaginary parts of each wavenumber up to Nyquist's; or the inverse.

    There are two more `rows` than the transform's length, and they are a multiple of 2 × LANES long. Two runs of
    LANES times go through the transform as one complex one, and are told apart by their symmetry.
    """
    length, runs = len(order), rows.shape[1] // LANES
    flat, tile = rows.reshape(-1, LANES), np.empty((2 * length, LANES), np.float32)
    for run in range(0, runs, 2):
        if inverse:
            for k in range(length // 2 + 1):
                at, down = 2 * k * runs + run, 2 * (length - k if k else 0)
                a, b, ai, bi = load(flat, at), load(flat, at + 1), load(flat, at + runs), load(flat, at + runs + 1)
                store(tile, 2 * k, ai + b)
                store(tile, 2 * k + 1, a - bi)
                store(tile, down, b - ai)
                store(tile, down + 1, a + bi)
        else:
            for n in range(count):
                store(tile, 2 * n, load(flat, n * runs + run))
                store(tile, 2 * n + 1, load(flat, n * runs + run + 1))
            clear(tile, 2 * count)
        transform(tile, radices, turns)
        if inverse:
            for n in range(count):
                store(flat, n * runs + run, load(tile, 2 * order[n] + 1) * (1 / length))
                store(flat, n * runs + run + 1, load(tile, 2 * order[n]) * (1 / length))
        else:
            for k in range(length // 2 + 1):
                at, up, down = 2 * k * runs + run, 2 * order[k], 2 * order[length - k if k else 0]
                a, ai, b, bi = load(tile, up), load(tile, up + 1), load(tile, down), load(tile, down + 1)
                store(flat, at, (a + b) * 0.5)
                store(flat, at + 1, (ai + bi) * 0.5)
                store(flat, at + runs, (ai - bi) * 0.5)
                store(flat, at + runs + 1, (b - a) * 0.5)
