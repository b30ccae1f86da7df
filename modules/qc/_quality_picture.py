"""The picture of `quality`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisflow.authoring import Units

from .._drawing.curves import line_style
from .._drawing.figure import MUTED, literal, picture
from .._drawing.sheet import readable
from .._numerics.spectra import decibels
from ._assessment import Assessment
from ._measures import signal_wavelet

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel

_MOST_INPUTS, _MOST_WINDOWS = 10, 4


def draw_quality(path: Path, assessments: Sequence[Assessment], units: Units) -> None:
    """Spectra and their ratio for some windows; beside them the scores, which are the legend, and the wavelets."""
    measured = [found for found in assessments if found.whole]
    if not measured:
        with picture(path, (6, 2)) as figure:
            figure.text(0.5, 0.5, "Nothing could be measured", ha="center")
        return
    best = sorted(measured[1:], key=lambda found: found.rank or 0)[: _MOST_INPUTS - 1]
    shown = [measured[0], *(found for found in measured if found in best)]
    windows = shown[0].windows
    windows = [windows[n] for n in np.unique(np.rint(np.linspace(0, len(windows) - 1, _MOST_WINDOWS)).astype(int))]
    tops = [part.values["high_hz"] or 0 for found in shown for part in found.windows]
    highest = units.frequency.factor * min(windows[0].frequencies[-1], 2 * max(tops) or np.inf)
    with picture(path, (3.7 * len(windows) + 5.2, 7.2), "Signal and noise") as figure:
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[3.7 * len(windows), 5.2])[0]
        for (upper, lower), window in zip(
            left.subplots(2, len(windows), squeeze=False, sharex=True, sharey="row").T, windows, strict=True
        ):
            upper.set(title=units.position.span(window.start, window.end, ".4g"), ylim=(-50, 3), xlim=(0, highest))
            upper.set_ylabel("Signal (solid) and noise (dotted), dB")
            lower.set(xlabel=units.frequency_label, ylabel="Signal-to-noise ratio (dB)")
            lower.axhline(0, color=MUTED, linewidth=0.8)
            for number, found in enumerate(shown):
                _draw_spectra(upper, lower, found, (window.start + window.end) / 2, number, units)
            for panel in (upper, lower):
                panel.grid(True)
                panel.label_outer()
        lower.set_ylim(-15, max(15, lower.get_ylim()[1]))
        _draw_scores(right.add_subplot(2, 1, 1), shown, len(measured))
        _draw_wavelets(right.add_subplot(2, 1, 2), shown, units)


def _draw_spectra(upper: "Panel", lower: "Panel", found: Assessment, time: float, number: int, units: Units) -> None:
    for part in [part for part in found.windows if part.start <= time <= part.end and part.noise.any()][:1]:
        colour, peak = line_style(number)["color"], np.sqrt((part.signal + part.noise).max())
        signal, noise = (decibels(np.sqrt(power), peak) for power in (part.signal, part.noise))
        frequencies = units.frequency.factor * part.frequencies
        upper.plot(frequencies, signal, color=colour)
        upper.plot(frequencies, noise, ":", color=colour, linewidth=1.1)
        lower.plot(frequencies, np.maximum(signal - noise, -20), color=colour)


def _draw_scores(panel: "Panel", shown: Sequence[Assessment], count: int) -> None:
    scores = [found.value("score") or 0.0 for found in shown]
    bars = panel.barh(range(len(shown)), scores, color=[line_style(n)["color"] for n in range(len(shown))])
    panel.bar_label(bars, [f"{score:.3f}" for score in scores], padding=3)
    panel.set_yticks(range(len(shown)), [literal(readable(found.name), 40) for found in shown])
    title = "Score" if count == len(shown) else f"Score: the first input and the best {len(shown) - 1} of {count - 1}"
    panel.set(title=title, xlim=(min(0, *scores), 1.1), xlabel="Estimated correlation with the reflectivity")
    panel.invert_yaxis()


def _draw_wavelets(panel: "Panel", shown: Sequence[Assessment], units: Units) -> None:
    for number, found in enumerate(shown):
        if found.whole and found.value("wavelet_ms"):
            half = signal_wavelet(found.whole.signal, 8)
            times = np.arange(1 - len(half), len(half)) * units.length.factor / (16 * found.whole.frequencies[-1])
            panel.plot(times, np.r_[half[:0:-1], half], color=line_style(number)["color"])
    reach = 3.5 * (max(found.value("wavelet_ms") or 0 for found in shown) * units.length.factor / 1e3 or 1)
    panel.set(
        title="Signal wavelet, as zero phase", xlabel=f"{units.name} ({units.length.symbol})", xlim=(-reach, reach)
    )
    panel.grid(True)
