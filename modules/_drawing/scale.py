"""From sample values to colours."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes as Panel
    from matplotlib.colorbar import Colorbar
    from matplotlib.colors import Colormap

Colours = Literal["seismic", "grey", "viridis", "magma", "turbo", "cyclic"]

CLIP = 99.0

_SEISMIC = ("#6b0d14", "#c4301f", "#ee9a6c", "#f9f8f5", "#82b0d8", "#245a9e", "#0b1f4b")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
BLANK = "#e4e7eb"
BAR_HEIGHT, BAR_ASPECT, BAR_GAP = 0.7, 28, 0.025  # the first and the last are shares of a panel
_ESTIMATE = 1 << 18  # samples of each array that set the limits


@dataclass(frozen=True)
class Scale:
    """The values at the two ends of a colour map. `colours` is one of `Colours`, or a name in matplotlib."""

    low: float
    high: float
    colours: str = "seismic"

    @property
    def signed(self) -> bool:
        return self.low < 0 < self.high

    def colour_map(self) -> "Colormap":
        """Peaks are blue, or black in grey. In one-signed data, such as coherence, the lows are black."""
        from matplotlib import colormaps
        from matplotlib.colors import LinearSegmentedColormap

        if self.colours == "seismic":
            return LinearSegmentedColormap.from_list("seismic", _SEISMIC, 255).with_extremes(bad=BLANK)
        names = {"grey": "gray_r" if self.signed else "gray", "cyclic": "twilight"}
        return colormaps[names.get(self.colours, self.colours)].with_extremes(bad=BLANK)

    def fraction(self, values: NDArray[Any]) -> NDArray[np.float32]:
        """0 at `low` and 1 at `high`. Matplotlib's own scaling fails for very small and very large amplitudes."""
        share = values.astype(np.float64)
        share -= self.low
        share /= self.high - self.low
        return np.asarray(np.clip(share, -10, 10, out=share), np.float32, order="C")


def scale_of(*arrays: NDArray[Any], clip: float = CLIP, colours: str | None = None) -> Scale:
    """One scale for some arrays: symmetric if they have both signs, and their own range if not.

    `clip` is the percentile at which the colours saturate. Zeros, as in mutes, and NaN do not count.
    """
    values = np.concatenate([_live_values(array) for array in arrays])
    # A few small values of the other sign, as in instantaneous frequency, do not make the data a wiggle.
    if not len(values) or abs(values.mean()) < 0.9 * np.abs(values).mean():
        return symmetric_scale(values, clip=clip, colours=colours)
    low, high = (float(value) for value in np.percentile(values, (100 - clip, clip)))
    spikes = sum(np.count_nonzero(array) for array in arrays) < sum(array.size for array in arrays) / 4
    if spikes or high - low <= 1e-6 * abs(high) or abs(low) < 0.1 * high:
        low, high = (0.0, high) if high > 0 else (low, 0.0)
    return Scale(low, high, colours or "viridis")


def symmetric_scale(*arrays: NDArray[Any], clip: float = CLIP, colours: str | None = None) -> Scale:
    """As `scale_of`, with zero in the middle whatever the values."""
    sizes = np.abs(np.concatenate([_live_values(array) for array in arrays]))
    # In noise-free models most samples are tails, which would set a limit that saturates every event.
    limit = float(np.percentile(sizes[sizes > 1e-4 * np.percentile(sizes, 99.9)], clip)) if len(sizes) else 1.0
    return Scale(-limit, limit, colours or "seismic")


def _live_values(array: NDArray[Any]) -> NDArray[np.float64]:
    values = array[np.isfinite(array) & (array != 0)]
    if len(values) <= _ESTIMATE:
        return np.asarray(values, np.float64)
    chosen = values[np.random.default_rng(0).integers(len(values), size=_ESTIMATE)]
    return np.asarray(chosen, np.float64)


def colour_bar(panels: "Panel | Sequence[Panel]", scale: Scale, label: str = "Amplitude") -> "Panel":
    """A bar at the right of some panels."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    beside = list(np.ravel(np.asarray(panels, object)))
    rows = len({panel.get_subplotspec().rowspan.start for panel in beside})
    columns = max(1, len(beside) // rows)
    colours = ScalarMappable(Normalize(scale.low, scale.high), scale.colour_map())
    bar: Colorbar = beside[0].figure.colorbar(
        colours, ax=beside, label=label, shrink=BAR_HEIGHT, aspect=BAR_ASPECT, pad=BAR_GAP / columns
    )
    bar.ax.locator_params(nbins=6)
    bar.ax.yaxis.set_major_formatter(lambda value, _: _tick_label(value))
    bar.outline.set_linewidth(0.5)
    return bar.ax


def _tick_label(value: float) -> str:
    digits, _, power = f"{value:.6g}".partition("e")
    return digits.replace("-", "−") + (f"×10{str(int(power)).translate(_RAISED)}" if power else "")
