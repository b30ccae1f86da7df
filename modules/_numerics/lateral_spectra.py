"""Spectra by time, by lateral scale and by lag along the dips, summed over strips of neighbouring traces."""

from collections.abc import Iterable, Sequence

import numpy as np

from seisflow.authoring import Floats, Samples

from .frames import Frames, summed_over_traces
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
    return np.asarray(usable * np.minimum(1, _BURST * usual / (power + 1e-30)))


def significant(values: Floats, chance: Floats) -> Floats:
    """0 up to what chance could give, and soon the values themselves."""
    return np.asarray(np.maximum(values - chance**2 / np.maximum(values, 1e-9), 0) * (values > 0))


class ScalePowers:
    """The power in each lateral scale, finest first. A scale is the difference of two successive means."""

    def __init__(self, frames: Frames) -> None:
        self.frames, self.counts = frames, np.zeros(len(frames.starts))
        self.cross = np.zeros((SCALES, len(frames.starts), len(frames.frequencies)))

    def add(self, weights: Floats, means: Iterable[Samples]) -> list[Samples]:
        """`means` begins with the traces themselves. It returns the spectra of the first two, as `_spectra`."""
        self.counts += weights.sum(axis=0)
        first: list[Samples] = []
        for number, spectra in enumerate(map(self._spectra, means)):
            first = [*first, spectra][:2]
            self.cross[number] += summed_over_traces(weights, spectra * first[0])
        return first

    def _spectra(self, samples: Samples) -> Samples:
        """Real and imaginary parts in turn."""
        return self.frames.spectra(samples).view(np.float32)

    def over(self, times: Floats, bins: float) -> Floats:
        """Scales × frequencies: the mean over frames in these proportions, smoothed over some frequencies."""
        cross = smoothed(times @ self.cross, bins) / (times @ self.counts + 1e-30)
        return np.asarray(np.maximum(-np.diff(cross, axis=0, append=0), 1e-9 * cross[0] + 1e-30))

    def looks(self, times: Floats, bins: float, counts: Floats | None = None) -> float:
        """How many independent values lie behind one of `over`, were every trace independent."""
        power = times * self.cross[0].sum(axis=1) / (self.counts + 1e-30)
        counts = self.counts if counts is None else counts
        return float((power @ counts) ** 2 / (power**2 @ counts + 1e-300) * max(1, bins / _BINS_A_LOOK) + 1e-30)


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
        behind, ahead = levels[0].shares
        self._misfit += summed_over_traces(weights, np.square(narrowest - own))
        passed = frames.means(behind**2 + ahead**2 + (behind + ahead) ** 2, structure.cell)
        self._misfit_noise += (weights * passed).sum(axis=0)
        if self.mixed > 1:
            response = mix_response(
                self.mixed, frames.means(np.abs(structure.dips), structure.cell), frames.frequencies
            )
            self._responses += np.einsum("xt,pxtf->ptf", weights, [response, response**2])
        power = np.square(own)
        for number, lag in enumerate(LAGS):
            mean = means[max(number - 1, 0)]
            difference, valid = structure.difference(mean, lag)
            both = weights * np.roll(weights, -lag, axis=0) * (frames.means(valid, structure.cell) > _WHOLE)
            # A pair with a fault between says nothing about the noise. The means have found those.
            behind, ahead = levels[number].shares
            both *= frames.means(2 * ahead / (1 - behind - ahead), structure.cell) ** 2
            far = self._spectra(mean + difference)
            self._lagged[:, number] += [summed_over_traces(both, each) for each in (own * far, power, far * far)]
            self.pairs[number] += both.sum(axis=0)

    def evenly(self) -> Floats:
        """Weights of the frames under which a loud one counts no more than a usual one."""
        power = self.cross[0].sum(axis=1) / (self.counts + 1e-30)
        return np.asarray(1 / (power + 0.5 * (np.median(power[power > 0]) if power.any() else 1.0)))

    def widths(self, times: Floats) -> Floats:
        """The share of independent noise that falls in each scale."""
        return np.asarray(np.maximum(-np.diff(self._own @ times / (times @ self.counts + 1e-30), append=0), 1e-6))

    def unspoilt(self, times: Floats) -> Floats:
        """The share of the signal that a mix has left true. On dipping reflections it reverses the high frequencies."""
        if self.mixed == 1:
            return np.ones(self.cross.shape[-1])
        mean, square = times @ self._responses
        return np.asarray(np.minimum(np.maximum(mean, 0) ** 2 / (square * (times @ self.counts) + 1e-30), 1))

    def independent_noise(self, times: Floats, bins: float) -> Floats:
        """What a trace's two neighbours fail to predict."""
        noise = smoothed(times @ self._misfit, bins) / (times @ self._misfit_noise + 1e-30)
        powers = self.over(times, bins)
        # Dulled neighbours spoil that estimate, but not the power of the finest scale.
        finest = powers[0] / self.widths(times)[0]
        noise += np.interp(self.frames.frequencies, _DULLED, (0, 1)) * np.maximum(finest - noise, 0)
        return np.asarray(np.maximum(noise, 1e-9 * powers.sum(axis=0).max()))

    def correlations(self, times: Floats, bins: float) -> tuple[Floats, Floats]:
        """Lags × frequencies, for the lags that the strips are wide enough for: cross-power over power, and the
        standard deviation that this would have by chance among independent traces."""
        count = max(1, np.count_nonzero(self.pairs @ times > _FEWEST_PAIRS * (times @ self.counts)))
        cross, own, far = smoothed(times @ self._lagged[:, :count], bins)
        looks = np.array([self.looks(times, bins, pairs) for pairs in self.pairs[:count]])
        return cross / (own + 1e-30), np.sqrt((far + 1e-30) / (own + 1e-30) / looks[:, None])
