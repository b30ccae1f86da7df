"""One style for every picture, and one way to save it."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import InputError, OutputFile

from . import png

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, MUTED, FAINT = "#1c2430", "#5b6675", "#dde2e8"
COLOURS = ("#1f5fa8", "#d1451f", "#12917a", "#d99a06", "#7d4fb0", "#4aa9dc", "#c94f8e", "#6b7f1e", "#7a5235", INK)
"""For curves, in order. In a picture, "C0", "C1", … are these."""

DPI = 150
PAD = 0.07  # inches round each panel
_LARGEST = 40.0  # inches

# Matplotlib's settings and fonts belong to the whole process, and steps run on several threads.
_drawing = threading.RLock()

# None leaves out the clock time and the library's version.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    ".svg": {"Date": None, "Creator": None},
}

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,
    "figure.titlesize": 13,
    "figure.titleweight": "bold",
    "figure.labelsize": 9.5,
    "figure.constrained_layout.h_pad": PAD,
    "figure.constrained_layout.w_pad": PAD,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.7,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.4,
    "legend.fontsize": 9,
    "legend.edgecolor": FAINT,
    "legend.framealpha": 0.92,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "seisflow",
}


def check_picture(file: OutputFile | None, parameter: str = "path") -> None:
    """For a module's `check`: refuse a name that is not a picture's."""
    if file is not None and file.path.suffix.lower() not in _METADATA:
        raise InputError(f"'{file.path.name}' is not a picture's name: it must end in .png, .pdf or .svg", parameter)


def literal(text: object, longest: int = 120) -> str:
    """A user's text for a title or a legend: printable, of bounded length, and not hidden by a leading underscore."""
    shown = "".join(character if character.isprintable() else " " for character in str(text))
    shown = shown if len(shown) <= longest else shown[: longest - 1] + "…"
    return "\u200b" + shown if shown.startswith("_") else shown


@contextmanager
def picture(path: Path, size: tuple[float, float] = (10, 6), title: str | None = None) -> Iterator["Figure"]:
    """A figure of `size` inches, with constrained layout, that is saved when the block ends.

    The same drawing gives the same bytes, whatever the user's matplotlibrc. Dollar signs are plain text.
    Only one thread draws at a time, so read and compute before the block.

    >>> with picture(step.output(self.path), (8, 5), "Wavelets") as figure:
    ...     figure.subplots().plot(times, wavelet, label=literal(step.labels[0]))
    """
    with _drawing, _styled():
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        figure = Figure((min(size[0], _LARGEST), min(size[1], _LARGEST)), DPI, layout="constrained")
        FigureCanvasAgg(figure)
        if title:
            figure.suptitle(literal(title), wrap="$" not in title)  # wrapping would parse it as mathtext
        yield figure
        _plain_log_ticks(figure)
        pixels = _render(figure, path)
    if pixels is not None:  # the next picture need not wait for this
        path.write_bytes(png.encoded(pixels, DPI))


def _render(figure: "Figure", path: Path) -> NDArray[np.uint8] | None:
    """The pixels of a PNG, for which `savefig` would draw everything twice. Other kinds are saved."""
    if (suffix := path.suffix.lower()) != ".png":
        figure.savefig(path, format=suffix[1:], metadata=_METADATA[suffix])
        return None
    canvas: Any = figure.canvas
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib

    defaults: dict[Any, Any] = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    style: Any = defaults | _STYLE | {"axes.prop_cycle": f"cycler(color={list(COLOURS)})"}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _plain_log_ticks(figure: "Figure") -> None:
    """Matplotlib writes powers of ten in mathtext, which is off."""
    from matplotlib.ticker import FuncFormatter, LogFormatterMathtext, NullFormatter

    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(NullFormatter())
