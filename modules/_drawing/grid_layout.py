"""Placing a grid of sections and their colour bars.

Matplotlib's constrained layout finds the ticks of every axis some twenty times, which was over half the time of a
sheet. Here they are found once. This file imports matplotlib, so import it where it is used.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes as Panel
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Bbox, offset_copy

from seisflow.authoring import Floats

from .figure import PAD
from .scale import BAR_ASPECT, BAR_GAP, BAR_HEIGHT

Bar = tuple[Panel, Sequence[Panel]]
"""A colour bar, and the panels to whose right it stands: one, or all."""

_LEFT, _BOTTOM, _RIGHT, _TOP = range(4)
_USUAL = (0.4, 0.3, 0.0, 0.25)  # inches of lettering on each side of a panel
_TICK = 0.05  # inches


def lay_out(figure: Figure, panels: Sequence[Panel], widths: Floats, bars: Sequence[Bar]) -> None:
    """`panels` fill rows from the top. Their columns share what room the lettering leaves, as `widths` do."""
    figure.set_layout_engine(None)
    every = [*panels, *(bar for bar, _ in bars)]
    top = figure.bbox.height
    for title in figure.texts:
        title.set_y(1 - PAD / figure.get_figheight())
        top = title.get_window_extent().y0 - PAD * figure.dpi
    # The ticks depend on a panel's size, so it must be about right before they are measured.
    _place(figure, top, panels, widths, bars, dict.fromkeys(every, figure.dpi * np.array(_USUAL)))
    _place(figure, top, panels, widths, bars, {panel: _margins(figure, panel) for panel in every})


def _place(
    figure: Figure,
    top: float,
    panels: Sequence[Panel],
    widths: Floats,
    bars: Sequence[Bar],
    margins: dict[Panel, Floats],
) -> None:
    """All lengths are in pixels."""
    cells = {panel: divmod(number, len(widths)) for number, panel in enumerate(panels)}
    rows = cells[panels[-1]][0] + 1
    sides = np.zeros((rows, len(widths), 4))
    for panel, cell in cells.items():
        sides[cell] = margins[panel]
    pad = PAD * figure.dpi
    above, heights = _share(top, np.ones(rows), *(sides[..., side].max(axis=1) + pad for side in (_TOP, _BOTTOM)))
    tops, gap = top - above, BAR_GAP * figure.bbox.width / len(widths)
    spans = []
    for bar, beside in bars:
        (first, _), (last, _) = cells[beside[0]], cells[beside[-1]]
        column, high, low = max(cells[panel][1] for panel in beside), tops[first], tops[last] - heights[last]
        height = BAR_HEIGHT * (high - low)
        sides[first, column, _RIGHT] = gap + height / BAR_ASPECT + margins[bar][_RIGHT]
        spans.append((column, (high + low - height) / 2, height))
    before, after = (sides[..., side].max(axis=0) + pad for side in (_LEFT, _RIGHT))
    lefts, across = _share(figure.bbox.width, widths, before, after)

    def put(panel: Panel, *bounds: float) -> None:
        panel.set_position(Bbox.from_bounds(*bounds).transformed(figure.transFigure.inverted()))

    for panel, (row, column) in cells.items():
        put(panel, lefts[column], tops[row] - heights[row], across[column], heights[row])
    for (bar, _), (column, bottom, height) in zip(bars, spans, strict=True):
        put(bar, lefts[column] + across[column] + gap, bottom, height / BAR_ASPECT, height)


def _share(length: float, weights: Floats, before: Floats, after: Floats) -> tuple[Floats, Floats]:
    """Where each part of a length starts, and its size. Margins that would take nearly all of it are narrowed."""
    lettering = before.sum() + after.sum()
    kept = min(1, 0.8 * length / lettering)
    sizes = weights / weights.sum() * (length - kept * lettering)
    return np.cumsum(sizes + kept * (before + after)) - sizes - kept * after, sizes


def _margins(figure: Figure, panel: Panel) -> Floats:
    """How far a panel's lettering reaches beyond each side. Its ticks and labels are fixed where they then are."""
    frame, tick = panel.bbox.frozen(), _TICK * figure.dpi

    def beyond(texts: Sequence[Text]) -> Floats:
        boxes = [text.get_window_extent() for text in texts if text.get_visible() and text.get_text()]
        return np.abs(np.subtract(Bbox.union([frame.padded(tick), *boxes]).extents, frame.extents))

    margins = np.zeros(4)
    margins[_TOP] = beyond([child for child in panel.get_children() if isinstance(child, Text)])[_TOP]
    on_right = str(panel.yaxis.get_label_position()) == "right"
    for axis, side in ((panel.xaxis, _BOTTOM), (panel.yaxis, _RIGHT if on_right else _LEFT)):
        places = axis.get_majorticklocs()
        axis.set_major_locator(FixedLocator(list(places)))
        low, high = sorted(axis.get_view_interval())
        shown = np.abs(places - (low + high) / 2) <= (high - low) * (0.5 + 1e-9)
        reach = beyond([label for label, inside in zip(axis.get_majorticklabels(), shown, strict=False) if inside])
        if axis.get_label_text() or axis.get_major_formatter().get_offset():
            away = reach[side] / figure.dpi + axis.labelpad / 72
            x, y, right, up = {_LEFT: (0, 0.5, -away, 0), _RIGHT: (1, 0.5, away, 0), _BOTTOM: (0.5, 0, 0, -away)}[side]
            axis.set_label_coords(x, y, offset_copy(panel.transAxes, figure, right, up))
            reach[side] = max(beyond([axis.label])[side], (away + float(axis.label.get_fontsize()) / 72) * figure.dpi)
        margins = np.maximum(margins, reach)
    return margins
