"""Fast convolution of a tile of traces.

A trace is a real polynomial modulo z²ᵐ + 1, which is the same as a complex one modulo zᵐ − i: the first m rows
of the tile are its real part and the rest its imaginary part. A polynomial modulo zⁿ − rᵖ splits into p of
length n / p, each modulo zⁿᐟᵖ − r·exp(2πij/p), until only its values at the roots are left. Those are multiplied
by the filter's, and the splits are undone. This is an FFT with one twiddle to a split and no reordering.
"""

from typing import Any

from numpy.typing import NDArray

from seisflow.authoring import Integers, Samples, kernel

from ._lanes import LANES, from_tile, load, store, to_tile

_SIN_60 = 0.75**0.5


@kernel(forceinline=True)
def _times(re: Any, im: Any, factor: complex) -> tuple[Any, Any]:
    return re * factor.real - im * factor.imag, im * factor.real + re * factor.imag


@kernel(forceinline=True)
def _dft3(ar: Any, ai: Any, br: Any, bi: Any, cr: Any, ci: Any) -> tuple[Any, ...]:
    sr, si, dr, di = br + cr, bi + ci, (br - cr) * _SIN_60, (bi - ci) * _SIN_60
    mr, mi = ar - sr * 0.5, ai - si * 0.5
    return ar + sr, ai + si, mr - di, mi + dr, mr + di, mi - dr


@kernel(forceinline=True)
def _dft4(ar: Any, ai: Any, br: Any, bi: Any, cr: Any, ci: Any, dr: Any, di: Any) -> tuple[Any, ...]:
    er, ei, fr, fi = ar + cr, ai + ci, ar - cr, ai - ci
    gr, gi, hr, hi = br + dr, bi + di, br - dr, bi - di
    return er + gr, ei + gi, fr - hi, fi + hr, er - gr, ei - gi, fr + hi, fi - hr


@kernel
def transform(tile: Samples, re: int, im: int, splits: Integers, twiddles: NDArray[Any], forward: bool) -> None:
    """Make the splits, or undo them. For that, exchange the rows `re` and `im`: it conjugates every factor."""
    for turn in range(len(splits)):
        s = turn if forward else len(splits) - 1 - turn
        first, gap, parts = splits[s, 0], splits[s, 1], splits[s, 2]
        r1, r2, r3 = twiddles[s, 0], twiddles[s, 1], twiddles[s, 2]
        for a in range(first, first + gap):
            b, c, d = a + gap, a + 2 * gap, a + 3 * gap
            ar, ai, br, bi = load(tile, re + a), load(tile, im + a), load(tile, re + b), load(tile, im + b)
            if forward:
                br, bi = _times(br, bi, r1)
            if parts == 2:
                ar, ai, br, bi = ar + br, ai + bi, ar - br, ai - bi
            else:
                cr, ci = load(tile, re + c), load(tile, im + c)
                if forward:
                    cr, ci = _times(cr, ci, r2)
                if parts == 3:
                    ar, ai, br, bi, cr, ci = _dft3(ar, ai, br, bi, cr, ci)
                else:
                    dr, di = load(tile, re + d), load(tile, im + d)
                    if forward:
                        dr, di = _times(dr, di, r3)
                    ar, ai, br, bi, cr, ci, dr, di = _dft4(ar, ai, br, bi, cr, ci, dr, di)
                    if not forward:
                        dr, di = _times(dr, di, r3)
                    store(tile, re + d, dr)
                    store(tile, im + d, di)
                if not forward:
                    cr, ci = _times(cr, ci, r2)
                store(tile, re + c, cr)
                store(tile, im + c, ci)
            if not forward:
                br, bi = _times(br, bi, r1)
            store(tile, re + a, ar)
            store(tile, im + a, ai)
            store(tile, re + b, br)
            store(tile, im + b, bi)


@kernel
def convolve(
    samples: Samples, splits: Integers, twiddles: NDArray[Any], gains: NDArray[Any], tile: Samples, result: Samples
) -> None:
    """`gains` are the filter's values at the m roots, over m. The tile has 2m rows."""
    m = len(gains)
    for first in range(0, len(samples), LANES):
        for row in range(samples.shape[1], len(tile)):
            store(tile, row, 0.0)
        to_tile(samples, first, tile)
        for way in range(2):  # numba would compile `transform` again for each call with constants
            transform(tile, way * m, m - way * m, splits, twiddles, way == 0)
            for k in range(m - way * m):
                re, im = _times(load(tile, k), load(tile, m + k), gains[k])
                store(tile, k, re)
                store(tile, m + k, im)
        from_tile(tile, result, first)
