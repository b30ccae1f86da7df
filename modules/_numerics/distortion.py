"""Finding the distortion that clipping and gain leave. It follows the reflections, so it passes for signal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Samples

from .frames import Frames, Mask, live_samples
from .spectra import smoothed

_SAMPLE = 300_000  # samples
_WEAK = 15.0  # dB below the peak; harmonics are sought only below it, where they can outweigh the signal
_PEAK, _RMS_FRAMES = 1.8, 4  # times the RMS amplitude of so many frames; clipping begins somewhere above it
_FLATTENED = -0.15  # coherence of the weak band with those peaks. Undistorted data stay above −0.1
_EVEN = 0.6  # of the scatter of local power that random traces with the same spectrum have; only an AGC leaves less


def harmonics_start(strips: Sequence[Samples], frames: Frames) -> float:
    """Where the harmonics of flattened peaks outweigh the signal, in cycles a sample; or infinity.

    True high frequencies sharpen the highest peaks of the strong band, or leave them alone. These blunt them.
    """
    samples, live = _some(strips)
    power = smoothed(frames.shapes(samples, live).sum(axis=0), 2)
    weak = (power < 10 ** (-_WEAK / 10) * power.max()) & (np.arange(len(power)) > power.argmax())
    if not weak.any():
        return np.inf
    n = samples.shape[1]
    passed = np.interp(np.fft.rfftfreq(2 * n), frames.frequencies, smoothed(np.cumsum(weak) == 0, 2))
    strong = np.fft.irfft(np.fft.rfft(samples, 2 * n, norm="ortho") * passed.astype(np.float32), norm="ortho")[:, :n]
    high = _PEAK * np.sqrt(_running_mean(strong**2, _RMS_FRAMES * frames.length).astype(np.float32) + 1e-12)
    whole, taper = frames.cut(live).all(axis=-1), np.hanning(frames.length).astype(np.float32)
    peaks, rest = (
        np.fft.rfft(frames.cut(part / high)[whole] * taper, norm="ortho")
        for part in (strong - np.clip(strong, -high, high), samples - strong)
    )
    cross, *powers = (
        (a * b.conj()).real.sum(axis=0, dtype=float) for a, b in ((rest, peaks), (rest, rest), (peaks, peaks))
    )
    coherence = smoothed(cross / np.sqrt(powers[0] * powers[1] + 1e-300), 3)
    if not len(found := np.flatnonzero(weak & (coherence < _FLATTENED))):
        return np.inf
    sound = np.flatnonzero(((coherence > 0) | ~weak)[: found[0]])
    return float(frames.frequencies[sound[-1] + 1])


def is_gained(strips: Sequence[Samples], frames: Frames) -> bool:
    """Whether an AGC has been applied: the power of long windows scatters less than chance would have it."""
    (samples, live), length = _some(strips, alike=False), 2 * frames.length
    whole = _running_mean(live, length) > 0.999
    whole[:, : length // 2] = whole[:, -length // 2 :] = False
    if samples.shape[1] < 2 * length or whole.sum() < 4 * length:
        return False
    spectra = np.fft.rfft(samples, norm="ortho")
    phases = (2 * np.pi * np.random.default_rng(0).random(spectra.shape)).astype(np.float32)
    shuffled = np.fft.irfft(spectra * (np.cos(phases) + 1j * np.sin(phases)), samples.shape[1], norm="ortho")
    own, chance = (np.std(np.log(_running_mean(rows**2, length)[whole] + 1e-300)) for rows in (samples, shuffled))
    return bool(own < _EVEN * chance)


def _some(strips: Sequence[Samples], alike: bool = True) -> tuple[Samples, Mask]:
    """Some live traces without their bias, and their live samples. Each has peak 1 if `alike`, or else the loudest."""
    samples = np.concatenate(strips)
    samples = samples[samples.any(axis=1)]
    samples = samples[:: 1 + samples.size // _SAMPLE]
    live = live_samples(samples)
    samples = samples / np.abs(samples).max(axis=1 if alike else None, keepdims=True)
    return np.asarray(samples - live * samples.mean(axis=1, where=live, keepdims=True)), live


def _running_mean(values: NDArray[Any], length: int) -> Floats:
    """Along each row, over a window that shortens at the ends."""
    n, half = values.shape[1], length // 2
    sums, places = np.zeros((len(values), n + length)), np.arange(n)
    sums[:, half + 1 : half + 1 + n] = values
    np.cumsum(sums, axis=1, out=sums)
    counts = np.minimum(places + length - half, n) - np.maximum(places - half, 0)
    return np.asarray((sums[:, length:] - sums[:, :n]) / counts)
