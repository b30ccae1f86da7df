"""Taking a stack to wavenumber, through an operator that works on each wavenumber alone, and back.

A line is transformed in memory, in overlapping panels if it is long. A volume takes three passes, with a scratch file
after the first two: along its rows, then along its columns and through the operator and back, then back along its rows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from seisflow.authoring import Axes, Floats, Headers, Integers, Meta, Samples, Step, Traces

from .._numerics.fft import fast_length, plan_for
from ._layout import Layout, Line, Volume
from ._medium import first_sample
from ._pieces import Pieces, grouped

Operator = Callable[[Samples, Floats], None]
"""It changes traces × (real, imaginary) × samples in place, given their wavenumbers in cycles a metre."""

PANEL_SAMPLES = 1 << 22
SLAB_BYTES = 12 << 20
_AT_ONCE = 32  # wavenumbers that stay in the cache
_RUN = 32  # samples that the transform takes at once
_MARGIN = 8  # traces, for the width of a wavelet
_LINE_PADDING = 2048  # traces that can always be afforded
_PADDED_VOLUME = 1e8  # samples that can always be afforded


def through_wavenumbers(step: Step, data: Traces, layout: Layout, operator: Operator, reach: float) -> Traces:
    """`reach` is how far the operator moves anything, in metres. It sets the padding against wrap-around."""
    if isinstance(layout, Volume):
        return _Passes(data, layout, operator, _volume_periods(step, layout, reach)).result(step)
    panels = [panel for line in layout for panel in _panels(line, reach, data.axes.n_samples)]
    return Pieces.like(data, [panel.wanted for panel in panels], lambda number: panels[number].result(data, operator))


def _padded_samples(axes: Axes) -> int:
    return _RUN * math.ceil((axes.n_samples - first_sample(axes)) / _RUN)


def _transform(rows: Samples, count: int, inverse: bool = False) -> None:
    from .._numerics._fft_kernel import across_traces

    across_traces(rows, count, *plan_for(len(rows) - 2), inverse)


def _transformed(data: Traces, indices: Integers, places: Integers, period: int) -> Samples:
    """The real and imaginary parts, by turns, of each wavenumber of the traces at some places."""
    rows, skipped, size = (
        np.zeros((period + 2, _padded_samples(data.axes)), np.float32),
        first_sample(data.axes),
        data.block_traces(),
    )
    for first in range(0, len(indices), size):
        samples = data.read_at(indices[first : first + size]).live[:, skipped:]
        rows[places[first : first + size], : samples.shape[1]] = samples
    _transform(rows, int(places.max(initial=0)) + 1)
    return rows


def _restored(rows: Samples, places: Integers, axes: Axes) -> Samples:
    _transform(rows, int(places.max()) + 1, inverse=True)
    samples = rows[places, : axes.n_samples - (skipped := first_sample(axes))]
    return np.pad(samples, ((0, 0), (skipped, 0))) if skipped else samples


def _operate(operator: Operator, rows: Samples, wavenumbers: Floats) -> None:
    traces = rows.reshape(len(wavenumbers), 2, -1)
    for first in range(0, len(traces), _AT_ONCE):
        operator(traces[first : first + _AT_ONCE], wavenumbers[first : first + _AT_ONCE])


@dataclass(frozen=True, eq=False)
class _Panel:
    """The traces that are `wanted`, among those that are `needed`, whose places are `rows` of the transform."""

    wanted: Integers
    needed: Integers
    rows: Integers
    period: int
    spacing: float

    def result(self, data: Traces, operator: Operator) -> Samples:
        spectra = _transformed(data, self.needed, self.rows, self.period)
        _operate(operator, spectra, np.fft.rfftfreq(self.period, self.spacing).astype(np.float64))
        return _restored(spectra, self.rows[self.wanted - self.needed[0]], data.axes)


def _panels(line: Line, reach: float, n_samples: int) -> list[_Panel]:
    assert line.slots is not None
    slots, indices, length = line.slots, line.indices, int(line.slots[-1]) + 1
    halo = min(math.ceil(reach / line.spacing) + _MARGIN, max(2 * length, _LINE_PADDING))
    usual = PANEL_SAMPLES // n_samples
    longest = fast_length(max(usual, min(12 * halo, 2 * usual), 2 * halo) + 2 * halo)
    count = math.ceil(length / (longest - 2 * halo - 1))
    panels = []
    for core in grouped(slots * count // length):
        first, last = slots[core[[0, -1]]].tolist()
        needed = slice(*np.searchsorted(slots, [first - halo, last + halo + 1]))
        low, high = slots[needed][[0, -1]].tolist()
        # The transform is circular. What wraps round may spoil the halo, but must not reach the core.
        period = fast_length(max(last - low, high - first) + halo + 1)
        panels.append(_Panel(indices[core], indices[needed], slots[needed] - low, period, line.spacing))
    return panels


def _volume_periods(step: Step, volume: Volume, reach: float) -> list[int]:
    """The lengths of the two transforms. Padding by the whole reach could multiply a large volume's work many times."""
    counts, reaches = np.array(volume.table.shape), reach / np.array(volume.spacing) + _MARGIN
    least = np.maximum(counts / 2, np.minimum(counts, reaches / 2))
    trials = [np.minimum(reaches, np.maximum(least, share * reaches.max())) for share in np.linspace(1, 0, 51)]
    fits = (padding for padding in trials if np.prod(counts + padding) * step.input.axes.n_samples <= _PADDED_VOLUME)
    periods = [fast_length(length) for length in counts + next(fits, trials[-1])]
    if (share := float(((periods - counts) / reaches).min())) < 0.5:
        step.warn(
            f"events can move {reach:.0f} m, and the volume is only {(counts * volume.spacing).min():.0f} m wide. Late "
            f"events that dip by more than about {math.degrees(math.asin(share)):.0f}° may leave at one side and come "
            "back at the other. A lower max_dip prevents that, and so does method: kirchhoff"
        )
    return periods


