"""Finding the high cuts of earlier processing, as cliffs in the spectrum. Frequencies are in cycles a sample.

Whatever lies above a cut was put there afterwards, by gain, clipping, rounding or mutes. It follows the
reflections, so no test of coherence can tell it from signal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats, Samples

from .frames import Frames, live_samples
from .spectra import smoothed

_FRAMES = 3  # times as long as the usual ones, which would blur a cliff into a slope
_SHOULDER, _FOOT = (0.84, 0.94), (1.05, 1.25)  # of a trial frequency: the bands compared
_CLIFF = 15.0  # dB between them. A Ricker wavelet falls that fast only 35 dB below its peak
_DEEPEST_SHOULDER = 32.0  # dB below the peak; a cliff that starts lower is the end of a wavelet
_CORNER = 12.0  # dB below the shoulder, or half the cliff if that is less: where the cut is said to be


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
    trials = np.arange(max(int(level.argmax()), 12), int((len(level) - 2) / _FOOT[0]))
    first, last, low, high = np.rint(np.outer(_SHOULDER + _FOOT, trials)).astype(np.int64)
    sums = np.r_[0, np.cumsum(level)]
    shoulders = (sums[last + 1] - sums[first]) / (last + 1 - first)
    feet = np.column_stack([low, np.minimum(high + 1, len(level))]).ravel()
    drops = shoulders - np.maximum.reduceat(np.r_[level, 0], feet)[::2]
    # Beyond a notch the spectrum comes back.
    beyond = np.maximum.accumulate(level[::-1])[::-1][low]
    cliffs = np.flatnonzero((drops > _CLIFF) & (shoulders > -_DEEPEST_SHOULDER) & (shoulders - beyond > _CORNER))
    if not len(cliffs):
        return np.inf
    best = cliffs[drops[cliffs].argmax()]
    above = np.flatnonzero(level[: high[best]] > shoulders[best] - min(_CORNER, drops[best] / 2))
    return float(frequencies[above[-1]] + frequencies[1] / 2)
