"""Where earlier processing has ended the signal's band. Frequencies are in cycles a sample.

Whatever lies above a cut was put there afterwards, by gain, clipping, rounding or mutes. It follows the
reflections, so no test of coherence can tell it from signal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats, Samples

from .balance import Balance
from .frames import Frames, along, live_samples
from .spectra import smoothed

_FRAMES = 3  # times as long as the usual ones, which would blur a cliff into a slope
_SHOULDER, _FOOT = (0.84, 0.94), (1.05, 1.25)  # of a trial frequency: the bands compared
_CLIFF = 15.0  # dB between them. A Ricker wavelet falls that fast only 35 dB below its peak
_DEEPEST_SHOULDER = 32.0  # dB below the peak; a cliff that starts lower is the end of a wavelet
_CORNER = 12.0  # dB below the shoulder, or half the cliff if that is less: where the cut is said to be
_WEAK = 15.0  # dB below the peak; distortion is sought only below it, where it can outweigh the signal
_EVEN = 0.6  # of the scatter of local power that random traces with the same spectrum have; only an AGC leaves less
_GAIN_SAMPLE = 200_000  # samples
_PEAK = 1.8  # times the RMS amplitude; clipping begins somewhere above it
_FLATTENED = -0.15  # coherence of the weak band with those peaks. Undistorted data stay above −0.1


@dataclass(frozen=True, eq=False)
class Cuts:
    """The cut at some times, in samples; infinite where there is none."""

    samples: Floats
    frequencies: Floats

    @classmethod
    def find(cls, strips: Sequence[Samples], frames: Frames) -> "Cuts":
        n_samples = strips[0].shape[1]
        long = Frames(min(_FRAMES * frames.length, n_samples // 2 * 2), [slice(0, n_samples)])
        power = sum(long.shapes(strip, live_samples(strip), 2 * long.length) for strip in strips)
        frequencies = np.linspace(0, 0.5, long.length + 1)
        # A cut seldom changes with time. Where mutes or loud noise hide it in one window, that of the whole holds.
        whole = _cliff(frequencies, np.sum(power, axis=0))
        each = np.array([_cliff(frequencies, row) for row in np.asarray(power)])
        return cls(long.centres, np.where(np.isfinite(each), each, whole))

    def at(self, samples: Floats) -> Floats:
        return np.asarray(self.frequencies[np.abs(np.subtract.outer(samples, self.samples)).argmin(axis=-1)])

    @property
    def usual(self) -> float | None:
        """None unless most times have one."""
        middle = float(np.median(self.frequencies))
        return middle if np.isfinite(middle) else None


def _cliff(frequencies: Floats, power: Floats) -> float:
    if not power.any():
        return np.inf
    level = 10 * np.log10(smoothed(power / power.max(), 2) + 1e-14)
    best, found = _CLIFF, np.inf
    for trial in range(max(int(level.argmax()), 12), int((len(level) - 2) / _FOOT[0])):
        first, last = (round(share * trial) for share in _SHOULDER)
        shoulder = float(level[first : last + 1].mean())
        foot = float(level[round(_FOOT[0] * trial) : round(_FOOT[1] * trial) + 1].max())
        # Beyond a notch the spectrum comes back.
        beyond = float(level[round(_FOOT[0] * trial) :].max())
        if shoulder - foot > best and shoulder > -_DEEPEST_SHOULDER and shoulder - beyond > _CORNER:
            best = shoulder - foot
            above = np.flatnonzero(level[: round(_FOOT[1] * trial)] > shoulder - min(_CORNER, best / 2))
            found = float(frequencies[above[-1]] + frequencies[1] / 2)
    return found


def harmonics_start(strips: Sequence[Samples], balance: Balance) -> float:
    """Where the harmonics of flattened peaks outweigh the signal, as after clipping and a gain; or infinity.

    True high frequencies sharpen the highest peaks of the strong band, or leave them alone. These blunt them.
    """
    from scipy.ndimage import uniform_filter1d

    frames, gain = balance.frames, balance.gain
    weak = (gain > 10 ** (_WEAK / 20) * gain.min()) & (np.arange(len(gain)) > gain.argmin())
    lags = np.arange(-balance.reach, balance.reach + 1)
    low_pass = (np.fft.irfft(np.cumsum(weak) == 0)[lags] * np.hanning(len(lags))).astype(np.float32)
    sums = np.zeros((3, len(gain)))
    for strip in strips if weak.any() else ():
        live = live_samples(strip)
        strong, whole = along(balance.scaled(strip, live), low_pass), frames.cut(live).all(axis=-1)
        power = np.abs(uniform_filter1d(strong**2, 4 * frames.length, axis=1))
        high = np.asarray(_PEAK * np.sqrt(power + 1e-12), np.float32)
        peaks = frames.spectra(strong / high - np.clip(strong / high, -1, 1))[whole]
        white = frames.spectra(balance(strip, live) / high)[whole]
        sums += [
            (a * b.conj()).real.sum(axis=0, dtype=float) for a, b in ((white, peaks), (white, white), (peaks, peaks))
        ]
    coherence = smoothed(sums[0] / np.sqrt(sums[1] * sums[2] + 1e-30), 3)
    if not len(found := np.flatnonzero(weak & (coherence < _FLATTENED))):
        return np.inf
    sound = np.flatnonzero(((coherence > 0) | ~weak)[: found[0]])
    return float(frames.frequencies[sound[-1] + 1])


def is_gained(strips: Sequence[Samples], frames: Frames) -> bool:
    """Whether an AGC has been applied: the power of long windows scatters less than chance would have it."""
    from scipy.ndimage import uniform_filter1d

    samples, length = np.concatenate(strips), 2 * frames.length
    samples = samples[samples.any(axis=1)][:: 1 + samples.size // _GAIN_SAMPLE]
    if samples.shape[1] < 2 * length:
        return False
    whole = uniform_filter1d(live_samples(samples).astype(float), length, axis=1, mode="constant") > 0.999
    spectra = np.fft.rfft(samples / np.abs(samples).max())
    shuffled = np.fft.irfft(
        spectra * np.exp(2j * np.pi * np.random.default_rng(0).random(spectra.shape)), samples.shape[1]
    )
    if whole.sum() < 4 * length:
        return False
    own, chance = (
        np.std(np.log(np.abs(uniform_filter1d(np.square(rows, dtype=float), length, axis=1)[whole]) + 1e-300))
        for rows in (samples, shuffled)
    )
    return bool(own < _EVEN * chance)
