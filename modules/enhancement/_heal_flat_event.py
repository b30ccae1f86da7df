"""What healing does to a flat event: a Ricker wavelet of the data's dominant frequency, sent through its taps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats, Traces

from .._numerics.spectra import dominant_frequency, transform_length

_RUNS, _RUN = 4, 8  # of traces, that are read for the frequency
_FREQUENCIES = (0.002, 0.25)  # cycles a sample, between which a Ricker wavelet can be sampled
_FINE = 16  # points a sample
_SECOND_PEAK = 0.4  # of the first; a Ricker wavelet has none


@dataclass(frozen=True)
class FlatEvent:
    """Its peak moves by `shift` samples and loses `loss` dB. `split` is the distance to a second peak, or 0."""

    frequency: float
    shift: float
    loss: float
    split: float


def flat_event(data: Traces, taps: Sequence[tuple[Floats, Floats]], passes: int) -> FlatEvent:
    """`taps` holds the delays and weights of each direction."""
    starts = np.unique(np.linspace(0, len(data), _RUNS + 2)[1:-1].astype(int))
    strips = [data.read(start, min(start + _RUN, len(data))).live for start in starts]
    frequency = float(np.clip(dominant_frequency(strips) or 0.1, *_FREQUENCIES))
    spread = np.sqrt(passes) * sum(np.ptp(delays) for delays, _ in taps)
    size = transform_length(min(round(8 * (spread + 1 / frequency)), 1 << 16))
    cycles = np.fft.rfftfreq(size)
    spectrum = (cycles / frequency) ** 2 * np.exp(-((cycles / frequency) ** 2)) + 0j
    before, mean = np.fft.irfft(spectrum, _FINE * size).max(), 0.0
    for delays, weights in taps:
        spectrum *= (np.exp(-2j * np.pi * np.outer(cycles, delays - delays @ weights)) @ weights) ** passes
        mean += passes * float(delays @ weights)
    event = np.fft.fftshift(np.fft.irfft(spectrum, _FINE * size))
    first = int(event.argmax())
    peaks = np.flatnonzero((event > np.roll(event, 1)) & (event >= np.roll(event, -1)))
    others = peaks[(event[peaks] > _SECOND_PEAK * event[first]) & (peaks != first)]
    split = abs(others[event[others].argmax()] - first) / _FINE if len(others) else 0.0
    loss = 20 * np.log10(before / max(event[first], 1e-12 * before))
    return FlatEvent(frequency, mean + first / _FINE - size / 2, float(loss), float(split))
