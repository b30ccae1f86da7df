"""Normal moveout."""

import math

import numpy as np
from numpy.typing import ArrayLike

from seisflow.arrays.functions import adapted
from seisflow.arrays.inputs import data_set, per_trace
from seisflow.arrays.step import Computed
from seisflow.authoring import (
    Axes,
    Block,
    Duration,
    InputError,
    InputFile,
    Module,
    Outline,
    Samples,
    Step,
    Traces,
    Velocity,
    each_trace,
    param,
)

from ._moveout import MAX_STRETCH, STRETCH_MUTE, corrected, require_offsets
from ._velocities import Velocities

Pairs = list[tuple[Duration, Velocity]]


class Nmo(Module):
    """Correct gathers for normal moveout, or put it back.

    The sample at zero-offset time t₀ is taken from t = √(t₀² + (`offset` / v(t₀))²) by sinc interpolation.
    Traces may be in any order. `velocity` is one of:

    - a constant: `2000`;
    - pairs of time and velocity: `[[0s, 1500], [2s, 2400]]`;
    - such pairs by CDP: `{100: [[0s, 1500], [2s, 2400]], 300: [[0s, 1550], [2s, 2600]]}`;
    - a table with the columns cdp (if it varies), time and velocity. They are in seconds and m/s unless a header
      row says otherwise, as in `cdp, time (ms), velocity (ft/s)`.

    Velocities are linear between times and between CDPs, and held beyond them. The stretch is dt₀/dt, which
    includes the change of velocity with time. Samples with more than `stretch_mute` become zero, with no taper,
    and `stack` leaves them out. Mutes in the input stay zero. Amplitudes are not scaled for the stretch.

    `sunmo` interpolates 1/v² between CDPs, tapers its mute and divides by the stretch. There is no fourth-order
    term, and no interpolation across the inlines of a 3D survey.

    It is the textbook correction.
    """

    example = """\
shots: {module: synth, model: shots}
flat:  {module: nmo, velocity: [[0s, 1800], [1s, 2107], [2s, 2425]]}"""

    velocity: Velocity | Pairs | dict[int, Pairs] | InputFile = param(
        "A constant, pairs of time and velocity, such pairs by CDP, or a table."
    )
    stretch_mute: float | None = param(STRETCH_MUTE, default=1.5, gt=1, le=MAX_STRETCH)
    inverse: bool = param("Put the moveout back.", default=False)

    def check(self, step: Outline) -> None:
        self._velocities(step.input)

    def run(self, step: Step) -> Traces:
        require_offsets(step.input)
        velocities = self._velocities(step.input.axes)
        if len(velocities.cdps) > 1:
            _check_cdps(step, step.input, velocities)
        return self._corrected(step.input, velocities)

    def _corrected(self, data: Traces, velocities: Velocities) -> Traces:
        axes, unit = data.axes, data.meta.metres_per_unit

        def correct(block: Block) -> Samples:
            cdps, rows = np.unique(np.clip(block.headers["cdp"], *velocities.cdps[[0, -1]]), return_inverse=True)
            offsets, speeds = unit * block.headers["offset"], velocities.at(cdps, axes.times)
            return corrected(block.samples, axes, offsets, speeds, rows, self.stretch_mute, self.inverse)

        return each_trace(data, correct)

    def _velocities(self, axes: Axes) -> Velocities:
        given = self.velocity
        if isinstance(given, InputFile):
            return Velocities.from_table(given.path, axes)
        functions = [(Duration(0), given)] if isinstance(given, float) else given
        functions = functions if isinstance(functions, dict) else {0: functions}
        return Velocities.from_pairs(
            {cdp: [(time.time(axes), speed) for time, speed in pairs] for cdp, pairs in functions.items()}
        )


def _check_cdps(step: Step, data: Traces, velocities: Velocities) -> None:
    """Velocities numbered for another line would be held at one end without a word."""
    low, high = math.inf, -math.inf
    first, last = velocities.cdps[[0, -1]]
    for headers in data.header_chunks():
        low, high = min(low, headers["cdp"].min()), max(high, headers["cdp"].max())
        if low <= last and high >= first and (low or high):
            return
    if not (low or high):
        raise InputError("the velocities vary by CDP, and cdp is 0 in every trace", "velocity")
    step.warn(f"the velocities are at cdp {first:g} to {last:g} and the traces at {low} to {high}; the nearest is used")


@adapted(Nmo, "traces, dt, offsets, velocity, stretch_mute, inverse, t0")
def nmo(module: Nmo, traces: ArrayLike, dt: float, offsets: ArrayLike, t0: float = 0.0) -> Samples:
    """`offsets` are in metres, one for each trace, and may all be zero."""
    data = data_set(traces, dt, t0, {"offset": per_trace(offsets, traces, "offsets")})
    if len((velocities := module._velocities(data.axes)).cdps) > 1:
        raise InputError("velocities by CDP need headers, which seisflow.apply takes", "velocity")
    return Computed(module._corrected(data, velocities)).samples.reshape(np.shape(traces))
