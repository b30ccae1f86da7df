"""What the traces at a site say for each trial velocity."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats, Integers, Samples, Traces

from .._geometry.midpoints import Midpoints
from ._levelling import Leveller
from ._scan import Hyperbolas
from ._sites import Sites

_ENVELOPES = 0.1  # their weight: they only lead to the right peak, which the waveforms then place
_MOST_TRIALS = 400
_NOISE_LEVELS = 2.0  # standard deviations of noise that are taken off the power


def trials_between(limits: tuple[float, float], step: float) -> Floats:
    """Velocities that rise by about a share `step` from one to the next."""
    return np.geomspace(*limits, int(np.clip(math.log(limits[1] / limits[0]) / step, 5, _MOST_TRIALS)) + 1)


@dataclass(frozen=True, eq=False)
class Analysis:
    """Measures are taken at `nodes`, times that are one dominant period apart.

    If `scrambled`, the traces get random polarities, which shows what chance alone would give. If `blurred`
    by statics, they are compared by their low frequencies and their envelopes too.
    """

    data: Traces
    midpoints: Midpoints
    sites: Sites
    leveller: Leveller
    stretch_mute: float
    scrambled: bool = False
    blurred: bool = False

    @property
    def nodes(self) -> Floats:
        return self.leveller.axes.times[self._nodes]

    @property
    def _nodes(self) -> slice:
        return slice(int(np.searchsorted(self.leveller.axes.times, 0)), None, self.leveller.cycle)

    def _supergathers(self, site: int) -> Iterator[tuple[Integers, Samples]]:
        for rows in self.sites.members[site]:
            yield rows, self.leveller(self.data.read_at(self.midpoints.order[rows]).samples)

    def _hyperbolas(self, trials: Floats) -> Hyperbolas:
        return Hyperbolas.of(self.leveller.axes, trials, self.stretch_mute)

    def power(self, site: int, trials: Floats) -> Samples:
        """Nodes × trials: the mean product of two different traces along each hyperbola, less what noise could give.

        That is the power of the stack without the part that every trace adds by itself. So it is 0 for noise and
        about 1 for a perfect event, whatever the fold.
        """
        hyperbolas, gathers = self._hyperbolas(trials), list(self._supergathers(site))
        whole = self._power(hyperbolas, gathers)
        if not self.blurred:
            return whole
        low, envelopes = (
            self._power(hyperbolas, [(rows, form(samples)) for rows, samples in gathers])
            for form in (self.leveller.low_band, self.leveller.envelopes)
        )
        return np.asarray(0.3 * whole + 0.7 * low + _ENVELOPES * envelopes, np.float32)

    def _power(self, hyperbolas: Hyperbolas, gathers: list[tuple[Integers, Samples]]) -> Samples:
        from scipy.ndimage import correlate1d

        products, pairs, counted = np.zeros((3, *hyperbolas.shape), np.float32)
        for rows, samples in gathers:
            if self.scrambled:
                samples = samples.copy()
                samples[np.random.default_rng(rows[0]).permutation(len(rows))[::2]] *= -1
            total, energy, fold = hyperbolas.sums(samples, self.midpoints.offsets[rows])
            products += total * total - energy
            pairs += fold * (fold - 1)
            counted += np.maximum(fold, max(3, len(samples) // 8)) ** 2
        window = np.hanning(2 * self.leveller.cycle + 3)[1:-1]
        products, pairs, counted = (
            correlate1d(sums, window / window.sum(), mode="nearest")[:, self._nodes]
            for sums in (products, pairs, counted)
        )
        sure = products - _NOISE_LEVELS * np.sqrt(np.maximum(pairs, 0))
        return np.asarray(np.maximum(sure, 0) / np.maximum(counted, 1), np.float32).T

    def semblance(self, site: int, trials: Floats) -> Samples:
        """Trials × times, for a picture."""
        hyperbolas, half = self._hyperbolas(trials), max(1, 3 * self.leveller.cycle // 4)
        offsets = self.midpoints.offsets
        panels = [hyperbolas.semblance(samples, offsets[rows], half) for rows, samples in self._supergathers(site)]
        return np.asarray(np.average(panels, 0, list(map(len, self.sites.members[site]))), np.float32)

    def resolution(self, site: int, velocities: Floats) -> Floats:
        """At each node, the half-width of an event's peak as a share of its velocity."""
        if not self.sites.members[site]:
            return np.ones(len(velocities))
        offsets = self.midpoints.offsets[np.concatenate(self.sites.members[site])]
        moveouts, nodes = (offsets / velocities[:, None]) ** 2, np.maximum(self.nodes, self.leveller.period)[:, None]
        times = np.sqrt(nodes**2 + moveouts)
        live = (times <= self.stretch_mute * nodes) + 1e-9
        rates = moveouts / times  # of the arrival time with the logarithm of velocity
        variance = np.average((rates - np.average(rates, 1, live, keepdims=True)) ** 2, 1, live)
        return np.asarray(np.minimum(self.leveller.period / (2 * np.pi * np.sqrt(2 * variance) + 1e-30), 1))
