"""Nonstationary deconvolution."""

from typing import Literal

from seisflow.arrays.functions import array_function
from seisflow.authoring import (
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


class GaborDecon(Module):
    """Gabor deconvolution: remove a wavelet that changes with time, trace by trace and without knowing Q.

    The trace is cut into overlapping pieces by Gaussian windows that sum to one. The smoothed power spectra of the
    pieces estimate the wavelet's power spectrum at each time, P(t, f). Each piece is divided by √(P + `prewhitening`
    · max P), with minimum or zero `phase`, and is limited to the `corners` if you give them. The pieces are then
    added up again, and scaled to the RMS amplitude of the input trace. Mutes at the start and end of the trace are
    kept, and its last 12 samples are tapered.

    By default the smoothing is hyperbolic. Constant-Q absorption depends only on t·f, so P is modelled as a source
    spectrum times a function of t·f. This keeps strong and weak reflections in proportion. The two factors are fitted
    together, by least squares on log P, because plain means along the hyperbolas would mistake the edges of the
    source's band for absorption. Times count from zero, so the traces' delay must be right. On shot records, mute
    everything before the first arrivals. If you give a `span`, the spectra are smoothed over that length of time
    instead. That assumes nothing about absorption, but it acts like an AGC.

    The method assumes a white reflectivity and whitens the noise too, so give `corners` on field data. Minimum phase
    suits raw data from an impulsive source; use `phase: zero` on data that are already zero phase. The phase is
    estimated only from frequencies above the noise and the prewhitening level, so deep events keep some of the delay
    that absorption gave them. Each trace gets its own operator, so lateral changes of amplitude are not reliable
    afterwards.

    The method is that of Margrave, Lamoureux and Henley.
    """

    example = "broad: {module: gabor_decon, window: 400ms, phase: zero, corners: [3, 8, 70, 90]}"

    window: Duration = param("Width of a Gaussian window between the points where it is 1/e.", default="400ms")
    smoothing: Frequency = param("Width over which to smooth in frequency.", default=10, ge=0)
    span: Duration | None = param(
        "Smooth the spectra over this length of time, instead of along hyperbolas.", default=None
    )
    prewhitening: float = param(
        "The fraction of the peak power that is added to the spectrum (the water level).", default=1e-5, ge=1e-12, le=1
    )
    phase: Literal["minimum", "zero"] = param("Phase of the wavelet.", default="minimum")
    corners: list[Frequency] | None = param(
        "The four corners of a trapezoid band-pass filter for the result.", default=None
    )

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
        from ._gabor import Gabor

        axes = step.input.axes
        window, span = self.window.samples(axes.dt), self.span.samples(axes.dt) if self.span else None
        operator = Gabor(axes, window, span, self.smoothing, self.prewhitening, self.phase == "minimum", self.corners)
        return each_trace(step.input, lambda block: operator(block.samples))


gabor_decon = array_function(GaborDecon, "traces, dt, window, smoothing, span, prewhitening, phase, corners")
