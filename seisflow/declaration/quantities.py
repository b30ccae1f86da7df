"""Parameters that have units."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, WithJsonSchema
from pydantic_core import CoreSchema, core_schema

from ..data.axes import Axes
from ..data.units import DEPTH, DepthUnit, Domain, units_of
from ..errors import InputError

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*([^\d\s.,][^\d]*?)?\s*")
_SECONDS = {"s": "1", "sec": "1", "ms": "1e-3", "msec": "1e-3", "us": "1e-6", "µs": "1e-6", "μs": "1e-6"}
_SECONDS |= {"ns": "1e-9", "ps": "1e-12"}
_KILOMETRES = {"m": "1e-3", "km": "1", "cm": "1e-5", "ft": "0.0003048"}
_HERTZ = {"Hz": "1", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9"}
_PER_KILOMETRE = {"cycles/km": "1", "cycles/m": "1e3"}
_LONGEST = 1e9


class Parsed:
    """A parameter type that reads itself from a flow's value and writes itself back."""

    @classmethod
    def parse(cls, value: Any, context: Mapping[str, Any]) -> Self:
        raise NotImplementedError

    def dump(self) -> Any:
        return str(self)

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: value if isinstance(value, cls) else cls.parse(value, info.context or {})
        )

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return cls.json_schema()


def _split(value: Any) -> tuple[Decimal, str] | None:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    match = _QUANTITY.fullmatch(str(value)[:100].replace("−", "-"))
    return (Decimal(match[1]), (match[2] or "").lower()) if match else None


@dataclass(frozen=True)
class Duration(Parsed):
    """A length of time, or a time: `80ms`, `0.08 s` or `40 samples`.

    On a depth axis it is a length such as `200 m`. It then has a `depth_unit`, and its `value` is in kilometres.
    """

    value: float
    in_samples: bool = False
    depth_unit: DepthUnit = ""

    @classmethod
    def parse(cls, value: Any, context: Mapping[str, Any]) -> Self:
        number, unit = _split(value) or (Decimal(0), "?")
        unit = unit or context.get("bare_duration", "")
        if abs(number) > _LONGEST:
            raise ValueError(f"a duration must be under {_LONGEST:g} of its unit")
        if unit in _SECONDS:
            return cls(float(number * Decimal(_SECONDS[unit])))
        if unit in _KILOMETRES:
            return cls(float(number * Decimal(_KILOMETRES[unit])), depth_unit="ft" if unit == "ft" else "m")
        if unit in ("sample", "samples"):
            if number != int(number):
                raise ValueError("a number of samples must be whole")
            return cls(int(number), in_samples=True)
        raise ValueError("a duration needs a number and a unit: write 80ms, 0.08 s or 40 samples (in depth, 200 m)")

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return {
            "type": "string",
            "format": "duration with a unit",
            "examples": ["80ms", "0.08 s", "40 samples"],
        }

    def seconds(self, dt: float) -> float:
        return self.value * dt if self.in_samples else self.value

    def samples(self, dt: float, parameter: str | None = None, at_least: int = 1) -> int:
        """The nearest whole number of samples. With a `parameter` to blame, fewer than `at_least` is refused."""
        count = int(self.value) if self.in_samples else math.floor(self.value / dt + 0.5 + 1e-9)
        if parameter and count < at_least:
            sampling = "" if self.in_samples else f" at {units_of(dt, self.depth_unit).interval(dt)} sampling"
            raise InputError(f"{self} is {count} samples{sampling}; it must be at least {at_least}", parameter)
        return count

    def time(self, axes: Axes) -> float:
        """As a time in seconds. Samples count from the first, which is 0."""
        return axes.t0 + self.value * axes.dt if self.in_samples else self.value

    def __str__(self) -> str:
        if self.in_samples:
            return f"{int(self.value)} sample{'s' * (self.value != 1)}"
        if self.depth_unit:
            return DEPTH[self.depth_unit].length(self.value, ".14g")
        return f"{self.value * 1e9:.14g} ns" if 0 < abs(self.value) < 1e-5 else f"{self.value:.15g} s"


@dataclass(frozen=True)
class TimeWindow(Parsed):
    """Two times, both included: `[1s, 2500ms]`."""

    start: Duration
    end: Duration

    @classmethod
    def parse(cls, value: Any, context: Mapping[str, Any]) -> Self:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError("a time window is a start and an end, such as [1s, 2500ms]")
        return cls(Duration.parse(value[0], context), Duration.parse(value[1], context))

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return {
            "type": "array",
            "format": "[start, end]",
            "items": Duration.json_schema(),
            "minItems": 2,
            "maxItems": 2,
        }

    def dump(self) -> Any:
        return [str(self.start), str(self.end)]

    def slice(self, axes: Axes, parameter: str, at_least: int = 1) -> slice:
        """The samples inside the window. Refused if it runs backwards or holds fewer than `at_least`."""
        start, end, shown = self.start.time(axes), self.end.time(axes), axes.units.position
        if end < start:
            raise InputError(f"the window ends at {shown(end)}, before it starts at {shown(start)}", parameter)
        first = max(0, math.ceil((start - axes.t0) / axes.dt - 1e-6))
        stop = min(axes.n_samples, math.floor((end - axes.t0) / axes.dt + 1e-6) + 1)
        if stop - first < at_least:
            raise InputError(
                f"{shown.span(start, end)} holds {max(0, stop - first)} samples and needs at least {at_least}; "
                f"the data has {axes}",
                parameter,
            )
        return slice(first, stop)


def _converter(noun: str, units: Mapping[str, str]) -> Callable[[Any], float]:
    factors = {unit.lower(): Decimal(factor) for unit, factor in units.items()} | {"": Decimal(1)}

    def convert(value: Any) -> float:
        number, unit = _split(value) or (Decimal(0), "?")
        if unit not in factors:
            raise ValueError(
                f"a {noun} is a number, in {next(iter(units))} unless followed by one of {', '.join(units)}"
            )
        return float(number * factors[unit])

    return convert


def frequency_domain(text: str) -> Domain | None:
    """The domain to which a frequency's unit belongs, if it has one."""
    _, unit = _split(text) or (0, "")
    return "depth" if unit in _PER_KILOMETRE else "time" if unit in map(str.lower, _HERTZ) else None


def _schema(unit: str) -> WithJsonSchema:
    return WithJsonSchema({"type": ["number", "string"], "format": unit})


Frequency = Annotated[float, BeforeValidator(_converter("frequency", _HERTZ | _PER_KILOMETRE)), _schema("Hz")]
Distance = Annotated[
    float,
    BeforeValidator(_converter("distance", {"m": "1", "km": "1e3", "cm": "1e-2", "ft": "0.3048"})),
    _schema("m"),
]
Velocity = Annotated[
    float,
    BeforeValidator(_converter("velocity", {"m/s": "1", "km/s": "1e3", "ft/s": "0.3048", "m/ns": "1e9"})),
    _schema("m/s"),
]
Decibels = Annotated[float, BeforeValidator(_converter("level", {"dB": "1"})), _schema("dB")]
