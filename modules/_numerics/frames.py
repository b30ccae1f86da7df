"""Looking at traces through short windows, and telling their live samples from their mutes."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples

from .spectra import cosine_taper, dominant_frequency, tapered_spectra

Mask = NDArray[np.bool_]

PERIODS = 6.5
"""Dominant periods in a frame: enough to resolve the wavelet's spectrum, and too few to resolve the beds'."""

_USUAL_LENGTHS, _SHORTEST = (48, 512), 16  # of a frame, in samples; the last is for very short traces
_SHORTEST_MUTE = 6  # zeros in a row; integer data hold shorter runs by chance


def live_samples(samples: Samples, shortest: int = _SHORTEST_MUTE) -> Mask:
    """False in mutes: runs of zeros that are `shortest` long, or that reach an end of the trace."""
    data, n = np.pad(samples != 0, ((0, 0), (shortest - 1, shortest - 1))), samples.shape[1]
    # A sample is live if every window that holds it holds data. Beyond the ends are zeros.
    windows = reduce(np.logical_or, (data[:, lag : lag + n + shortest - 1] for lag in range(shortest)))
    return reduce(np.logical_and, (windows[:, lag : lag + n] for lag in range(shortest)))


def along(values: Samples, taps: Samples) -> Samples:
    """Each row under a short symmetric filter."""
    from ._structure_kernel import convolve_rows

    result = np.empty_like(values)
    convolve_rows(values, taps, result)
    return result


class Frames:
    """Hann windows of `length` samples that overlap by about half and fill some spans. `span` says whose each is."""

    def __init__(self, length: int, spans: Sequence[slice]) -> None:
        self.length = length
        counts = [1 + math.ceil(2 * (span.stop - span.start - length) / length) for span in spans]
        starts = [np.linspace(span.start, span.stop - length, n) for span, n in zip(spans, counts, strict=True)]
        self.starts = np.rint(np.concatenate(starts)).astype(np.int64)
        self.span = np.repeat(np.arange(len(spans)), counts)
        self.centres = self.starts + (length - 1) / 2
        self.frequencies: Floats = np.fft.rfftfreq(length).astype(np.float64)
        """In cycles a sample."""

    @classmethod
    def suited_to(cls, strips: Sequence[Samples], spans: Sequence[slice] = ()) -> "Frames":
        """Frames that hold a few periods of the strongest frequencies."""
        n_samples = strips[0].shape[1]
        length = np.clip(8 * round(PERIODS / max(dominant_frequency(strips), 1e-4) / 8), *_USUAL_LENGTHS)
        spans = spans or [slice(0, n_samples)]
        shortest = min(span.stop - span.start for span in spans)
        return cls(int(max(_SHORTEST, min(length, shortest // 4 * 2))), spans)

    def cut(self, values: NDArray[Any], cell: int = 1, which: Integers | slice = slice(None)) -> NDArray[Any]:
        """Traces × frames × samples, from values for each sample or each cell of samples."""
        return values[:, (self.starts[which, None] + np.arange(self.length)) // cell]

    def spectra(self, samples: Samples, which: Integers | slice = slice(None)) -> NDArray[np.complex64]:
        """Traces × frames × frequencies."""
        return tapered_spectra(self.cut(samples, 1, which), taper=0.5)

    def means(self, values: NDArray[Any], cell: int = 1) -> Floats:
        """Traces × frames: means weighted as a frame weights power."""
        weights = cosine_taper(self.length, 0.5) ** 2
        return np.asarray((self.cut(values, cell) * (weights / weights.sum()).astype(np.float32)).sum(axis=-1), float)

    def shapes(self, samples: Samples, live: Mask, n: int | None = None) -> Floats:
        """Frames × frequencies: power summed over traces, in which a loud frame counts no more than a usual one."""
        peaks = np.abs(samples).max(axis=1, keepdims=True)
        tapered = self.cut(samples / np.where(peaks > 0, peaks, 1)) * cosine_taper(self.length, 0.5).astype(np.float32)
        spectra = np.fft.rfft(tapered, n)  # not SciPy's, which `seisflow info` does without
        power = np.square(np.abs(spectra), dtype=np.float64)
        totals = power.sum(axis=-1, keepdims=True)
        whole = self.cut(live).all(axis=-1, keepdims=True) + 1e-6  # the edge of a mute holds every frequency
        return np.asarray((whole * power / (totals + 0.1 * np.median(totals) + 1e-12)).sum(axis=0))
