"""First breaks that the user already has, in a header or a table. A trace with no pick gets NaN."""

from pathlib import Path

import numpy as np

from seisflow.authoring import Columns, Floats, InputError, read_table

from ._arrivals import SAME_DEPTH
from ._survey import Survey, listed

_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6}
_VELOCITIES = (300.0, 15_000.0)  # m/s; less than a factor of 1000 apart, so that only one unit can fit
_BEYOND = 1.0  # m that a level may lie past a table's end


def from_header(survey: Survey, name: str) -> tuple[Floats, str]:
    """The picks in seconds, and the unit that they were in."""
    values = survey.headers[name].astype(np.float64)
    return _in_seconds(survey, np.where(values > 0, values, np.nan), f"header {name}", "header")


def from_table(survey: Survey, path: Path, choices: Columns | None) -> tuple[Floats, str]:
    columns = ["depth|tvd|md|z|receiver depth", "time|first break|pick|first break time|pick time|fb|owt|t", "trace"]
    table = read_table(path, columns, optional=["depth", "trace"], parameter="table", choices=choices or {})
    unit = table.units.get("time")
    times = table.seconds("time") if unit else table["time"]
    given = times > 0  # programs write 0, −1 or −999.25 for no pick
    picks = np.full(len(survey.depths), np.nan)
    depths = table.metres("depth", "m" if survey.metres_per_unit == 1 else None) if "depth" in table else None
    if "trace" in table:
        numbers = table["trace"]
        for row in np.flatnonzero(~np.isin(numbers, np.arange(1, len(picks) + 1)))[:1]:
            raise table.error(row, f"trace {numbers[row]:g} is not one of the VSP's, 1 to {len(picks)}")
        rows = numbers.astype(np.int64) - 1
        for row in np.setdiff1d(np.arange(len(rows)), np.unique(rows, return_index=True)[1])[:1]:
            raise table.error(row, f"trace {numbers[row]:g} has a pick already")
        if depths is not None:
            for row in np.flatnonzero(np.abs(np.abs(depths) - survey.depths[rows]) > _BEYOND)[:1]:
                raise table.error(
                    row, f"trace {rows[row] + 1} is at {survey.depths[rows[row]]:g} m, not {depths[row]:g}"
                )
        picks[rows[given]] = times[given]
    elif depths is None:
        raise InputError(f"{path} needs a column named depth, or trace, beside its times", "table")
    elif given.any():
        picks = _by_depth(survey, np.abs(depths[given]), times[given], path)
    return _in_seconds(survey, picks, str(path), "table", unit and "s")[0], unit or _unit(survey, picks)


def _by_depth(survey: Survey, depths: Floats, times: Floats, path: Path) -> Floats:
    if len(survey.sources()) > 1:
        raise InputError(f"the VSP has several sources, so {path} needs a column named trace", "table")
    outside = survey.live & ((survey.depths < depths.min() - _BEYOND) | (survey.depths > depths.max() + _BEYOND))
    if outside.any():
        raise InputError(
            f"{path} has picks from {depths.min():g} to {depths.max():g} m, and none for the levels at "
            f"{listed(survey.depths[outside])}. Add them, or leave those levels out with select",
            "table",
        )
    return along_well(survey.depths, depths, times)


def along_well(wanted: Floats, depths: Floats, times: Floats) -> Floats:
    """Times at other depths, with repeats averaged, and continued past the ends at the end velocities."""
    _, first, level = np.unique(np.rint(depths / SAME_DEPTH), return_index=True, return_inverse=True)
    depths, times = depths[first], np.bincount(level, times) / np.bincount(level)
    if len(depths) == 1:
        return np.full(len(wanted), times[0])
    inward = min(5, len(depths) - 1)
    top, bottom = ((times[a] - times[b]) / (depths[a] - depths[b]) for a, b in ((0, inward), (-1, -1 - inward)))
    beyond = top * np.minimum(wanted - depths[0], 0) + bottom * np.maximum(wanted - depths[-1], 0)
    return np.asarray(np.interp(wanted, depths, times) + beyond)


def _velocity(survey: Survey, picks: Floats) -> float:
    known = survey.live & np.isfinite(picks)
    return float(np.median(np.hypot(survey.depths, survey.offsets)[known] / picks[known]))


def _unit(survey: Survey, picks: Floats) -> str:
    low, high = _VELOCITIES
    return next((unit for unit, size in _UNITS.items() if low <= _velocity(survey, picks) / size <= high), "")


def _in_seconds(
    survey: Survey, picks: Floats, origin: str, parameter: str, unit: str | None = None
) -> tuple[Floats, str]:
    if not np.isfinite(picks[survey.live]).any():
        raise InputError(f"{origin} holds no time above zero for any live trace", parameter)
    fitting = _unit(survey, picks)
    if not fitting or (unit and unit != fitting):
        raise InputError(
            f"the times in {origin}, {np.nanmin(picks):g} to {np.nanmax(picks):g} {unit or 'in s, ms or µs'}, are not "
            f"first breaks at depths of {survey.depths[survey.live].min():g} to {survey.depths.max():g} m: the "
            f"velocity would not be between {_VELOCITIES[0]:g} and {_VELOCITIES[1]:g} m/s",
            parameter,
        )
    return picks * _UNITS[fitting], fitting
