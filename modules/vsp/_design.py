"""Restoration operators, and the attenuation, from a VSP's direct arrivals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Axes, Floats, InputError

from .._earth.operator_sets import Operators, rising
from .._numerics.levinson import solve_toeplitz
from .._numerics.spectra import cosine_taper, smoothed, transform_length
from .._numerics.wavelets import Spectrum, from_spectrum, to_spectrum
from ._arrivals import SAME_DEPTH, Levels, find_levels
from ._survey import Source, in_samples

Method = Literal["wiener", "spectral"]
Travel = Literal["one-way", "two-way"]

HIGHEST_Q = 1000.0
_FEWEST_LEVELS = 3
_PERIODS = 4.0  # in the default window
_SMOOTHING = 0.4  # of the depth range, by default
_Q_INTERVAL = 0.2  # likewise
_FIT_LEVEL = 0.1  # of a spectrum's peak; weaker frequencies stay out of the spectral ratio
_SCATTER = 8.0  # α² over the power that differs from level to level, most of which the median has hidden


@dataclass(frozen=True)
class Settings:
    """`half` is half the length of a one-way operator. It and `window` are in samples, and the rest in metres."""

    method: Method
    travel: Travel
    noise: float
    half: int
    window: int | None = None
    reference: float | None = None
    smoothing: float | None = None
    interval: float | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """The operators, the aligned arrivals that they came from, and the wavelet that they restore.

    `rejected` are the depths of traces left out, and `noisy` the share of the operators' band in which the
    measured noise, and not `noise`, set α. `misfit` is how far the spectral ratios lie from straight lines, in dB.
    """

    operators: Operators
    arrivals: Floats
    wavelet: Floats
    rejected: Floats
    noisy: float
    misfit: float


def design(
    source: Source, axes: Axes, picks: Floats, vertical: Floats, settings: Settings, wavelet: Floats | None = None
) -> Design:
    """`vertical` are the picks with the source's offset taken out. A `wavelet` takes the reference level's place."""
    dt, positions = axes.dt, in_samples(picks, axes)
    levels = find_levels(source.samples, source.depths, positions, _FEWEST_LEVELS)
    depths, centres, picks, vertical = (
        levels.mean(values[levels.traces]) for values in (source.depths, levels.arrivals.centres, picks, vertical)
    )
    used = _used_levels(depths, centres / levels.arrivals.period, settings.reference)
    depths, times, arrivals = depths[used], dt * centres[used], _windowed(source, levels, dt, settings.window)[used]

    size = transform_length(4 * arrivals.shape[1] + 4 * settings.half, 256 if wavelet is None else len(wavelet))
    frequencies, measured = np.arange(size // 2 + 1) / (size * dt), to_spectrum(arrivals, size)
    width = _SMOOTHING * np.ptp(depths) if settings.smoothing is None else settings.smoothing
    spectra = _local_lines(depths, width, depths, measured)[0]
    scatter = smoothed(_local_means(depths, width, np.abs(measured - spectra) ** 2), size / arrivals.shape[1])
    wavelet = from_spectrum(spectra[0], arrivals.shape[1] // 2) if wavelet is None else wavelet
    target = to_spectrum(wavelet, size)
    gains, tstar, misfits = _spectral_ratios(frequencies, target, spectra, spectra)
    gains = np.exp(gains)[:, None]
    balanced = _without_delay(frequencies, target, spectra * gains)

    power = np.abs(balanced) ** 2
    stated, found = settings.noise * power.max(axis=1, keepdims=True), _SCATTER * scatter * gains**2
    solve = _wiener if settings.method == "wiener" else _spectral
    taps = solve(target * np.conj(balanced), power + np.maximum(stated, found), settings.half)
    if settings.travel == "two-way":
        taps = np.array([np.convolve(row, row) for row in taps])

    losses = _spectral_ratios(frequencies, target, measured, spectra)[1]
    interval = settings.interval or max(_Q_INTERVAL * np.ptp(depths), 6 * np.median(np.diff(depths)))
    q, overall = (_as_q(_local_lines(depths, span, times, losses)[1]) for span in (interval, 1e9))
    operators = Operators(taps, dt, rising(2 * vertical[used]), depths, picks[used], tstar, q, float(overall[0]))
    noisy = float(np.mean((found > stated)[power > stated]))
    return Design(
        operators, arrivals, wavelet, source.depths[~levels.arrivals.good], noisy, float(8.686 * np.median(misfits))
    )


def _windowed(source: Source, levels: Levels, dt: float, window: int | None) -> Floats:
    period = levels.arrivals.period
    reach = window // 2 if window else round(_PERIODS / 2 * period)
    if reach < 0.75 * period:
        raise InputError(
            f"a window of {2e3 * reach * dt:g} ms cuts into the direct arrival, whose period is "
            f"{1e3 * period * dt:.0f} ms; it must be at least 1.5 periods",
            "window",
        )
    return levels.stack(source.samples, -reach, reach) * cosine_taper(2 * reach + 1, 0.25)


def _used_levels(depths: Floats, periods_in: Floats, reference: float | None) -> slice:
    """The reference and those below it."""
    last = len(depths) - _FEWEST_LEVELS
    if reference is None:
        # The start of the record cuts off the front of an arrival that comes within a period of it.
        whole = np.flatnonzero(periods_in[: last + 1] >= 1)
        return slice(whole[0] if len(whole) else 0, None)
    level = int(np.abs(depths - reference).argmin())
    if level > last or reference < depths[0] - np.median(np.diff(depths)) - SAME_DEPTH:
        raise InputError(
            f"{reference:g} m is not among the live levels that have others below them, "
            f"{depths[0]:g} to {depths[last]:g} m",
            "reference",
        )
    return slice(level, None)


def _triangles(depths: Floats, width: float) -> Iterator[tuple[slice, Floats]]:
    """For each level, its neighbours and their weights. Near an end they reach further inward, to be as many."""
    for depth in depths:
        reach = max(width / 2, width - min(depth - depths[0], depths[-1] - depth), SAME_DEPTH)
        near = slice(*np.searchsorted(depths, [depth - reach, depth + reach]))
        weights = 1 - np.abs(depths[near] - depth) / reach
        yield near, weights / weights.sum()


def _local_means(depths: Floats, width: float, y: Floats) -> Floats:
    return np.array([np.einsum("i,i...", weights, y[near]) for near, weights in _triangles(depths, width)])


def _local_lines(depths: Floats, width: float, x: Floats, y: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The value and slope at each level of a line, y against x. Unlike a mean, it keeps a trend at ends and gaps."""
    values, slopes = np.empty_like(y), np.zeros_like(y)
    for level, (near, weights) in enumerate(_triangles(depths, width)):
        middle = np.sum(weights * x[near])
        if (spread := np.sum(weights * (x[near] - middle) ** 2)) > 1e-18:
            slopes[level] = np.einsum("i,i...", weights * (x[near] - middle) / spread, y[near])
        values[level] = np.einsum("i,i...", weights, y[near]) + slopes[level] * (x[level] - middle)
    return values, slopes


