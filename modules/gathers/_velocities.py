"""Stacking velocities, picked at some times and CDPs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import Axes, Columns, Floats, Headers, InputError, Integers, Table, read_table

from ._moveout import SLOWEST, check_velocities

_LATEST = 60.0  # seconds; a pick after this and after the trace's end is in milliseconds


@dataclass(frozen=True, eq=False)
class Velocities:
    """Rising values of a header, the `cdps`, and for each its rows of time and velocity."""

    cdps: Floats
    picks: list[Floats]
    header: str = "cdp"

    @classmethod
    def from_pairs(cls, functions: Mapping[float, ArrayLike]) -> Self:
        picks = [np.asarray(functions[cdp], np.float64) for cdp in sorted(functions)]
        for pairs in picks or [np.empty(0)]:
            if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
                raise InputError("a velocity function is one or more pairs of time and velocity", "velocity")
            if not (np.isfinite(pairs[:, 0]).all() and (np.diff(pairs[:, 0]) > 0).all()):
                raise InputError(f"the times must rise, and are {pairs[:, 0].tolist()} s", "velocity")
            check_velocities(pairs[:, 1], "velocity")
        return cls(np.array(sorted(functions), np.float64), picks)

    def at(self, cdps: Floats, times: Floats) -> Floats:
        """CDPs × times: linear between picks and between functions, and held beyond them."""
        place = np.interp(cdps, self.cdps, np.arange(len(self.cdps)))
        needed, rows = np.unique(np.r_[np.floor(place), np.ceil(place)].astype(np.int64), return_inverse=True)
        functions = np.array([np.interp(times, *self.picks[number].T) for number in needed])
        left, right = functions[rows.reshape(2, -1)]
        return np.asarray(left + (place % 1)[:, None] * (right - left))

    def by_trace(self, headers: Headers, times: Floats) -> tuple[Floats, Integers]:
        """Functions × times, and which is each trace's."""
        cdps, rows = np.unique(np.clip(headers[self.header], *self.cdps[[0, -1]]), return_inverse=True)
        return self.at(cdps, times), rows

    @property
    def reach(self) -> dict[str, tuple[float, float]]:
        """The range of each header with which the velocities vary."""
        return {self.header: (self.cdps[0], self.cdps[-1])} if len(self.cdps) > 1 else {}


@dataclass(frozen=True, eq=False)
class VolumeVelocities:
    """Rising `ilines`, and for each its functions by crossline."""

    ilines: Floats
    lines: list[Velocities]

    def by_trace(self, headers: Headers, times: Floats) -> tuple[Floats, Integers]:
        bins, rows = np.unique(np.column_stack([headers["iline"], headers["xline"]]), axis=0, return_inverse=True)
        place = np.interp(bins[:, 0], self.ilines, np.arange(len(self.ilines)))
        speeds = np.zeros((len(bins), len(times)))
        for number in range(int(place.min()), int(np.ceil(place.max())) + 1):
            if (near := np.abs(place - number) < 1).any():
                speeds[near] += (1 - np.abs(place[near, None] - number)) * self.lines[number].at(bins[near, 1], times)
        return speeds, rows.ravel()

    @property
    def reach(self) -> dict[str, tuple[float, float]]:
        xlines = np.concatenate([line.cdps for line in self.lines])
        ranges = {"iline": (self.ilines[0], self.ilines[-1]), "xline": (xlines.min(), xlines.max())}
        return {name: (low, high) for name, (low, high) in ranges.items() if low < high}

    def on_a_line(self) -> "Velocities | VolumeVelocities":
        """For traces that have no line numbers: if only one of the two numbers varies, it is the CDP."""
        if len(self.lines) == 1:
            return replace(self.lines[0], header="cdp")
        return self if "xline" in self.reach else Velocities(self.ilines, [line.picks[0] for line in self.lines])


def velocity_table(path: Path, columns: Columns | None) -> Table:
    places = ["cdp|cmp|cdp no|cdp number", "iline|inline|il", "xline|crossline|xl"]
    values = ["time|twt*|t0|tnmo|t", "velocity|vrms|vnmo|vstack|rms velocity|stacking velocity|vel|v"]
    return read_table(path, [*places, *values], places, parameter="velocity", choices=columns or {})


def from_table(table: Table, axes: Axes) -> Velocities | VolumeVelocities:
    if not table.aliases and "iline" in table:
        raise table.error(
            0, "with no header row, the columns are cdp, time and velocity. Name others, as in columns: "
            "{iline: 1, xline: 2, time: 3, velocity: 4}",
        )  # fmt: skip
    times, speeds = table.seconds("time"), table.metres_per_second("velocity")
    if times.max() <= 0:  # as programs export them whose vertical axis points up
        times = np.abs(times)
    if speeds.min() < SLOWEST:
        raise table.error(
            int(speeds.argmin()),
            f"{speeds.min():g} m/s is under the limit of {SLOWEST:g}; a header row can say 'velocity (km/s)'",
        )
    if times.max() > max(_LATEST, 2 * axes.t_end):
        raise table.error(
            int(times.argmax()),
            f"{times.max():g} s is far past the traces' end, {axes.t_end:g} s; a header row can say 'time (ms)'",
        )
    picks, rows = np.column_stack([times, speeds]), np.arange(len(table))
    keys = ["cdp"] if "cdp" in table else [name for name in ("iline", "xline") if name in table]
    if len(keys) < 2:
        return _along(table, picks, rows, keys[0] if keys else "cdp")
    order = np.argsort(table["iline"], kind="stable")
    ilines, starts = np.unique(table["iline"][order], return_index=True)
    return VolumeVelocities(ilines, [_along(table, picks, some, "xline") for some in np.split(order, starts[1:])])


def _along(table: Table, picks: Floats, rows: Integers, header: str) -> Velocities:
    """The functions in some rows, by one header."""
    cdps, (times, speeds) = table[header][rows] if header in table else np.zeros(len(rows)), picks[rows].T
    order = np.lexsort((times, cdps))
    same_cdp = np.diff(cdps[order]) == 0
    if (twice := order[1:][same_cdp & (np.diff(times[order]) == 0) & (np.diff(speeds[order]) != 0)]).size:
        where = f"at {header} {cdps[twice[0]]:g}" if header in table else "and the table has no column cdp"
        raise table.error(int(rows[twice[0]]), f"there is a second velocity for {times[twice[0]]:g} s {where}")
    if header not in table and (np.diff(times) < 0).any() and (np.diff(times) > 0).any():
        raise InputError(
            f"the times in {table.path} rise and fall, and it has no column cdp to part the functions", "velocity"
        )
    return Velocities(np.unique(cdps), np.split(picks[rows[order]], 1 + np.flatnonzero(~same_cdp)), header)
