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
