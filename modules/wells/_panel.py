"""The picture of a well tie."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisflow.authoring import Traces

from .._drawing.figure import COLOURS, INK, MUTED, literal, picture
from .._drawing.scale import Scale
from .._drawing.section import Section, draw_density, draw_wiggles, entitle
from .._earth.tie import Tie
from .._earth.well import Site, reflectivity
from .._numerics.sinc import interpolate
from .._numerics.wavelets import lags

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel

_REPEATS = 3
_NEIGHBOURS = 20
_ACROSS = 4  # inputs in a row
_FINER = 4
_SYNTHETIC, _TOP = COLOURS[1], COLOURS[2]


def draw_ties(
    path: Path, labels: Sequence[str], inputs: Sequence[Traces], sites: Sequence[Site], ties: Sequence[Tie]
) -> None:
    """Rows of the log, then for each input its synthetic and trace, its neighbours, and the wavelet below."""
    start, end = min(tie.window[0] for tie in ties), max(tie.window[1] for tie in ties)
    limits = (end + 0.06 * (end - start), start - 0.06 * (end - start))
    rows = -(-len(ties) // _ACROSS)
    across = -(-len(ties) // rows)
    each = [2.4, 1.5] if any(len(data) > 1 for data in inputs) else [2.4]
    widths = [1.3, 1.7 if sites[0].tops else 1.1, *each * across]
    margin = 1.2 + 0.7 * len(_measures(sites[0]))
    with picture(path, (sum(widths) + margin, 8 * rows), f"Well tie: {sites[0].name}".rstrip(": ")) as figure:
        grid = figure.add_gridspec(2 * rows, len(widths), width_ratios=widths, height_ratios=[7, 1] * rows)
        for number, (label, data, site, tie) in enumerate(zip(labels, inputs, sites, ties, strict=True)):
            row, column = 2 * (number // across), 2 + len(each) * (number % across)
            panels = [figure.add_subplot(grid[row, column + at]) for at in range(len(each))]
            _draw_pair(panels[0], data, site, tie, limits)
            entitle(panels[0], label, str(tie))
            if len(each) > 1:
                _draw_neighbours(panels[1], data, site, limits)
            _draw_wavelet(figure.add_subplot(grid[row + 1, column]), tie, data.dt)
            if column == 2:
                panels += [figure.add_subplot(grid[row, at]) for at in (1, 0)]
                _draw_log(panels[-1], panels[-2], data, site, tie, limits)
            for panel in panels:
                panel.set(ylim=limits, ylabel="")
                panel.tick_params(labelleft=False)
                for time in tie.window:
                    panel.axhline(time, color=MUTED, linewidth=0.7, linestyle="--")
                for _, time in site.tops:
                    panel.axhline(time + tie.shift, color=_TOP, linewidth=0.7)
            if column == 2:
                panels[-1].set_ylabel("Two-way time (s)")
                panels[-1].tick_params(labelleft=True)
                _draw_depths(panels[-1], site, tie, limits)
                _name_tops(panels[-2], site, tie, limits)


def _measures(site: Site) -> list[str]:
    """Depth along the hole, and one vertical depth if that is not the same."""
    vertical = [name for name in ("tvdss", "tvd") if name in site.path and site.path[name] != site.path.get("md")]
    return ["md"] * ("md" in site.path) + vertical[:1]


def _draw_depths(panel: "Panel", site: Site, tie: Tie, limits: tuple[float, float]) -> None:
    """A scale for each measure of depth, to the left of the times. They move with the log."""
    from matplotlib.ticker import MaxNLocator

    for number, name in enumerate(_measures(site), 1):
        times, depths = np.add(site.path["time"], tie.shift), np.array(site.path[name])
        top, base = np.interp(sorted(limits), times, depths)
        marks = [mark for mark in MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(top, base) if top <= mark <= base]
        scale = panel.secondary_yaxis("left")
        scale.spines["left"].set_position(("outward", 52 * number))
        scale.set_yticks(np.interp(marks, depths, times), [f"{mark:g}" for mark in marks])
        scale.set_ylabel(f"{name.upper()} (m)")


def _name_tops(panel: "Panel", site: Site, tie: Tie, limits: tuple[float, float]) -> None:
    """Each name under its line, but for one that would run into the name above."""
    room, last = (limits[0] - limits[1]) / 50, -np.inf
    for name, time in sorted(site.tops, key=lambda top: top[1]):
        if max(limits[1], last + room) <= time + tie.shift <= limits[0] - room:
            last, backing = time + tie.shift, {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
            place = panel.get_yaxis_transform()
            panel.annotate(
                literal(name, 24),
                (0, last),
                (2, -2),
                place,
                "offset points",
                color=_TOP,
                size=7.5,
                va="top",
                bbox=backing,
            )


def _shown(data: Traces, limits: tuple[float, float]) -> slice:
    first, last = np.searchsorted(data.axes.times, sorted(limits))
    return slice(max(0, int(first) - 1), int(last) + 1)


def _draw_log(left: "Panel", right: "Panel", data: Traces, site: Site, tie: Tie, limits: tuple[float, float]) -> None:
    shown = _shown(data, limits)
    times, log = data.axes.times[shown] + tie.shift, site.impedance[shown]
    power = 3 * int(np.log10(log.max()) // 3)
    left.step(np.where(log > 0, log / 10.0**power, np.nan), times, where="pre", color=INK, linewidth=0.9)
    left.set_xlabel(f"× 1e{power}" if power else "")
    entitle(left, "Impedance", "with the shift")
    right.hlines(times, 0, reflectivity(site.impedance)[shown], color=INK, linewidth=0.9)
    right.set_xticks([0])
    entitle(right, "Reflectivity")


def _draw_pair(panel: "Panel", data: Traces, site: Site, tie: Tie, limits: tuple[float, float]) -> None:
    """The synthetic and the trace, each repeated, and then the two on one axis."""
    shown = range(data.axes.n_samples)[_shown(data, limits)]
    positions = np.arange(shown[0], shown[-1], 1 / _FINER)
    synthetic, trace = interpolate(np.array([tie.synthetic, site.trace], np.float32), positions)
    times = data.axes.t0 + positions * data.dt
    peak = float(np.abs(trace).max()) / 1.3
    for first, samples, colour in ((1, synthetic, _SYNTHETIC), (_REPEATS + 2, trace, INK)):
        repeated = Section(np.tile(samples, (_REPEATS, 1)), data.dt / _FINER, times[0], first + np.arange(_REPEATS))
        draw_wiggles(panel, repeated, Scale(-peak, peak), colour=colour)
        panel.plot(2 * _REPEATS + 4 + samples.astype(np.float64) / peak, times, color=colour, linewidth=0.9)
    middle = (_REPEATS + 1) / 2
    panel.set(xlim=(-0.6, 2 * _REPEATS + 5.8), xlabel="")
    panel.set_xticks([middle, middle + _REPEATS + 1, 2 * _REPEATS + 4], ["synthetic", "seismic", "both"])


def _draw_neighbours(panel: "Panel", data: Traces, site: Site, limits: tuple[float, float]) -> None:
    first, stop = max(0, site.index - _NEIGHBOURS), min(len(data), site.index + _NEIGHBOURS + 1)
    block, shown = data.read(first, stop), _shown(data, limits)
    rows = np.arange(len(block))
    for name in ("iline", "xline"):  # in a volume, stay on the well's line
        numbers = block.headers[name]
        if 1 < len(np.unique(numbers)) <= len(block) / 2 and len(rows) == len(block):
            rows = np.flatnonzero(numbers == numbers[site.index - first])
    draw_density(panel, Section(block.samples[rows, shown], data.dt, data.axes.times[shown.start], first + 1 + rows))
    panel.locator_params(axis="x", nbins=3)
    panel.axvline(site.index + 1, color=INK, linewidth=0.8)


def _draw_wavelet(panel: "Panel", tie: Tie, dt: float) -> None:
    half = len(tie.wavelet) // 2
    smooth = interpolate(tie.wavelet.astype(np.float32)[None], np.arange(2 * half * _FINER + 1) / _FINER)[0]
    panel.axvline(0, color=MUTED, linewidth=0.6)
    panel.plot(1e3 * lags(half * _FINER, dt / _FINER), smooth, color=_SYNTHETIC, linewidth=1)
    panel.set(xlabel="Wavelet (ms)", yticks=[])
