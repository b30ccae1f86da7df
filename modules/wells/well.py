"""A well's logs as acoustic impedance in two-way time."""

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import (
    Axes,
    Distance,
    Floats,
    InMemory,
    InputError,
    InputFile,
    Integers,
    Meta,
    Module,
    Outline,
    Step,
    Traces,
    param,
)

from .._earth.well import At, resampled
from ._las import Curve, Logs
from ._time_depth import calibrated, read_checkshots, sonic_times

# Fixed, so that checking a flow need not read the logs.
AXES = Axes(20_001, 0.0005)

_SONICS = ("DTCO", "DTC", "DT", "DT4P", "DTP", "AC", "SONIC", "DTLN", "DTLF", "DT24", "VP", "VELP", "PVEL", "VEL")
_DENSITIES = ("RHOB", "RHOZ", "DEN", "DENS", "ZDEN", "RHO", "RHO8", "DENB", "DENSITY")
_TIMES = ("TWT", "TWTT", "TIME", "OWT")

_METRES = {"m": 1.0, "ft": 0.3048}
_SECONDS = {"s": 1.0, "ms": 1e-3}
_SPEEDS = {"m/s": 1.0, "km/s": 1e3, "ft/s": 0.3048}
_SLOWNESSES = {"us/m": 1e-6, "us/ft": 1e-6 / 0.3048, "uspf": 1e-6 / 0.3048, "ms/m": 1e-3, "s/m": 1.0}
_DENSITY = dict.fromkeys(("g/cc", "g/cm3", "g/c3"), 1e3) | dict.fromkeys(("kg/m3", "k/m3"), 1.0)

_ROCK_SPEED, _ROCK_DENSITY = (250.0, 9000.0), (800.0, 6000.0)
_WIDEST_QUIET_GAP = 5.0  # metres


