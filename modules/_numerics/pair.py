"""Signal as what two data sets with independent noise share."""

from collections.abc import Sequence

import numpy as np

from seisflow.authoring import Floats, Samples

from .balance import Balance
from .frames import Frames, live_samples
from .lateral_spectra import SCALES, ScalePowers, significant
from .structure import Level, Structure

_WIDTHS = 0.5 ** np.minimum(np.arange(1, SCALES + 1), SCALES - 1)[:, None]  # each scale's share of the wavenumbers
_CHANCE = 2.4  # two standard deviations of a ratio of two powers, each from one value


class PairSpectra:
    """The same strips of the data and of the two. Their half difference is noise, and nothing else.

    `leaning` is 0 if the data are the mean of the two, and 1 if they are one of them. `alike` is the correlation of
    the two, with all frequencies equal.
    """

    def __init__(self, frames: Frames, strips: Sequence[Samples], pair: Sequence[Sequence[Samples]]) -> None:
        # Each under its own balance, so that they may differ in level and in spectrum.
        both = list(zip(*(_whitened(part, frames) for part in pair), strict=True))
        self._sums, self._differences = [(a + b) / 2 for a, b in both], [(a - b) / 2 for a, b in both]
        own, *parts = map(np.concatenate, (_whitened(strips, frames), self._sums, self._differences))
        sizes = np.array([np.sum(part**2, dtype=float) for part in parts]) + 1e-30
        in_sum, in_difference = np.array([np.sum(own * part, dtype=float) for part in parts]) / sizes
        self.leaning = float(min(abs(in_difference) / max(in_sum, 1e-30), 1))
        self.alike = float((sizes[0] - sizes[1]) / sizes.sum())
        self._powers = [ScalePowers(frames) for _ in range(3)]

    def measure(self, strip: int, structure: Structure, levels: Sequence[Level], weights: Floats) -> None:
        versions = structure.samples, self._sums[strip], self._differences[strip]
        for powers, samples in zip(self._powers, versions, strict=True):
            powers.add(weights, structure.alike(samples, levels))

    def signals(self, times: Floats, bins: float) -> Floats:
        """Scales × frequencies: the power of the signal in the data."""
        own, sums, differences = (powers.over(times, bins) for powers in self._powers)
        chance = _CHANCE / np.sqrt(_WIDTHS * self._powers[0].looks(times, bins))
        shared = differences * significant(sums / differences - 1, chance)
        return np.asarray(own * shared / (sums + self.leaning**2 * differences))


def _whitened(strips: Sequence[Samples], frames: Frames) -> list[Samples]:
    balance = Balance(strips, frames)
    white = [balance(strip, live_samples(strip)) for strip in strips]
    size = np.float32(np.sqrt(np.mean(np.concatenate(white) ** 2, dtype=float)) + 1e-30)
    return [strip / size for strip in white]
