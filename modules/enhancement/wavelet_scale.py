"""Frequency-dependent wavelet scaling."""

from seisflow.arrays.functions import array_function
from seisflow.authoring import Outline, Step, Traces, each_trace

from .._numerics.filtering import Filter
from ._scaling import ScalingModule


class WaveletScale(ScalingModule):
    """Compress the wavelet by stretching its spectrum towards both low and high frequencies.

    With r the `reference`, the scale a(f) is (r + f) / 2r below r, ((n − 2)·r + f) / ((n − 1)·r) from r to
    n·r, and 2 above. The target is Ŵ(f) = W(f / a(f)), in amplitude and in phase about the wavelet's time
    zero. One filter is applied to every trace:

        H = conj(W)·Ŵ / (|W|² + damping · max|W|²)

    At the defaults the spectral peak moves to 1.5 times its frequency and the low edge stays. Without
    `wavelet`, W is what the `wavelet` module gives at its defaults: zero phase, from the smoothed spectrum
    of the whole input. Use that module for a time window, minimum phase, or the generalized wavelet that
    the paper fits. `scaling_filter` stores H, to plot, export or apply to other data. Where a spectrum
    has several peaks within 80% of the highest, as an Ormsby's has, their middle counts as its peak.

    The filter is linear and the same at all times. It cannot change the signal-to-noise ratio at any one
    frequency, and it raises the frequencies at which that ratio is lowest, by up to 1 / (2·√damping). For
    noisy data raise `damping`. An estimated wavelet carries some of the reflectivity's colour, and the scaled
    spectrum is so flat on top that this can move its peak by many hertz; its edges are the steadier measure.

    Reference: Chen and Wang, IEEE Geoscience and Remote Sensing Letters, 2018.
    """

    example = "sharp: {module: wavelet_scale}"
    uses_times = False
    works_in_depth = True

    def check(self, step: Outline) -> None:
        self._filter_axes(step)

    def run(self, step: Step) -> Traces:
        taps = self._design(step)
        if taps is None:
            step.warn("the input has no energy to estimate a wavelet from, and is left as it is")
            return step.input
        scale = Filter(taps, len(taps) // 2, step.input.axes.n_samples)
        return each_trace(step.input, lambda block: scale(block.samples))


wavelet_scale = array_function(WaveletScale, "traces, dt, wavelet, reference, n, damping, factor")
