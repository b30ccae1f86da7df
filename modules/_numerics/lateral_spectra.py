"""Spectra by time, by lateral scale and by lag along the dips, summed over strips of neighbouring traces."""

from collections.abc import Iterable, Sequence

import numpy as np

from seisflow.authoring import Floats, Samples

from .frames import Complex, Frames, cross_spectra
from .mixing import mix_response
from .spectra import smoothed
from .structure import STRIDES, Level, Structure

LAGS = STRIDES
"""In traces. Each is compared through the widest mean that comes no nearer than half of it: 16 spans 9 to 23."""

SCALES = len(STRIDES) + 1

_WHOLE = 0.8  # of a frame must be live for it to count
_BURST = 3.0  # times the power that a fifth of the traces exceed; a louder frame counts as if it were that loud
_FEWEST_PAIRS = 0.3  # of the traces must have a partner at a lag for that lag to be measured
_DULLED = (0.36, 0.42)  # cycles a sample over which interpolation begins to dull a moved trace
_BINS_A_LOOK = 1 / 0.7  # neighbouring frequencies of a Hann window are not independent


def frame_weights(frames: Frames, structure: Structure) -> Floats:
    """Traces × frames: 0 in mutes, less than 1 in bursts and bad traces, and otherwise 1."""
    usable = frames.means(structure.live) > _WHOLE
    power = frames.means(np.square(structure.samples)) * usable
    usual = np.take_along_axis(np.sort(power, axis=0), len(power) - 1 - usable.sum(axis=0)[None] // 5, axis=0)
    return np.ascontiguousarray(usable * np.minimum(1, _BURST * usual / (power + 1e-30)))


def significant(values: Floats, chance: Floats) -> Floats:
    """0 up to what chance could give, and soon the values themselves."""
    return np.asarray(np.maximum(values - chance**2 / np.maximum(values, 1e-9), 0) * (values > 0))


def _by_scale(means: Floats) -> Floats:
    """What each mean holds and the next does not."""
    scales = means.copy()
    scales[:-1] -= means[1:]
    return scales


class ScalePowers:
    """The power in each lateral scale, finest first. A scale is the difference of two successive means."""

    def __init__(self, frames: Frames) -> None:
        self.frames, self.counts = frames, np.zeros(len(frames.starts))
        self.power = np.zeros(len(frames.starts))
        self.cross = np.zeros((SCALES, len(frames.starts), len(frames.frequencies)))

    def add(self, weights: Floats, means: Iterable[Samples]) -> list[Complex]:
        """`means` begins with the traces themselves. It returns the spectra of the first two."""
        self.counts += weights.sum(axis=0)
        first: list[Complex] = []
        for number, spectra in enumerate(map(self.frames.spectra, means)):
            first = [*first, spectra][:2]
            self.cross[number] += cross_spectra(weights, spectra, first[0])
        self.power = self.cross[0].sum(axis=1) / (self.counts + 1e-30)
        return first

    def over(self, times: Floats, bins: float) -> Floats:
        """Scales × frequencies: the mean over frames in these proportions, smoothed over some frequencies."""
        cross = smoothed(times @ self.cross, bins) / (times @ self.counts + 1e-30)
        return np.asarray(np.maximum(_by_scale(cross), 1e-9 * cross[0] + 1e-30))

    def looks(self, times: Floats, bins: float, counts: Floats | None = None) -> Floats:
        """How many independent values lie behind one of `over`, were every trace independent; or for rows of counts."""
        power, counts = times * self.power, self.counts if counts is None else counts
        return np.asarray((counts @ power) ** 2 / (counts @ power**2 + 1e-300) * max(1, bins / _BINS_A_LOOK) + 1e-30)


class LateralSpectra(ScalePowers):
    """With the noise that is new on every trace, and the correlation at each of `LAGS`.

    `mixed` is the number of traces that earlier processing has averaged.
    """

    def __init__(self, frames: Frames, mixed: int) -> None:
        super().__init__(frames)
        self.mixed, self._responses = mixed, np.zeros((2, *self.cross.shape[1:]))
        self._own = np.zeros((SCALES, len(frames.starts)))
        self._misfit, self._misfit_noise = np.zeros(self.cross.shape[1:]), np.zeros(len(frames.starts))
        self._lagged = np.zeros((3, len(LAGS), *self.cross.shape[1:]))
        self.pairs = np.zeros((len(LAGS), len(frames.starts)))

    def measure(self, structure: Structure, levels: Sequence[Level], weights: Floats) -> None:
        frames, means = self.frames, [structure.samples, *(level.samples for level in levels)]
        own, narrowest = self.add(weights, means)
        self._own[0] += weights.sum(axis=0)
        for number, level in enumerate(levels, 1):
            self._own[number] += (weights * frames.means(level.own, structure.cell)).sum(axis=0)
        (behind, ahead), misfit = levels[0].shares, np.subtract(narrowest, own, out=narrowest)
        self._misfit += cross_spectra(weights, misfit, misfit)
        passed = frames.means(behind**2 + ahead**2 + (behind + ahead) ** 2, structure.cell)
        self._misfit_noise += (weights * passed).sum(axis=0)
        if self.mixed > 1:
            response = mix_response(
                self.mixed, frames.means(np.abs(structure.dips), structure.cell), frames.frequencies
            )
            self._responses += np.einsum("xt,pxtf->ptf", weights, [response, response**2])
        for number, lag in enumerate(LAGS):
            mean = means[max(number - 1, 0)]
            difference, valid = structure.difference(mean, lag)
            both = weights * np.roll(weights, -lag, axis=0) * (frames.means(valid, structure.cell) > _WHOLE)
            # A pair with a fault between says nothing about the noise. The means have found those.
            behind, ahead = levels[number].shares
            both *= frames.means(2 * ahead / (1 - behind - ahead), structure.cell) ** 2
            far = frames.spectra(np.add(mean, difference, out=difference))
            self._lagged[:, number] += [cross_spectra(both, *pair) for pair in ((own, far), (own, own), (far, far))]
            self.pairs[number] += both.sum(axis=0)

    def evenly(self) -> Floats:
        """Weights of the frames under which a loud one counts no more than a usual one."""
        power = self.power
        return np.asarray(1 / (power + 0.5 * (np.median(power[power > 0]) if power.any() else 1.0)))

    def widths(self, times: Floats) -> Floats:
        """The share of independent noise that falls in each scale."""
        return np.asarray(np.maximum(_by_scale(self._own @ times / (times @ self.counts + 1e-30)), 1e-6))

    def unspoilt(self, times: Floats) -> Floats:
        """The share of the signal that a mix has left true. On dipping reflections it reverses the high frequencies."""
        if self.mixed == 1:
            return np.ones(self.cross.shape[-1])
        mean, square = times @ self._responses
        return np.asarray(np.minimum(np.maximum(mean, 0) ** 2 / (square * (times @ self.counts) + 1e-30), 1))

    def independent_noise(self, times: Floats, bins: float, powers: Floats) -> Floats:
        """What a trace's two neighbours fail to predict. `powers` are those of `over`."""
        noise = smoothed(times @ self._misfit, bins) / (times @ self._misfit_noise + 1e-30)
        # Dulled neighbours spoil that estimate, but not the power of the finest scale.
        finest = powers[0] / self.widths(times)[0]
        noise += np.interp(self.frames.frequencies, _DULLED, (0, 1)) * np.maximum(finest - noise, 0)
        return np.asarray(np.maximum(noise, 1e-9 * powers.sum(axis=0).max()))

    def correlations(self, times: Floats, bins: float) -> tuple[Floats, Floats]:
        """Lags × frequencies, for the lags that the strips are wide enough for: cross-power over power, and the
        standard deviation that this would have by chance among independent traces."""
        count = max(1, np.count_nonzero(self.pairs @ times > _FEWEST_PAIRS * (times @ self.counts)))
        cross, own, far = smoothed(times @ self._lagged[:, :count], bins)
        looks = self.looks(times, bins, self.pairs[:count])
        return cross / (own + 1e-30), np.sqrt((far + 1e-30) / (own + 1e-30) / looks[:, None])
