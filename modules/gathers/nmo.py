"""Normal moveout."""

import numpy as np
from numpy.typing import ArrayLike

from seisflow.arrays.functions import adapted
from seisflow.arrays.inputs import data_set, per_trace
from seisflow.arrays.step import Computed
from seisflow.authoring import (
    Axes,
    Block,
    Columns,
    Duration,
    InputError,
    InputFile,
    Module,
    Outline,
    Samples,
    Step,
    Traces,
    Velocity,
    columns_parameter,
    each_trace,
    param,
)

from ._moveout import MAX_STRETCH, STRETCH_MUTE, corrected, require_offsets
from ._velocities import Velocities, VolumeVelocities, from_table, velocity_table

Pairs = list[tuple[Duration, Velocity]]


class Nmo(Module):
    """Correct gathers for normal moveout, or put it back.

    The sample at zero-offset time t₀ is taken from t = √(t₀² + (`offset` / v(t₀))²) by sinc interpolation.
    Traces may be in any order. `velocity` is one of:

    - a constant: `2000`;
    - pairs of time and velocity: `[[0s, 1500], [2s, 2400]]`;
    - such pairs by CDP: `{100: [[0s, 1500], [2s, 2400]], 300: [[0s, 1550], [2s, 2600]]}`;
    - a table with the columns cdp (if it varies; in 3D, iline and xline), time and velocity. They are in seconds and
      m/s unless a header row or `columns` says otherwise, as in `cdp, time (ms), velocity (ft/s)`;
    - a file of HANDVEL, VFUNC or ESSOV2 cards.

    Velocities are linear between times, CDPs and lines, and held beyond them. The stretch is dt₀/dt, which
    includes the change of velocity with time. Samples with more than `stretch_mute` become zero, with no taper,
    and `stack` leaves them out. Mutes in the input stay zero. Amplitudes are not scaled for the stretch.

    `sunmo` interpolates 1/v² between CDPs, tapers its mute and divides by the stretch. There is no fourth-order
    term.

    It is the textbook correction.
    """

    example = """\
shots: {module: synth, model: shots}
flat:  {module: nmo, velocity: [[0s, 1800], [1s, 2107], [2s, 2425]]}"""

    velocity: Velocity | Pairs | dict[int, Pairs] | InputFile = param(
        "A constant, pairs of time and velocity, such pairs by CDP, or a table."
    )
    columns: Columns | None = columns_parameter("{cdp: 2, time (ms): TWT, velocity: Vrms}")
    stretch_mute: float | None = param(STRETCH_MUTE, default=1.5, gt=1, le=MAX_STRETCH)
    inverse: bool = param("Put the moveout back.", default=False)

    def check(self, step: Outline) -> None:
        if self.columns and not isinstance(self.velocity, InputFile):
            raise InputError("it is for a table of velocities, and there is none", "columns")
        self._velocities(step.input)

    def run(self, step: Step) -> Traces:
        require_offsets(step.input)
        velocities = self._velocities(step.input.axes)
        if isinstance(velocities, VolumeVelocities) and not _has_line_numbers(step.input):
            velocities = velocities.on_a_line()
        for header, (first, last) in velocities.reach.items():
            _check_reach(step, header, first, last)
        file = self.velocity if isinstance(self.velocity, InputFile) and step.input.meta.feet else None
        if file and not velocity_table(file.path, self.columns).units.get("velocity"):
            step.warn(
                f"the traces are in feet, and the velocities of {file.path.name} are taken as m/s. "
                "State their unit, as in columns: {velocity (ft/s): velocity}"
            )
        return self._corrected(step.input, velocities)

    def _corrected(self, data: Traces, velocities: Velocities | VolumeVelocities) -> Traces:
        axes, unit = data.axes, data.meta.metres_per_unit

        def correct(block: Block) -> Samples:
            offsets, (speeds, rows) = unit * block.headers["offset"], velocities.by_trace(block.headers, axes.times)
            return corrected(block.samples, axes, offsets, speeds, rows, self.stretch_mute, self.inverse)

        return each_trace(data, correct)

    def _velocities(self, axes: Axes) -> Velocities | VolumeVelocities:
        given = self.velocity
        if isinstance(given, InputFile):
            return from_table(velocity_table(given.path, self.columns), axes)
        functions = [(Duration(0), given)] if isinstance(given, float) else given
        functions = functions if isinstance(functions, dict) else {0: functions}
        return Velocities.from_pairs(
            {cdp: [(time.time(axes), speed) for time, speed in pairs] for cdp, pairs in functions.items()}
        )


def _has_line_numbers(data: Traces) -> bool:
    return any((chunk["iline"] * chunk["xline"]).any() for chunk in data.header_chunks())


def _check_reach(step: Step, header: str, first: float, last: float) -> None:
    """Velocities numbered for another line would be held at one end without a word."""
    low, high = np.inf, -np.inf
    for headers in step.input.header_chunks():
        low, high = min(low, headers[header].min()), max(high, headers[header].max())
        if low <= last and high >= first and (low or high):
            return
    if not (low or high):
        raise InputError(f"the velocities vary with {header}, and {header} is 0 in every trace", "velocity")
    step.warn(
        f"the velocities are at {header} {first:g} to {last:g} and the traces at {low} to {high}; the nearest is used"
    )


@adapted(Nmo, "traces, dt, offsets, velocity, stretch_mute, inverse, t0")
def nmo(module: Nmo, traces: ArrayLike, dt: float, offsets: ArrayLike, t0: float = 0.0) -> Samples:
    """`offsets` are in metres, one for each trace, and may all be zero."""
    data = data_set(traces, dt, t0, {"offset": per_trace(offsets, traces, "offsets")})
    if (velocities := module._velocities(data.axes)).reach:
        raise InputError("velocities by CDP need headers, which seisflow.apply takes", "velocity")
    return Computed(module._corrected(data, velocities)).samples.reshape(np.shape(traces))
