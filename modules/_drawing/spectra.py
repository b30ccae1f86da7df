"""Amplitude spectra as curves."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seisflow.authoring import Floats

from .curves import add_legend, line_style
from .figure import literal, picture
from .section import entitle

Curve = tuple[Floats, Floats]
"""Frequencies, and levels in dB."""


def useful_band(curves: Sequence[Curve], floor: float) -> float:
    """A little past the highest frequency at which any of the spectra is above `floor`."""
    reach = max(frequencies[levels > floor].max(initial=frequencies[1]) for frequencies, levels in curves)
    return float(min(1.1 * reach, max(frequencies[-1] for frequencies, _ in curves)))


def draw_spectra(
    path: Path,
    curves: Sequence[tuple[str, Curve]],
    levels: tuple[float, float],
    highest: float,
    title: str | None,
    caption: str,
    label: str,
) -> None:
    with picture(path, (9 + 2.5 * (len(curves) > 6), 5 + 0.4 * bool(title)), title) as figure:
        panel = figure.subplots()
        for number, (name, curve) in enumerate(curves):
            width = 1.4 if np.count_nonzero(curve[0] <= highest) < 500 else 1.0
            panel.plot(*curve, label=literal(name, 60), linewidth=width, **line_style(number))
        margin = 0.05 * (levels[1] - levels[0])
        panel.set(xlim=(0, highest), ylim=(levels[0], levels[1] + margin))
        panel.set(xlabel=label, ylabel="Amplitude (dB)")
        panel.grid(True)
        entitle(panel, "" if title else "Mean amplitude spectrum", caption)
        add_legend(panel, len(curves))
