"""Traces as graphs, with time across the page: wavelets, filters, operators and logs."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .figure import COLOURS, MUTED, literal, picture
from .scale import Scale, colour_bar
from .section import entitle
from .sheet import Exhibit, drop_repeated_labels, grid_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel

_DASHES = ("-", "--", ":", "-.")
_NAMED = 8  # curves of one input that a legend can tell apart


def line_style(number: int) -> dict[str, Any]:
    """For the curve of this number in a panel. Dashes take over when the colours run out."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number // len(COLOURS) % len(_DASHES)]}


def draw_curves(
    path: Path, exhibits: Sequence[Exhibit], title: str | None, columns: int | None, overlay: bool, shared: bool
) -> None:
    """A panel for each exhibit, or one for all. Unless `shared`, each is drawn to its own peak."""
    groups = [list(exhibits)] if overlay else [[exhibit] for exhibit in exhibits]
    columns = min(columns or 1 + (len(groups) > 4) + (len(groups) > 12), len(groups))
    rows = -(-len(groups) // columns)
    size = (9.0 if columns == 1 else 5.5 * columns, (4.4 if rows == 1 else 2.1 * rows + 0.5) + 0.4 * bool(title))
    with picture(path, size, title) as figure:
        panels = grid_of(figure, len(groups), columns)
        for panel, group in zip(panels, groups, strict=True):
            _draw_group(panel, group, overlay, overlay and not shared)
        spans = np.array([panel.get_xlim() for panel in panels])
        limits = [panel.get_ylim() for panel in panels]
        for panel, group in zip(panels, groups, strict=True):
            if np.ptp(panel.get_xlim()) > 0.3 * np.ptp(spans):
                panel.set_xlim(spans.min(), spans.max())
            if shared:
                alike = [span for span, other in zip(limits, groups, strict=True) if other[0].scale == group[0].scale]
                panel.set_ylim(float(np.min(alike)), float(np.max(alike)))
        drop_repeated_labels(panels, columns)


def _draw_group(panel: "Panel", exhibits: Sequence[Exhibit], overlay: bool, normalised: bool) -> None:
    named = 0
    for exhibit in exhibits:
        section = exhibit.section
        values = section.samples.astype(np.float64)
        if normalised:
            values /= np.abs(np.nan_to_num(values)).max() or 1.0
        places = section.x if section.positions is None else section.positions
        look = {"linewidth": 1.5 if values.shape[1] < 1000 else 0.9, "marker": "." * (values.shape[1] < 80)}
        if len(values) > _NAMED and not overlay:
            by_place = Scale(float(places.min()), float(places.max()) + (not np.ptp(places)), "viridis")
            for trace, colour in zip(values, by_place.colour_map()(by_place.fraction(places)), strict=True):
                panel.plot(section.times, trace, color=colour, linewidth=0.9)
            colour_bar(panel, by_place, literal(section.label))
        elif len(values) > _NAMED or len(values) == 1:
            lines = panel.plot(section.times, values.T, **look | line_style(named))
            lines[0].set_label(literal(exhibit.title, 60))
            named += 1
        else:
            for trace, place in zip(values, places, strict=True):
                name = f"{exhibit.title}, " * overlay + f"{section.label} {place:.10g}"
                panel.plot(section.times, trace, label=literal(name, 60), **look | line_style(named))
                named += 1
    if exhibits[0].scale.signed:
        panel.axhline(0, color=MUTED, linewidth=0.6, zorder=1)
    quantities = {exhibit.quantity for exhibit in exhibits}
    vertical = "Share of the peak" if normalised else quantities.pop() if len(quantities) == 1 else "Value"
    panel.set(xlabel=exhibits[0].section.vertical, ylabel=literal(vertical), xmargin=0)
    panel.grid(True)
    if not overlay:
        entitle(panel, exhibits[0].title, exhibits[0].section.caption)
    if overlay or named > 1:
        add_legend(panel, named)


def add_legend(panel: "Panel", entries: int) -> None:
    """Inside the panel while that hides little, and beside it for more."""
    if entries <= 6:
        panel.legend(loc="upper right")
    else:
        panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8, frameon=False, ncols=1 + entries // 25)