def _spectral_ratios(
    frequencies: Floats, target: Spectrum, spectra: Spectrum, smooth: Spectrum
) -> tuple[Floats, Floats, Floats]:
    """c, t* and the RMS misfit of ln |U₁/Uᵢ| = c + π·f·t*, where both the smooth spectra are strong."""
    power = np.abs(np.vstack([target, smooth])) ** 2
    power = power / power.max(axis=1, keepdims=True) + 1e-30
    # The variance of a logarithm goes inversely with the power.
    weights = 1 / (1 / power[1:] + 1 / power[0])
    weights = np.maximum(weights - _FIT_LEVEL**2 * weights.max(axis=1, keepdims=True), 0) * (frequencies > 0)
    weights /= weights.sum(axis=1, keepdims=True)
    ratios = np.log((np.abs(target) + 1e-30) / (np.abs(spectra) + 1e-30))
    middle = np.sum(weights * frequencies, axis=1)
    away = frequencies - middle[:, None]
    slopes = np.sum(weights * away * ratios, axis=1) / np.maximum(np.sum(weights * away**2, axis=1), 1e-30)
    means = np.sum(weights * ratios, axis=1)
    misfits = np.sqrt(np.sum(weights * (ratios - means[:, None] - slopes[:, None] * away) ** 2, axis=1))
    return means - slopes * middle, slopes / np.pi, misfits


def _without_delay(frequencies: Floats, target: Spectrum, spectra: Spectrum) -> Spectrum:
    """Shifted so that the phase against the reference has no trend over each arrival's own band."""
    weights = np.abs(spectra) ** 2 * np.minimum(np.abs(target) / (_FIT_LEVEL * np.abs(target).max()), 1)
    weights = np.maximum(weights - _FIT_LEVEL**2 * weights.max(axis=1, keepdims=True), 0)
    for _ in range(2):
        phases = np.angle(spectra * np.conj(target))
        slopes = np.sum(weights * frequencies * phases, axis=1) / np.sum(weights * frequencies**2 + 1e-30, axis=1)
        spectra = spectra * np.exp(-1j * slopes[:, None] * frequencies)
    return spectra


def _spectral(cross: Spectrum, power: Floats, half: int) -> Floats:
    return from_spectrum(cross / power, half, taper=0.25)


def _wiener(cross: Spectrum, power: Floats, half: int) -> Floats:
    autocorrelation = np.fft.irfft(power)[:, : 2 * half + 1]
    return np.asarray(solve_toeplitz(autocorrelation, from_spectrum(cross, half)), np.float64)


def _as_q(loss_rates: Floats) -> Floats:
    return 1 / np.clip(loss_rates, 1 / HIGHEST_Q, 1)
