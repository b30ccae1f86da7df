"""Several panels in one picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from seisflow.authoring import InputError

from .figure import picture
from .map import Map, draw_map
from .scale import Scale, colour_bar
from .section import Section, draw_density, draw_wiggles

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel
    from matplotlib.figure import Figure

    from .grid_layout import Bar

_INCHES = {1: (10.0, 6.0), 2: (6.2, 5.8), 3: (4.7, 5.6), 4: (3.9, 5.2)}  # of a panel, by the number in a row
_NARROWEST = 1.6  # inches


@dataclass(frozen=True)
class Exhibit:
    """What one panel shows. A `Map` is drawn as one whatever the style. `rising` is density with its axis upwards."""

    title: str
    section: Section
    scale: Scale
    quantity: str = "Amplitude"
    style: Literal["density", "wiggle", "rising"] = "density"


def check_labels(labels: Sequence[str] | None, inputs: int) -> None:
    if labels is not None and len(labels) != inputs:
        raise InputError(f"there are {len(labels)} labels for {inputs} input{'s' * (inputs > 1)}", "labels")


def readable(name: str) -> str:
    """A step's name as a title: `sharp[power=2]` is `sharp: power=2`."""
    step, bracket, settings = name.partition("[")
    return f"{step}: {settings[:-1]}" if bracket and settings.endswith("]") else name


def columns_for(count: int) -> int:
    """One row of up to four panels; for more, a grid a little wider than it is tall, with few empty places."""
    if count <= 4:
        return count
    least = math.ceil(math.sqrt(count))
    return min(range(least, least + 2), key=lambda columns: -count % columns + 2 * (count > columns * (columns - 1)))


def grid_of(figure: "Figure", count: int, columns: int, widths: Sequence[float] | None = None) -> list["Panel"]:
    cells = figure.add_gridspec(-(-count // columns), columns, width_ratios=widths)
    return [figure.add_subplot(cells[number]) for number in range(count)]


def drop_repeated_labels(panels: Sequence["Panel"], columns: int) -> None:
    """Leave out the labels that say what the panel to the left, or the one below, says."""
    down = [(panel.get_ylabel(), panel.get_ylim()) for panel in panels]
    across = [panel.get_xlabel() for panel in panels]
    for number, panel in enumerate(panels):
        if number % columns and down[number] == down[number - 1]:
            panel.set_ylabel("")
            panel.tick_params(labelleft=False)
        if across[number + columns : number + columns + 1] == [across[number]]:
            panel.set_xlabel("")


def draw_sheet(
    path: Path, exhibits: Sequence[Exhibit], title: str | None, columns: int | None = None, squash: int = 1
) -> None:
    """A panel takes at most 1 / `squash` of the width that it could have alone."""
    columns = min(columns or columns_for(len(exhibits)), len(exhibits))
    rows = -(-len(exhibits) // columns)
    width, height = _panel_inches(exhibits, columns, rows, squash)
    counts = np.array([len(exhibit.section.samples) for exhibit in exhibits])
    maps = isinstance(exhibits[0].section, Map)
    # A trace at a well needs less room than the line beside it.
    widths = np.clip(2 * np.sqrt(counts / counts.max()), 0.35, 1) if rows == 1 and not maps else np.ones(columns)
    with picture(path, (width * widths.sum() + 1.5, height * rows + 0.5 + 0.4 * bool(title)), title) as figure:
        panels = grid_of(figure, len(exhibits), columns, widths.tolist())
        for panel, exhibit in zip(panels, exhibits, strict=True):
            if isinstance(exhibit.section, Map):
                draw_map(panel, exhibit.section, exhibit.scale, exhibit.title)
            elif exhibit.style == "wiggle":
                draw_wiggles(panel, exhibit.section, exhibit.scale, exhibit.title)
            else:
                draw_density(panel, exhibit.section, exhibit.scale, exhibit.title)
            if exhibit.style == "rising":
                panel.invert_yaxis()
        if not maps:  # other limits would change a map's shape
            _share_vertical_axis(panels)
        drop_repeated_labels(panels, columns)
        bars = _colour_bars(panels, exhibits, rows)
        if not maps:
            from .grid_layout import lay_out

            lay_out(figure, panels, widths, bars)


def _panel_inches(exhibits: Sequence[Exhibit], columns: int, rows: int, squash: int) -> tuple[float, float]:
    width, height = _INCHES[min(columns, 4)]
    if isinstance(first := exhibits[0].section, Map):
        return first.inches(width)
    traces, samples = np.max([exhibit.section.samples.shape[:2] for exhibit in exhibits], axis=0)
    if exhibits[0].style == "rising":
        height *= 0.75
    elif samples > 1000:  # or a cycle would get only a pixel or two
        height *= 1.3
    if squash > 1:
        width = min(width, max(_NARROWEST, _INCHES[1][0] / squash))
    return min(width, 3.5 + traces / 20), height * (0.72 if rows > 1 else 1)


def _share_vertical_axis(panels: Sequence["Panel"]) -> None:
    """So that events line up across panels; but a wavelet beside a line keeps its own axis."""
    spans = np.array([sorted(panel.get_ylim()) for panel in panels])
    longest = spans[np.ptp(spans, axis=1).argmax()]
    alike = np.minimum(spans[:, 1], longest[1]) - np.maximum(spans[:, 0], longest[0]) > 0.45 * np.ptp(longest)
    for panel in np.asarray(panels, object)[alike]:
        panel.set_ylim(sorted((spans[alike].min(), spans[alike].max()), reverse=bool(panel.yaxis_inverted())))


def _colour_bars(panels: Sequence["Panel"], exhibits: Sequence[Exhibit], rows: int) -> list["Bar"]:
    keys = [None if one.style == "wiggle" or one.section.is_blend else (one.scale, one.quantity) for one in exhibits]
    distinct = [key for key in dict.fromkeys(keys) if key]
    if len(distinct) == 1:
        return [(colour_bar(panels, *distinct[0]), panels)]
    return [
        (colour_bar(panel, *key), [panel])
        for panel, key, following in zip(panels, keys, [*keys[1:], None], strict=True)
        if key and (key != following or rows > 1)
    ]