class Well(Module):
    """Read a well's LAS logs, and make its acoustic impedance in two-way time.

    Declare it once; `well_tie`, `impedance`, `blueing` and `quality` name the step. The result is one trace
    from 0 to 10 s at 0.5 ms, in kg/(m²·s), and 0 where there is no log.

    Curves are found by their usual mnemonics (DT, DTCO, VP, RHOB, …) and converted by their units, and the
    summary says which were used. Nulls, and values that no rock has, are bridged linearly. With no density
    log, Gardner's 310·v^¼ stands in.

    Times come from `checkshots`: the integrated sonic is stretched to pass through each one. The table has
    the columns depth, from the same datum as the logs, and two-way time, from the seismic's datum. They are
    in metres and seconds unless a header row says otherwise, as in `md (ft), twt (ms)`; a column named `owt`
    is one-way time. One row is enough. With no checkshots, the file must have a time curve (TWT, TIME).
    Times that disagree with the sonic as one-way times or feet would are refused.

    It does no log editing or fluid substitution, and the well stands at one trace. For a deviated well, set
    `depth` to a curve of vertical depth and give the checkshots in that depth.
    """

    example = "borehole: {module: well, path: logs.las, checkshots: checkshots.csv, at: {cdp: 60}}"
    takes = (0, 0)
    makes = "auxiliary"

    path: InputFile = param("The logs, in LAS 1.2 or 2.0.")
    checkshots: InputFile | None = param("A table of depth and two-way time.", default=None)
    at: At | None = param(
        "Header values of the trace at the well: `{cdp: 120}`, `{iline: 362, xline: 336}` or `{cdpx: …, cdpy: …}`. "
        "Coordinates are in the seismic's units, and find the nearest trace within 100.",
        default=None,
    )
    sonic: str = param("The curve of P slowness or velocity.", default="auto")
    density: str | None = param("The density curve, or `none` for Gardner's relation.", default="auto")
    time: str = param("Without `checkshots`: the curve of two-way time.", default="auto")
    depth: str = param("The depth curve. By default, the file's first.", default="auto")
    interval: tuple[Distance, Distance] | None = param(
        "The top and base of the logs to use.", default=None, also="depth_range"
    )

    def check(self, step: Outline) -> Axes:
        if self.checkshots and self.time != "auto":
            raise InputError("times come from checkshots or from a curve; give only one", "time")
        if self.interval and self.interval[0] >= self.interval[1]:
            raise InputError(
                f"the top, {self.interval[0]:g} m, must be above the base, {self.interval[1]:g} m", "interval"
            )
        return AXES

    def run(self, step: Step) -> Traces:
        logs = Logs(self.path.path)
        index = logs.index if self.depth == "auto" else logs.curve(self.depth, "depth")
        depths = index.converted(_METRES, "depth")
        if self.interval:
            depths[(depths < self.interval[0]) | (depths > self.interval[1])] = np.nan
        depths, rows = np.unique(depths, return_index=True)
        depths, rows = depths[np.isfinite(depths)], rows[np.isfinite(depths)]
        if len(depths) < 2:
            raise InputError(
                f"{logs.path.name} has {len(depths)} depths to use", "interval" if self.interval else "path"
            )

        sonic = logs.find(self.sonic, _SONICS, "sonic")
        if sonic is None:
            raise InputError(f"{logs.path.name} has no usual sonic curve; name one of {', '.join(logs.names)}", "sonic")
        velocity = _bridged(step, sonic, depths, _velocity(sonic)[rows], _ROCK_SPEED, "m/s", "sonic")
        logged = np.isfinite(velocity)
        depths, rows, velocity = depths[logged], rows[logged], velocity[logged]

        if density := logs.find(self.density, _DENSITIES, "density") if self.density else None:
            mass = _bridged(step, density, depths, _density(density)[rows], _ROCK_DENSITY, "kg/m³", "density")
        else:
            mass = _gardner(velocity)
            if self.density:
                step.warn(f"no density curve was found among {', '.join(logs.names)}; Gardner's relation stands in")
        times = self._times(step, logs, depths, rows, velocity)

        known = np.isfinite(mass * times)
        impedance = _in_time(times[known], (velocity * mass)[known], AXES)
        (top, base), (start, end) = depths[known][[0, -1]], times[known][[0, -1]]
        if start < -AXES.dt or end > AXES.t_end:
            step.warn(f"the logs run from {start:.3f} to {end:.3f} s; only 0 to {AXES.t_end:g} s is kept")
        step.note("curves", f"{sonic.name} and {density.name if density else 'Gardner density'}")
        step.note("logged", f"{top:.1f} to {base:.1f} m, {start:.3f} to {end:.3f} s")
        quantity = {"name": "Impedance", "unit": "kg/m²s", "range": None}
        attrs = {"well": {"name": logs.name, "at": self.at}, "quantity": quantity}
        return InMemory(impedance, AXES.dt, meta=Meta(attrs=attrs))

    def _times(self, step: Step, logs: Logs, depths: Floats, rows: Integers, velocity: Floats) -> Floats:
        sonic = sonic_times(depths, velocity)
        if self.checkshots:
            parameter, source = "checkshots", "the checkshots"
            times, ratio = calibrated(depths, sonic, *read_checkshots(self.checkshots.path))
        elif curve := logs.find(self.time, _TIMES, "time"):
            parameter, source = "time", f"curve {curve.name}"
            times = curve.converted(_SECONDS, "time")[rows] * (2 if curve.name.startswith("OWT") else 1)
            known = np.isfinite(times)
            if known.sum() < 2 or (np.diff(times[known]) < 0).any():
                raise InputError(f"curve {curve.name} must rise with depth over the sonic log, and does not", "time")
            times, ratio = calibrated(depths, sonic, depths[known], times[known])
        else:
            raise InputError(
                f"{logs.path.name} has no time curve, so give a table of depth and two-way time; one row is enough",
                "checkshots",
            )
        disagreement = f"the time across the logs is {ratio:.2f} times as long by {source} as by the sonic"
        if not 0.65 <= ratio <= 1.5:
            raise InputError(
                f"{disagreement}; the limits are 0.65 and 1.5. Are the times one-way, or the depths in feet? A table's "
                "header row can say so, as in 'depth (ft), owt (ms)'",
                parameter,
            )
        if abs(ratio - 1) > 0.15:
            step.warn(disagreement)
        step.note("times", f"from {source}, {100 * (ratio - 1):+.1f}% against the sonic")
        return times


