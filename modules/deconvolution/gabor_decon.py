"""Nonstationary deconvolution."""

from typing import Literal

from seisflow.arrays.functions import array_function
from seisflow.authoring import (
    Axes,
    Duration,
    Frequency,
    InputError,
    Module,
    Outline,
    Step,
    Traces,
    each_trace,
    param,
)

from .._numerics.band import check_band
from ._gabor import Gabor


class GaborDecon(Module):
    """Gabor deconvolution: remove a wavelet that changes with time, trace by trace and with no Q given.

    Gaussian windows that sum to one cut the trace into pieces. The smoothed power spectra of the pieces
    estimate the wavelet's, P(t, f). Each piece is divided by √(P + `prewhitening` · max P) with minimum or
    zero `phase`, limited to any `corners`, and the pieces are added up again. The result is scaled to the
    RMS of the input trace. Mutes at its start and end are kept, and its last 12 samples fade out.

    By default the smoothing is hyperbolic. Constant-Q absorption depends only on t·f, so P is taken as a
    function of t·f times a source spectrum, which keeps strong and weak reflections in proportion. The two
    are fitted together, by least squares on log P; plain means along the hyperbolas would take the edges of
    the source's band for absorption. Times count from zero, so the delay must be right, and on shots what
    comes before the first arrivals should be muted. A `span` smooths over that length of time instead, which
    assumes nothing about absorption but acts like AGC.

    It assumes white reflectivity and whitens noise too, so give `corners` on field data. Minimum phase suits
    raw impulsive data; use `phase: zero` on data that is already zero phase. The phase comes only from what
    stands above the noise and the water level, so deep events keep some of the delay that absorption gave
    them. Each trace gets its own operator, so lateral changes of amplitude are not reliable afterwards.

    Due to Margrave, Lamoureux and Henley.
    """

    example = "broad: {module: gabor_decon, window: 400ms, phase: zero, corners: [3, 8, 70, 90]}"

    window: Duration = param("Width of a Gaussian window between the points where it is 1/e.", default="400ms")
    smoothing: Frequency = param("Width over which to smooth in frequency.", default=10, ge=0)
    span: Duration | None = param("Smooth over this length of time, and not along hyperbolas.", default=None)
    prewhitening: float = param("Water level, as a fraction of the peak power.", default=1e-5, ge=1e-12, le=1)
    phase: Literal["minimum", "zero"] = param("Phase of the wavelet.", default="minimum")
    corners: list[Frequency] | None = param("Four corners of a trapezoid that limits the result.", default=None)

    def check(self, step: Outline) -> None:
        axes = step.input
        check_band(self.corners, axes)
        axes.check_frequency("smoothing", self.smoothing)
        window = self.window.samples(axes.dt, "window", at_least=16)
        if self.span and self.span.samples(axes.dt) < window:
            raise InputError(f"a span of {self.span} is shorter than the window, {self.window}", "span")
        if not self.span and axes.t_end < 0:
            raise InputError(f"the traces end at {axes.t_end:g} s, before any absorption; give a span", "span")

    def run(self, step: Step) -> Traces:
        operator = self._operator(step.input.axes)
        return each_trace(step.input, lambda block: operator(block.samples))

    def _operator(self, axes: Axes) -> Gabor:
        window, span = self.window.samples(axes.dt), self.span.samples(axes.dt) if self.span else None
        return Gabor(axes, window, span, self.smoothing, self.prewhitening, self.phase == "minimum", self.corners)


gabor_decon = array_function(GaborDecon, "traces, dt, window, smoothing, span, prewhitening, phase, corners")
