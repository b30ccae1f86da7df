"""A table's headings: the units in them, and which of the wanted columns each one names."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..data.units import FOOT
from ..errors import InputError, suggestion


def _units(*spellings: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in spellings for word in words.split()}


SECONDS = _units(
    ("s sec secs second seconds", 1),
    ("ms msec msecs millisecond milliseconds", 1e-3),
    ("us µs μs usec", 1e-6),
    ("ns", 1e-9),
)
METRES = _units(("m metre metres meter meters", 1), ("km", 1e3), ("ft feet foot f", FOOT), ("ftus usft", 1200 / 3937))
SPEEDS = _units(("m/s m/sec mps m_s", 1), ("km/s km/sec km_s", 1e3), ("ft/s ft/sec f/s fps ft_s", FOOT), ("m/ns", 1e9))
KNOWN_UNITS = frozenset([*SECONDS, *METRES, *SPEEDS, "hz", "db", "deg", "degrees", "°"])

_SUFFIXES = sorted(KNOWN_UNITS - {"ns"}, key=lambda unit: (-len(unit), unit))  # ns is also a trace header
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]")

Columns = dict[str, int | str | None]
"""A user's `columns`: for each name, with a unit if need be, a heading or a column's number from 1."""


def key_of(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def are_units(cells: Iterable[str]) -> bool:
    units = {cell.strip("()[] -").lower() for cell in cells} - {""}
    return bool(units) and units <= KNOWN_UNITS


def readings(cell: str) -> Iterator[tuple[str, str]]:
    """The ways to take a heading as a name and a unit, the most literal first."""
    cell = cell.lower().rstrip("# ")
    if match := _BRACKETED.fullmatch(cell):
        name, words = match[1].strip(" _"), match[2].replace(",", " ").split()
        yield name, match[2].strip()
        units = [word for word in words if word in KNOWN_UNITS]
        if len(units) < min(2, len(words)):  # as in depth (m TVDSS)
            yield " ".join([name, *(word for word in words if word not in units)]), "".join(units)
        return
    yield cell, ""
    for unit in _SUFFIXES:
        if cell.endswith(unit) and (match := re.fullmatch(r"(.+?)(?: in |, |[ _/.-])", cell.removesuffix(unit))):
            yield match[1], unit


@dataclass(frozen=True, order=True)
class Fit:
    """A heading that names a wanted column by an `alias`. Of several, the one of lowest `rank` is meant."""

    rank: int
    place: int
    unit: str
    alias: str


class Wanted:
    """The columns that a module asks for, each with its aliases from the most to the least telling."""

    def __init__(
        self, columns: Sequence[str], optional: Sequence[str], others: bool, choices: Columns | None = None
    ) -> None:
        self.aliases: dict[str, list[str]] = {}
        for names in (column.split("|") for column in (*columns, *optional)):
            self.aliases.setdefault(names[0], []).extend(names)
        self.optional = {column.split("|")[0] for column in optional}
        self.required = [name for name in self.aliases if name not in self.optional]
        self.others, self.may_choose = others, choices is not None
        self._keys = [
            (key_of(alias), alias, name, rank)
            for name, aliases in self.aliases.items()
            for rank, alias in enumerate(aliases)
        ]
        self.chosen = dict(self._choice(key, where) for key, where in (choices or {}).items())
        if len(self.chosen) < len(choices or ()):
            raise InputError(f"two of {', '.join(choices or ())} are names for one column; keep one", "columns")

    def __str__(self) -> str:
        return ", ".join(name + " (optional)" * (name in self.optional) for name in self.aliases)

    def _choice(self, key: str, where: int | str | None) -> tuple[str, tuple[int | str | None, str, str]]:
        if isinstance(where, str):
            where = int(where) if re.fullmatch(r"[0-9]{1,6}", where) else None if where.lower() == "none" else where
        if isinstance(where, int) and where < 1:
            raise InputError(f"{key} cannot be column {where}; they are counted from 1", "columns")
        if named := self._named(key):
            name, _, unit, alias = named
        elif self.others:
            name, unit = next(readings(key))
            alias = name
        else:
            known = [alias.rstrip("*") for _, alias, _, _ in self._keys]
            raise InputError(f"'{key}' is no column of this table.{suggestion(key, known)} It has {self}", "columns")
        if where is None and name in self.required:
            raise InputError(f"the column {name} is needed", "columns")
        return name, (where, unit, alias)

    def _named(self, cell: str) -> tuple[str, int, str, str] | None:
        """The column that a heading names, the alias's rank, the unit, and the alias. `twt*` fits `TWT picked`."""
        ways = [(key_of(text), unit) for text, unit in readings(cell)]
        ways.sort(key=lambda way: bool(way[1]) and way[1] not in KNOWN_UNITS)
        for key, unit in ways:
            for known, alias, name, rank in self._keys:
                if key == known:
                    return name, rank, unit, alias.rstrip("*")
        for key, unit in sorted(ways, key=lambda way: way[1] not in KNOWN_UNITS):
            for known, alias, name, rank in self._keys:
                if alias.endswith("*") and key.startswith(known):
                    return name, rank + len(self._keys), unit, alias[:-1]
        return None

    def fits(self, header: Sequence[str]) -> dict[str, list[Fit]]:
        """For each column that is there, every heading that fits. The user's choices come before all others."""
        found: dict[str, list[Fit]] = {}
        for name, (where, unit, alias) in self.chosen.items():
            for place in _places(header, where):
                stated = next((unit for _, unit in readings(header[place]) if unit), "")
                found.setdefault(name, []).append(Fit(-1, place, unit or stated, alias))
        taken = {fit.place for fits in found.values() for fit in fits}
        for place, cell in enumerate(header):
            if place not in taken and (named := self._named(cell)) and named[0] not in self.chosen:
                found.setdefault(named[0], []).append(Fit(named[1], place, *named[2:]))
        return found

    def missing(self, found: Mapping[str, object]) -> list[str]:
        needed = [*self.required, *(name for name, (where, _, _) in self.chosen.items() if where)]
        return [name for name in dict.fromkeys(needed) if name not in found]

    @property
    def by_number(self) -> bool:
        """Whether the user has numbered every column that is needed."""
        places = [where for where, _, _ in self.chosen.values() if where]
        return bool(places) and all(isinstance(at, int) for at in places) and not self.missing(self.chosen)

    def advice(self, name: str = "", place: int = 0) -> str:
        """A sentence on `columns`, for a module that has that parameter."""
        example = f"{name}: {place + 1}" if name else ", ".join(f"{n}: {at}" for at, n in enumerate(self.required, 1))
        return f". Say which is which, by heading or number, as in columns: {{{example}}}" * self.may_choose


def _places(header: Sequence[str], where: int | str | None) -> list[int]:
    if not isinstance(where, str):
        return [where - 1] if where and where <= len(header) else []
    whole = [at for at, cell in enumerate(header) if key_of(cell) == key_of(where)]
    return whole or [at for at, cell in enumerate(header) if any(key_of(n) == key_of(where) for n, _ in readings(cell))]
