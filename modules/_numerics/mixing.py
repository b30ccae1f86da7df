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
    sums = np.zeros((len(_ORDERS), 2, _WIDTHS.stop + 1))
    for strip in strips:
        rough, live = strip / (np.abs(strip).max() or 1), live_samples(strip)
        live = live[2:] & live[1:-1] & live[:-2]
        # Differences in time bring out the noise, unless what they bring out was added after the mean.
        for total, order in zip(sums, _ORDERS, strict=True):
            rough = np.diff(rough, order - (strip.shape[1] - rough.shape[1]))
            _add_lags(total, np.diff(rough, 2, axis=0) * (live[:, order:] & live[:, : rough.shape[1]]))
    correlation, width = min(map(_echo, sums))
    return width if correlation > _PERIODIC else 1


def _add_lags(sums: Floats, rows: Samples) -> None:
    """For each lag from trace to trace: the sum of the products, and the mean of the two energies."""
    energies = np.vecdot(rows, rows).astype(np.float64)
    for lag in range(min(sums.shape[1], len(rows) // 2)):
        rest = len(rows) - lag
        sums[0, lag] += np.vecdot(rows[lag:], rows[:rest]).sum(dtype=np.float64)
        sums[1, lag] += (energies[lag:].sum() + energies[:rest].sum()) / 2


def _echo(sums: Floats) -> tuple[float, int]:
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
