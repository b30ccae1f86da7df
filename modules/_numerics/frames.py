"""Looking at traces through short windows, and telling their live samples from their mutes."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples

from ._sizes import SPARE
from .spectra import cosine_taper, dominant_frequency

Mask = NDArray[np.bool_]
Complex = NDArray[np.complex64]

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


def mute(samples: Samples, live: Mask) -> Samples:
    """The samples, zeroed in place where they are not live."""
    np.copyto(samples, 0, where=~live)
    return samples


def along(values: Samples, taps: Samples) -> Samples:
    """Each row under a short symmetric filter."""
    return _filtered(values, values.shape[-1], taps, 1)


def across(values: Samples, taps: Samples) -> Samples:
    """The same from row to row."""
    return _filtered(values, values.shape[-2] * values.shape[-1], taps, values.shape[-1])


def _filtered(values: Samples, length: int, taps: Samples, stride: int) -> Samples:
    from ._structure_kernel import convolve_rows

    flat, padded = np.empty(values.size + SPARE, np.float32), np.empty(length + len(taps) * stride + SPARE, np.float32)
    half = len(taps) // 2 * stride
    padded[:half] = padded[half + length :] = 0
    convolve_rows(values.reshape(-1, length), taps, stride, padded, flat)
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

    def cut(self, values: NDArray[Any]) -> NDArray[Any]:
        """Traces × frames × samples."""
        windows = sliding_window_view(values, self.length, axis=1)
        return np.asarray(windows[np.arange(len(values))[:, None], self.starts])

    def spectra(self, samples: Samples, which: Integers | slice = slice(None)) -> Complex:
        """Traces × frames × frequencies, for an even length. White noise of variance v has mean power v."""
        from ._frames_kernel import transform_frames
        from ._lanes import LANES, from_tile, new_tile, to_tile

        traces, starts = np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(self.starts[which])
        result = np.empty((len(traces), len(starts) * (self.length + 2)), np.float32)
        taper, turns = _transform_tables(self.length)
        tile, folded, spectra = map(new_tile, (traces.shape[1], turns.shape[1], result.shape[1]))
        for first in range(0, len(traces), LANES):
            to_tile(traces, first, tile)
            transform_frames(tile, starts, taper, turns, folded, spectra)
            from_tile(spectra, result, first)
        return result.view(np.complex64).reshape(len(traces), len(starts), len(self.frequencies))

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
        # NumPy's, since `seisflow info` loads no kernels. With its default norm it would work in double precision.
        squares = np.square(np.fft.rfft(tapered, norm="forward").view(np.float32))
        totals = np.einsum("xtf->xt", squares).astype(np.float64)
        whole = self.cut(live).all(axis=-1) + 1e-6  # the edge of a mute holds every frequency
        weights = whole / (totals + 0.1 * np.median(totals) + 1e-12)
        return _joined(np.einsum("xt,xtf->tf", weights.astype(np.float32), squares))


def cross_spectra(weights: Floats, first: Complex, second: Complex) -> Floats:
    """Frames × frequencies: the real part, summed over traces under weights for each of their frames."""
    from ._frames_kernel import add_products

    sums = np.zeros((first.shape[1], 2 * first.shape[2]), np.float32)
    add_products(weights, first.view(np.float32), second.view(np.float32), sums)
    return _joined(sums)


def _joined(parts: Samples) -> Floats:
    """The sum of what the real and the imaginary parts gave."""
    return np.asarray(parts[:, ::2] + parts[:, 1::2], np.float64)


@cache
def _transform_tables(length: int) -> tuple[Samples, Samples]:
    taper, quarter = cosine_taper(length, 0.5), length // 4 + 1
    turns = np.exp(-2j * np.pi / length * np.outer(np.arange(quarter), np.arange(2 * quarter)))
    return (taper / np.sqrt(np.sum(taper**2))).astype(np.float32), turns.astype(np.complex64).view(np.float32)
