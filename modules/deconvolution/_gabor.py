"""The arithmetic of Gabor deconvolution, on sixteen traces at once. Importing this imports numba."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisflow.authoring import Axes, Floats, Samples

from .._numerics._lanes import LANES, new_tile
from .._numerics._log_kernel import take_logs
from .._numerics.band import band_gains
from .._numerics.fft import plan_for
from .._numerics.mutes import with_mutes_of
from .._numerics.spectra import transform_length
from ._gabor_kernel import analyse, divide, minimum_phases, synthesise
from ._gabor_smoothing import AlongHyperbolas, AlongTime

_HOPS = 3  # between a window's points of 1/e
_REACH = 5  # hops each side, by when it has fallen to 1e-5
_FADE = 12
_WINDOWS_AT_ONCE = 6  # whose spectra are made and used while they are in the cache
_LEAST_FOR_FLOAT32 = 1e-6  # prewhitening; the operator amplifies the spectra's round-off by up to 1 / √prewhitening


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
        starts, frequencies = hop * np.arange(self.count), np.fft.rfftfreq(self.size, axes.dt).astype(np.float64)
        self.band = band_gains(frequencies, corners).astype(np.float32)
        self.prewhitening, self.minimum = prewhitening, minimum
        self.precision = np.float32 if prewhitening >= _LEAST_FOR_FLOAT32 else np.float64
        times, width = axes.t0 + axes.dt * hop * np.arange(self.count), smoothing / frequencies[1]
        self.smoothed = (
            AlongTime((self.count, len(frequencies)), span / hop / 2, width)
            if span
            else AlongHyperbolas(times, frequencies, width, prewhitening)
        )
        # A trace is padded to hold every window, and its samples are then `inside`.
        self.padded, self.inside = starts[-1] + len(self.taper), slice(_REACH * hop, _REACH * hop + axes.n_samples)
        # The windows then sum to one, but for a fade at the end, where the operator would make a cut ring.
        overlap = np.bincount((starts[:, None] + np.arange(len(self.taper))).ravel(), np.tile(self.taper, self.count))
        self.weights = _fade_out(axes.n_samples, _FADE) / overlap[self.inside]

    def __call__(self, samples: Samples) -> Samples:
        result, live = np.zeros_like(samples), np.flatnonzero(samples.any(axis=1))
        power, spare = new_tile(2 * self.count * len(self.band)).reshape(2, self.count, -1, LANES)
        for first in range(0, len(live), LANES):
            rows = np.resize(live[first : first + LANES], LANES)  # the last few are repeated
            traces = samples[rows].astype(np.float64)
            peaks = np.abs(traces).max(axis=1, keepdims=True)
            traces /= peaks
            out = with_mutes_of(samples[rows], self._deconvolved(traces, self._wavelets(traces, power, spare)))
            before, after = (np.square(array, dtype=np.float64).sum(axis=1, keepdims=True) for array in (traces, out))
            result[rows] = out * (peaks * np.sqrt(before / np.where(after > 0, after, 1)))
        return result

    def _wavelets(self, traces: Floats, power: Samples, spare: Samples) -> Samples:
        """Windows × frequencies × traces: the wavelet's power over its maximum, in `power` or `spare`."""
        # A sharp end would spread over all frequencies and hide the absorption, so the design sees it tapered.
        # A window counts for as much of the live trace as it holds.
        live = np.zeros((LANES, self.padded))
        for trace, weights in zip(traces != 0, live[:, self.inside], strict=True):
            first, last = np.flatnonzero(trace)[[0, -1]]
            weights[first : last + 1] = _fade_out(last + 1 - first, self.hop)
        pieces = sliding_window_view(np.square(live), len(self.taper), axis=1)[:, :: self.hop]
        shares = np.einsum("twk,k->wt", pieces, np.square(self.taper), order="C")
        for windows, real, imaginary in self._spectra(traces * live[:, self.inside]):
            np.add(np.square(real), np.square(imaginary), out=power[windows].reshape(-1, LANES))
        return self.smoothed(power, shares, spare)

    def _deconvolved(self, traces: Floats, wavelets: Samples) -> Samples:
        # The spare room of each transform holds what the filter moved later and, last, what it moved earlier.
        early, plan = (self.size - len(self.taper)) // 2, plan_for(self.size)
        total, tile, spare = new_tile(self.padded + self.size), new_tile(2 * self.size), new_tile(2 * self.size)
        for windows, real, imaginary in self._spectra(traces * self.weights):
            power = wavelets[windows].reshape(-1, LANES)
            power += np.float32(self.prewhitening)
            phases = power.copy() if self.minimum else np.zeros_like(power)
            if self.minimum:
                take_logs(phases.ravel())
                minimum_phases(phases, *plan, tile, spare)
            divide(real.ravel(), imaginary.ravel(), power.ravel(), phases.ravel())
            synthesise(real, imaginary, self.band, self.hop, early, *plan, tile, total[windows.start * self.hop :])
        return total[early:][self.inside].T.copy()

    def _spectra(self, traces: Floats) -> Iterator[tuple[slice, Samples, Samples]]:
        """A few windows at a time, and the real and imaginary parts of their spectra, which the next few overwrite."""
        padded, tile = new_tile(self.padded, self.precision), new_tile(2 * self.size, self.precision)
        padded[self.inside] = traces.T
        taper, plan = self.taper.astype(self.precision), plan_for(self.size, self.precision)
        parts = new_tile(2 * min(_WINDOWS_AT_ONCE, self.count) * len(self.band)).reshape(2, -1, LANES)
        for first in range(0, self.count, _WINDOWS_AT_ONCE):
            real, imaginary = parts[:, : (self.count - first) * len(self.band)]
            analyse(padded[first * self.hop :], self.hop, taper, *plan, tile, real, imaginary)
            yield slice(first, first + _WINDOWS_AT_ONCE), real, imaginary


def _fade_out(length: int, fade: int) -> Floats:
    """Ones, the last `fade` of which fall towards zero as sin²."""
    weights, fade = np.ones(length), min(fade, length)
    weights[-fade:] = np.sin(np.pi / 2 * np.arange(fade, 0, -1) / fade) ** 2
    return weights
