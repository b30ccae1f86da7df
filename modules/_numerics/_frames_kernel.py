"""The spectra of short frames, sixteen traces at once, and their sums over traces."""

from numpy import float32

from seisflow.authoring import Floats, Integers, Samples, kernel

from ._lanes import load, single, store


@kernel(fastmath={"contract"})
def transform_frames(
    tile: Samples, starts: Integers, taper: Samples, turns: Samples, folded: Samples, spectra: Samples
) -> None:
    """The real and imaginary parts of each frequency of each frame, in the rows of `spectra`.

    Frames are short and of any even length, so the sums are done directly, with two symmetries: sample j goes with
    sample length − j, and frequency k with length / 2 − k. `turns[k]` holds cos and −sin for each j in turn, and
    `folded` is zeros with a row for each of those.
    """
    length, half = len(taper), len(taper) // 2
    for frame in range(len(starts)):
        start, top = starts[frame], frame * (length + 2)
        store(folded, 0, load(tile, start) * taper[0])
        store(folded, length, load(tile, start + half) * taper[half])
        for j in range(1, half):
            early, late = load(tile, start + j) * taper[j], load(tile, start + length - j) * taper[j - 1]
            store(folded, 2 * j, early + late)
            store(folded, 2 * j + 1, early - late)
        for k in range(len(turns)):
            even = even_i = odd = odd_i = single(0)
            for pair in range(len(folded) // 4):
                j = 4 * pair
                even, even_i = even + load(folded, j) * turns[k, j], even_i + load(folded, j + 1) * turns[k, j + 1]
                odd, odd_i = odd + load(folded, j + 2) * turns[k, j + 2], odd_i + load(folded, j + 3) * turns[k, j + 3]
            store(spectra, top + length - 2 * k, even - odd)
            store(spectra, top + length - 2 * k + 1, odd_i - even_i)
            store(spectra, top + 2 * k, even + odd)
            store(spectra, top + 2 * k + 1, even_i + odd_i)


@kernel(fastmath={"contract"})
def add_products(weights: Floats, first: Samples, second: Samples, sums: Samples) -> None:
    """sums[t, f] += Σₓ weights[x, t] · first[x, t, f] · second[x, t, f]."""
    for trace in range(len(first)):
        for frame in range(len(sums)):
            weight = float32(weights[trace, frame])
            for f in range(sums.shape[1]):
                sums[frame, f] += weight * (first[trace, frame, f] * second[trace, frame, f])
