"""The VSP modules' own pictures."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Axes, Floats, Samples

from .._drawing.figure import INK, MUTED, picture
from .._drawing.scale import Scale, colour_bar
from .._drawing.section import Section, draw_density, entitle
from .._earth.operator_sets import Operators
from .._numerics.spectra import band_edges, decibels, transform_length
from ._arrivals import unit_peak
from ._design import HIGHEST_Q
from ._tie import CorridorTie

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel

_CURVES = 5


def draw_picks(
    path: Path, samples: Samples, axes: Axes, depths: Floats, picks: Floats, filled: NDArray[np.bool_]
) -> None:
    """The traces, in the order given, down to a little past the last pick."""
    end = int(np.clip(1.3 * (picks.max() - axes.t0) / axes.dt, 16, axes.n_samples))
    section = Section(unit_peak(samples)[0][:, :end], axes.dt, axes.t0, np.round(depths, 1), "Depth (m)")
    with picture(path, (10, 7), "First breaks") as figure:
        panel = figure.subplots()
        draw_density(panel, section, Scale(-0.6, 0.6, "grey"))
        panel.plot(section.x[~filled], picks[~filled], ".", color="C1", markersize=4, label="Picked")
        if filled.any():
            panel.plot(section.x[filled], picks[filled], "x", color="C0", markersize=5, label="Interpolated")
        panel.legend(loc="lower left")


def draw_design(path: Path, arrivals: Floats, operators: Operators, tie: CorridorTie | None) -> None:
    size = transform_length(4 * max(arrivals.shape[1], operators.taps.shape[1]))
    frequencies, spectra = np.arange(size // 2 + 1) / (size * operators.dt), np.abs(np.fft.rfft(arrivals, size))
    shown = frequencies <= 1.2 * band_edges(frequencies, spectra[0], 0.03)[1]
    layout = [["arrivals", "spectra", "q"], ["operators", "gains", "q"], *[["tie"] * 3] * (tie is not None)]
    with picture(path, (13, 3.4 * len(layout)), "Restoration operators") as figure:
        panels = figure.subplot_mosaic(layout, width_ratios=(3, 3, 2))  # type: ignore[arg-type]
        for name, rows, title in (
            ("arrivals", arrivals, "Direct arrivals"),
            ("operators", operators.taps, "Operators"),
        ):
            even = rows / np.abs(rows).max(axis=1, keepdims=True)
            section = _lagged(even, _reach(even), operators.dt, operators.depths, "Depth (m)")
            draw_density(panels[name], replace(section, caption="each scaled to its own peak"), Scale(-1, 1), title)
        gains = np.abs(np.fft.rfft(operators.taps, size))
        levels = decibels(spectra / spectra.max(axis=1, keepdims=True))
        _curves(panels["spectra"], "Spectra by level", frequencies[shown], levels[:, shown], operators.depths, -45)
        _curves(panels["gains"], "Gain", frequencies[shown], decibels(gains, 1)[:, shown], operators.depths, -10)
        _interval_q(panels["q"], operators)
        if tie:
            _tie(panels["tie"], tie)


def draw_difference(path: Path, first: Operators, second: Floats, names: Sequence[str]) -> None:
    """`second` is at the first's nodes and lags."""
    limit, reach = 0.7 * float(np.abs(first.taps).max()), _reach(first.taps)
    with picture(path, (13, 4.5), "Operators from two wells") as figure:
        panels = figure.subplots(1, 3, sharey=True)
        titles = (*names, "Difference")
        for panel, rows, title in zip(panels, (first.taps, second, first.taps - second), titles, strict=True):
            section = _lagged(rows, reach, first.dt, first.nodes, "Node time (s)")
            draw_density(panel, section, Scale(-limit, limit), title)
            panel.label_outer()
        colour_bar(panels, Scale(-limit, limit))


def _reach(rows: Floats) -> int:
    """How many lags hold all that would show."""
    half, sizes = rows.shape[1] // 2, np.abs(rows).max(axis=0)
    return min(half, 4 + int(1.3 * np.abs(np.flatnonzero(sizes >= 0.03 * sizes.max()) - half).max()))


def _lagged(rows: Floats, reach: int, dt: float, positions: Floats, label: str) -> Section:
    half = rows.shape[1] // 2
    return Section(rows[:, half - reach : half + reach + 1], 1e3 * dt, -1e3 * dt * reach, positions, label, "Lag (ms)")


def _curves(panel: "Panel", title: str, frequencies: Floats, levels: Floats, depths: Floats, floor: float) -> None:
    for level in np.unique(np.linspace(0, len(depths) - 1, _CURVES).round().astype(int)):
        panel.plot(frequencies, levels[level], label=f"{depths[level]:.0f} m")
    panel.set(xlabel="Frequency (Hz)", ylabel="dB", xlim=(0, frequencies[-1]), ylim=(floor, levels.max() + 3))
    panel.grid()
    panel.legend(fontsize=8)
    entitle(panel, title)


def _interval_q(panel: "Panel", operators: Operators) -> None:
    panel.plot(np.where(operators.q < HIGHEST_Q, operators.q, np.nan), operators.depths)
    panel.axvline(operators.overall_q, color=MUTED, linestyle="--", linewidth=1)
    widest = min(max(1.1 * operators.q.max(), 2 * operators.overall_q), 5 * operators.overall_q)
    panel.set(xlabel="Q", ylabel="Depth (m)", xlim=(0, widest), ylim=(operators.depths[-1], operators.depths[0]))
    panel.grid()
    entitle(panel, "Interval Q", f"{operators.overall_q:.0f} over the whole range")


def _tie(panel: "Panel", tie: CorridorTie) -> None:
    panel.plot(tie.times, tie.trace, color=INK, linewidth=1, label="Seismic at the well")
    panel.plot(tie.times, tie.corridor, color="C1", linewidth=1, label="Corridor stack, filtered and shifted")
    panel.set(xlabel="Time (s)", xlim=tie.times[[0, -1]], yticks=[])
    panel.legend(loc="upper right", ncols=2)
    reversal = ", polarity reversed" * (tie.correlation < 0)
    entitle(panel, "Tie", f"correlation {abs(tie.correlation):.2f} at {1e3 * tie.shift:+.1f} ms{reversal}")
