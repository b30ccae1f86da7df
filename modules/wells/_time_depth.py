"""From depth to two-way time."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Columns, Floats, InputError, Table, read_table

from ._trajectory import Trajectory, from_depths
from ._well_tables import MD, TVD, TVDSS, WELL, of_one_well

_SLOWEST, _FASTEST = 100.0, 10_000.0  # m/s
_LATEST = 20.0  # seconds; a table that goes on longer is in milliseconds
_TWO_WAY = "time|twt|twt*|two-way time|time twt|t"
_ONE_WAY = "owt|owt*|one-way time|time owt"


@dataclass(frozen=True, eq=False)
class Checkshots:
    """Two-way times in seconds, and their depths in metres by each measure that the table has."""

    table: Table
    times: Floats
    depths: dict[str, Floats]

    @classmethod
    def read(cls, path: Path, columns: Columns | None, well: str) -> Self:
        wanted = [MD, f"{_TWO_WAY}|{_ONE_WAY}", TVD, TVDSS, WELL]
        optional = [MD, TVD, TVDSS, WELL]
        table = read_table(path, wanted, optional, parameter="checkshots", text=["well"], choices=columns or {})
        if len(table.columns) < 2 or (not table.aliases and len(table.columns) > 2):
            raise table.error(
                0,
                "there must be two columns, or a header row that names md (or tvd, or tvdss) and twt (or owt). "
                "Otherwise say which is which, as in columns: {md: 1, twt (ms): 3}",
            )
        table = of_one_well(table, well)
        if "time" not in table or len(table.columns) < 2:
            raise InputError(f"{path.name} has no row with both a depth and a time", "checkshots")
        times = table.seconds("time", "ms" if np.abs(table["time"]).max() > _LATEST else "s")
        one_way = table.aliases.get("time") in _ONE_WAY.replace("*", "").split("|")
        # Some programs' axes point up, so that their times and subsea depths are negative.
        times = times * np.sign(np.median(times) or 1) * (2 if one_way else 1)
        unit = next((table.units[name] for name in ("md", "tvd", "tvdss") if table.units.get(name)), "m")
        depths = {name: table.metres(name, unit) for name in ("md", "tvd", "tvdss") if name in table}
        if "tvdss" in depths:
            subsea = depths["tvdss"]
            if (subsea[times.argmax()] - subsea[times.argmin()] or subsea[0]) < 0:
                depths["tvdss"] = -subsea
            elif table.aliases["tvdss"] == "z":  # a z that points down is just a depth
                depths.setdefault("md", depths.pop("tvdss"))
        return cls(table, times, depths)

    @property
    def datum(self) -> float | None:
        """The height of the wellhead above sea level, if the table shows it."""
        both = "tvd" in self.depths and "tvdss" in self.depths
        return float(np.median(self.depths["tvd"] - self.depths["tvdss"])) if both else None

    def trajectory(self) -> Trajectory | None:
        """The well's path, if the table has depths both along the hole and straight down."""
        measure = next((name for name in ("tvd", "tvdss") if name in self.depths), None)
        if measure is None or len(np.unique(self.depths.get("md", ()))) < 2:
            return None
        return from_depths(self.depths["md"], self.depths[measure], measure, "the checkshots", "checkshots")

    def on(self, path: Trajectory) -> tuple[Floats, Floats]:
        """Rising depths down a well's path, and their times. A repeated level is averaged."""
        measure = path.best_of(self.depths)
        stated, rows, level = np.unique(self.depths[measure], return_index=True, return_inverse=True)
        times, depths = np.bincount(level, self.times) / np.bincount(level), path.below(stated, measure, "checkshots")
        kept = descending(depths)
        stated, rows, times, depths = stated[kept], rows[kept], times[kept], depths[kept]
        if (backwards := np.flatnonzero(np.diff(times) <= 0)).size:
            at = int(backwards[0])
            raise self.table.error(
                int(rows[at + 1]),
                f"{times[at + 1]:g} s at {stated[at + 1]:g} m is no later than {times[at]:g} s at {stated[at]:g} m",
            )
        if len(depths) > 1 and not _SLOWEST <= (speed := 2 * np.ptp(depths) / np.ptp(times)) <= _FASTEST:
            raise InputError(
                f"{self.table.path} implies a velocity of {speed:.4g} m/s, outside {_SLOWEST:g} to {_FASTEST:g}. "
                "Its header row, or columns, can give the units, as in 'depth (ft), twt (ms)'",
                "checkshots",
            )
        return depths, times


def descending(down: Floats) -> NDArray[np.bool_]:
    """Which points of a hole are deeper than all before them."""
    return np.append(True, down[1:] > np.maximum.accumulate(down)[:-1])


def sonic_times(depths: Floats, velocity: Floats) -> Floats:
    """Two-way time from the first depth."""
    slowness = 1 / velocity
    return np.append(0.0, np.cumsum(np.diff(depths) * (slowness[1:] + slowness[:-1])))


def calibrated(depths: Floats, sonic: Floats, levels: Floats, times: Floats) -> tuple[Floats, float]:
    """Sonic times made to pass through checkshots, and how much longer that makes them, as a ratio.

    Each interval is stretched evenly. Beyond the outermost checkshots in the log, the sonic is used as it is.
    """
    inside = (levels >= depths[0]) & (levels <= depths[-1])
    ends = np.unique(np.clip(depths[[0, -1]], levels[0], levels[-1]))
    if not (depths[0] <= ends[0] <= depths[-1]):
        raise InputError(
            f"the checkshots, from {levels[0]:g} to {levels[-1]:g} m, do not reach the logs, from {depths[0]:g} to "
            f"{depths[-1]:g} m",
            "checkshots",
        )
    used = levels[inside] if inside.any() else ends
    from_sonic = np.interp(used, depths, sonic)
    drift = np.interp(used, levels, times) - from_sonic
    compared = used if len(used) > 1 else ends
    elapsed = float(np.ptp(np.interp(compared, depths, sonic)))
    ratio = float(np.ptp(np.interp(compared, levels, times))) / elapsed if elapsed else 1.0
    return sonic + np.interp(sonic, from_sonic, drift), ratio
