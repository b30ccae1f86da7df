"""The curves of a LAS file, found by mnemonic, and with NaN for nulls."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from seisflow.authoring import Floats, InputError, suggestion

from ._las_sections import DataSet, read_sections

FOOT = 0.3048
METRES = {"m": 1.0, "ft": FOOT, "km": 1e3, "cm": 0.01, "mm": 1e-3, "in": 0.0254, "0.1in": 0.00254}
NULLS = (-999.25, -999.0, -9999.0, -9999.25, -99999.0)

_DEPTHS = ("DEPT", "DEPTH", "MD")
_NOT_LOGS = ("core", "drilling", "inclinometry", "perforation", "test", "tops")
_SPELLINGS = (
    (r"^(micro|[µμ\ufffd])", "u"),  # a legacy code page's micro sign or superscript three arrives as U+FFFD
    (r"(³|\^3|\*\*3|\ufffd)$", "3"),
    (r"[ .*]([a-z]+)\^?-(?:1|(3))$", r"/\1\2"),
    (r"(?<=[a-z])[ _]?per[ _]?|_", "/"),
    (" ", ""),
    ("kilo", "k"),
    ("milli", "m"),
    ("met(er|re)s?|mtrs?", "m"),
    ("feet|foot|(?<![a-z])f(?![a-z])", "ft"),
    ("inch(es)?", "in"),
    ("sec(ond)?s?", "s"),
    ("(?<![a-jl-z])(grams?|gms?|gr)(?=/)", "g"),
)


@dataclass(frozen=True)
class Kind:
    """A kind of curve: its usual mnemonics from the best, and patterns for the rest.

    A mnemonic may have a suffix, as in DT_CS, unless that or the description marks an `other` quantity.
    As a last resort a curve is found by words that it is `described` with.
    """

    mnemonics: Sequence[str]
    other_suffix: str = "(?!)"
    other_words: str = "(?!)"
    described: str = "(?!)"


@dataclass(frozen=True, eq=False)
class Curve:
    """A log as written. `unit` is in lower case, without spaces, with u for micro and 3 for cubed."""

    name: str
    unit: str
    values: Floats
    description: str = ""

    def converted(self, factors: Mapping[str, float], parameter: str) -> Floats:
        if self.unit not in factors:
            fault = f"is in '{self.unit}'" if self.unit else "has no unit"
            raise InputError(
                f"curve {self.name} {fault}; it must be in one of {', '.join(factors)}. "
                f"State it, as in units: {{{self.name}: {next(iter(factors))}}}",
                parameter,
            )
        return self.values * factors[self.unit]


class Logs:
    """All of a file's logs, at the depths of its `index`. `units` replace those of the curves that they name."""

    def __init__(self, path: Path, units: Mapping[str, str] | None = None) -> None:
        self.path = path
        self._about, self._sets = read_sections(path)
        self._units = {name.upper(): unit for name, unit in (units or {}).items()}
        self.name = str(self._about["WELL"].value).strip() if "WELL" in self._about else ""
        logs = [data for data in self._sets if not data.kind.startswith(_NOT_LOGS) and data.lines] or self._sets[:1]
        self._logs = [data for data in logs if data.curves[0].name.partition(":")[0] in _DEPTHS] or logs[:1]
        self._descriptions = {item.name: item.description for data in self._logs for item in data.curves}
        self.names = list(self._descriptions)
        if sum(len(data.rows) for data in self._logs) < 2:
            raise InputError(f"{path} does not have two or more whole rows of its {len(self.names)} curves", "path")
        for name in self._units:
            self._require(name, "units")

    def number(self, name: str) -> float | None:
        """An item of the header, unless it is blank or null."""
        value = self._about[name].value if name in self._about else ""
        return None if isinstance(value, str) or not np.isfinite(value) or value in NULLS else float(value)

    def _read(self, data: DataSet, at: int, parameter: str) -> Curve:
        item, cells = data.curves[at], data.column(at)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = float(cell.replace(",", "."))
            except ValueError:
                values[row] = np.nan
                if not re.search(r"\d", cell):  # a null in words: blank, ****, N/A
                    continue
                raise InputError(
                    f"{self.path}: '{cell[:40]}' in row {row + 1} of curve {item.name} is not a number", parameter
                ) from None
        null = self.number("NULL")
        values[np.isin(values, NULLS if null is None else [*NULLS, null]) | np.isinf(values)] = np.nan
        stated = item.unit or (self._about["STRT"].unit if at == 0 and "STRT" in self._about else "")
        return Curve(item.name, plain_unit(self._units.get(item.name, stated)), values, item.description)

    @cached_property
    def _indices(self) -> list[Curve]:
        """Each set's own depths, in the unit of the first's."""
        first, *others = (self._read(data, 0, "path") for data in self._logs)
        factor = replace(first, values=np.ones(1)).converted(METRES, "path") if others else 1
        return [first, *(replace(first, values=other.converted(METRES, "path") / factor) for other in others)]

    @cached_property
    def index(self) -> Curve:
        first, *others = self._indices
        return replace(first, values=np.unique(np.concatenate([c.values for c in self._indices]))) if others else first

    def _require(self, name: str, parameter: str) -> None:
        if name.upper() not in self.names:
            raise InputError(
                f"{self.path.name} has no curve '{name}'.{suggestion(name, self.names)} It has {', '.join(self.names)}",
                parameter,
            )

    def curve(self, name: str, parameter: str) -> Curve:
        """Where several sets of data have the curve, as logging runs do, each adds the depths that it alone covers."""
        self._require(name, parameter)
        parts = [
            (self._read(data, at, parameter), number)
            for number, data in enumerate(self._logs)
            for at, item in enumerate(data.curves)
            if item.name == name.upper()
        ]
        if len(self._logs) == 1:
            return parts[0][0]
        depths = self.index.values
        values, free = np.full(len(depths), np.nan), np.ones(len(depths), bool)
        for part, number in parts:
            own = self._indices[number].values
            if part.unit != parts[0][0].unit:
                raise InputError(
                    f"{self.path.name} has {part.name} in {parts[0][0].unit} and in {part.unit}", parameter
                )
            if (known := np.isfinite(part.values + own)).any():
                places = np.searchsorted(depths, own[known])
                values[places[free[places]]] = part.values[known][free[places]]
                free[places.min() : places.max() + 1] = False
        return replace(parts[0][0], values=values)

    def find(self, name: str, kind: Kind, parameter: str) -> Curve | None:
        """The curve named or, for `auto`, the first of its kind that has values."""
        if name != "auto":
            return self.curve(name, parameter)
        says = {known: text.lower() for known, text in self._descriptions.items()}
        fitting = [
            k for k in self.names if re.search(kind.described, says[k]) or not re.search(kind.other_words, says[k])
        ]
        plain = [known for known in self.names if known in fitting or not re.search("shear|stoneley", says[known])]
        other = re.compile(rf"[-_]({kind.other_suffix})\d*(?![A-Z])")
        groups = [[known for known in plain if re.fullmatch(rf"{usual}(:\d+)?", known)] for usual in kind.mnemonics]
        groups += [
            [known for known in fitting if re.match(rf"{usual}[-_]", known) and not other.search(known)]
            for usual in kind.mnemonics
        ]
        groups.append(
            [k for k in self.names if re.match(kind.described, says[k]) and not re.search(kind.other_words, says[k])]
        )
        for names in groups:
            curves = [curve for known in names if np.isfinite((curve := self.curve(known, parameter)).values).any()]
            if len(curves) > 1:
                choices = " and ".join(curve.name for curve in curves)
                raise InputError(f"{self.path.name} has {choices}; name the one to use", parameter)
            if curves:
                return curves[0]
        return None

    def other_set(self, kind: str) -> tuple[dict[str, Curve], dict[str, list[str]]]:
        """The numbers and the text in the first LAS 3 section of a kind, such as `tops`, by mnemonic."""
        numbers, text = {}, {}
        for data in [data for data in self._sets if data.kind.startswith(kind) and data.lines][:1]:
            for at, item in enumerate(data.curves):
                text[item.name] = data.column(at)
                with suppress(InputError):
                    curve = self._read(data, at, "path")
                    numbers[item.name] = replace(
                        curve, unit=curve.unit or plain_unit(str(item.value)) or self.index.unit
                    )
        return numbers, text

    @property
    def datum(self) -> float | None:
        """The height above sea level, in metres, from which the depths were measured."""
        reference = "".join(str(self._about[name].value).upper() for name in ("LMF", "DREF") if name in self._about)
        for name in ("EREF", *["EDF"] * ("DF" in reference), "EKB", "KB", "EDF", "DF"):
            factor = METRES.get(plain_unit(self._about[name].unit) or self.index.unit) if name in self._about else None
            if factor and (value := self.number(name)):
                return value * factor
        return None

    @property
    def shortfall(self) -> str | None:
        """A warning, if the data end before the header says that they do."""
        depths, start, stop = (
            self.index.values[np.isfinite(self.index.values)],
            self.number("STRT"),
            self.number("STOP"),
        )
        if len(depths) > 1 and start is not None and stop and abs(depths[0] - start) < 0.01 * abs(stop - start):
            missing = (stop - depths[-1]) * np.sign(depths[-1] - depths[0])
            if missing > max(2.5 * np.median(np.abs(np.diff(depths))), 0.002 * abs(stop - start)):
                return (
                    f"{self.path.name} ends at {depths[-1]:g} {self.index.unit}, and its header says STOP {stop:g}; "
                    "was it cut short?"
                )
        if any(data.lost_row for data in self._logs):
            return f"{self.path.name} ends within a row, which is left out; was it cut short?"
        return None


def plain_unit(text: str) -> str:
    unit = text.lower().strip(" .()[]")
    for spellings, plain in _SPELLINGS:
        unit = re.sub(spellings, plain, unit)
    return unit
