"""A reversible flattening of level and spectrum, so that weak frequencies can be worked on beside strong ones."""

import copy
import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from seisflow.authoring import Integers, Samples

from .filtering import Filter
from .frames import Frames, Mask, live_samples, mute
from .levinson import solve_toeplitz
from .spectra import cosine_taper, smoothed

_DEEPEST = 1e-4  # of the peak power; nothing weaker is ever boosted, so nothing weaker needs flattening
_LONGEST_PREDICTOR = 48  # samples


class Balance:
    """A scale and a smooth zero-phase filter that leave traces like these white and of about unit size.

    `gain` is the response of the filter alone at `frames.frequencies`.
    """

    def __init__(self, strips: Sequence[Samples], frames: Frames) -> None:
        self.scale = _scale(strips)
        power = np.full(len(frames.frequencies), 1e-30)
        for strip in strips:
            live = live_samples(strip)
            power += frames.shapes(self.scaled(strip, live), live).sum(axis=0)
        power = power / power.max() + _DEEPEST
        self.frames, self.reach = frames, frames.length // 2
        lags = np.arange(-self.reach, self.reach + 1)
        self._taps = taps = np.fft.irfft(np.exp(-0.5 * smoothed(np.log(power), 2)))[lags] * cosine_taper(len(lags), 0.3)
        self.gain = np.cos(2 * np.pi * np.outer(frames.frequencies, lags)) @ taps
        self._filter = Filter(taps, self.reach, strips[0].shape[1] + 2 * self.reach)
        correlation, order = np.fft.irfft(power), min(_LONGEST_PREDICTOR, frames.length // 3)
        self._predictor = solve_toeplitz(correlation[:order], correlation[1 : order + 1])

    def suited_to(self, strips: Sequence[Samples]) -> Self:
        """The same filter for traces of another size and length."""
        other = copy.copy(self)
        other.scale, other._filter = _scale(strips), Filter(self._taps, self.reach, strips[0].shape[1] + 2 * self.reach)
        return other

    def scaled(self, samples: Samples, live: Mask) -> Samples:
        """Without each trace's bias too, which would pass for the most coherent of signals."""
        with np.errstate(over="ignore"):
            scaled = samples * np.float32(1 / self.scale)
        np.clip(scaled, -1e12, 1e12, out=scaled)
        counts = np.maximum(np.bitwise_count(np.packbits(live, axis=1)).sum(axis=1), 1).astype(np.float32)
        scaled -= (scaled.sum(axis=1) / counts)[:, None]
        return mute(scaled, live)

    def __call__(self, samples: Samples, live: Mask) -> Samples:
        """The balanced traces."""
        return self.whitened(self.scaled(samples, live), live)

    def whitened(self, scaled: Samples, live: Mask) -> Samples:
        """The filter alone. Ends and mutes are first continued by prediction, or the steps would ring."""
        from ._structure_kernel import predict_gaps

        inner = np.s_[:, self.reach : -self.reach]
        padded = np.zeros((len(scaled), scaled.shape[1] + 2 * self.reach), np.float32)
        padded[inner] = scaled
        run = np.empty(len(self._predictor) + self.reach)
        predict_gaps(scaled, _ends(live, self.reach), self._predictor, run, padded)
        return mute(self._filter(padded)[inner].copy(), live)


def _ends(live: Mask, reach: int) -> Integers:
    """For each end of each live run: its trace and sample, the way to the gap, and the room there up to `reach`."""
    padded = np.zeros((len(live), live.shape[1] + 2), np.bool_)
    padded[:, 1:-1] = live
    rows, edges = np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), live.shape[1] + 1)
    last = np.arange(len(edges)) % 2  # a run's first sample and its last come in turn
    gaps = np.where(rows[2::2] == rows[1:-1:2], np.minimum(edges[2::2] - edges[1:-1:2], reach), reach)
    rooms = np.full(len(edges), reach)
    rooms[1:-1] = np.repeat(gaps, 2)
    return np.column_stack([rows, edges - last, 2 * last - 1, rooms])


def _scale(strips: Sequence[Samples]) -> float:
    """A power of two, which changes no bit but the exponent's."""
    sizes = np.concatenate([strip.max(axis=1) / 2 - strip.min(axis=1) / 2 for strip in strips]).astype(np.float64)
    typical = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
    return float(2.0 ** min(120, max(-120, round(math.log2(typical)))))
