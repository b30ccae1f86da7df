"""A wavelet from the mean power spectrum of traces."""

import math

import numpy as np

from seisflow.authoring import Block, Floats, InputError, Samples, Step, Traces

from .spectra import moments, peak_frequency, power_spectra, transform_length
from .wavelets import from_spectrum, generalized_amplitude, minimum_phase, to_spectrum

FEWEST_SAMPLES = 8

_ORDERS = (0.05, 200.0)
_ROWS = 256
_RIVAL = 0.8  # of the highest peak
_PERIODS = 2.0  # to each side of time zero


def usual_half(dt: float) -> int:
    """128 ms, where that is a sensible number of samples."""
    return min(max(round(0.128 / dt), 32), 256)


def check_estimable(n_samples: int, parameter: str) -> None:
    if n_samples < FEWEST_SAMPLES:
        raise InputError(f"estimating a wavelet takes {FEWEST_SAMPLES} samples, and there are {n_samples}", parameter)


def summed_power(samples: Samples, half: int) -> Floats:
    """The sum of the traces' power spectra, on a grid fine enough for a wavelet of 2·half + 1 samples."""
    check_estimable(samples.shape[1], "traces")
    n = transform_length(samples.shape[1], 4 * half)
    total = np.zeros(n // 2 + 1)
    for start in range(0, len(samples), _ROWS):
        some = samples[start : start + _ROWS]
        # A recorder's bias is no part of the wavelet.
        total += power_spectra(some - some.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32), n).sum(0)
    return total


def scanned_power(step: Step, data: Traces, window: slice, half: int) -> Floats:
    """`summed_power` of all the live traces of a data set."""

    def of_block(block: Block) -> Floats:
        return summed_power(block.samples[~block.headers.dead, window], half)

    return np.asarray(sum(step.scan(data, of_block)))


def fit_generalized(power: Floats, dt: float) -> tuple[float, float]:
    """The order u and the frequency f₀ of the generalized wavelet whose power has the same mean and deviation."""
    mean, deviation = moments(np.linspace(0, 0.5 / dt, len(power)), power)
    low, high = _ORDERS
    for _ in range(60):  # the relative variance falls as the order rises
        order = math.sqrt(low * high)
        relative = (order + 0.5) * math.exp(2 * (math.lgamma(order + 0.5) - math.lgamma(order + 1))) - 1
        low, high = (order, high) if relative * mean**2 > deviation**2 else (low, order)
    return order, 2 * math.sqrt((mean**2 + deviation**2) / (1 + 2 * order))


def dominant_frequency(hertz: Floats, amplitude: Floats) -> float:
    """The peak frequency; or the middle of several nearly equal peaks, the highest of which is an accident."""
    padded = np.pad(amplitude, 1)
    tops = hertz[(amplitude >= np.maximum(padded[:-2], padded[2:])) & (amplitude >= _RIVAL * amplitude.max())]
    return float(tops[0] + tops[-1]) / 2 if len(tops) > 1 else peak_frequency(hertz, amplitude)


def _smoothed(power: Floats, half: int, n: int) -> Floats:
    """Tapering in time smooths the spectrum, and leaves a wavelet that fits the taper's flat part as it is."""
    return to_spectrum(from_spectrum(np.sqrt(power / power.max()), half, taper=0.7), n).real


def estimated_wavelet(
    power: Floats, dt: float, half: int | None = None, kind: str = "smoothed", phase: str = "zero"
) -> Floats:
    """2·half + 1 samples about time zero, the largest of size 1. The power must not be all zero."""
    chosen, half = half is not None, half or usual_half(dt)
    n = transform_length(32 * half)
    hertz = np.linspace(0, 0.5 / dt, n // 2 + 1)
    if kind == "generalized":
        amplitude = generalized_amplitude(hertz, *fit_generalized(power, dt))
    else:
        amplitude = _smoothed(power, half, n)
        # Far from time zero there is more of the reflectivity's colour than of the wavelet.
        if not chosen and (cycles := dominant_frequency(hertz, amplitude) * half * dt) > _PERIODS:
            amplitude = _smoothed(power, round(half * _PERIODS / cycles), n)
    if phase == "minimum":
        wavelet = from_spectrum(minimum_phase(np.abs(amplitude), 1e-3), half, taper=0.3)
    else:
        wavelet = from_spectrum(amplitude, half, taper=0.3 if kind == "generalized" else 0)
    return np.asarray(wavelet / np.abs(wavelet).max())
