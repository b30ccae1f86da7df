"""Wavefront healing."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import (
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
    find_grid,
    find_lines,
    param,
    with_headers,
)

from .._numerics.arrays import as_traces
from ._heal_layout import AlongGrid, AlongLines, positions_of
from ._huygens import Huygens

_PASSES_IN_MEMORY = 8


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

    Each pass makes events later, by an amount that the summary gives; `keep_time` takes it out. Traces
    flagged dead (`trid` 2) get no weight and come out as zeros, still flagged. A trace of zeros that is not
    flagged is live. The cosine weights suit geophone data, not pressure. Like any lateral mix, healing
    lowers the high frequencies, weakens steep events and makes noise look coherent.

    Reference: Henley, CREWES Research Report 12, 2000.
    """

    example = "healed: {module: heal, velocity: 3000, points: 3, keep_time: true}"

    velocity: Velocity = param("Velocity of the continuation.", ge=1, le=1e12)
    points: Literal[3, 5] = param("Traces in the operator.", default=3)
    passes: int = param("How many times to apply it.", default=1, ge=1, le=1000)
    direction: Literal["up", "down"] = param("`up` delays events and `down` advances them.", default="up")
    spacing: Distance | None = param("Distance between traces, instead of the headers'.", default=None, gt=0, le=1e9)
    gather: GatherKey = param("The header that bounds a gather or line; `none` for one line.", default="auto")
    keep_time: bool = param("Leave flat events at their times.", default=False)
    fill_dead: bool = param("Fill dead traces from their live neighbours, and flag them live.", default=False)
    along: Literal["line", "both"] = param("`both` heals a volume along inlines, then crosslines.", default="line")

    def run(self, step: Step) -> Traces:
        data = step.input
        operator = Huygens(self.velocity * data.dt, self.points // 2, self.direction, self.keep_time, self.fill_dead)
        layouts = self._layouts(data)
        self._describe(step, operator, layouts)
        for number, layout in enumerate(layouts * self.passes):
            # Chained passes redo each other's halos, and across a volume those are whole lines.
            if number and (number % _PASSES_IN_MEMORY == 0 or (isinstance(layout, AlongGrid) and number > 1)):
                data = step.hold(data)
            data = layout.heal(data, operator)
            if self.fill_dead:
                data = _revived(step, data)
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

    def _describe(self, step: Step, operator: Huygens, layouts: list[AlongLines | AlongGrid]) -> None:
        dt, origin = step.input.dt, layouts[0].positions.origin
        spacings = [layout.spacings[~np.isnan(layout.spacings)] for layout in layouts]
        if not all(map(len, spacings)):
            raise InputError("healing needs at least two traces in a line or gather")
        typical = [float(np.median(values)) for values in spacings]
        if not min(typical):
            raise InputError(
                f"measured {origin}, most traces are at the same place as the next; give their spacing", "spacing"
            )
        widest = max(float(values.max()) for values in spacings)
        step.note("along", ", then ".join(map(str, layouts)))
        step.note("spacing", f"{' and '.join(f'{value:.4g}' for value in typical)} m, {origin}")
        shift = self.passes * sum(map(operator.flat_delay, typical)) * dt * 1e3
        moved = f"{abs(shift):.3g} ms {'later' if shift > 0 else 'earlier'} (keep_time: true prevents this)"
        step.note("flat events", "stay at their times" if self.keep_time else moved)
        if operator.radius(widest) > operator.half:
            step.warn(
                f"the paper's stability condition is not met: velocity × dt is {operator.reach:.4g} m, and the spacing "
                f"is up to {widest:.4g} m. The radius grows to {operator.radius(widest):g} samples to reach the "
                f"neighbours. A velocity above {widest / dt:.0f} m/s would meet it"
            )


def _revived(step: Step, data: Traces) -> Traces:
    """Flag as live the dead traces that now hold something."""
    data = step.hold(data)
    filled = np.concatenate(list(step.scan(data, lambda block: block.headers.dead & block.samples.any(axis=1))))

    def flagged(headers: Headers, indices: Integers) -> Headers:
        return headers.replace(trid=np.where(filled[indices], 1, headers["trid"]))

    return with_headers(data, flagged)


def heal(
    traces: ArrayLike,
    dt: float,
    velocity: float,
    spacing: float | None = None,
    *,
    positions: ArrayLike | None = None,
    points: int = 3,
    passes: int = 1,
    direction: str = "up",
    keep_time: bool = False,
    dead: ArrayLike | None = None,
    fill_dead: bool = False,
) -> Samples:
    """Wavefront healing of one gather or line (traces × samples). `dt` is in seconds and `velocity` in m/s.

    Give the `spacing` of the traces or their `positions`, in metres. `dead` flags traces that get no weight.
    """
    if np.ndim(traces) != 2:
        raise InputError(f"heal takes one gather or line of traces × samples, not an array of shape {np.shape(traces)}")
    samples = as_traces(traces)
    if (spacing is None) == (positions is None):
        raise InputError("give either the spacing of the traces or their positions", "spacing")
    for name, value in (("dt", dt), ("velocity", velocity), ("spacing", 1 if spacing is None else spacing)):
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be a positive number, not {value}", name)
    if points not in (3, 5) or direction not in ("up", "down") or passes < 1:
        raise InputError(
            f"points is 3 or 5, direction up or down, passes at least 1; not {points}, {direction}, {passes}"
        )
    places = np.arange(len(samples)) * (spacing or 0.0) if positions is None else np.asarray(positions, np.float64)
    flags = np.zeros(len(samples), bool) if dead is None else np.asarray(dead, bool)
    if places.shape != (len(samples),) or flags.shape != places.shape or not np.isfinite(places).all():
        raise InputError(f"positions and dead need one finite value for each of the {len(samples)} traces")

    steps = np.diff(places) if spacing is None else np.full(len(samples) - 1, float(spacing))
    operator = Huygens(velocity * dt, int(points) // 2, direction, keep_time, fill_dead)
    radius = operator.radius(float(np.median(np.abs(steps))) if len(steps) else 0.0)
    for _ in range(passes):
        samples = operator.along(samples, flags, steps, slice(None), radius)
        if fill_dead:
            flags = flags & ~samples.any(axis=1)
    return samples
