"""Spectral estimation, and the measures of a spectrum."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.authoring import Floats, Integers, Samples

TAPER = 0.1


def cosine_taper(length: int, share: float = TAPER) -> Floats:
    """Weights that rise as sin² over `share` of the length at each end, and are never zero. 0.5 is a Hann window."""
    if share <= 0:
        return np.ones(length)
    inward = (np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5) / length
    return np.asarray(np.sin(np.pi / 2 * np.minimum(inward / share, 1)) ** 2)


def gaussian_taper(half: int) -> Floats:
    """2·half + 1 weights that fall to 2.5 standard deviations at each end."""
    return np.exp(-0.5 * np.linspace(-2.5, 2.5, 2 * half + 1) ** 2)


def transform_length(samples: int, at_least: int = 2) -> int:
    """The smallest power of two that holds both."""
    return 1 << (max(samples, at_least, 2) - 1).bit_length()


def tapered_spectra(traces: ArrayLike, n: int | None = None, taper: float = TAPER) -> NDArray[Any]:
    """The rfft, of length n, of each tapered trace (time last), at `np.fft.rfftfreq(n, dt)`.

    White noise of variance v has mean power v at every frequency, whatever the length and taper.
    """
    from scipy.fft import rfft

    samples = np.asarray(traces)
    weights = cosine_taper(samples.shape[-1], taper)
    weights /= np.sqrt(np.sum(weights**2))
    return np.asarray(rfft(samples * weights.astype(np.result_type(samples, np.float32)), n))


def padded_spectra(samples: Samples, size: int, weights: Samples | float = 1.0) -> NDArray[Any]:
    """The orthonormal float32 rfft, of length `size`, of each row under some weights.

    NumPy's is as fast as SciPy's, whose import is slow, only if it need not pad and its norm is not the default.
    """
    padded = np.empty((len(samples), size), np.float32)
    padded[:, samples.shape[1] :] = 0
    np.multiply(samples, weights, out=padded[:, : samples.shape[1]])
    return np.asarray(np.fft.rfft(padded, norm="ortho"))


def power_spectra(traces: ArrayLike, n: int | None = None, taper: float = TAPER) -> Floats:
    """|`tapered_spectra`|² in float64, which neither overflows nor underflows. Sum it over blocks to stream."""
    return np.asarray(np.square(np.abs(tapered_spectra(traces, n, taper)), dtype=np.float64))


def mean_power(traces: ArrayLike, n: int | None = None, taper: float = TAPER) -> Floats:
    """The mean power spectrum of a stack of traces."""
    power = power_spectra(traces, n, taper)
    return np.asarray(power.reshape(-1, power.shape[-1]).mean(axis=0))


def smoothed(spectrum: ArrayLike, width: float) -> Floats:
    """A real spectrum (bins last) under a Hann window whose full width at half height is `width` bins.

    It is mirrored at zero and Nyquist, as a real trace's spectrum is. Positive values stay positive.
    """
    values = np.asarray(spectrum, np.float64)
    if width <= 1 or not values.size:
        return values
    mirrored, weights = _smoothing(values.shape[-1], width)
    padded = values.take(mirrored, axis=-1)
    rows = np.convolve(padded.ravel(), weights)[len(weights) - 1 :].reshape(padded.shape)
    return np.array(rows[..., : values.shape[-1]], np.float64)


@lru_cache(maxsize=32)
def _smoothing(bins: int, width: float) -> tuple[Integers, Floats]:
    weights = np.cos(np.pi / 2 * np.arange(-int(width), int(width) + 1) / width) ** 2
    return np.pad(np.arange(bins), int(width), "reflect"), weights / weights.sum()


def decibels(amplitude: ArrayLike, reference: float | None = None, floor: float = -200.0) -> Floats:
    """20·log₁₀ of an amplitude over a reference (its maximum), and no lower than `floor`."""
    values = np.asarray(amplitude, np.float64)
    top = float(values.max()) if reference is None else reference
    return np.asarray(20 * np.log10(np.maximum(values / (top or 1.0), 10 ** (floor / 20))))


def peak_frequency(frequencies: Floats, amplitude: Floats) -> float:
    """Where the amplitude is greatest, between bins by a parabola."""
    top = int(amplitude.argmax())
    if not 0 < top < len(amplitude) - 1:
        return float(frequencies[top])
    left, middle, right = amplitude[top - 1 : top + 2]
    shift = (left - right) / (2 * (left - 2 * middle + right))
    return float(frequencies[top] + shift * (frequencies[top + 1] - frequencies[top]))


def moments(frequencies: Floats, weights: Floats) -> tuple[float, float]:
    """The centroid and standard deviation of frequency, weighted by a power or amplitude spectrum; zeros if empty."""
    total = float(weights.sum())
    if total <= 0:
        return 0.0, 0.0
    mean = float((frequencies * weights).sum()) / total
    return mean, float(np.sqrt(((frequencies - mean) ** 2 * weights).sum() / total))


def band_edges(frequencies: Floats, amplitude: Floats, level: float = 0.5) -> tuple[float, float]:
    """The lowest and highest frequencies at which the amplitude is `level` times its maximum; zeros if empty."""
    limit = level * float(amplitude.max())
    if limit <= 0:
        return 0.0, 0.0
    first, last = np.flatnonzero(amplitude >= limit)[[0, -1]]

    def crossing(inside: int, outside: int) -> float:
        if not 0 <= outside < len(amplitude):
            return float(frequencies[inside])
        return float(np.interp(limit, amplitude[[outside, inside]], frequencies[[outside, inside]]))

    return crossing(first, first - 1), crossing(last, last + 1)


def dominant_frequency(strips: Sequence[Samples]) -> float:
    """In cycles a sample, or 0 for no data: the centroid of the squared power, which white noise hardly moves."""
    power = np.zeros(strips[0].shape[1] // 2 + 1)
    for strip in strips:
        peaks = np.abs(strip).max(axis=1, keepdims=True)
        level = strip / np.where(peaks > 0, peaks, 1)
        tapered = (level - level.mean(axis=1, keepdims=True)) * cosine_taper(level.shape[1])
        power += np.mean(np.abs(np.fft.rfft(tapered)) ** 2, axis=0)
    frequencies = np.arange(len(power), dtype=np.float64) / strips[0].shape[1]
    return moments(frequencies, smoothed(power, len(power) / 100) ** 2)[0]
