"""A user's table of header values, and which of its rows each trace takes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Columns, Floats, Headers, InputError, Integers, read_table

SCALED = ("sx", "sy", "gx", "gy", "cdpx", "cdpy", "gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep")
MILLISECONDS = ("sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "muts", "mute")


class HeaderTable:
    """Rows are found by the `keys`, or else taken in trace order. `columns` holds the rest, in the headers' units."""

    def __init__(
        self, path: Path, keys: Sequence[str], missing: str, choices: Columns | None, metres_per_unit: float = 1.0
    ) -> None:
        table = read_table(path, keys, others=True, parameter="table", choices=choices or {})
        self.text, self.lines = {name: cells for name, cells in table.text.items() if any(cells)}, table.lines
        self.name, self.keys, self.missing, self.count = path.name, list(keys), missing, len(table)
        self.columns = dict(table.columns)
        for name in table.columns:
            if table.units.get(name) and name in ("offset", *SCALED):
                self.columns[name] = np.round(table.metres(name) / metres_per_unit, 7)
            elif table.units.get(name) and name in MILLISECONDS:
                self.columns[name] = np.round(table.seconds(name) * 1e3, 7)
        if len(self.columns) == len(keys):
            if self.text:
                raise self.not_numbers(next(iter(self.text)))
            raise InputError(f"{self.name} has no column but {', '.join(keys)}, so there is nothing to set", "table")
        if keys:
            places = _records([self.columns.pop(key) for key in keys])
            order = np.argsort(places, kind="stable")
            self.places = places[order]
            self.columns = {name: values[order] for name, values in self.columns.items()}
            for at in np.flatnonzero(self.places[1:] == self.places[:-1]):
                if any(values[at] != values[at + 1] for values in self.columns.values()):
                    problem = f"{self._named(self.places[at])} has other values on line {table.lines[order[at]]}"
                    raise table.error(order[at + 1], problem)

    def not_numbers(self, name: str) -> InputError:
        """The error for a column of `text` that would be used."""
        row, cell = next((row, cell) for row, cell in enumerate(self.text[name]) if cell)
        return InputError(f"{self.name}, line {self.lines[row]}: {name} '{cell[:40]}' is not a number", "table")

    def rows(self, headers: Headers, indices: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        """For each trace a row, and whether that is really its own."""
        if not self.keys:
            return indices, np.ones(len(indices), bool)
        wanted = _records([headers.scaled(key) for key in self.keys])
        rows = np.minimum(np.searchsorted(self.places, wanted), self.count - 1)
        found = self.places[rows] == wanted
        if self.missing == "error" and not found.all():
            first = int(np.argmin(found))
            raise InputError(
                f"{self.name} has no row for {self._named(wanted[first])} (trace {indices[first] + 1}); "
                "add one, or set missing to keep or interpolate",
                "table",
            )
        return rows, found

    def values(self, headers: Headers, indices: Integers) -> dict[str, Floats]:
        """Each column for some traces; NaN where a trace is to keep what it has."""
        if self.missing == "interpolate":
            wanted = headers.scaled(self.keys[0])
            return {name: np.interp(wanted, self.places["f0"], values) for name, values in self.columns.items()}
        rows, found = self.rows(headers, indices)
        return {name: np.where(found, values[rows], np.nan) for name, values in self.columns.items()}

    def _named(self, place: Any) -> str:
        return ", ".join(f"{key} {value:.12g}" for key, value in zip(self.keys, place.tolist(), strict=True))


def _records(columns: Sequence[Floats]) -> NDArray[Any]:
    """Several keys as one array that sorts by each in turn."""
    return np.column_stack(columns).view([(f"f{k}", np.float64) for k in range(len(columns))]).ravel()
