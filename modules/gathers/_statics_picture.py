"""The statics of the stations, and the stack without and with them."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisflow.authoring import Floats

from .._drawing.figure import MUTED, picture
from .._drawing.scale import Scale, colour_bar, symmetric_scale
from .._drawing.section import Section, draw_density
from .._drawing.sheet import drop_repeated_labels
from ._alignment import Alignment
from ._station_statics import KINDS, StationStatics

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_MOST_GATHERS = 800
_NARROW = 0.15  # the width of a survey that is a line, as a share of its length


def draw_statics(path: Path, solution: StationStatics, alignment: Alignment, delays: Floats, unit: str) -> None:
    """`delays` are those of the alignment's traces, and `unit` is that of the coordinates."""
    with picture(path, (13, 10)) as figure:
        above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=[1, 2])[:, 0]
        _draw_stations(above, solution, unit)
        stacks = [_stack(alignment, some) for some in (np.zeros(len(delays)), delays)]
        scale, panels = symmetric_scale(stacks[1].samples, colours="grey"), below.subplots(1, 2)
        for panel, stack, title in zip(panels, stacks, ("Stack before", "Stack after"), strict=True):
            draw_density(panel, stack, scale, title)
        drop_repeated_labels(panels, 2)


def _draw_stations(part: "SubFigure", solution: StationStatics, unit: str) -> None:
    groups = list(zip(KINDS, solution.stations, solution.statics, strict=True))
    places = np.concatenate([stations.places for stations in solution.stations])
    spreads, directions = np.linalg.eigh(np.cov(places.T))
    placed = solution.stations[1].origin == "gx and gy" and np.ptp(places[: len(solution.stations[0])]) > 0
    if placed and spreads[0] > _NARROW**2 * spreads[1]:
        largest = 1e3 * max(np.abs(statics).max() for statics in solution.statics) or 1.0
        scale, panels = Scale(-largest, largest), part.subplots(1, 2, sharex=True, sharey=True)
        for panel, (kind, stations, statics) in zip(panels, groups, strict=True):
            colours = scale.colour_map()(scale.fraction(1e3 * statics))
            panel.scatter(
                *stations.places.T, s=np.clip(8000 / len(stations), 2, 40), c=colours, edgecolors=MUTED, lw=0.2
            )
            panel.set(title=f"{kind.title()} statics", xlabel=f"x ({unit})", ylabel=f"y ({unit})", aspect="equal")
        colour_bar(panels, scale, "Static (ms)")
        return
    direction = directions[:, 1] * np.sign(directions[np.abs(directions[:, 1]).argmax(), 1])
    for panel, (kind, stations, statics), colour in zip(
        part.subplots(2, 1, sharex=bool(placed)), groups, ("C1", "C0"), strict=True
    ):
        along = stations.places @ direction - (places @ direction).min() if placed else stations.places[:, 0]
        order = np.argsort(along, kind="stable")
        panel.plot(along[order], 1e3 * statics[order], ".-", color=colour, linewidth=0.7, markersize=4)
        panel.set(title=f"{kind.title()} statics", ylabel="ms")
        panel.grid()
        if kind == KINDS[1] or not placed:
            panel.set_xlabel(f"Distance along the line ({unit})" if placed else next(iter(stations.columns)))


def _stack(alignment: Alignment, delays: Floats) -> Section:
    """Of the middle of the line, or of the inline with the most traces."""
    midpoints, axes = alignment.midpoints, alignment.traces.axes
    ilines, lines = np.unique(midpoints.numbers[:, 0], return_inverse=True)
    line = np.bincount(lines, midpoints.folds).argmax()
    gathers = np.flatnonzero(lines == line)
    gathers = gathers[max(0, (len(gathers) - _MOST_GATHERS) // 2) :][:_MOST_GATHERS]
    first, end = int(gathers[0]), int(gathers[-1]) + 1
    spans = [(max(a, first), min(b, end)) for a, b in alignment.spans() if a < end and b > first]
    sums = np.concatenate([alignment.stacked(*span, delays)[2] for span in spans]) / midpoints.folds[gathers, None]
    label, caption = ("Crossline", f"Inline {ilines[line]}, b") if midpoints.in_volume else ("CDP", "B")
    caption += "alanced as for the analysis"
    return Section(sums, axes.dt, axes.t0, midpoints.numbers[gathers, 1], label, caption=caption)
