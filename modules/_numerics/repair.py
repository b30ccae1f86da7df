"""Finding clipped and dropped samples, and rebuilding them from the spectrum of the rest.

The lost samples take the values that minimise ∫ |X(f)|² / P(f) df, P being the data's own power spectrum. That is
band-limited least squares, with the band and its shape measured rather than assumed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats, Samples

from .frames import Frames, Mask, along, live_samples
from .levinson import solve_toeplitz

_FEWEST_CLIPPED = 6  # samples at one level; fewer can be chance, or a symmetric wavelet
_PILE_UP = 4  # times as many samples at the extreme as the amplitudes just inside it would lead one to expect
_INSIDE = 0.1  # of the extreme: the range of those amplitudes
_FITS = 4  # of the spectrum, each on the traces as the last one rebuilt them: clipping fills its empty parts
_FITTED_SAMPLES = 100_000
_FLOOR = 1e-6  # of the mean power, added to the spectrum so that the equations can be solved
_SHORTEST, _LONGEST = 16, 64  # prediction filters, in samples; between them, half a frame
_SURPRISE = 5.0  # times the usual misfit, about four standard deviations: such a zero is not data


@dataclass(frozen=True)
class Clipping:
    """Samples at or beyond `low` and `high` are clipped. A side that is not has an infinite level."""

    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def find(cls, strips: Sequence[Samples]) -> "Clipping":
        samples = np.concatenate(strips)
        return cls(-_level(-samples), _level(samples))

    def __bool__(self) -> bool:
        return math.isfinite(self.low) or math.isfinite(self.high)

    def marks(self, samples: Samples) -> Mask:
        return np.asarray((samples <= self.low) | (samples >= self.high))

    def share(self, strips: Sequence[Samples]) -> float:
        """Of the live samples."""
        live = sum(np.count_nonzero(live_samples(strip)) for strip in strips)
        return float(sum(np.count_nonzero(self.marks(strip)) for strip in strips) / max(live, 1))

    def __str__(self) -> str:
        if self.low == -self.high:
            return f"±{self.high:g}"
        return " and ".join(f"{level:g}" for level in (self.low, self.high) if math.isfinite(level))


def _level(samples: Samples) -> float:
    """The greatest value, if samples pile up at it. Traces scaled to one peak, or all alike, reach it once each."""
    top = float(samples.max())
    at = samples == top
    if top <= 0 or (count := np.count_nonzero(at)) < _FEWEST_CLIPPED:
        return math.inf
    inside = samples[(samples > (1 - _INSIDE) * top) & ~at]
    expected = len(inside) / max(len(np.unique(inside)), 1)
    peaks_only = count < 1.1 * np.count_nonzero(at.any(axis=1)) and not (at[:, 1:] & at[:, :-1]).any()
    return top if count > _PILE_UP * expected and len(inside) and not peaks_only else math.inf


class Repair:
    """Rebuilds the clipped samples of traces like these and, with `dropouts`, zeros that cannot be data."""

    def __init__(self, strips: Sequence[Samples], clipping: Clipping, dropouts: bool = True) -> None:
        self.clipping, self.dropouts = clipping, dropouts
        samples = np.concatenate(strips)
        samples = samples[samples.any(axis=1)]
        samples = np.ascontiguousarray(samples[:: 1 + samples.size // _FITTED_SAMPLES])
        frames, rebuilt = Frames.suited_to([samples]), samples
        for _ in range(_FITS):
            self.weights = _inverse_spectrum(rebuilt, frames)
            last, rebuilt = rebuilt, self(samples)
            if rebuilt is last:
                break

    @classmethod
    def suited_to(cls, strips: Sequence[Samples]) -> "Repair":
        return cls(strips, Clipping.find(strips))

    def __call__(self, samples: Samples) -> Samples:
        """The same array if nothing is lost."""
        if not self.clipping and not (self.dropouts and (samples == 0).any()):
            return samples
        lost = self.clipping.marks(samples) if self.clipping else np.zeros(samples.shape, np.bool_)
        live = live_samples(samples)
        rebuilt = self._filled(samples, lost, live)
        if self.dropouts and (dropped := self._dropped(rebuilt, live)).any():
            rows = dropped.any(axis=1)
            rebuilt = rebuilt.copy()
            rebuilt[rows] = self._filled(samples[rows], (lost | dropped)[rows], live[rows])
        return rebuilt

    def _filled(self, samples: Samples, lost: Mask, live: Mask) -> Samples:
        if not (rows := lost.any(axis=1)).any():
            return samples
        from ._repair_kernel import fill

        samples, some, n = samples.copy(), samples[rows], samples.shape[1] + 2 * (len(self.weights) - 1)
        room = np.empty((2, n)), np.empty(n, np.bool_), np.empty(n, np.int64), np.empty((n, len(self.weights)))
        fill(some, lost[rows], live[rows], self.weights, *room)
        samples[rows] = some
        return samples

    def _dropped(self, samples: Samples, live: Mask) -> Mask:
        """Short runs of zeros that the samples round them contradict. Integer data also hold honest zeros."""
        zeros = (samples == 0) & live
        if (rows := zeros.any(axis=1)).any():
            traces = samples[rows] / np.abs(samples[rows]).max(axis=1, keepdims=True)
            misfit = np.abs(along(traces, np.r_[self.weights[:0:-1], self.weights].astype(np.float32)))
            half = 4 * len(self.weights)
            sums = np.pad(misfit, ((0, 0), (half + 1, half)), "symmetric").cumsum(axis=1, dtype=np.float64)
            row, t = np.divmod(places := np.flatnonzero(zeros[rows]), samples.shape[1])
            surprising = misfit[row, t] > _SURPRISE * (sums[row, t + 2 * half] - sums[row, t]) / (2 * half)
            runs = np.cumsum(np.diff(places, prepend=0) != 1)
            zeros[np.flatnonzero(rows)[row], t] = np.bincount(runs, surprising)[runs] > 0
        return np.asarray(zeros)


def _inverse_spectrum(samples: Samples, frames: Frames) -> Floats:
    """The autocorrelation of the prediction-error filter, whose transform is 1 / P(f)."""
    order = min(int(np.clip(frames.length // 2, _SHORTEST, _LONGEST)), samples.shape[1] // 2)
    long = Frames(min(4 * order, samples.shape[1] // 2 * 2), [slice(0, samples.shape[1])])
    correlation = np.fft.irfft(long.shapes(samples, live_samples(samples), 2 * long.length).sum(axis=0))
    correlation[0] *= 1 + _FLOOR
    error = np.r_[1, -solve_toeplitz(correlation[:order], correlation[1 : order + 1])]
    return np.asarray(np.correlate(error, error, "full")[order:] / (error @ error))
