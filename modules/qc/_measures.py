"""The measures of `quality`, from the parts into which an input has been split."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats

from .._numerics.spectra import smoothed
from ._explanation import Parts

MEASURES = {
    "score": 3,
    "snr_db": 1,
    "low_hz": 1,
    "high_hz": 1,
    "wavelet_ms": 2,
    "shift_ms": 2,
    "phase_deg": 1,
    "amplitude_error_db": 2,
    "unexplained": 3,
    "traces_mixed": 1,
}
"""Each with its decimals."""

_RANGE = 1e-6  # of the peak power; below it there is only leakage
_WEAK = 3e-3  # of the peak power
_UNRELATED = 0.7  # unexplained; a shift or a phase means nothing beyond it


@dataclass(frozen=True, eq=False)
class Measured:
    """One input between two times. `values` has each of `MEASURES`, or None where it has no meaning."""

    start: float
    end: float
    values: dict[str, float | None]
    frequencies: Floats
    signal: Floats
    noise: Floats
    outside: float
    """The share of the power that lies outside the usable band."""
    foreign: float
    """The unexplained share of the power, with every frequency that is not very weak counting alike."""


def measure(parts: Sequence[Parts], start: float, end: float, dt: float, compared: bool) -> Measured:
    """Over one window or several. Unless `compared`, the input was its own reference."""
    shares = np.array([part.rows for part in parts]) / sum(part.rows for part in parts)
    total, signal, noise, unexplained = (
        shares @ [getattr(part, name) for part in parts] for name in ("total", "signal", "noise", "unexplained")
    )
    frequencies = np.linspace(0, 0.5 / dt, len(total))
    values: dict[str, float | None] = dict.fromkeys(MEASURES)
    values["score"] = float(shares @ [_score(part) for part in parts])
    bands = [usable_band(frequencies, part.signal, part.noise) for part in parts]
    if signal.sum() > 1e-3 * noise.sum():
        values["snr_db"] = 10 * np.log10(signal.sum() / noise.sum())
    if any(bands):
        values["low_hz"], values["high_hz"] = np.median([band for band in bands if band], axis=0)
        values["wavelet_ms"] = 1e3 * dt * _width(signal_wavelet(signal, 16)) / 16
    if compared and total.any():
        values["unexplained"] = share = unexplained.sum() / total.sum()
        if share < _UNRELATED:
            shift, phase = _shift_and_phase(parts)
            values["shift_ms"], values["phase_deg"] = 1e3 * dt * shift, phase
            values["amplitude_error_db"] = np.sqrt(shares @ [part.gain_scatter**2 for part in parts])
            values["traces_mixed"] = shares @ [part.traces_mixed for part in parts]
    inside = [(frequencies >= low) & (frequencies <= high) for low, high in (band or (1, 0) for band in bands)]
    outside = shares @ [part.total @ ~band for part, band in zip(parts, inside, strict=True)] / (total.sum() or 1)
    foreign = float(np.mean((unexplained / (total + 1e-300))[total >= _WEAK * total.max()]))
    finer = max(0, -round(np.log10(dt / 0.002)) - 1)  # radar's times need more decimals
    places = {name: count + finer * name.endswith("_ms") for name, count in MEASURES.items()}
    rounded = {name: None if v is None else round(float(v), places[name]) + 0.0 for name, v in values.items()}
    return Measured(start, end, rounded, frequencies, signal, noise, float(outside), foreign)


def _score(part: Parts) -> float:
    """The correlation with a white reflectivity, up to 0.8 of Nyquist or about six times the dominant frequency."""
    top = min(0.8 * (len(part.total) - 1), 40)  # a frame holds some 6.5 dominant periods
    band = np.interp(np.arange(len(part.total)), (0.5, 1.5, 0.8 * top, top), (0, 1, 1, 0))
    return float(np.clip(band @ part.matched / (np.sqrt(np.sum(band**2) * part.total.sum()) or 1), -1, 1))


def usable_band(frequencies: Floats, signal: Floats, noise: Floats) -> tuple[float, float] | None:
    """The run of frequencies over which signal exceeds noise; of several, the one with most to spare."""
    # Smoothing the ratio, and not the spectra, keeps it the same after any filter.
    excess = smoothed(np.log(np.clip(signal / (noise + _RANGE * signal.max() + 1e-300), 0.05, 20)), 2)
    excess[0] = -np.log(20)  # what a frame shows at 0 Hz has leaked from above
    edges = np.flatnonzero(np.diff(np.r_[False, excess > 0, False])).reshape(-1, 2)
    if not len(edges):
        return None
    first, stop = max(edges, key=lambda run: excess[run[0] : run[1]].sum())

    def crossing(inside: int, outside: int) -> float:
        pair = [int(np.clip(outside, 0, len(excess) - 1)), inside]
        return float(np.interp(0, excess[pair], frequencies[pair]))

    return crossing(first, first - 1), crossing(stop - 1, stop)


def signal_wavelet(signal: Floats, fineness: int) -> Floats:
    """The later half of the zero-phase wavelet with a power spectrum, with peak 1, at `fineness` points a sample."""
    half = fineness * (len(signal) - 1)
    wavelet = np.fft.irfft(np.sqrt(signal / signal.max()), 2 * half)[:half]
    return np.asarray(wavelet / wavelet[0])


def _width(wavelet: Floats) -> float:
    """At half height."""
    below = int(np.argmax(np.r_[wavelet[:-1] < 0.5, True]))
    return 2 * float(np.interp(0.5, wavelet[[below, below - 1]], [below, below - 1]))


def _shift_and_phase(parts: Sequence[Parts]) -> tuple[float, float]:
    """The delay in samples and the constant rotation in degrees that together fit the phase difference best."""
    cycles = np.linspace(0, 0.5, len(parts[0].agreement))
    usual = round(float(np.median([part.lag for part in parts])))
    agreement = sum(part.rows * part.agreement * np.exp(-2j * np.pi * cycles * (part.lag - usual)) for part in parts)
    best = 0.0
    for reach, reluctance in ((len(cycles) / 2, 0.02), (0.25, 0)):  # a narrow band fits many shifts alike
        trials = best + np.linspace(-reach, reach, 8 * len(cycles) + 1)
        fits = np.exp(2j * np.pi * np.outer(trials, cycles)) @ agreement
        chosen = np.argmax(np.abs(fits) * (1 - reluctance * (trials / reach) ** 2))
        best, fit = trials[chosen], fits[chosen]
    return usual + float(best), float(np.degrees(np.angle(fit)))
