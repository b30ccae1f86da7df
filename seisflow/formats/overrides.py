"""What a user says of a file, where the file is silent or wrong."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from ..data.headers import FIELDS
from ..data.units import DepthUnit, Domain
from ..errors import InputError, suggestion
from .samples import FORMATS, FormatName, Order

if TYPE_CHECKING:
    from .geometry_setting import GeometrySetting

WrittenFormat = Literal["segy", "su", "rsf", "npy", "hdf5"]
FileFormat = Literal[WrittenFormat, "seg2"]
Endian = Literal["big", "little"]
NanPolicy = Literal["error", "zero"]
Warn = Callable[[str], None]

TITLES = {"segy": "SEG-Y", "su": "Seismic Unix", "rsf": "RSF", "npy": "NumPy", "hdf5": "HDF5", "seg2": "SEG-2"}
ORDERS: dict[str | None, Order] = {"big": ">", "little": "<"}
SPELLINGS = {
    "float32": "ieee",
    "float": "ieee",
    "float64": "ieee64",
    "double": "ieee64",
    "int": "int32",
    "short": "int16",
}

_EXAMPLES = {"time": "4ms", "depth": "5 m"}
_TIMING = ("ns", "dt", "delrt", "sctrh", "t0")
_STANDARD_BYTES = 180  # beyond these, vendors' layouts differ


def plain_word(value: Any) -> Any:
    """A choice in lower case, with the usual other names of sample formats."""
    return SPELLINGS.get(value.lower(), value.lower()) if isinstance(value, str) else value


def _on_axis(name: str, text: float | str | None, domain: str | None) -> tuple[float | None, DepthUnit]:
    """Seconds, or kilometres and the unit that they were given in. A bare number is seconds, or in depth metres."""
    if text is None:
        return None, ""
    if not isinstance(text, str):
        return (float(text) / 1e3, "m") if domain == "depth" else (float(text), "")
    from ..declaration.quantities import Duration

    with suppress(ValueError):
        if not (duration := Duration.parse(text, {})).in_samples:
            return duration.value, duration.depth_unit
    raise InputError(f"{name} must be a time or depth with its unit, such as 4ms, 97ps or 5 m, not '{text}'", name)


def header_place(value: Any) -> tuple[int, FormatName | None]:
    """A header's first byte, from 1, and type: `9`, `[9, int16]`, `9:int16` or `{byte: 9, type: int16}`."""
    if isinstance(value, Mapping) and set(value) <= {"byte", "type"}:
        parts = [value.get("byte"), value.get("type")]
    elif isinstance(value, str):
        parts = [*re.split(r"[\s:,]+", value.strip())]
    else:
        parts = list(value) if isinstance(value, list | tuple) else [value]
    if not 1 <= len(parts) <= 2 or not re.fullmatch(r"[1-9][0-9]{0,5}", str(parts[0])):
        raise ValueError("a header's place is its first byte, counted from 1, or that and a type: 9 or [9, int16]")
    kind = plain_word(parts[1]) if len(parts) > 1 else None
    if kind is not None and str(kind) not in FORMATS:
        raise ValueError(f"there is no type '{kind}'.{suggestion(kind, FORMATS)} The types are {', '.join(FORMATS)}")
    return int(str(parts[0])), kind


@dataclass(frozen=True)
class Overrides:
    """The parameters of `read`, with times in seconds and depths in kilometres.

    `depth_unit` is the one that `dt` was given in. `nan` may also be `keep`, for looking at a faulty file.
    """

    format: FileFormat | None = None
    dt: float | None = None
    t0: float | None = None
    sample_format: FormatName | None = None
    endian: Endian | None = None
    headers: Mapping[str, tuple[int, FormatName | None]] = field(default_factory=dict)
    salvage: bool = False
    nan: NanPolicy | Literal["keep"] = "error"
    domain: Domain | None = None
    depth_unit: DepthUnit = ""
    weighting: bool = True
    geometry: "GeometrySetting | None" = None

    def __post_init__(self) -> None:
        choices: dict[str, Collection[Any]] = {"format": TITLES, "sample_format": FORMATS, "endian": ORDERS}
        choices["nan"] = ["keep"] if self.nan == "keep" else get_args(NanPolicy)
        choices["domain"] = get_args(Domain)
        for name, allowed in choices.items():
            if (value := getattr(self, name)) is not None and str(value) not in allowed:
                raise InputError(f"{name} cannot be '{value}'; it is one of {', '.join(map(str, allowed))}", name)
        if self.dt is not None and not 1e-15 <= self.dt <= 1e9:
            raise InputError(f"the sample interval, dt, must be from 1e-15 to 1e9 seconds, not {self.dt:g}", "dt")
        if self.t0 is not None and not abs(self.t0) <= 1e12:
            raise InputError(f"t0 must be within 1e12 seconds of zero, not {self.t0:g}", "t0")
        for name in self.headers:
            if name in _TIMING:
                raise InputError(f"{name} cannot be moved; the parameters dt and t0 set the time axis", "headers")
            if not re.fullmatch(r"[a-z][a-z0-9_]{0,63}", name):
                raise InputError(
                    f"'{name}' cannot name a header: use lower-case letters, digits and _.{suggestion(name, FIELDS)}",
                    "headers",
                )

    @classmethod
    def given(
        cls,
        format: str | None = None,
        dt: float | str | None = None,
        t0: float | str | None = None,
        sample_format: str | None = None,
        endian: str | None = None,
        headers: Mapping[str, Any] | None = None,
        salvage: bool = False,
        nan: str = "error",
        domain: str | None = None,
        weighting: bool = True,
        geometry: Any = None,
    ) -> "Overrides":
        """From values as a user writes them. A time is seconds, or text with a unit."""
        try:
            places = {name: header_place(place) for name, place in (headers or {}).items()}
        except ValueError as error:
            raise InputError(str(error), "headers") from error
        kind, form, order, policy, axis = map(plain_word, (format, sample_format, endian, nan, domain))
        (interval, unit), (start, start_unit) = _on_axis("dt", dt, axis), _on_axis("t0", t0, axis)
        axis = plain_word(axis or ("depth" if unit or start_unit else None))
        for name, value, in_depth in (("dt", interval, unit), ("t0", start, start_unit)):
            if value and axis == ("time" if in_depth else "depth"):
                raise InputError(f"the domain is {axis}, so {name} must be too, as in {_EXAMPLES[axis]}", name)
        if geometry is not None:
            from .geometry_setting import GeometrySetting

            geometry = GeometrySetting.given(geometry)
        return cls(kind, interval, start, form, order, places, salvage, policy, axis, unit, weighting, geometry)

    def places(self) -> dict[str, tuple[int, FormatName]]:
        """Each moved header's offset from 0 and its type: by default that of the standard field there, or int32."""
        standard = {offset: dtype for offset, dtype in FIELDS.values() if offset < _STANDARD_BYTES}
        found: dict[str, tuple[int, FormatName]] = {}
        for name, (byte, kind) in sorted(self.headers.items()):
            short = standard.get(byte - 1, np.dtype("i4")).itemsize == 2
            found[name] = byte - 1, kind or ("int16" if short else "int32")
        return found

    def refuse(self, path: Path, title: str, *names: str) -> None:
        """Refuse the overrides that mean nothing for a format."""
        for name in names:
            if getattr(self, name):
                raise InputError(f"{name} does not apply to {path}, which is in {title} format", name)
