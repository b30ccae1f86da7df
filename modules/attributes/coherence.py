"""Coherence of lines and volumes."""

import math

import numpy as np

from seisflow.arrays.functions import array_function
from seisflow.authoring import (
    Duration,
    GatherKey,
    InputError,
    Integers,
    Module,
    Outline,
    Patch,
    Piece,
    Samples,
    Step,
    Traces,
    each_neighbourhood,
    each_patch,
    find_grid,
    find_lines,
    param,
    with_attrs,
)

from .._numerics.sinc import shift

MAX_REACH = 5
MAX_DIP = 16  # samples a trace


class Coherence(Module):
    """How alike neighbouring traces are, from 0 to 1: faults and channel edges are low.

    It is the semblance Σₜ (Σⱼ u)² / (N·Σₜ Σⱼ u²) of the N traces within `reach` of a trace, over a centred
    `window`, along the dip that makes it greatest. Dips up to `max_dip` are tried, in steps that move the
    outermost trace by half a sample. A line or gather uses the traces on either side. A volume uses a square
    of inlines and crosslines, whatever its trace order and outline; `plot` draws its time slices.

    Dead and all-zero traces are left out. The result is 0 on those, on a trace with no neighbour, and where
    the window is silent. Pure noise gives somewhat more than 1/N. Anything that mixes traces raises coherence
    whether or not there is signal. In a volume the cost grows as `max_dip`² · `reach`⁴.

    Due to Marfurt, Kirlin, Farmer and Bahorich, who use the analytic trace. With
    the real trace, as here, keep `window` at least a period long.
    """

    example = "faults: {module: coherence, window: 40ms}"
    works_in_depth = True

    window: Duration = param("Length of the window in time.", default="10 samples")
    reach: int = param("Traces on each side.", default=1, ge=1, le=MAX_REACH)
    max_dip: Duration = param("The steepest dip tried, as time from one trace to the next.", default="2 samples")
    gather: GatherKey = param(
        "The header that bounds a line or gather, or `none`. With `auto`, a volume is taken in 3D.", default="auto"
    )

    def check(self, step: Outline) -> None:
        self._in_samples(step.input.dt, step.input.n_samples)

    def run(self, step: Step) -> Traces:
        data, reach = step.input, self.reach
        half, steps = self._in_samples(data.dt, data.axes.n_samples)

        def along_line(piece: Piece) -> Samples:
            around = np.arange(len(piece))[piece.core, None, None] + np.arange(-reach, reach + 1)
            return _coherence(piece.live, np.where((around >= 0) & (around < len(piece)), around, -1), half, steps)

        def in_volume(patch: Patch) -> Samples:
            return _coherence(patch.live, patch.neighbours, half, steps)

        if self.gather == "auto" and (grid := find_grid(data)):
            step.note("neighbours", f"3D, on {len(grid.ilines)} inlines by {len(grid.xlines)} crosslines")
            result = each_patch(data, grid, (reach, reach), in_volume)
        else:
            lines = find_lines(data, self.gather)
            if lines.sizes.max() < 2:
                raise InputError(f"coherence needs neighbours, and the input is {lines}, of 1 trace each", "gather")
            step.note("neighbours", f"2D, in {lines}")
            result = each_neighbourhood(data, lines, reach, along_line)
        return with_attrs(result, quantity={"name": "Coherence", "unit": "", "range": [0, 1]})

    def _in_samples(self, dt: float, n_samples: int) -> tuple[int, int]:
        """Half the window, and the steepest dip in half samples at the outermost trace."""
        window, dip = self.window.seconds(dt) / dt, self.max_dip.seconds(dt) / dt
        if not 2 - 1e-9 <= window <= n_samples:
            raise InputError(
                f"the window is {window:g} samples; it must be from 2 to the trace's {n_samples}", "window"
            )
        if not 0 <= dip <= MAX_DIP:
            raise InputError(f"max_dip is {dip:g} samples a trace; it must be from 0 to {MAX_DIP}", "max_dip")
        return math.floor(window / 2 + 1e-9), math.ceil(2 * self.reach * dip - 1e-9)


def _coherence(samples: Samples, neighbours: Integers, half: int, steps: int) -> Samples:
    from ._coherence_kernel import best_semblance

    across, along = (np.arange(size) - size // 2 for size in neighbours.shape[1:])
    dips = np.arange(-steps, steps + 1) / along[-1]
    lags = np.array(
        [np.rint(p * across[:, None] + q * along).ravel() for p in (dips if len(across) > 1 else [0]) for q in dips],
        np.int64,
    )
    peaks = np.asarray(np.abs(samples).max(axis=1))
    rows = np.where((peaks[neighbours] > 0) & (neighbours >= 0), neighbours, -1).reshape(len(neighbours), -1)
    padded = np.pad(samples, ((0, 0), (half + steps + 1,) * 2))
    out = np.empty((len(rows), samples.shape[1]), np.float32)
    best_semblance(np.stack([padded, shift(padded, -0.5)]), peaks, rows, lags, half, out)
    return out


coherence = array_function(Coherence, "traces, dt, window, reach, max_dip")
