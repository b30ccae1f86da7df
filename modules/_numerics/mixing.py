"""Finding a plain mean of neighbouring traces, and the harm that it has done to dipping reflections."""

from collections.abc import Sequence

import numpy as np

from seisflow.authoring import Floats, Samples

from .frames import live_samples

_WIDTHS = range(3, 16)  # traces; a mean of two reverses nothing that can be followed
_ORDERS = (0, 2, 8)  # of the differences in time that are tried
_ECHO = -0.2  # correlation at the mean's width. It is −0.5 until a gain, clipping or rounding follows the mean
_PERIODIC = -0.6  # only a repeating pattern gives less


def mixed_traces(strips: Sequence[Samples]) -> int:
    """How many traces were averaged with equal weights, or 1.

    From one such mean to the next, one trace enters and one leaves. So each difference comes back, reversed, a width
    later. Second differences are used, in which the reflections hardly show.
    """
    scaled = [strip / (np.abs(strip).max() or 1) for strip in strips]
    # Differences in time bring out the noise, unless what they bring out was added after the mean.
    correlation, width = min(_echo(scaled, order) for order in _ORDERS)
    return width if correlation > _PERIODIC else 1


def _echo(strips: Sequence[Samples], order: int) -> tuple[float, int]:
    sums = np.zeros((2, _WIDTHS.stop + 1))
    for strip in strips:
        live = live_samples(strip)
        live = live[:, order:] & live[:, : live.shape[1] - order]
        rough = np.diff(np.diff(strip, order), 2, axis=0) * (live[2:] & live[1:-1] & live[:-2])
        for lag in range(min(sums.shape[1], len(rough) // 2)):
            first, second = rough[lag:], rough[: len(rough) - lag]
            sums[:, lag] += np.vdot(first, second), (np.vdot(first, first) + np.vdot(second, second)) / 2
    correlation = sums[0] / (sums[1] + 1e-30)
    width = min(_WIDTHS, key=lambda lag: correlation[lag])
    found = correlation[width] < _ECHO and min(correlation[width - 1], correlation[width + 1]) > -_ECHO / 3
    return (float(correlation[width]), width) if found else (0.0, 1)


def mix_response(traces: int, dips: Floats, frequencies: Floats) -> Floats:
    """What such a mean does to reflections with these dips (samples a trace), with frequency as a new last axis.

    It is negative above the frequency at which one cycle spans the mean.
    """
    wavenumbers = np.clip(dips[..., None] * frequencies, -0.5, 0.5)
    return np.asarray(np.sinc(traces * wavenumbers) / np.sinc(wavenumbers))
