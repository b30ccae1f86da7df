"""Everything in the logarithmic transform but the FFTs. Frames are float32 or float64."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._lanes import LANES, double, lane_sum, load_run, single
from .._numerics._log_kernel import log

_FLAT = 1e-9  # mean square of the log power, below which a spectrum is flat to round-off


@kernel
def cut(traces: Samples, first: int, count: int, hop: int, taper: NDArray[Any], frames: NDArray[Any]) -> None:
    """Tapered frames of padded traces, `count` to a trace, from number `first`. The rest of each row is left alone."""
    for row in range(len(frames)):
        trace, number = divmod(first + row, count)
        source, frame = traces[trace, number * hop :], frames[row]
        for k in range(len(taper)):
            frame[k] = source[k] * taper[k]


@kernel(fastmath={"contract"})
def overlap_add(
    frames: NDArray[Any], first: int, count: int, hop: int, taper: NDArray[Any], totals: NDArray[Any]
) -> None:
    for row in range(len(frames)):
        trace, number = divmod(first + row, count)
        target, frame = totals[trace, number * hop :], frames[row]
        for k in range(len(taper)):
            target[k] += frame[k] * taper[k]


@kernel(fastmath={"contract", "nsz"})
def take_logarithms(
    spectra: NDArray[Any], floor: float, power: Floats, power_bits: Integers, relative: Samples, logs: Samples
) -> None:
    """In place, on rows of alternate real and imaginary parts. `floor` is a share of the largest power.

    The other arrays are zeros, a whole number of runs of lanes long: sums go lane by lane, in an order that the
    compiler cannot change. `power_bits` views `power`, since positive floats order as their bits do, and integer
    extremes vectorise.
    """
    bins, padded = spectra.shape[1] // 2, len(power)
    for row in range(len(spectra)):
        spectrum = spectra[row]
        for k in range(bins):
            real, imaginary = np.float64(spectrum[2 * k]), np.float64(spectrum[2 * k + 1])
            power[k] = real * real + imaginary * imaginary
        energies = double(0)
        for k in range(0, padded, LANES):
            energies += load_run(power, k)
        energy = lane_sum(energies)
        if energy == 0:
            continue
        high = low = power_bits[0]
        for k in range(bins):
            bits = power_bits[k]
            high, low = bits if bits > high else high, bits if bits < low else low
        least, allowed = np.int64(low).view(np.float64), floor * np.int64(high).view(np.float64)
        over_least = 1 / (least if least > allowed else allowed)
        for k in range(bins):
            ratio = np.float32(power[k] * over_least)
            relative[k] = ratio if ratio > np.float32(1) else np.float32(1)
        for k in range(bins):
            logs[k] = log(relative[k])
        squares = single(0)
        for k in range(0, padded, LANES):
            squares += load_run(logs, k) * load_run(logs, k)
        log_energy = lane_sum(squares)
        if log_energy < _FLAT * bins:
            continue
        # Zero and Nyquist occur once in the whole spectrum, and every other bin twice.
        whole = (2 * energy - power[0] - power[bins - 1]) / (2 * log_energy - logs[0] ** 2 - logs[bins - 1] ** 2)
        scale = np.float32(np.sqrt(whole * over_least))
        for k in range(bins):
            gain = scale * logs[k] / np.sqrt(relative[k])
            spectrum[2 * k] *= gain
            spectrum[2 * k + 1] *= gain
