"""The three stages of Stolt's migration: to frequency, the change of frequency, and back.

A trace is a row that holds its real parts and then its imaginary ones. A spectrum holds four numbers for each
frequency: the real and imaginary parts at it and at its negative, which share their interpolation weights.
"""

import numpy as np

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._fft_kernel import clear, transform
from .._numerics._lanes import LANES, from_tile, load, single, store, to_tile
from .._numerics._turn_kernel import ramp, turn

TAPS = 6
PHASES = 1024

_F = np.float32
_U = np.uint64


@kernel
def to_spectra(
    traces: Samples,
    spectra: Samples,
    firsts: Integers,
    weights: Samples,
    points: Integers,
    frequencies: Integers,
    radices: Integers,
    turns: Samples,
    order: Integers,
) -> None:
    """Put Σₖ weights[j, k] · trace[firsts[j] + k] at each of the transform's `points`, and take some `frequencies`."""
    imaginary, tile = traces.shape[1] // 2, np.empty((2 * len(order), LANES), _F)
    plain, wanted = np.zeros((traces.shape[1], LANES), _F), np.empty((spectra.shape[1], LANES), _F)
    for first in range(0, len(traces), LANES):
        to_tile(traces, first, plain)
        clear(tile, 0)
        for j in range(len(firsts)):
            a = b = single(0.0)
            for k in range(weights.shape[1]):
                a += load(plain, firsts[j] + k) * weights[j, k]
                b += load(plain, imaginary + firsts[j] + k) * weights[j, k]
            store(tile, 2 * points[j], a)
            store(tile, 2 * points[j] + 1, b)
        transform(tile, radices, turns)
        for j in range(len(frequencies)):
            store(wanted, 2 * j, load(tile, 2 * order[frequencies[j]]))
            store(wanted, 2 * j + 1, load(tile, 2 * order[frequencies[j]] + 1))
        from_tile(wanted, spectra, first)


@kernel
def from_spectra(
    traces: Samples,
    spectra: Samples,
    firsts: Integers,
    weights: Samples,
    points: Integers,
    frequencies: Integers,
    radices: Integers,
    turns: Samples,
    order: Integers,
) -> None:
    """The adjoint of `to_spectra`."""
    imaginary, tile = traces.shape[1] // 2, np.empty((2 * len(order), LANES), _F)
    plain, wanted = np.empty((traces.shape[1], LANES), _F), np.zeros((spectra.shape[1], LANES), _F)
    for first in range(0, len(traces), LANES):
        to_tile(spectra, first, wanted)
        clear(tile, 0)
        for j in range(len(frequencies)):
            row = 2 * frequencies[j]
            store(tile, row, load(tile, row) + load(wanted, 2 * j + 1))
            store(tile, row + 1, load(tile, row + 1) + load(wanted, 2 * j))
        transform(tile, radices, turns)
        clear(plain, 0)
        for j in range(len(firsts)):
            a, b = load(tile, 2 * order[points[j]] + 1), load(tile, 2 * order[points[j]])
            for k in range(weights.shape[1]):
                row = firsts[j] + k
                store(plain, row, load(plain, row) + a * weights[j, k])
                store(plain, imaginary + row, load(plain, imaginary + row) + b * weights[j, k])
        from_tile(plain, traces, first)


@kernel(fastmath={"contract", "nnan", "nsz"})
def _map(cutoff: float, w: float, start: float, centre: float, tapers: Samples, places: Samples, turns: Samples) -> int:
    """For each frequency of the image, the data's and a complex factor. Returns how many are below Nyquist's.

    Frequencies are in bins of the transform, and times in periods of it.
    """
    count, scale = len(places), 1 / (2 - w)
    steepest, steep_width, least, least_width = tapers[0], _F(1) / tapers[1], tapers[2], _F(1) / tapers[3]
    cosines, sines, square = turns[0], turns[1], _F(cutoff * cutoff)
    for m in range(count):
        image = np.float64(np.int32(m)) + 1e-9
        root = np.sqrt(image * image + (2 - w) * cutoff * cutoff)
        data = ((1 - w) * image + root) * scale
        phase = image * start - data * centre
        places[m], cosines[m], sines[m] = data, phase - np.rint(phase), root
    for m in range(count):
        bins = _F(np.int32(m)) + _F(1e-9)
        jacobian, dip_cosine = (_F(1 - w) + bins / sines[m]) * _F(scale), bins / np.sqrt(bins * bins + square)
        weight = jacobian * ramp((dip_cosine - steepest) * steep_width) * ramp((jacobian - least) * least_width)
        cosine, sine = turn(cosines[m])
        cosines[m], sines[m] = weight * cosine, weight * sine
    cosines[0], sines[0] = cosines[0] / 2, sines[0] / 2  # frequency zero is its own negative
    while count and places[count - 1] >= len(places):
        count -= 1
    return count


@kernel(fastmath={"contract"})
def remap(
    data: Samples,
    image: Samples,
    cutoffs: Floats,
    w: float,
    start: float,
    centre: float,
    tapers: Samples,
    table: Samples,
    adjoint: bool,
) -> None:
    """Spectra of data that are centred on the time `centre`, to those of an image from `start` on; or add the adjoint.

    The data's begin TAPS / 2 − 1 frequencies below zero.
    """
    half, count = image.shape[1] // 4, 0
    places, turns, weights = np.empty(half, _F), np.empty((2, half), _F), table.reshape(-1)
    cosines, sines, one, two, three = turns[0], turns[1], _U(1), _U(2), _U(3)
    for trace in range(len(cutoffs)):
        if not trace or cutoffs[trace] != cutoffs[trace - 1]:
            count = _map(cutoffs[trace], w, start, centre, tapers, places, turns)
        source, result = data[trace], image[trace]
        for m in range(count):
            fine = _U(np.int32(places[m] * _F(PHASES) + _F(0.5)))
            first, row, out = _U(4) * (fine // _U(PHASES)), _U(TAPS) * (fine % _U(PHASES)), _U(4 * m)
            cosine, sine = cosines[m], sines[m]
            if adjoint:
                a, b, c, d = result[out], result[out + one], result[out + two], result[out + three]
                a, b, c, d = cosine * a + sine * b, cosine * b - sine * a, cosine * c - sine * d, cosine * d + sine * c
                for k in range(TAPS):
                    at, weight = first + _U(4 * k), weights[row + _U(k)]
                    source[at] += weight * a
                    source[at + one] += weight * b
                    source[at + two] += weight * c
                    source[at + three] += weight * d
            else:
                a = b = c = d = _F(0)
                for k in range(TAPS):
                    at, weight = first + _U(4 * k), weights[row + _U(k)]
                    a, b = a + weight * source[at], b + weight * source[at + one]
                    c, d = c + weight * source[at + two], d + weight * source[at + three]
                result[out], result[out + one] = cosine * a - sine * b, cosine * b + sine * a
                result[out + two], result[out + three] = cosine * c + sine * d, cosine * d - sine * c
        if not adjoint:
            result[4 * count :] = 0
