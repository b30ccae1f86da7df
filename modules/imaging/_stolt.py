"""Stolt's migration of traces that have been transformed to wavenumber.

Time is first stretched to s(t) = √(2 ∫ t v_rms² dt) / v₀, in which diffractions are nearly those of the constant v₀.
The image at the frequency ω′ is then the data at

    ω = ((1 − W) ω′ + √(ω′² + (2 − W) v₀² k² / 4)) / (2 − W),

times dω/dω′. W is 1 at a constant velocity. Otherwise no one value suits all times, so the image is made in a few
windows, each with its own.
"""

import math
from typing import NamedTuple

import numpy as np

from seisflow.authoring import Floats, Integers, Samples

from .._numerics.fft import fast_length, plan_for
from .._numerics.sinc import REACH, windowed_sinc
from ._medium import Medium, faded_dip
from ._stolt_windows import fitted_windows

_PADDING = 1.27
_DELAYED_PADDING = 2.5  # energy moves up past the first sample, and needs room there


class _Stage(NamedTuple):
    """How traces become spectra, as the kernel `to_spectra` describes."""

    firsts: Integers
    weights: Samples
    points: Integers
    frequencies: Integers


class Stolt:
    """A dip of 45° should land within `tolerance` of its place, in metres, and does within `misplacement`."""

    def __init__(self, medium: Medium, max_dip: float, adjoint: bool, spacing: float) -> None:
        from ._stolt_kernel import TAPS

        times, moments, self.adjoint = medium.times, medium.moments, adjoint
        distances = np.sqrt(np.r_[0, np.cumsum(np.diff(times) * (moments[1:] + moments[:-1]))])
        rates = (np.diff(distances) / np.diff(times))[-medium.count :]
        self.speed = float(rates.min())  # so that no part of the trace is squeezed
        self.stretches, stretched = bool(rates.max() > self.speed * (1 + 1e-7)), distances / self.speed
        self.start = float(stretched[-medium.count - 1])
        length = math.floor(stretched[-2] - self.start + 1e-6) + 1
        self.tolerance = max(0.7 * spacing, float(rates.max()))  # less than a sample would not show
        self.windows, self.misplacement = fitted_windows(medium, stretched, self.speed, length, self.tolerance)

        room = max(_PADDING * length, min(_DELAYED_PADDING * length, self.start + 1.1 * length))
        self.period, self.centre = fast_length(room + 16), self.start + length // 2
        # dω/dω′ is also the ratio of an event's times after and before. Below `least` it would wrap into the traces.
        end, (whole, gone) = self.start + length, np.cos(faded_dip(max_dip))
        least = max((end - self.period) / max(self.start, 1.0), -1.0)
        self.tapers = np.array([gone, whole - gone, least, self.start / end - least], np.float32)

        self.table, gain = _interpolator(length, self.period)
        points, half = np.arange(length), self.period // 2
        plain = points, np.ones((length, 1)), np.ones(length)
        firsts, weights, slopes = _stretch(medium, stretched, self.start + points) if self.stretches else plain

        def stage(span: slice, scales: Floats, origin: int, frequencies: Integers) -> _Stage:
            both = np.outer(frequencies, [1, -1]).ravel() % self.period
            scaled = (weights[span] * scales[:, None]).astype(np.float32)
            return _Stage(firsts[span], scaled, (points[span] - origin) % self.period, both)

        self.data = stage(slice(None), gain / self.period, length // 2, np.arange(half + TAPS) + 1 - TAPS // 2)
        # With the factor dt/ds, the adjoint of the stretch is its inverse.
        self.images = [stage(one.span, one.weights * slopes[one.span], 0, np.arange(half)) for one in self.windows]

    def __call__(self, traces: Samples, wavenumbers: Floats) -> None:
        from ._stolt_kernel import from_spectra, remap, to_spectra

        rows, plan = traces.reshape(len(traces), -1), plan_for(self.period)
        data, image = (
            np.empty((len(rows), 2 * len(one.frequencies)), np.float32) for one in (self.data, self.images[0])
        )
        cutoffs, times = wavenumbers * self.speed * self.period, (self.start / self.period, self.centre / self.period)
        if self.adjoint:
            data[:] = 0
        else:
            to_spectra(rows, data, *self.data, *plan)
        for window, stage in zip(self.windows, self.images, strict=True):
            if self.adjoint:
                to_spectra(rows, image, *stage, *plan)
            remap(data, image, cutoffs, window.w, *times, self.tapers, self.table, self.adjoint)
            if not self.adjoint:
                from_spectra(part := rows if window is self.windows[0] else np.empty_like(rows), image, *stage, *plan)
                if part is not rows:
                    rows += part
        if self.adjoint:
            from_spectra(rows, data, *self.data, *plan)


def _stretch(medium: Medium, stretched: Floats, wanted: Floats) -> tuple[Integers, Floats, Floats]:
    """For each stretched time that is wanted: the first sample that it is interpolated from, the weights, and dt/ds."""
    places, before, after = (np.interp(wanted + step, stretched, medium.times) for step in (0, -1e-3, 1e-3))
    width = min(2 * REACH, medium.count)
    firsts = np.clip(np.floor(places - medium.start).astype(np.int64) - REACH + 1, 0, medium.count - width)
    weights = windowed_sinc((firsts + medium.start - places)[:, None] + np.arange(width), REACH, 6.0)
    return firsts, weights, (after - before) / (wanted + 1e-3 - np.maximum(wanted - 1e-3, 0))


def _interpolator(length: int, period: int) -> tuple[Samples, Floats]:
    """Weights for interpolating a spectrum, and the gain along the trace that makes so short a kernel accurate.

    This is the non-uniform Fourier transform with a Kaiser–Bessel kernel.
    """
    from ._stolt_kernel import PHASES, TAPS

    beta = math.pi * math.sqrt((TAPS * (1 - length / period / 2)) ** 2 - 0.8)
    distances = np.arange(1 - TAPS // 2, TAPS // 2 + 1) - np.linspace(0, 1, PHASES + 1)[:, None]
    table = np.i0(beta * np.sqrt(np.abs(1 - (2 * distances / TAPS) ** 2)))
    root = np.sqrt(beta**2 - (math.pi * TAPS * (np.arange(length) - length // 2) / period) ** 2)
    peak = table.max()
    return (table / peak).astype(np.float32), peak * root / (TAPS * np.sinh(root))
