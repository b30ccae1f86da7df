"""Wavefront healing."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from seisflow.arrays.functions import adapted
from seisflow.arrays.inputs import per_trace
from seisflow.arrays.running import checked
from seisflow.authoring import (
    Axes,
    Distance,
    GatherKey,
    Headers,
    InputError,
    Integers,
    Module,
    Samples,
    Step,
    Traces,
    Velocity,
    combine,
    find_grid,
    find_lines,
    param,
    with_headers,
)

from .._numerics.frames import live_samples
from ._heal_flat_event import flat_event
from ._heal_layout import AlongGrid, AlongLines, positions_of
from ._huygens import Huygens

_PASSES_IN_MEMORY = 8
_SAFE = 1.5  # times spacing / dt. All taps then lie within about half a sample, so no event splits
_STILL = 0.05  # samples


class Heal(Module):
    """Wavefront healing: continue the wavefield a short way, so that gaps close and jitter smooths out.

    Let h = `points` // 2 and let R be the Huygens radius in samples. For output trace n, each trace j
    within h of it has a horizontal time τ = |xⱼ − xₙ| / (`velocity` · dt). If τ < R it contributes its
    samples delayed by √(R² − τ²), linearly interpolated, with weight √(R² − τ²) / R. The sum is divided
    by the sum of the weights. x is `offset` in gathers and distance along the CDP coordinates in stacks.

    R = h · m, with m = floor(median spacing / (`velocity` · dt)) + 1 for each gather or line. The paper
    has m = 1, which needs `velocity` · dt to exceed the spacing. At rock velocities it seldom does and the
    printed square roots are imaginary; the radius then grows until it reaches the neighbours, with a
    warning. The paper's five-point equation extrapolates on its outer traces when the spacing is under
    0.866 · `velocity` · dt, and so amplifies. Interpolating at the true delay equals it where it is valid,
    never has a gain above 1, and tends to a trace mix at high velocity.

    Each pass makes events later, and `keep_time` takes out the mean delay. With a wide radius the taps lie far apart,
    and a flat event may still move, weaken or split in two. The summary says what becomes of one at the data's
    dominant frequency. The default velocity avoids all that, and a radius longer than the trace is refused. Traces
    flagged dead (`trid` 2) get no weight and come out as zeros, still flagged. A trace of zeros that is not
    flagged is live. The cosine weights suit geophone data, not pressure. Like any lateral mix, healing
    lowers the high frequencies, weakens steep events and makes noise look coherent.

    Reference: Henley, CREWES Research Report 12, 2000.
    """

    example = "healed: {module: heal, points: 3, keep_time: true}"

    velocity: Velocity | None = param(
        "Velocity of the continuation. If not given, 1.5 × spacing / dt, which is stable.", default=None, ge=1, le=1e12
    )
    points: Literal[3, 5] = param("Traces in the operator.", default=3)
    passes: int = param("How many times to apply it.", default=1, ge=1, le=1000)
    direction: Literal["up", "down"] = param("`up` delays events and `down` advances them.", default="up")
    spacing: Distance | None = param("Distance between traces, instead of the headers'.", default=None, gt=0, le=1e9)
    gather: GatherKey = param("The header that bounds a gather or line; `none` for one line.", default="auto")
    keep_time: bool = param("Take out the mean delay.", default=False)
    fill_dead: bool = param("Fill dead traces from their live neighbours, and flag them live.", default=False)
    keep_mutes: bool = param("Leave zero what was muted.", default=False)
    along: Literal["line", "both"] = param("`both` heals a volume along inlines, then crosslines.", default="line")

    def run(self, step: Step) -> Traces:
        data = step.input
        layouts = self._layouts(data)
        typical, widest = _spacings(layouts)
        operator = self._operator(data.axes, widest)
        step.note("along", ", then ".join(map(str, layouts)))
        step.note("spacing", f"{' and '.join(f'{value:.4g}' for value in typical)} m, {layouts[0].positions.origin}")
        self._describe(step, operator, typical, widest)
        for number, layout in enumerate(layouts * self.passes):
            # Chained passes redo each other's halos, and across a volume those are whole lines.
            if number and (number % _PASSES_IN_MEMORY == 0 or (isinstance(layout, AlongGrid) and number > 1)):
                data = step.hold(data)
            data = layout.heal(data, operator)
            if self.fill_dead:
                data = _revived(step, data)
        if self.keep_mutes:
            return combine([data, step.input], lambda after, before: _muted_alike(before.samples, after.samples))
        return data

    def _layouts(self, data: Traces) -> list[AlongLines | AlongGrid]:
        inferred = find_lines(data)
        lines = inferred if self.gather == "auto" else find_lines(data, self.gather)
        grid = find_grid(data) if self.gather in ("auto", "iline", "xline") and not inferred.prestack else None
        if grid is not None:
            positions = positions_of(data, inferred, self.spacing)
            axes = (0, 1) if self.along == "both" else (int(lines.by == "xline"),)
            return [AlongGrid(data, grid, axis, positions) for axis in axes]
        if self.along == "both":
            raise InputError("'both' needs a stacked volume with numbers in iline and xline, and gather: auto", "along")
        if len(lines) == len(data) > 1:
            raise InputError(f"{lines.by} changes at every trace, so none would have a neighbour; sort first", "gather")
        prestack = lines.prestack and (inferred.prestack or lines.by not in ("iline", "xline", None))
        return [AlongLines(data, lines, positions_of(data, replace(lines, prestack=prestack), self.spacing))]

    def _operator(self, axes: Axes, widest: float) -> Huygens:
        """`widest` is the greatest of the lines' spacings."""
        reach = self.velocity * axes.dt if self.velocity else _SAFE * widest or 1.0
        operator = Huygens(reach, self.points // 2, self.direction, self.keep_time, self.fill_dead)
        if operator.radius(widest) >= max(axes.n_samples, operator.half + 1):
            raise InputError(
                f"to reach traces {widest:.4g} m away at {self.velocity:g} m/s, the radius would be "
                f"{operator.radius(widest):g} samples, and the traces have {axes.n_samples}. Check the spacing, or "
                "leave the velocity out",
                "velocity",
            )
        return operator

    def _describe(self, step: Step, operator: Huygens, typical: list[float], widest: float) -> None:
        dt, units = step.input.dt, step.input.axes.units
        if not self.velocity:
            step.note("velocity", f"{operator.reach / dt:.6g} m/s, {_SAFE} times the least that is stable")
        event = flat_event(step.input, [operator.flat_taps(spacing) for spacing in typical], self.passes)
        moved = f"move {units.length(abs(event.shift) * dt, '.2g')} {'later' if event.shift > 0 else 'earlier'}"
        moved = "stay at their times" if abs(event.shift) < _STILL else moved
        hint = " (keep_time: true takes out the mean delay)" * (not self.keep_time)
        at = units.frequency(event.frequency / dt, ".3g")
        step.note("flat events", f"{moved} and lose {event.loss:z.1f} dB, at the dominant {at}{hint}")
        if operator.radius(widest) > operator.half:
            step.warn(
                f"the paper's stability condition is not met: velocity × dt is {operator.reach:.4g} m, and the spacing "
                f"is up to {widest:.4g} m. The radius grows to {operator.radius(widest):g} samples to reach the "
                f"neighbours. A velocity above {widest / dt:.0f} m/s would meet it"
            )
        if event.split:
            step.warn(
                f"a flat event of {at} splits into two, {units.length(event.split * dt, '.2g')} apart. Raise the "
                "velocity, or leave it out"
            )


def _spacings(layouts: list[AlongLines | AlongGrid]) -> tuple[list[float], float]:
    """The median in each direction, and the greatest of any line."""
    spacings = [layout.spacings[~np.isnan(layout.spacings)] for layout in layouts]
    if not all(map(len, spacings)):
        raise InputError("healing needs at least two traces in a line or gather")
    typical = [float(np.median(values)) for values in spacings]
    if not min(typical):
        origin = layouts[0].positions.origin
        raise InputError(
            f"measured {origin}, most traces are at the same place as the next; give their spacing", "spacing"
        )
    return typical, max(float(values.max()) for values in spacings)


def _muted_alike(before: Samples, after: Samples) -> Samples:
    """A trace of zeros is a gap to heal, and no mute."""
    return np.where(live_samples(before) | ~before.any(axis=1, keepdims=True), after, np.float32(0))


def _revived(step: Step, data: Traces) -> Traces:
    """Flag as live the dead traces that now hold something."""
    data = step.hold(data)
    filled = np.concatenate(list(step.scan(data, lambda block: block.headers.dead & block.samples.any(axis=1))))

    def flagged(headers: Headers, indices: Integers) -> Headers:
        return headers.replace(trid=np.where(filled[indices], 1, headers["trid"]))

    return with_headers(data, flagged)


@adapted(
    Heal,
    "traces, dt, velocity, spacing, *, positions, points, passes, direction, keep_time, dead, fill_dead, keep_mutes",
)
def heal(
    module: Heal, traces: ArrayLike, dt: float, positions: ArrayLike | None = None, dead: ArrayLike | None = None
) -> Samples:
    """It takes one gather or line. Give the `spacing` of the traces or their `positions`, in metres.

    `dead` flags traces that get no weight.
    """
    if np.ndim(traces) != 2:
        raise InputError(f"heal takes one gather or line of traces × samples, not an array of shape {np.shape(traces)}")
    original, axes = checked(module, traces, dt)
    if (module.spacing is None) == (positions is None):
        raise InputError("give either the spacing of the traces or their positions", "spacing")
    flags = np.zeros(len(original), bool) if dead is None else per_trace(dead, traces, "dead") != 0
    steps = (
        np.full(len(original) - 1, module.spacing)
        if module.spacing
        else np.diff(per_trace(positions, traces, "positions"))
    )
    spacing = float(np.median(np.abs(steps))) if len(steps) else 0.0
    operator, samples = module._operator(axes, spacing), original
    for _ in range(module.passes):
        samples = operator.along(samples, flags, steps, slice(None), operator.radius(spacing))
        if module.fill_dead:
            flags = flags & ~samples.any(axis=1)
    return _muted_alike(original, samples) if module.keep_mutes else samples