def well(
    depth: ArrayLike,
    velocity: ArrayLike,
    density: ArrayLike | None,
    checkshots: ArrayLike,
    dt: float,
    n_samples: int,
    t0: float = 0.0,
) -> Floats:
    """Impedance on a time axis, 0 beyond the logs, as `well_tie`, `impedance` and `blueing` take it.

    `depth` (m) rises, and `velocity` (m/s) and `density` (kg/m³, or None for Gardner's) have no nulls.
    `checkshots` are rows of depth and two-way time, in seconds as are `dt` and `t0`.
    """
    depths, speed = np.asarray(depth, np.float64), np.asarray(velocity, np.float64)
    if depths.ndim != 1 or len(depths) < 2 or not (np.diff(depths) > 0).all():
        raise InputError("depth must be two or more rising numbers", "depth")
    mass = _gardner(np.abs(speed)) if density is None else np.asarray(density, np.float64)
    for name, values, (low, high) in (("velocity", speed, _ROCK_SPEED), ("density", mass, _ROCK_DENSITY)):
        if values.shape != depths.shape or not ((values >= low) & (values <= high)).all():
            raise InputError(f"{name} must have a value from {low:g} to {high:g} at each of {len(depths)} depths", name)
    pairs = np.atleast_2d(np.asarray(checkshots, np.float64))
    if pairs.shape[1:] != (2,) or not (np.isfinite(pairs).all() and (np.diff(pairs, axis=0) > 0).all()):
        raise InputError("checkshots must be rows of depth and two-way time, both rising", "checkshots")
    times = calibrated(depths, sonic_times(depths, speed), pairs[:, 0], pairs[:, 1])[0]
    target = Axes(n_samples, dt, t0)
    fine = Axes(8 * n_samples, dt / 8, t0)
    return resampled(_in_time(times, speed * mass, fine), fine, target)


def _gardner(velocity: Floats) -> Floats:
    return 310 * velocity**0.25


def _velocity(curve: Curve) -> Floats:
    values = curve.converted(_SLOWNESSES | _SPEEDS, "sonic")
    return values if curve.unit in _SPEEDS else 1 / np.where(values == 0, np.inf, values)


def _density(curve: Curve) -> Floats:
    if not curve.unit:  # the two in use are a thousand times apart
        return np.where(curve.values < 20, 1e3 * curve.values, curve.values)
    return curve.converted(_DENSITY, "density")


def _bridged(
    step: Step, curve: Curve, depths: Floats, values: Floats, limits: tuple[float, float], unit: str, parameter: str
) -> Floats:
    """A log with its gaps and impossible values interpolated, and NaN beyond its ends."""
    present, good = np.isfinite(values), (values >= limits[0]) & (values <= limits[1])
    if present.sum() < 2:
        raise InputError(f"curve {curve.name} has no values from {depths[0]:g} to {depths[-1]:g} m", parameter)
    outside = f"outside {limits[0]:g} to {limits[1]:g} {unit}"
    if good.sum() < max(2, present.sum() / 2):
        raise InputError(
            f"curve {curve.name} is typically {np.median(values[present]):.4g} {unit}, {outside}; "
            f"is its unit really '{curve.unit}'?",
            parameter,
        )
    if wrong := int((present & ~good).sum()):
        step.warn(f"{wrong} values of {curve.name} are {outside}, and were taken as nulls")
    gaps = np.diff(depths[good]) * (np.diff(np.flatnonzero(good)) > 1)
    if gaps.max() > _WIDEST_QUIET_GAP:
        top = depths[good][gaps.argmax()]
        step.warn(f"gaps in {curve.name} were bridged; the widest is {gaps.max():.0f} m, from {top:.0f} m")
    return np.interp(depths, depths[good], values[good], left=np.nan, right=np.nan)


def _in_time(times: Floats, impedance: Floats, axes: Axes) -> Floats:
    """The geometric mean of a log over each sample interval that it covers whole."""
    logarithm = np.log(impedance)
    integral = np.r_[0, np.cumsum(np.diff(times) * (logarithm[1:] + logarithm[:-1]) / 2)]
    edges = np.append(axes.times, axes.t_end + axes.dt)
    means = np.diff(np.interp(edges, times, integral, left=np.nan, right=np.nan)) / axes.dt
    if np.isnan(means).all():
        raise InputError(f"the logs, from {times[0]:g} to {times[-1]:g} s, cover no sample of {axes}", "checkshots")
    return np.where(np.isnan(means), 0, np.exp(means))
