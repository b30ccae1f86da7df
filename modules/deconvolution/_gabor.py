"""The arithmetic of Gabor deconvolution."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisflow.authoring import Axes, Floats, Samples

from .._numerics.band import band_gains
from .._numerics.mutes import with_mutes_of
from .._numerics.spectra import smoothed, transform_length
from .._numerics.wavelets import minimum_phase

_HOPS = 3  # between a window's points of 1/e
_REACH = 5  # hops each side, by when it has fallen to 1e-5
_HYPERBOLAS = 40
_WEAK = 1e-4  # of the peak power; a weaker frequency is likely noise, and says little of absorption
_FADE = 12


class Gabor:
    """The operator for traces on some axes. `window` and `span` are in samples, and `smoothing` in Hz."""

    def __init__(
        self,
        axes: Axes,
        window: int,
        span: int | None,
        smoothing: float,
        prewhitening: float,
        minimum: bool,
        corners: Sequence[float] | None,
    ) -> None:
        self.hop = hop = max(1, round(min(window, 2 * axes.n_samples) / _HOPS))
        self.count = -(-(axes.n_samples - 1) // hop) + 1
        self.taper = np.exp(-((np.arange(-_REACH * hop, _REACH * hop + 1) / (_HOPS * hop / 2)) ** 2))
        self.size = transform_length(3 * len(self.taper) // 2)
        self.frequencies = np.fft.rfftfreq(self.size, axes.dt).astype(np.float64)
        self.band = band_gains(self.frequencies, corners)
        self.span, self.bins = span and span / hop / 2, smoothing / self.frequencies[1]
        self.prewhitening, self.minimum = prewhitening, minimum

        # Evenly spaced in √(t·f), since the spectrum changes fastest where t·f is small.
        roots = np.sqrt(np.outer(np.maximum(axes.t0 + axes.dt * hop * np.arange(self.count), 0), self.frequencies))
        self.places = (roots * (_HYPERBOLAS - 1) / (roots.max() or 1)).ravel()
        self.hyperbolas = np.rint(self.places).astype(np.intp)
        self.cells = self.hyperbolas * len(self.frequencies) + np.tile(np.arange(len(self.frequencies)), self.count)
        # The windows then sum to one, but for a fade at the end, where the operator would make a cut ring.
        overlap = self._added(np.broadcast_to(self.taper, (self.count, len(self.taper))), 0, axes.n_samples)
        self.weights = _fade_out(axes.n_samples, _FADE) / overlap

    def __call__(self, samples: Samples) -> Samples:
        result = np.zeros_like(samples)
        for trace, out in zip(samples, result, strict=True):
            if trace.any():
                out[:] = self._deconvolved(trace.astype(np.float64))
        result = with_mutes_of(samples, result)
        before, after = (np.square(array, dtype=np.float64).sum(axis=1) for array in (samples, result))
        return np.asarray(result * np.sqrt(before / np.where(after > 0, after, 1))[:, None], np.float32)

    def _deconvolved(self, trace: Floats) -> Floats:
        # A sharp end would spread over all frequencies and hide the absorption, so the design sees it tapered.
        # A window counts for as much of the live trace as it holds.
        first, last = np.flatnonzero(trace)[[0, -1]]
        live = np.zeros(len(trace))
        live[first : last + 1] = _fade_out(last + 1 - first, self.hop)
        shares = np.square(self._pieces(live)).sum(axis=1, keepdims=True)
        power = np.abs(np.fft.rfft(self._pieces(trace * live), self.size)) ** 2
        power = self._along_time(power, shares) if self.span else self._along_hyperbolas(power, shares)
        wavelet = np.sqrt(power + self.prewhitening * power.max())
        spectra = np.fft.rfft(self._pieces(trace * self.weights), self.size)
        spectra *= self.band / (minimum_phase(wavelet, 1e-12) if self.minimum else wavelet)
        # The spare room of each transform holds what the filter moved later and, last, what it moved earlier.
        early = (self.size - len(self.taper)) // 2
        return self._added(np.roll(np.fft.irfft(spectra, self.size), early, axis=1), early, len(trace))

    def _pieces(self, trace: Floats) -> Floats:
        padded = np.pad(trace, (_REACH * self.hop, (_REACH + 1) * self.hop))
        return np.asarray(sliding_window_view(padded, len(self.taper))[:: self.hop][: self.count] * self.taper)

    def _added(self, pieces: Floats, early: int, n_samples: int) -> Floats:
        """The sum of pieces that each start `early` samples before their window."""
        total = np.zeros(self.count * self.hop + pieces.shape[1])
        for number, piece in enumerate(pieces):
            total[number * self.hop :][: len(piece)] += piece
        return total[_REACH * self.hop + early :][:n_samples]

    def _along_time(self, power: Floats, shares: Floats) -> Floats:
        total, weight = (smoothed(array.T, min(self.span or 0, self.count)).T for array in (power, shares))
        return smoothed(total / (weight + 1e-3 * weight.max()), self.bins)

    def _along_hyperbolas(self, power: Floats, shares: Floats) -> Floats:
        """The fit of absorption(t·f) · source(f).

        Their logarithms are fitted together by least squares. Plain means along the hyperbolas would mistake the
        ends of the source's band for absorption, above all under a deep mute.
        """
        floor = self.prewhitening / 100 * power.max() / shares.max()
        logs = np.log(smoothed(power, self.bins) / np.maximum(shares, 1e-9) + floor)
        logs -= (shares * logs).sum(axis=0) / shares.sum()  # which takes the source out of the equations
        mean = power.sum(axis=0)
        weights = (shares * mean / (mean + _WEAK * mean.max())).ravel()
        cells = np.bincount(self.cells, weights, _HYPERBOLAS * len(mean)).reshape(_HYPERBOLAS, -1)
        counts = cells.sum(axis=1)
        seen = np.flatnonzero(counts > 1e-6 * counts.max())
        cells, counts = cells[seen], counts[seen]
        normal = np.diag(counts * (1 + 1e-6)) - np.einsum("hf,gf->hg", cells / (cells.sum(axis=0) + 1e-300), cells)
        levels = np.linalg.solve(normal, np.bincount(self.hyperbolas, weights * logs.ravel(), _HYPERBOLAS)[seen])
        centres = np.bincount(self.hyperbolas, weights * self.places, _HYPERBOLAS)[seen] / counts
        absorption = np.exp(np.interp(self.places, centres, levels)).reshape(power.shape)
        return np.asarray(absorption * smoothed((power / absorption).sum(axis=0) / shares.sum(), self.bins))


def _fade_out(length: int, fade: int) -> Floats:
    """Ones, the last `fade` of which fall towards zero as sin²."""
    return np.asarray(np.sin(np.pi / 2 * np.minimum(np.arange(length, 0, -1) / min(fade, length), 1)) ** 2)
