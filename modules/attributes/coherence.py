"""Coherence of lines and volumes."""

import math
from typing import Literal

import numpy as np

from seisflow.arrays.functions import array_function
from seisflow.authoring import (
    Duration,
    GatherKey,
    InputError,
    Module,
    Outline,
    Samples,
    Step,
    Traces,
    param,
    with_attrs,
)

from .._numerics.frames import along
from .._numerics.sinc import interpolate
from ._coherence_search import searched
from ._neighbours import Surroundings, each_surroundings, find_layout
from ._surface import Search, check_search

MAX_REACH = 5
MAX_DIP, _USUAL_DIP = 16, 2.0  # samples a trace
_STEERING_REACH = 3  # traces beyond `reach` from which the dip is measured, so that a fault hardly bends it


class Coherence(Module):
    """Measure how alike neighbouring traces are, from 0 to 1. Faults and channel edges give low values.

    It is the semblance Σₜ (Σⱼ u)² / (N·Σₜ Σⱼ u²) of the N traces within `reach` of a trace, over a centred
    `window`, along a dip. A line or gather uses the traces on either side. A volume uses a square of inlines and
    crosslines, whatever its trace order and outline; `plot` draws its time slices.

    | `steering` | the dip that is followed |
    |---|---|
    | `search` | whichever gives the greatest semblance, tried in steps that move the outermost trace by half a sample |
    | `dip` | that of the layers around, as `dip` measures it over `reach` + 3 traces |

    A search can line up the two sides of a small fault, and so hide it. `dip` does not, and follows steeper layers.

    Dead and all-zero traces are left out. The result is 0 on those, on a trace with no neighbour, and where
    the window is silent. Pure noise gives somewhat more than 1/N. Anything that mixes traces raises coherence
    whether or not there is signal. In a volume the cost of a search grows about as `max_dip`² · `reach`³.

    The method is that of Marfurt, Kirlin, Farmer and Bahorich. They use the analytic trace and this module uses the
    real trace, so keep `window` at least a period long.
    """

    example = "faults: {module: coherence, window: 40ms}"
    works_in_depth = True

    window: Duration = param("Length of the window in time.", default="10 samples")
    reach: int = param("Traces on each side.", default=1, ge=1, le=MAX_REACH)
    max_dip: Duration | None = param(
        "The steepest dip tried, as time from one trace to the next. The default is 2 samples in a search, "
        "and otherwise that of `dip`.",
        default=None,
    )
    gather: GatherKey = param(
        "The header that bounds a line or gather, or `none`. With `auto`, a volume is taken in 3D.", default="auto"
    )
    steering: Literal["search", "dip"] = param("How the dip is found.", default="search")

    def check(self, step: Outline) -> None:
        self._in_samples(step.input.dt, step.input.n_samples)
        if self.steering == "dip":
            check_search(step.input, None, self.max_dip)

    def run(self, step: Step) -> Traces:
        data, reach = step.input, self.reach
        half, steps = self._in_samples(data.dt, data.axes.n_samples)
        layout = find_layout(step, self.gather, "coherence")
        if self.steering == "dip":
            search, wider = Search.of(step, None, self.max_dip), reach + _STEERING_REACH
            result = each_surroundings(data, layout, wider, lambda around: _steered(around, reach, half, search))
        else:
            result = each_surroundings(data, layout, reach, lambda around: searched(around, half, steps))
        return with_attrs(result, quantity={"name": "Coherence", "unit": "", "range": [0, 1]})

    def _in_samples(self, dt: float, n_samples: int) -> tuple[int, int]:
        """Half the window, and the steepest dip in half samples at the outermost trace."""
        window, dip = self.window.seconds(dt) / dt, self.max_dip.seconds(dt) / dt if self.max_dip else _USUAL_DIP
        if not 2 - 1e-9 <= window <= n_samples:
            raise InputError(
                f"the window is {window:g} samples; it must be from 2 to the trace's {n_samples}", "window"
            )
        if self.steering == "search" and not 0 <= dip <= MAX_DIP:
            raise InputError(f"max_dip is {dip:g} samples a trace; it must be from 0 to {MAX_DIP}", "max_dip")
        return math.floor(window / 2 + 1e-9), math.ceil(2 * self.reach * dip - 1e-9)


def _steered(around: Surroundings, reach: int, half: int, search: Search) -> Samples:
    samples, near = around.samples, around.within(reach)
    peaks = np.where(near >= 0, np.abs(samples).max(axis=1)[near], 0).max(axis=(1, 2))
    counts = (near >= 0).sum(axis=(1, 2)).astype(np.float32)
    out, times = np.empty((len(near), samples.shape[1]), np.float32), np.arange(samples.shape[1], dtype=np.float64)
    for rows, surface in search.surfaces(samples, around.neighbours):
        stack, energy = np.zeros((2, *out[rows].shape), np.float32)
        for i, x in np.ndindex(near.shape[1:]):
            which, away = near[rows, i, x], (i - near.shape[1] // 2, x - near.shape[2] // 2)
            traces = np.asarray(samples[which] / np.where(which >= 0, peaks[rows], np.inf)[:, None], np.float32)
            if any(away):
                traces = interpolate(traces, times + (away[0] * surface.slopes[0] + away[1] * surface.slopes[1]))
            stack += traces
            energy += traces * traces
        above, below = (along(values, np.ones(2 * half + 1, np.float32)) for values in (stack * stack, energy))
        out[rows] = np.minimum(above / (counts[rows, None] * below + 1e-30), 1)
    out[(counts < 2) | (around.centres < 0)] = 0
    return out


coherence = array_function(Coherence, "traces, dt, window, reach, max_dip")
