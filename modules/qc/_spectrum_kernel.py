"""Sums of amplitude spectra, sixteen traces at once.

A trace's even and odd samples go through a transform of half its length, as the real and the imaginary part.
"""

from seisflow.authoring import Integers, Samples, kernel

from .._numerics._fft_kernel import clear, transform
from .._numerics._lanes import LANES, if_less, load, signed_root, single, store, to_tile

_FAINTEST = 1e-37  # peak, whose reciprocal is still a float32


@kernel
def add_amplitudes(
    samples: Samples,
    weights: Samples,
    radices: Integers,
    turns: Samples,
    order: Integers,
    whole_turns: Samples,
    tile: Samples,
    sums: Samples,
) -> None:
    """Add each weighted trace's |rfft| of length `len(tile)` to a lane of `sums`, which has a row for each frequency.

    `whole_turns` is the `turns` of the whole length, and the plan is that of half of it.
    """
    half = len(order)
    for first in range(0, len(samples), LANES):
        clear(tile, len(weights) if first + LANES <= len(samples) else 0)
        to_tile(samples, first, tile)
        # Each trace is scaled to its peak, or the squares could leave float32's range.
        peak = single(_FAINTEST)
        for t in range(len(weights)):
            value = load(tile, t)
            size = if_less(value, 0.0, single(0) - value, value)
            peak = if_less(peak, size, size, peak)
        scale = single(0.5) / peak
        for t in range(len(weights)):
            store(tile, t, load(tile, t) * scale * weights[t])
        transform(tile, radices, turns)
        for k in range(half // 2 + 1):
            up, down = 2 * order[k], 2 * order[half - k if k else 0]
            a, ai, b, bi = load(tile, up), load(tile, up + 1), load(tile, down), load(tile, down + 1)
            even, even_i, odd, odd_i = a + b, ai - bi, ai + bi, b - a
            cosine, sine = whole_turns[k, 0], whole_turns[k, 1]
            odd, odd_i = odd * cosine - odd_i * sine, odd * sine + odd_i * cosine
            a, ai, b, bi = even + odd, even_i + odd_i, even - odd, even_i - odd_i
            store(sums, k, load(sums, k) + signed_root(a * a + ai * ai, peak) * peak)
            if 2 * k < half:
                store(sums, half - k, load(sums, half - k) + signed_root(b * b + bi * bi, peak) * peak)
