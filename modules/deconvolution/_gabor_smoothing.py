"""From the power of a trace's pieces to that of its wavelet, for a tile of sixteen traces.

`power` is float32 windows × frequencies × traces, and is overwritten. `shares` is windows × traces: how much of the
live trace each window holds. The result is scaled to a maximum of one in each trace.
"""

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Samples

from .._numerics._lanes import LANES, new_tile
from .._numerics._log_kernel import take_logs
from .._numerics.spectra import smoothed
from ._gabor_smoothing_kernel import interpolate, normal_equations, rescale, smooth

_HYPERBOLAS = 40
_WEAK = 1e-4  # of the peak power; a weaker frequency is likely noise, and says little of absorption
_LARGEST_LOG = 50  # of the absorption, either way from the middle of its range: beyond any data, and within float32


class _Smoother:
    """`smoothed`, along one axis of windows × frequencies."""

    def __init__(self, shape: tuple[int, int], axis: int, width: float) -> None:
        half, offsets = int(width), (np.arange(shape[0]) * shape[1], np.arange(shape[1]))
        self.starts, self.rows = offsets[1 - axis], np.pad(offsets[axis], half, "reflect")
        self.taps = smoothed(np.pad([1], half + 1), width)[1:-1].astype(np.float32)

    def __call__(self, values: Samples, out: Samples) -> None:
        line = new_tile(len(self.rows) + 3)
        smooth(values.reshape(-1, LANES), self.starts, self.rows, self.taps, line, out.reshape(-1, LANES))


class AlongTime:
    """Smoothing over a `span` of windows and a `width` of frequencies."""

    def __init__(self, shape: tuple[int, int], span: float, width: float) -> None:
        self.span = min(span, shape[0])
        self.in_time, self.in_frequency = _Smoother(shape, 0, self.span), _Smoother(shape, 1, width)

    def __call__(self, power: Samples, shares: Floats, spare: Samples) -> Samples:
        weight = smoothed(shares.T, self.span).T.copy()
        self.in_time(power, spare)
        rescale(spare.reshape(-1, LANES), 1 / (weight + 1e-3 * weight.max(axis=0)), np.zeros((1, LANES)))
        self.in_frequency(spare, power)
        power /= np.broadcast_to(power.max(axis=0).max(axis=0), power.shape[1:]).copy()
        return power


class AlongHyperbolas:
    """The fit of absorption(t·f) · source(f), after smoothing over a `width` of frequencies.

    Their logarithms are fitted together by least squares. Plain means along the hyperbolas would mistake the
    ends of the source's band for absorption, above all under a deep mute.
    """

    def __init__(self, times: Floats, frequencies: Floats, width: float, prewhitening: float) -> None:
        # Evenly spaced in √(t·f), since the spectrum changes fastest where t·f is small.
        roots = np.sqrt(np.outer(np.maximum(times, 0), frequencies))
        self.places = roots * (_HYPERBOLAS - 1) / (roots.max() or 1)
        self.nearest = np.rint(self.places).astype(np.int64)
        self.in_frequency = _Smoother((len(times), len(frequencies)), 1, width)
        self.width, self.prewhitening = width, prewhitening

    def __call__(self, power: Samples, shares: Floats, spare: Samples) -> Samples:
        logs, mean = spare.reshape(-1, LANES), power.sum(axis=0).astype(np.float64)
        floor = self.prewhitening / 100 * power.max(axis=0).max(axis=0) / shares.max(axis=0)
        self.in_frequency(power, spare)
        rescale(logs, 1 / np.maximum(shares, 1e-9), floor[None])
        take_logs(logs.ravel())
        centres, levels = self._fitted(logs, shares / shares.sum(axis=0), mean / (mean + _WEAK * mean.max(axis=0)))
        slopes = np.zeros((_HYPERBOLAS + 1, LANES))
        slopes[1:-1] = np.diff(levels, axis=0) / np.maximum(np.diff(centres, axis=0), 1e-9)
        interpolate(self.places.ravel(), self.nearest.ravel(), centres, levels, slopes, logs)
        absorption = np.exp(spare, out=spare)
        source = smoothed(np.divide(power, absorption, out=power).sum(axis=0).T, self.width).T
        absorption *= (source / (source * absorption.max(axis=0)).max(axis=0)).astype(np.float32, order="C")
        return absorption

    def _fitted(self, logs: Samples, shares: Floats, trust: Floats) -> tuple[Floats, Floats]:
        """Hyperbolas × traces: the centre of each, and the logarithm of the absorption there."""

        def summed(seen: NDArray[np.bool_]) -> tuple[Floats, ...]:
            counts, places, right, cells = (new_tile(_HYPERBOLAS, np.float64) for _ in range(4))
            sums = counts, places, right, new_tile(_HYPERBOLAS**2, np.float64)
            normal_equations(logs, self.places, self.nearest, shares, trust, seen.astype(np.float64), cells, sums)
            return sums

        counts, places, right, coupling = summed(np.ones((_HYPERBOLAS, LANES), bool))
        seen, every = counts > 1e-6 * counts.max(axis=0), np.arange(_HYPERBOLAS)
        if counts[~seen].any():
            counts, places, right, coupling = summed(seen)
        lower = coupling.reshape(_HYPERBOLAS, _HYPERBOLAS, LANES)
        normal = -(lower + lower.transpose(1, 0, 2))
        normal[every, every] = np.where(seen, counts * (1 + 1e-6), 1) - lower[every, every]
        levels = np.linalg.solve(normal.T, right.T[..., None])[..., 0]
        centres = np.where(seen, places / np.where(seen, counts, 1), every[:, None])
        for level, centre, known in zip(levels, centres.T, seen.T, strict=True):
            level[:] = np.interp(centre, centre[known], level[known])
        levels -= (levels.max(axis=1) + levels.min(axis=1))[:, None] / 2
        return centres, np.clip(levels, -_LARGEST_LOG, _LARGEST_LOG).T.copy()
