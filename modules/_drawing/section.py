"""A panel of traces, with time down the page."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats

from .figure import DPI, INK, MUTED, literal
from .scale import BLANK, Scale, scale_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel

_FINEST = 3000  # columns of the even grid on which unevenly placed traces are shown


@dataclass(frozen=True, eq=False)
class Section:
    """Traces × samples, ready to draw. NaN is left blank. A third axis holds the red, green and blue of a blend.

    `positions` are the traces' header values, in the unit that `label` names; by default 1, 2, ….
    `gathers` holds the first trace of each gather, if there are several. `caption` says which piece this is.
    """

    samples: NDArray[Any]
    dt: float
    t0: float = 0.0
    positions: NDArray[Any] | None = None
    label: str = "Trace"
    vertical: str = "Time (s)"
    gathers: Sequence[int] = ()
    caption: str = ""

    @property
    def is_blend(self) -> bool:
        return self.samples.ndim == 3

    @property
    def times(self) -> Floats:
        return self.t0 + self.dt * np.arange(self.samples.shape[1], dtype=np.float64)

    @property
    def to_scale(self) -> bool:
        """Whether the positions run one way, and so can be an axis. Otherwise they only label the traces."""
        if self.positions is None:
            return True
        steps = np.diff(self.positions)
        return not len(self.gathers) and bool((steps > 0).all() or (steps < 0).all())

    @property
    def x(self) -> Floats:
        """Where each trace is drawn. Use it to put picks on a panel."""
        if self.positions is not None and self.to_scale:
            return np.asarray(self.positions, np.float64)
        return np.arange(1.0, len(self.samples) + 1)

    @property
    def spacing(self) -> float:
        return float(np.median(np.abs(np.diff(self.x)))) if len(self.samples) > 1 else 1.0


def draw_density(
    panel: "Panel", section: Section, scale: Scale | None = None, title: str = "", bins: bool = False
) -> Scale:
    """Variable density; with `bins`, as the plain cells of a map. Returns the scale, for `colour_bar`."""
    from matplotlib.image import AxesImage

    from .smooth_image import SmoothImage

    scale = scale or scale_of(section.samples)
    samples, left, right = _evenly_spaced(section)
    top, bottom = section.t0 - section.dt / 2, section.times[-1] + section.dt / 2
    # Blending values would invent a zero where a phase wraps, and would hide the traces of a small gather.
    plain, few = bins or section.is_blend or scale.colours == "cyclic", len(section.samples) <= 60
    if few and not plain:
        samples = np.repeat(samples, max(1, 600 // len(samples)), axis=0)
    values = _blended(scale.fraction(samples)) if section.is_blend else scale.fraction(samples.T)
    image = (AxesImage if plain else SmoothImage)(
        panel,
        cmap=scale.colour_map(),
        interpolation="antialiased",
        interpolation_stage="rgba" if scale.colours == "cyclic" else "data",
    )
    image.set(data=values, clim=(0, 1), extent=(left, right, bottom, top), clip_path=panel.patch)
    panel.add_image(image)
    _frame(panel, section, title)
    return scale


def _blended(fractions: NDArray[np.float32]) -> NDArray[np.uint8]:
    """As an image, with blanks in their usual colour."""
    blank = np.isnan(fractions).any(axis=2, keepdims=True)
    return np.where(blank, list(bytes.fromhex(BLANK[1:])), 255 * fractions.clip(0, 1)).astype(np.uint8).swapaxes(0, 1)


def _evenly_spaced(section: Section) -> tuple[NDArray[Any], float, float]:
    """Columns at even steps, with the outer edges of the first and last. A gap in the positions stays blank."""
    x, count = section.x, len(section.samples)
    step = (x[-1] - x[0]) / (count - 1) if count > 1 else 1.0
    if np.abs(x - x[0] - step * np.arange(count)).max() <= 0.3 * abs(step):
        return section.samples, x[0] - step / 2, x[-1] + step / 2
    sign = np.sign(step)
    x, half = sign * x, section.spacing / 2
    edges = np.linspace(x[0] - half, x[-1] + half, min(_FINEST, 16 * count) + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    nearest = np.searchsorted((x[1:] + x[:-1]) / 2, centres)
    covered = np.abs(centres - x[nearest]) <= max(2.1 * half, edges[1] - edges[0])
    return np.where(covered, section.samples[nearest].T, np.nan).T, sign * edges[0], sign * edges[-1]


def draw_wiggles(
    panel: "Panel", section: Section, scale: Scale | None = None, title: str = "", colour: str = INK
) -> Scale:
    """Wiggles with filled peaks. The end of the scale swings one trace spacing; they are clipped at 1.5."""
    from matplotlib.collections import LineCollection, PolyCollection

    scale = scale or scale_of(section.samples)
    zero, reach = (0.0, max(scale.high, -scale.low)) if scale.signed else (scale.low, scale.high - scale.low)
    swings = np.clip(np.nan_to_num(section.samples.astype(np.float64) - zero) / reach, -1.5, 1.5) * section.spacing
    x, times = section.x, section.times
    side = -1 if x[-1] < x[0] else 1
    lines = [np.column_stack([at + side * swing, times]) for at, swing in zip(x, swings, strict=True)]
    peaks = [_peaks(swing, times) * (side, 1) + (at, 0) for at, swing in zip(x, swings, strict=True)]
    heavy = swings.size > 20_000  # as vectors, they would make a PDF of many megabytes
    width = float(np.clip(30 / len(x), 0.25, 0.8))
    panel.add_collection(PolyCollection(peaks, facecolors=colour, linewidths=0, rasterized=heavy))
    panel.add_collection(LineCollection(lines, colors=colour, linewidths=width, rasterized=heavy))
    margin = 1.5 * side * section.spacing
    panel.set_xlim(x[0] - margin, x[-1] + margin)
    panel.set_ylim(times[-1] + section.dt / 2, times[0] - section.dt / 2)
    _frame(panel, section, title)
    return scale


def _peaks(swing: Floats, times: Floats) -> Floats:
    """The outline of the positive lobes, which meets the axis at the true zero crossings."""
    before = np.flatnonzero(swing[:-1] * swing[1:] < 0)
    share = swing[before] / (swing[before] - swing[before + 1])
    crossings = times[before] + share * (times[before + 1] - times[before])
    outline = np.insert(np.maximum(swing, 0), before + 1, 0)
    return np.column_stack([np.r_[0, outline, 0], np.r_[times[0], np.insert(times, before + 1, crossings), times[-1]]])


def _frame(panel: "Panel", section: Section, title: str) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    panel.set(xlabel=literal(section.label), ylabel=section.vertical)
    entitle(panel, title, section.caption)
    inches = panel.bbox.width / DPI
    x, count = section.x, len(section.samples)
    whole = bool((x == np.rint(x)).all())
    panel.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    if count <= 2 and section.to_scale:
        panel.set_xticks(x)
    if section.positions is None or section.to_scale:
        return
    positions = section.positions
    panel.xaxis.set_major_formatter(
        FuncFormatter(lambda at, _: f"{positions[round(at) - 1]:.8g}" if 1 <= round(at) <= count else "")
    )
    if len(section.gathers):
        bounds = np.r_[section.gathers, count]
        centres = (bounds[1:] + bounds[:-1] + 1) / 2
        panel.set_xticks(centres[:: 1 + int(len(centres) / (1.6 * inches))])
        for bound in bounds[1:-1] if len(centres) < 8 * inches else ():
            panel.axvline(bound + 0.5, color=INK, linewidth=0.6)


def entitle(panel: "Panel", title: str, caption: str = "") -> None:
    """A panel's name, and under it in small type which piece of the data it shows."""
    room = max(16, int(11 * panel.bbox.width / DPI))
    lines = _broken(literal(caption, 200), int(1.4 * room))
    panel.set_title("\n".join(_broken(literal(title), room)), pad=5 + 13 * len(lines))
    if lines:
        text = "\n".join(lines)
        panel.annotate(text, (0, 1), (0, 4), "axes fraction", "offset points", color=MUTED, size=8.5, va="bottom")


def _broken(text: str, room: int) -> list[str]:
    """Lines of at most `room` characters, which end after a comma or a colon where they can."""
    lines: list[str] = []
    for phrase in re.split("(?<=[,:]) ", text):
        if lines and len(lines[-1]) + len(phrase) < room:
            lines[-1] += " " + phrase
        else:
            lines += textwrap.wrap(phrase, room)
    return lines
