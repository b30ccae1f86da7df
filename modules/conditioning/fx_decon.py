"""Random-noise attenuation by prediction across traces."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from seisflow.arrays.functions import adapted
from seisflow.arrays.running import applied
from seisflow.authoring import (
    Axes,
    Duration,
    Frequency,
    GatherKey,
    InputError,
    Integers,
    Module,
    Outline,
    Piece,
    Samples,
    Step,
    Traces,
    each_neighbourhood,
    param,
)

from .._geometry.lines import flagged, lines_of
from .._numerics.mutes import with_mutes_of
from .._numerics.spectra import cosine_taper, transform_length

_SAMPLES_AT_ONCE = 1 << 18  # of patches, which bounds the memory however long the traces are


class FxDecon(Module):
    """f-x deconvolution: attenuate random noise by keeping only what neighbouring traces predict.

    At one frequency, a linear event is a complex sinusoid across the traces. A short filter can predict that, but it
    cannot predict noise. The data are cut into tapered patches, `traces` wide and `window` long, that overlap by
    half. In each patch, each frequency gets a Wiener prediction filter of `order` points. The result is the mean of
    the predictions from the left and from the right. A patch can keep about as many different dips as `order`.

    Patches never cross the end of a line or gather. A volume is filtered along the lines in which it is stored. Dead
    traces (`trid` 2) are interpolated while their neighbours are predicted, and are zero in the result. Mutes at the
    start and end of a trace are kept.

    The method assumes evenly spaced traces. It weakens the signal a little, more so with small patches and heavy
    noise. It also blurs faults and abrupt changes of amplitude, so look at a difference plot. Like any lateral
    filter, it makes the remaining noise look coherent.

    The method is that of Canales and of Gulunay.
    """

    example = """
        noisy: {module: synth, traces: 120, samples: 300, noise: 3 dB}
        clean: {module: fx_decon, traces: 40, order: 4, window: 500ms}
    """
    works_in_depth = True

    traces: int = param("The width of a patch in traces. It must be at least twice `order`.", default=40, ge=2, le=1000)
    order: int = param("The number of points in the prediction filter.", default=4, ge=1, le=100)
    window: Duration = param("Length of a patch in time.", default="500ms")
    band: tuple[Frequency, Frequency] | None = param(
        "Filter only this range of frequencies, and leave the rest unchanged.", default=None
    )
    prewhitening: float = param(
        "The fraction added to the autocorrelation's zero lag, to keep the filter stable.", default=0.01, ge=1e-9, le=1
    )
    gather: GatherKey = param(
        "The header that identifies each gather or line, or `none` to treat the data as one line.", default="auto"
    )

    def check(self, step: Outline) -> None:
        self._predictor(step.input)

    def run(self, step: Step) -> Traces:
        predictor, lines = self._predictor(step.input.axes), lines_of(step, self.gather)
        if short := int(np.count_nonzero(lines.sizes < 2 * self.order)):
            step.warn(
                f"{short} of {lines} are under {2 * self.order} traces long, so they get a shorter filter; a single "
                "trace is left unchanged"
            )

        def predicted(piece: Piece) -> Samples:
            return predictor.along(piece.live, piece.headers.dead, piece.core, piece.first, piece.length)

        return each_neighbourhood(step.input, lines, self.traces - 1, predicted)

    def _predictor(self, axes: Axes) -> "_Predictor":
        if self.traces < 2 * self.order:
            raise InputError(f"order {self.order} needs at least {2 * self.order} traces, not {self.traces}", "traces")
        hop = min(self.window.samples(axes.dt, "window", at_least=8) // 2, axes.n_samples)
        size = transform_length(3 * hop)  # room for a dip to move an event without wrapping it round the patch
        low, high = self.band or (0, axes.nyquist)
        axes.check_frequency("band", low, high)
        frequencies = np.fft.rfftfreq(size, axes.dt)
        bins = np.flatnonzero((frequencies >= low) & (frequencies <= high * (1 + 1e-9)))
        if low < 0 or not len(bins):
            shown = axes.units.frequency
            raise InputError(
                f"{shown.span(low, high)} must rise from 0 or more, by at least {shown(frequencies[1], '.3g')}", "band"
            )
        return _Predictor(self.traces, self.order, hop, size, slice(bins[0], bins[-1] + 1), self.prewhitening)


@dataclass(frozen=True)
class _Predictor:
    """Patches are 2 · `hop` samples long, in transforms of `size` of which `bins` are filtered."""

    traces: int
    order: int
    hop: int
    size: int
    bins: slice
    prewhitening: float

    def along(self, samples: Samples, dead: NDArray[Any], core: slice, first: int, length: int) -> Samples:
        """The `core` of some traces that begin at place `first` in a line of `length`. Dead ones are zero."""
        width = min(self.traces, length)
        if width == 1:
            return samples[core]
        starts = np.append(np.arange(0, length - width, width // 2), length - width) - first
        starts = starts[(starts < core.stop) & (starts + width > core.start)]
        used = slice(starts[0], starts[-1] + width)
        wanted = slice(core.start - used.start, core.stop - used.start)
        filtered = self._filtered(samples[used], dead[used], starts - used.start, width, wanted)
        return with_mutes_of(samples[core], filtered)

    def _filtered(self, samples: Samples, dead: NDArray[Any], starts: Integers, width: int, wanted: slice) -> Samples:
        """The `wanted` traces. Each is transformed only once, because its patches are added up as spectra."""
        from scipy import fft

        from .._numerics._lanes import new_tile
        from ._fx_kernel import predict_patches

        (count, n), hop, order = samples.shape, self.hop, min(self.order, width // 2)
        rows, across = starts[:, None] + np.arange(width), np.tile(cosine_taper(width, 0.5), (len(starts), 1))
        weights = across / np.bincount(rows.ravel(), across.ravel())[rows]
        tiles = tuple(new_tile(2 * size, np.float64) for size in (count, count, width, width, order + 1, order))
        taper = np.sqrt(cosine_taper(2 * hop, 0.5)).astype(np.float32)
        padded = np.pad(samples, ((0, 0), (hop, hop + -n % hop)))
        windows, total = sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop], np.zeros_like(padded[wanted])
        group = min(max(1, _SAMPLES_AT_ONCE // (count * self.size)), windows.shape[1])
        halves, room = total.reshape(len(total), -1, hop), np.zeros((count, group, self.size), np.float32)
        for first in range(0, windows.shape[1], group):
            some = min(group, windows.shape[1] - first)
            np.multiply(windows[:, first : first + some], taper, out=room[:, :some, : 2 * hop])
            spectra = fft.rfft(room[:, :some])
            band = np.ascontiguousarray(spectra[..., self.bins])
            predict_patches(band.reshape(count, -1).view(np.float32), starts, weights, dead, self.prewhitening, tiles)
            spectra[..., self.bins] = band
            frames = fft.irfft(spectra[wanted], self.size)[..., : 2 * hop] * taper
            halves[:, first : first + some] += frames[..., :hop]
            halves[:, first + 1 : first + 1 + some] += frames[..., hop:]
        return total[:, hop : hop + n]


@adapted(FxDecon, "line, dt, traces, order, window, band, prewhitening")
def fx_decon(module: FxDecon, line: ArrayLike, dt: float, dead: ArrayLike | None = None) -> Samples:
    """`dead` flags traces that are only predicted, and come out as zeros."""
    return applied(module, line, dt, headers=flagged(dead, line))