def _blank(indices: Integers) -> Headers:
    return Headers(np.zeros((len(indices), 240), np.uint8))


class _Passes:
    """The scratch files hold a trace for each row and wavenumber: its real parts, then its imaginary ones.

    The first is by row and then wavenumber. The second is by slab of wavenumbers, row and wavenumber, so that both are
    written in order and read in runs.
    """

    def __init__(self, data: Traces, volume: Volume, operator: Operator, periods: list[int]) -> None:
        self.data, self.volume, self.operator = data, volume, operator
        self.periods = periods
        self.rows, self.width = len(volume.table), self.periods[1] // 2 + 1
        self.axes = Axes(2 * _padded_samples(data.axes), data.dt)
        self.slab = max(1, min(SLAB_BYTES // (4 * self.axes.n_samples * self.rows), self.width // 8))

    def result(self, step: Step) -> Traces:
        rows, width, slab, cells = self.rows, self.width, self.slab, self.volume.cells
        everything = np.arange(rows * width)
        along = step.hold(Pieces(np.split(everything, rows), self._along_row, _blank, self.axes, Meta()))
        slabs = np.split(everything, range(rows * slab, rows * width, rows * slab))
        across = step.hold(Pieces(slabs, partial(self._across_rows, along), _blank, self.axes, Meta()))
        pieces = grouped(cells[:, 0])
        return Pieces.like(self.data, pieces, lambda number: self._back(across, cells[pieces[number]]))

    def _along_row(self, row: int) -> Samples:
        bins = self.volume.table[row]
        columns = np.flatnonzero(bins >= 0)
        return _transformed(self.data, bins[columns], columns, self.periods[1]).reshape(self.width, -1)

    def _across_rows(self, along: Traces, number: int) -> Samples:
        """The operator is real and even in wavenumber, so real and imaginary parts can be transformed apart."""
        columns = np.arange(number * self.slab, min((number + 1) * self.slab, self.width))
        samples = along.read_at((self.width * np.arange(self.rows)[:, None] + columns).ravel()).samples
        slab = samples.reshape(self.rows, len(columns), -1)
        result, plane = np.empty_like(slab), np.empty((self.periods[0] + 2, slab.shape[2]), np.float32)
        down = np.fft.rfftfreq(self.periods[0], self.volume.spacing[0]).repeat(2)
        for at, column in enumerate(columns.tolist()):
            plane[: self.rows] = slab[:, at]
            _transform(plane, self.rows)
            _operate(self.operator, plane, np.hypot(down, column / (self.periods[1] * self.volume.spacing[1])))
            _transform(plane, self.rows, inverse=True)
            result[:, at] = plane[: self.rows]
        return result.reshape(samples.shape)

    def _back(self, across: Traces, cells: Integers) -> Samples:
        if (row := cells[0, 0]) < 0:
            return np.zeros((len(cells), self.data.axes.n_samples), np.float32)
        within = np.arange(self.width) % self.slab
        firsts = np.arange(self.width) - within
        indices = firsts * self.rows + row * np.minimum(self.slab, self.width - firsts) + within
        spectra = across.read_at(indices).samples.reshape(2 * self.width, -1)
        return _restored(spectra.copy(), cells[:, 1], self.data.axes)
