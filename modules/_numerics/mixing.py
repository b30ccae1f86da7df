"""Finding a plain mean of neighbouring traces, and the harm that it has done to dipping reflections."""

from collections.abc import Sequence

import numpy as np

from seisflow.authoring import Floats, Samples

from .balance import Balance
from .frames import live_samples

_WIDTHS = range(3, 16)  # traces; a mean of two reverses nothing that can be followed
_ECHO = -0.2  # correlation at the mean's width. It is −0.5 until a gain, clipping or rounding follows the mean
_PERIODIC = -0.58  # only a repeating pattern gives less


def mixed_traces(strips: Sequence[Samples], balance: Balance) -> int:
    """How many traces were averaged with equal weights, or 1.

    From one such mean to the next, one trace enters and one leaves. So each difference comes back, reversed, a width
    later. Second differences are used, in which the reflections hardly show.
    """
    # Whitening brings out the noise, unless what it brings out was added after the mean.
    versions = ([change(strip, live_samples(strip)) for strip in strips] for change in (balance, balance.scaled))
    return min(map(_echo, versions))[1]


def _echo(strips: Sequence[Samples]) -> tuple[float, int]:
    sums = np.zeros((2, _WIDTHS.stop + 1))
    for strip in strips:
        live = (strip[2:] != 0) & (strip[1:-1] != 0) & (strip[:-2] != 0)
        rough = np.diff(strip, 2, axis=0) * live
        for lag in range(min(sums.shape[1], len(rough) // 2)):
            first, second = rough[lag:], rough[: len(rough) - lag]
            sums[:, lag] += np.vdot(first, second), (np.vdot(first, first) + np.vdot(second, second)) / 2
    correlation = sums[0] / (sums[1] + 1e-30)
    width = min(_WIDTHS, key=lambda lag: correlation[lag])
    found = _PERIODIC < correlation[width] < _ECHO and min(correlation[width - 1], correlation[width + 1]) > -_ECHO / 3
    return (float(correlation[width]), width) if found else (0.0, 1)


def mix_response(traces: int, dips: Floats, frequencies: Floats) -> Floats:
    """What such a mean does to reflections with these dips (samples a trace), with frequency as a new last axis.

    It is negative above the frequency at which one cycle spans the mean.
    """
    wavenumbers = np.clip(dips[..., None] * frequencies, -0.5, 0.5)
    return np.asarray(np.sinc(traces * wavenumbers) / np.sinc(wavenumbers))
