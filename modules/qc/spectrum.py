"""The `spectrum` module."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.arrays.functions import adapted
from seisflow.arrays.running import checked
from seisflow.authoring import (
    Block,
    Decibels,
    Floats,
    Frequency,
    HeaderName,
    InputError,
    Module,
    Outline,
    OutputFile,
    Samples,
    Step,
    TimeWindow,
    Traces,
    param,
    write_table,
)

from .._drawing.cut import check_horizontal, cut_of, in_bins, read_columns, section_on
from .._drawing.figure import check_picture
from .._drawing.scale import Scale
from .._drawing.section import Section
from .._drawing.sheet import Exhibit, check_labels, draw_sheet, readable
from .._drawing.spectra import draw_spectra, useful_band
from .._earth.horizon_windows import Horizons, described, horizon_parameter, window_slice, windowed
from .._numerics.fft import fast_length, plan_for
from .._numerics.spectra import (
    TAPER,
    band_edges,
    cosine_taper,
    decibels,
    moments,
    padded_spectra,
    peak_frequency,
    smoothed,
)

_FLOOR = -60.0
_SHORTEST_TRANSFORM = 512
_SECTION_ROWS = 1000
_WORTH_A_KERNEL = 1 << 27  # samples; fewer are done sooner than numba is loaded


@dataclass(frozen=True)
class _Transform:
    """Amplitude spectra of a window of traces, scaled so that a unit spike between the tapers has amplitude 1."""

    window: slice
    taper: float
    dt: float

    @cached_property
    def length(self) -> int:
        return fast_length(max(self.window.stop - self.window.start, _SHORTEST_TRANSFORM), (3, 5))

    @cached_property
    def _weights(self) -> Samples:
        return cosine_taper(self.window.stop - self.window.start, self.taper).astype(np.float32)

    @property
    def frequencies(self) -> Floats:
        return np.asarray(np.fft.rfftfreq(self.length, self.dt), np.float64)

    def amplitudes(self, samples: Samples) -> NDArray[Any]:
        """Still to be `finished`, which is cheaper once they are summed."""
        return np.asarray(np.abs(padded_spectra(samples[:, self.window], self.length, self._weights)))

    def _summed_by_kernel(self, samples: Samples) -> Floats:
        from .._numerics._lanes import new_tile
        from ._spectrum_kernel import add_amplitudes

        half, weights = self.length // 2, self._weights / np.float32(np.sqrt(self.length))
        traces, sums = np.ascontiguousarray(samples[:, self.window]), new_tile(half + 1)
        add_amplitudes(traces, weights, *plan_for(half), plan_for(self.length).turns, new_tile(self.length), sums)
        return np.asarray(np.einsum("fl->f", sums, dtype=np.float64))

    def total(self, block: Block, by_kernel: bool) -> tuple[NDArray[Any], int]:
        dead = block.headers.dead
        live = block.samples[~dead] if dead.any() else block.samples
        return self._summed_by_kernel(live) if by_kernel else self.amplitudes(live).sum(axis=0), len(live)

    def finished(self, amplitudes: NDArray[Any], smoothing: float) -> Floats:
        return smoothed(amplitudes.astype(np.float64) * np.sqrt(self.length), smoothing * self.length * self.dt)


def _taper_for(samples: Samples) -> float:
    """None for a wavelet or a filter, which dies away by itself, and whose first samples may be its largest."""
    power = np.square(samples, dtype=np.float64).mean(axis=0)
    return 0.0 if power[-max(1, len(power) // 20) :].mean() <= 1e-4 * power.mean() else TAPER


class Spectrum(Module):
    """Mean amplitude spectra in dB, as a picture and a table, with their peak, centroid and band edges.

    The spectrum is 20·log₁₀ of the mean of |FFT| over all traces that are not flagged dead. The run's summary gives
    its peak, its centroid (weighted by power), and the lowest and highest frequencies at 6 and 20 dB below the peak.
    `style: sectional` draws each trace's spectrum instead, side by side, for the traces that `plot` would show.

    A tenth of each end of the window is tapered, so that the cut does not leak energy into the high frequencies.
    Whole traces that die away by themselves, such as wavelets and filters, are not tapered.

    The inputs may differ in sampling and length. The table then uses the finest frequency step among them, and has
    empty cells above an input's Nyquist frequency. Depth data are shown in cycles/km and radar data in MHz.

    A wider spectrum does not prove that there is more signal, because noise and harmonics widen it too. Use `quality`
    to tell them apart.
    """

    example = "qc: {module: spectrum, window: [200ms, 900ms], path: out/spectrum.png, table: out/spectrum.csv}"
    takes = (1, None)
    makes = "nothing"
    uses_labels = True
    works_in_depth = True

    path: OutputFile | None = param("A picture: `.png`, `.pdf` or `.svg`.", default=None)
    table: OutputFile | None = param("A CSV file: frequency in Hz, then dB for each input.", default=None)
    window: TimeWindow | None = param("The times to analyse, if not the whole trace.", default=None, also="time_range")
    horizon: Horizons | None = horizon_parameter("window")
    style: Literal["mean", "sectional"] = param(
        "Draw the `mean` spectrum, or a `sectional` display of frequency against trace.", default="mean"
    )
    normalise: Literal["each", "first", "none"] = param(
        "What 0 dB means. With `each` it is each input's own peak. With `first` it is the first input's peak, so that "
        "levels can be compared. With `none` it is the level of a unit spike, which shows a filter's gain.",
        default="each",
    )
    smoothing: Frequency = param("Width of a smoothing along frequency.", default=0, ge=0)
    taper: float | None = param(
        "The fraction of each end that is tapered. The default is described above.",
        default=None,
        ge=0,
        le=0.5,
        also="taper_share",
    )
    floor: Decibels = param(
        "The lowest level shown, relative to the top of the picture.", default=_FLOOR, lt=0, ge=-200
    )
    max_frequency: Frequency | None = param(
        "The highest frequency shown. By default the whole spectrum is shown.", default=None, gt=0
    )
    horizontal: HeaderName | None = param("The header along a sectional display, as in `plot`.", default=None)
    title: str | None = param("A title over the picture.", default=None)
    labels: list[str] | None = param("A name for each input, in place of its step's.", default=None)

    def check(self, step: Outline) -> None:
        check_picture(self.path)
        check_labels(self.labels, len(step.inputs))
        check_horizontal(self.horizontal, step.inputs)
        for axes in step.inputs:
            window_slice(self.window, self.horizon, axes, "window", at_least=2)
            axes.check_frequency("smoothing", self.smoothing)
        max(step.inputs, key=lambda axes: axes.nyquist).check_frequency("max_frequency", self.max_frequency or 0)
        for name in () if self.path else ("style", "floor", "max_frequency", "title"):
            if getattr(self, name) != type(self).model_fields[name].default:
                raise InputError("this applies only to the picture, and there is no path for one", name)
        if self.horizontal and self.style != "sectional":
            raise InputError("this applies only to style: sectional", "horizontal")

    def _transform(self, data: Traces, span: slice) -> _Transform:
        taper = TAPER if self.taper is None else self.taper
        if self.taper is None and not (self.window or self.horizon):
            probes = np.linspace(0, len(data) - 1, min(len(data), data.block_traces(), 16)).astype(np.int64)
            taper = _taper_for(data.read_at(probes).samples)
        return _Transform(span, taper, data.dt)

    def run(self, step: Step) -> None:
        names = _distinct(self.labels or list(step.labels))
        parts = [windowed(step, data, self.window, self.horizon, "window", at_least=2) for data in step.inputs]
        step.inputs, transforms = [data for data, _ in parts], [self._transform(*part) for part in parts]
        means = [self._mean(step, data, transform) for data, transform in zip(step.inputs, transforms, strict=True)]
        units = step.input.axes.units
        rows = [
            _report(step, name, t.frequencies * units.frequency.factor, mean, units.frequency.symbol)
            for name, t, mean in zip(names, transforms, means, strict=True)
        ]
        step.note("spectral measures", rows)
        if self.normalise == "first" and not means[0].any() and any(mean.any() for mean in means):
            raise InputError(f"{names[0]} is all zero, and cannot be the reference", "normalise")

        # The factor dt makes levels comparable between sample intervals.
        references = [
            {"each": mean.max(), "first": means[0].max() * transforms[0].dt / transform.dt, "none": 1.0}[self.normalise]
            for transform, mean in zip(transforms, means, strict=True)
        ]
        curves = {
            name: (transform.frequencies * units.frequency.factor, _levels(mean, reference))
            for name, transform, mean, reference in zip(names, transforms, means, references, strict=True)
        }
        if self.table:
            heading = f"{units.frequency_name.lower()} ({units.frequency.symbol})".removesuffix(" (Hz)")
            write_table(step.output(self.table), _on_one_grid(curves, heading))
        if self.path:
            self._draw(step, self.path, curves, transforms, references)

    def _mean(self, step: Step, data: Traces, transform: _Transform) -> Floats:
        total, count = np.zeros(transform.length // 2 + 1), 0
        by_kernel = len(data) * transform.length >= _WORTH_A_KERNEL
        for amplitudes, live in step.scan(data, partial(transform.total, by_kernel=by_kernel)):
            total, count = total + amplitudes, count + live
        return transform.finished(total / max(count, 1), self.smoothing)

    def _draw(
        self,
        step: Step,
        path: OutputFile,
        curves: dict[str, tuple[Floats, Floats]],
        transforms: list[_Transform],
        references: list[float],
    ) -> None:
        titles = [name if self.labels else readable(name) for name in curves]
        top = max(float(levels.max()) for _, levels in curves.values())
        units = step.input.axes.units
        limit = self.max_frequency and self.max_frequency * units.frequency.factor
        highest = limit or useful_band(list(curves.values()), top + self.floor)
        caption = described(self.window, self.horizon)
        if self.style == "mean":
            named = list(zip(titles, curves.values(), strict=True))
            levels = (top + self.floor, top)
            return draw_spectra(step.output(path), named, levels, highest, self.title, caption, units.frequency_label)
        sections = [
            self._sectional(data, transform, reference, highest / units.frequency.factor)
            for data, transform, reference in zip(step.inputs, transforms, references, strict=True)
        ]
        top = max(float(np.percentile(section.samples, 99.8)) for section in sections)
        scale = Scale(top + self.floor, top, "magma")
        exhibits = [
            Exhibit(f"{title}, {caption}" if caption else title, section, scale, "Amplitude (dB)", "rising")
            for title, section in zip(titles, sections, strict=True)
        ]
        draw_sheet(step.output(path), exhibits, self.title)

    def _sectional(self, data: Traces, transform: _Transform, reference: float, highest: float) -> Section:
        shown = int(np.searchsorted(transform.frequencies, highest)) + 1
        size, df = -(-shown // _SECTION_ROWS), float(transform.frequencies[1])

        def rows(samples: Samples) -> Floats:
            return in_bins(transform.finished(transform.amplitudes(samples), self.smoothing)[:, :shown], size)

        cut = cut_of(data, self.horizontal)
        levels = _levels(read_columns(data, cut, rows), reference).astype(np.float32)
        df *= data.axes.units.frequency.factor
        return section_on(cut, levels, size * df, (size - 1) * df / 2, data.axes.units.frequency_label)


def _levels(amplitudes: Floats, reference: float) -> Floats:
    """In dB. The floor follows the data, whose units are anything."""
    peak = float(amplitudes.max())
    return decibels(amplitudes, peak) + (20 * np.log10(peak / reference) if peak and reference else 0)


def _distinct(names: list[str]) -> list[str]:
    """Names that can head the columns of one table."""
    taken = ["frequency"]
    for name in names:
        options = (name, *(f"{name} ({number})" for number in range(2, len(names) + 3)))
        taken.append(next(option for option in options if option not in taken))
    return taken[1:]


def _report(step: Step, name: str, frequencies: Floats, amplitude: Floats, unit: str) -> dict[str, Any]:
    """Note one spectrum's measures for the summary, and return them as a row for the report."""
    if not amplitude.any():
        step.warn(f"{name} has no energy, so it has no spectrum")
        return {"input": name}
    peak, centroid = peak_frequency(frequencies, amplitude), moments(frequencies, (amplitude / amplitude.max()) ** 2)[0]
    places = max(1, 3 - int(np.log10(frequencies[-1])))
    row = {f"peak ({unit})": peak, f"centroid ({unit})": centroid}
    text = f"peak {peak:.{places}f} {unit}, centroid {centroid:.{places}f} {unit}"
    for drop in (6, 20):
        low, high = band_edges(frequencies, amplitude, 10 ** (-drop / 20))
        row |= {f"low at −{drop} dB ({unit})": low, f"high at −{drop} dB ({unit})": high}
        text += f", {low:.{places}f} to {high:.{places}f} {unit} at −{drop} dB"
    step.note(name, text)
    return {"input": name} | {key: round(value, places) for key, value in row.items()}


def _on_one_grid(curves: dict[str, tuple[Floats, Floats]], heading: str) -> dict[str, Floats]:
    step = min(frequencies[1] for frequencies, _ in curves.values())
    highest = max(frequencies[-1] for frequencies, _ in curves.values())
    grid = step * np.arange(int(highest / step + 1e-6) + 1)
    return {heading: grid} | {
        name: np.where(grid <= frequencies[-1] + 1e-6 * step, np.interp(grid, frequencies, levels).round(4), np.nan)
        for name, (frequencies, levels) in curves.items()
    }


@adapted(Spectrum, "traces, dt, taper, smoothing")
def spectrum(module: Spectrum, traces: ArrayLike, dt: float) -> tuple[Floats, Floats]:
    """The result is the frequencies in Hz and the mean amplitude at each, not in dB."""
    samples, axes = checked(module, traces, dt)
    transform = _Transform(
        slice(0, axes.n_samples), _taper_for(samples) if module.taper is None else module.taper, axes.dt
    )
    mean = transform.amplitudes(samples).mean(axis=0, dtype=np.float64)
    return transform.frequencies, transform.finished(mean, module.smoothing)
