"""A well's logs as acoustic impedance in two-way time."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.authoring import (
    Axes,
    Columns,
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
    columns_parameter,
    param,
)

from .._earth.well import At, resampled
from ._las import FOOT, METRES, Curve, Kind, Logs
from ._time_depth import Checkshots, calibrated, descending, sonic_times
from ._tops import read_tops, tops_in
from ._trajectory import Trajectory, from_curve, from_inclinometry, read_survey

# Fixed, so that checking a flow need not read the logs.
AXES = Axes(20_001, 0.0005)

_NOT_ROCK = "MA|MAT|MATRIX|FL|FLD|FLUID|MF|MUD|W|WATER|OIL|GAS|HC|SH|SHALE|CLAY|QC|FLAG|ERR|ERROR"
_SONIC = Kind(
    ("DTCO", "DTC", "DT", "DT4P", "DTP", "AC", "SONIC", "DTLN", "DTLF", "DT24", "VP", "VELP", "PVEL", "VEL"),
    f"S|SM|SV|VS|SHEAR|SHR|SLOW|FAST|ST|STON|STONELEY|RATIO|RMS|AVG|{_NOT_ROCK}",
    "shear|stoneley|s-wave|matrix|fluid|mud|ratio\\b|coherence|semblance",
    r"\W*\d*\W*(compressional (sonic|slowness|delta)|delta[- ]t compressional)",
)
_DENSITY = Kind(
    ("RHOB", "RHOZ", "DEN", "DENS", "ZDEN", "RHO", "RHO8", "DENB", "DENSITY"),
    f"G|GR|GRAIN|MAA|F|{_NOT_ROCK}",
    "matrix|grain|fluid|mud|correction|porosity",
    r"\W*\d*\W*(compensated )?bulk density",
)
_TIME = Kind(("TWT", "TWTT", "TIME", "OWT"), "S|SH|SM")
_VERTICAL = Kind(("TVD", "TVDKB", "TVDRKB", "TVDRT", "TVDSS", "TVDMSL", "SSTVD"), "ERR|ERROR")

_SECONDS = {"s": 1.0, "ms": 1e-3}
_SPEEDS = {"m/s": 1.0, "km/s": 1e3, "ft/s": FOOT, "mps": 1.0, "fps": FOOT, "kft/s": 1e3 * FOOT}
_SLOWNESSES = dict.fromkeys(("us/ft", "uspf", "usft", "usf"), 1e-6 / FOOT) | dict.fromkeys(("us/m", "uspm"), 1e-6)
_SLOWNESSES |= {"ms/m": 1e-3, "ms/ft": 1e-3 / FOOT, "s/km": 1e-3, "s/m": 1.0}
_DENSITIES = dict.fromkeys(("g/cc", "g/cm3", "g/c3", "g/c", "g/cm", "gcc", "gcm3", "g/ml", "t/m3"), 1e3)
_DENSITIES |= dict.fromkeys(("kg/m3", "k/m3", "kgm3"), 1.0) | {"lb/ft3": 16.018463}

_ROCK_SPEED, _ROCK_DENSITY = (250.0, 9000.0), (800.0, 6000.0)
_WIDEST_QUIET_GAP = 5.0  # metres
_BEYOND_THE_SURVEY = 100.0  # metres
_PATH_STEP = 0.004  # seconds between the points of the path that the result carries


class Well(Module):
    """Read a well's LAS logs, and make its acoustic impedance in two-way time.

    Declare it once; `well_tie`, `impedance`, `blueing` and `quality` name the step. The result is one trace
    from 0 to 10 s at 0.5 ms, in kg/(m²·s), and 0 where there is no log.

    Curves are found by their usual mnemonics (DT, DTCO, VP, RHOB, …) and converted by their units, and the
    summary says which were used. Nulls, and values that no rock has, are bridged linearly. With no density
    log, Gardner's 310·v^¼ stands in.

    Times come from `checkshots`: the integrated sonic is stretched to pass through each one. The table has a
    depth (`md`, `tvd` or `tvdss`) and a time from the seismic's datum (`twt` or `owt`). Depths are metres along the
    hole and times are two-way unless a header row says otherwise, as in `tvdss (ft), owt (ms)`. One row is enough.
    With no checkshots, the file must have a time curve (TWT, TIME). Times that disagree with the sonic as one-way
    times or feet would are refused.

    In a deviated well the sonic is integrated over vertical depth, which comes from the `deviation` survey or from
    the file. With azimuths, `at` is the wellhead and the seismic trace is taken along the path.

    It does no log editing or fluid substitution, and takes no account of anisotropy. docs/wells.md has the details.
    """

    example = "borehole: {module: well, path: logs.las, checkshots: checkshots.csv, at: {cdp: 60}}"
    takes = (0, 0)
    makes = "auxiliary"

    path: InputFile = param("The logs, in LAS 1.2, 2.0 or 3.0.")
    checkshots: InputFile | None = param("A table of depth and time.", default=None)
    at: At | None = param(
        "Header values of the trace at the wellhead: `{cdp: 120}`, `{iline: 362, xline: 336}` or "
        "`{cdpx: …, cdpy: …}`. Coordinates are in the seismic's units, and find the nearest trace within 100.",
        default=None,
    )
    sonic: str = param("The curve of P slowness or velocity.", default="auto")
    density: str | None = param("The density curve, or `none` for Gardner's relation.", default="auto")
    time: str = param("Without `checkshots`: the curve of two-way time.", default="auto")
    depth: str = param("The depth curve. By default, the file's first.", default="auto")
    interval: tuple[Distance, Distance] | None = param("The top and base of the logs to use.", default=None)
    deviation: InputFile | None = param("A table of measured depth, inclination and azimuth, or TVD.", default=None)
    tvd: str | None = param("Without `deviation`: the curve of vertical depth, or `none` if vertical.", default="auto")
    datum: Distance | None = param(
        "The height above sea level from which depths were measured, if not as the files say.", default=None
    )
    tops: InputFile | None = param("A table of formation tops, by name and depth, for `well_tie`.", default=None)
    name: str | None = param("The well's name, if not the logs'. It picks rows in tables of many wells.", default=None)
    units: dict[str, str] | None = param("Units of curves that state none or a wrong one: `{DT: us/ft}`.", default=None)
    columns: Columns | None = columns_parameter("{tvdss (ft): Z, owt (ms): 4}", "`checkshots`")
    deviation_columns: Columns | None = param("As `columns`, for `deviation`.", default=None)
    tops_columns: Columns | None = param("As `columns`, for `tops`.", default=None)

    def check(self, step: Outline) -> Axes:
        if self.checkshots and self.time != "auto":
            raise InputError("times come from checkshots or from a curve; give only one", "time")
        if self.deviation and self.tvd != "auto":
            raise InputError("vertical depths come from deviation or from a curve; give only one", "tvd")
        for table, columns in (("checkshots", "columns"), ("deviation", "deviation_columns"), ("tops", "tops_columns")):
            if getattr(self, columns) and not getattr(self, table):
                raise InputError(f"it is for {table}, which is not given", columns)
        if self.interval and self.interval[0] >= self.interval[1]:
            raise InputError(
                f"the top, {self.interval[0]:g} m, must be above the base, {self.interval[1]:g} m", "interval"
            )
        return AXES

    def run(self, step: Step) -> Traces:
        logs = Logs(self.path.path, self.units)
        if logs.shortfall:
            step.warn(logs.shortfall)
        name = self.name or logs.name
        index = logs.index if self.depth == "auto" else logs.curve(self.depth, "depth")
        shots = Checkshots.read(self.checkshots.path, self.columns, name) if self.checkshots else None
        path = self._trajectory(step, logs, index, shots, name)
        depths, rows = self._depths(logs, index)

        sonic = logs.find(self.sonic, _SONIC, "sonic")
        if sonic is None:
            raise InputError(f"{logs.path.name} has no usual sonic curve; name one of {', '.join(logs.names)}", "sonic")
        velocity = _bridged(step, sonic, depths, _velocity(sonic)[rows], _ROCK_SPEED, "m/s", "sonic")
        logged = np.flatnonzero(np.isfinite(velocity))
        logged = logged[_going_down(step, path, depths[logged])]
        depths, rows, velocity = depths[logged], rows[logged], velocity[logged]

        if density := logs.find(self.density, _DENSITY, "density") if self.density else None:
            mass = _bridged(step, density, depths, _density(density)[rows], _ROCK_DENSITY, "kg/m³", "density")
        else:
            mass = _gardner(velocity)
            if self.density:
                step.warn(f"no density curve was found among {', '.join(logs.names)}; Gardner's relation stands in")
        down = path.below(depths, "md")
        times = self._times(step, logs, down, rows, velocity, shots.on(path) if shots else None)

        known = np.isfinite(mass * times)
        impedance = _in_time(times[known], (velocity * mass)[known], AXES)
        (top, base), (start, end) = depths[known][[0, -1]], times[known][[0, -1]]
        if start < -AXES.dt or end > AXES.t_end:
            step.warn(f"the logs run from {start:.3f} to {end:.3f} s; only 0 to {AXES.t_end:g} s is kept")
        step.note("curves", f"{sonic.name} and {density.name if density else 'Gardner density'}")
        step.note("logged", f"{top:.1f} to {base:.1f} m, {start:.3f} to {end:.3f} s")
        step.note("path", _described(path, depths[known]))

        tops = (
            read_tops(self.tops.path, self.tops_columns, name, index.unit, path) if self.tops else tops_in(logs, path)
        )
        inside = [(top, float(np.interp(depth, down, times))) for top, depth in tops if down[0] <= depth <= down[-1]]
        if self.tops and not inside:
            step.warn(f"none of the {len(tops)} tops is within the logs; check the unit of their depths")
        if garbled := [top for top, _ in inside if "\ufffd" in top]:
            step.warn(f"the name of the top '{garbled[0]}' is in a legacy code page; save its file as UTF-8")
        about = {"name": name, "at": self.at, "path": _by_time(path, depths, times), "tops": inside}
        quantity = {"name": "Impedance", "unit": "kg/m²s", "range": None}
        return InMemory(impedance, AXES.dt, meta=Meta(attrs={"well": about, "quantity": quantity}))

    def _depths(self, logs: Logs, index: Curve) -> tuple[Floats, Integers]:
        """Rising depths in metres, and their rows of the logs."""
        depths = index.converted(METRES, "depth")
        if self.interval:
            depths[(depths < self.interval[0]) | (depths > self.interval[1])] = np.nan
        depths, rows = np.unique(depths, return_index=True)
        depths, rows = depths[np.isfinite(depths)], rows[np.isfinite(depths)]
        if len(depths) < 2:
            raise InputError(
                f"{logs.path.name} has {len(depths)} depths to use", "interval" if self.interval else "path"
            )
        return depths, rows

    def _trajectory(self, step: Step, logs: Logs, index: Curve, shots: Checkshots | None, name: str) -> Trajectory:
        if "TVD" in index.name:
            if self.deviation:
                raise InputError(f"a survey goes by depth along the hole, and the logs go by {index.name}", "depth")
            path = Trajectory.of_index(index)
        elif self.deviation:
            path = read_survey(self.deviation.path, self.deviation_columns, name, index.unit, step.warn)
        elif self.tvd == "auto":
            path = _found_path(step, logs, index, shots)
        elif self.tvd:
            path = from_curve(index.converted(METRES, "depth"), logs.curve(self.tvd, "tvd"))
        else:
            path = Trajectory.vertical()
        if self.datum is not None:
            return replace(path, levels=dict([min(path.levels.items())])).with_datum(self.datum)
        return path.with_datum(shots.datum if shots else None).with_datum(logs.datum)

    def _times(
        self,
        step: Step,
        logs: Logs,
        down: Floats,
        rows: Integers,
        velocity: Floats,
        shots: tuple[Floats, Floats] | None,
    ) -> Floats:
        sonic = sonic_times(down, velocity)
        if shots:
            parameter, source = "checkshots", "the checkshots"
            times, ratio = calibrated(down, sonic, *shots)
        elif curve := logs.find(self.time, _TIME, "time"):
            parameter, source = "time", f"curve {curve.name}"
            times = curve.converted(_SECONDS, "time")[rows] * (2 if curve.name.startswith("OWT") else 1)
            known = np.isfinite(times)
            if known.sum() < 2 or (np.diff(times[known]) < 0).any():
                raise InputError(f"curve {curve.name} must rise with depth over the sonic log, and does not", "time")
            times, ratio = calibrated(down, sonic, down[known], times[known])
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


def _found_path(step: Step, logs: Logs, index: Curve, shots: Checkshots | None) -> Trajectory:
    """From the first that is sound of the file's own survey, a TVD curve, and the checkshots' depths."""
    md = index.converted(METRES, "depth")

    def from_logs() -> Trajectory | None:
        curve = logs.find("auto", _VERTICAL, "tvd")
        return from_curve(md, curve) if curve else None

    for source in (lambda: from_inclinometry(logs), from_logs, *([shots.trajectory] if shots else [])):
        try:
            if path := source():
                return path
        except InputError as error:
            step.warn(f"vertical depths were passed over: {error}")
    return Trajectory.vertical()


def _going_down(step: Step, path: Trajectory, depths: Floats) -> NDArray[np.bool_]:
    """Which depths along the hole are in rock that it has not met before."""
    if path.source != "the checkshots" and (beyond := depths[-1] - path.md[-1]) > _BEYOND_THE_SURVEY:
        step.warn(f"the logs go {beyond:.0f} m past the end of {path.source}; the hole is taken to go on straight")
    kept = descending(path.below(depths, "md"))
    if kept.sum() < 2:
        raise InputError(f"by {path.source}, the hole goes no deeper over the whole sonic log", "path")
    if (level := np.diff(depths)[~kept[1:]].sum()) > _WIDEST_QUIET_GAP:
        step.warn(f"{level:.0f} m of hole, from {depths[~kept][0]:.0f} m, is level or rises, and is left out")
    return kept


def _described(path: Trajectory, depths: Floats) -> str:
    ends = depths[[0, -1]]
    spans = [
        "{} {:.1f} to {:.1f} m".format(name.upper(), *(path.below(ends, "md") + level))
        for name, level in sorted(path.levels.items())
    ]
    if path.east is not None and path.north is not None:
        reach = np.hypot(path.along(depths, path.east), path.along(depths, path.north)).max()
        spans.append(f"up to {reach:.0f} m from the wellhead")
    return f"{'from ' + path.source if path.source else 'taken as vertical'}; {', '.join(spans)}"


def _by_time(path: Trajectory, depths: Floats, times: Floats) -> dict[str, list[float]]:
    """The path over the logs, as `Borehole` takes it up."""
    moments = np.linspace(times[0], times[-1], min(2 + int(np.ptp(times) / _PATH_STEP), 2500))
    md = np.interp(moments, times, depths)
    columns = {"md": md} if path.has_md else {}
    columns |= {name: path.below(md, "md") + level for name, level in path.levels.items()}
    if path.east is not None and path.north is not None:
        columns |= {"east": path.along(md, path.east), "north": path.along(md, path.north)}
    return {"time": moments.round(6).tolist()} | {name: values.round(2).tolist() for name, values in columns.items()}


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
    return curve.converted(_DENSITIES, "density")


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
