"""Looking at traces through short windows, and telling their live samples from their mutes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples

from ._sizes import SPARE
from .spectra import cosine_taper, dominant_frequency

Mask = NDArray[np.bool_]

PERIODS = 6.5
"""Dominant periods in a frame: enough to resolve the wavelet's spectrum, and too few to resolve the beds'."""

_USUAL_LENGTHS, _SHORTEST = (48, 512), 16  # of a frame, in samples; the last is for very short traces
_SHORTEST_MUTE = 6  # zeros in a row; integer data hold shorter runs by chance


def live_samples(samples: Samples, shortest: int = _SHORTEST_MUTE) -> Mask:
    """False in mutes: runs of zeros that are `shortest` long, or that reach an end of the trace."""
    n, margin = samples.shape[1], shortest - 1
    data = np.zeros((len(samples) + 1, n + 2 * margin), np.bool_)
    np.not_equal(samples, 0, out=data[:-1, margin : margin + n])
    # A sample is live if every window that holds it holds data. Beyond the ends are zeros.
    flat = data.ravel()
    for combine in (np.logical_or, np.logical_and):
        length = 1
        while (step := min(length, shortest - length)) > 0:
            flat, length = combine(flat[:-step], flat[step:]), length + step
    return np.ascontiguousarray(flat[: data[:-1].size].reshape(data[:-1].shape)[:, :n])


def along(values: Samples, taps: Samples) -> Samples:
    """Each row under a short symmetric filter."""
    from ._structure_kernel import convolve_rows

    flat = np.empty(values.size + SPARE, np.float32)
    convolve_rows(values, taps, np.zeros(values.shape[1] + len(taps) + SPARE, np.float32), flat)
    return flat[: values.size].reshape(values.shape)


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
        self._taper = cosine_taper(length, 0.5)
        self._by_cell: dict[int, tuple[Integers, Samples]] = {}

    @classmethod
    def suited_to(cls, strips: Sequence[Samples], spans: Sequence[slice] = ()) -> "Frames":
        """Frames that hold a few periods of the strongest frequencies."""
        n_samples = strips[0].shape[1]
        length = np.clip(8 * round(PERIODS / max(dominant_frequency(strips), 1e-4) / 8), *_USUAL_LENGTHS)
        spans = spans or [slice(0, n_samples)]
        shortest = min(span.stop - span.start for span in spans)
        return cls(int(max(_SHORTEST, min(length, shortest // 4 * 2))), spans)

    def cut(self, values: NDArray[Any], which: Integers | slice = slice(None)) -> NDArray[Any]:
        """Traces × frames × samples."""
        windows = sliding_window_view(values, self.length, axis=1)
        return np.asarray(windows[np.arange(len(values))[:, None], self.starts[which]])

    def spectra(self, samples: Samples, which: Integers | slice = slice(None)) -> NDArray[np.complex64]:
        """Traces × frames × frequencies. White noise of variance v has mean power v."""
        tapered = self.cut(samples, which)
        tapered *= (self._taper * self.length / np.sqrt(np.sum(self._taper**2))).astype(np.float32)
        return np.asarray(np.fft.rfft(tapered, norm="forward"))  # the default norm would work in double precision

    def means(self, values: NDArray[Any], cell: int = 1) -> Floats:
        """Traces × frames: means weighted as a frame weights power, of values for each sample or cell of samples."""
        if cell not in self._by_cell:
            cells = (self.starts[:, None] + np.arange(self.length)) // cell
            weights = np.zeros((len(cells), np.ptp(cells, axis=1).max() + 1))
            np.add.at(weights, (np.arange(len(cells))[:, None], cells - cells[:, :1]), self._taper**2)
            held = np.minimum(cells[:, :1] + np.arange(weights.shape[1]), cells[:, -1:])
            self._by_cell[cell] = held, (weights / np.sum(self._taper**2)).astype(np.float32)
        held, shares = self._by_cell[cell]
        columns = np.ascontiguousarray(values.T, np.float32)[held]
        return np.ascontiguousarray(np.einsum("tk,tkx->tx", shares, columns).T, np.float64)

    def shapes(self, samples: Samples, live: Mask, n: int | None = None) -> Floats:
        """Frames × frequencies: power summed over traces, in which a loud frame counts no more than a usual one."""
        peaks = np.abs(samples).max(axis=1, keepdims=True)
        tapered = np.zeros((len(samples), len(self.starts), n or self.length), np.float32)
        scaled = self.cut(samples / np.where(peaks > 0, peaks, 1))
        np.multiply(scaled, (self._taper * tapered.shape[2]).astype(np.float32), out=tapered[..., : self.length])
        squares = np.square(np.fft.rfft(tapered, norm="forward").view(np.float32))
        totals = np.einsum("xtf->xt", squares).astype(np.float64)
        whole = self.cut(live).all(axis=-1) + 1e-6  # the edge of a mute holds every frequency
        weights = whole / (totals + 0.1 * np.median(totals) + 1e-12)
        return summed_over_traces(weights, squares)


def summed_over_traces(weights: Floats, products: Samples) -> Floats:
    """Frames × frequencies: real cross-spectra, from the products of spectra that are viewed as real numbers."""
    pairs = np.einsum("xt,xtf->tf", weights.astype(np.float32), products)
    return np.asarray(pairs[:, ::2] + pairs[:, 1::2], np.float64)
