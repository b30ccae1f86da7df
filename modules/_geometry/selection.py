"""Choosing traces by number and by header values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from seisflow.authoring import (
    Block,
    Distance,
    Floats,
    HeaderName,
    Headers,
    InputError,
    Integers,
    Meta,
    Parameters,
    Traces,
    param,
    take,
)

ELEVATIONS = ("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep")
COORDINATES = ("sx", "sy", "gx", "gy", "cdpx", "cdpy")
LENGTHS = ("offset", *ELEVATIONS, *COORDINATES)

_TOLERANCE = 1e-9
_PAGE = 1 << 14  # traces


def header_values(headers: Headers, name: str, meta: Meta) -> Floats:
    """A header as a flow speaks of it: with its scalar applied, and a length in metres."""
    values = headers.scaled(name)
    if name not in LENGTHS:
        return values
    angles = np.isin(headers["counit"], (2, 3, 4)) & (name in COORDINATES)
    return np.asarray(np.where(angles, values, values * meta.metres_per_unit))


class Condition(Parameters):
    """The values of a header that are wanted."""

    min: Distance | None = param("The lowest value.", default=None)
    max: Distance | None = param("The highest value.", default=None)
    step: Distance | None = param("Only values this far apart, counted from `min` or from 0.", default=None, gt=0)
    values: list[Distance] | None = param("Just these values.", default=None, min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        if isinstance(value, Mapping | Condition):
            return value
        if not isinstance(value, list | tuple):
            return {"values": [value]}
        if len(value) != 2:
            listed = ", ".join(map(str, value[:8]))
            raise ValueError(f"[a, b] is the range from a to b. For a list of values write {{values: [{listed}]}}")
        return {"min": value[0], "max": value[1]}

    @model_validator(mode="after")
    def _consistent(self) -> "Condition":
        if (self.values is None) == (self.min is None and self.max is None and self.step is None):
            raise ValueError("give either values, or some of min, max and step")
        if self.min is not None and self.max is not None and self.max < self.min:
            raise ValueError(f"the range ends at {self.max:g}, below its start at {self.min:g}")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        value = {"type": ["number", "string"]}
        pair = {"type": "array", "format": "[min, max]", "items": value, "minItems": 2, "maxItems": 2}
        return {"anyOf": [value, pair, handler(schema)]}

    def met_by(self, found: Floats) -> NDArray[np.bool_]:
        slack = _TOLERANCE * np.abs(found)
        if self.values is not None:
            wanted = np.unique(self.values)
            nearest = wanted[np.searchsorted((wanted[1:] + wanted[:-1]) / 2, found)]
            return np.asarray(np.abs(found - nearest) <= slack)
        low, high = -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max
        met = (found + slack >= low) & (found - slack <= high)
        if self.step is not None:
            steps = (found - (self.min or 0)) / self.step
            met &= np.abs(steps - np.rint(steps)) <= 1e-6
        return np.asarray(met)

    def __str__(self) -> str:
        if self.values is not None:
            return ", ".join(f"{value:.10g}" for value in self.values[:8]) + ", …" * (len(self.values) > 8)
        parts = zip(
            ("from", "up to" if self.min is None else "to", "every"), (self.min, self.max, self.step), strict=True
        )
        return " ".join(f"{word} {value:.10g}" for word, value in parts if value is not None)


def _ascending(numbers: list[int]) -> list[int]:
    if numbers[1] < numbers[0]:
        raise ValueError(f"the range ends at trace {numbers[1]}, before it starts at {numbers[0]}")
    return numbers


TraceRange = Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=2, max_length=3), AfterValidator(_ascending)]
"""First and last trace, counted from 1, and optionally a step."""

Where = dict[HeaderName, Condition]


@dataclass(frozen=True)
class Selection:
    """Some traces. `missing` describes listed header values that no trace has."""

    data: Traces
    missing: tuple[str, ...] = ()


def selected(data: Traces, traces: list[int] | None, where: Mapping[Any, Condition] | None) -> Selection:
    """The traces in a range of numbers that meet all the conditions."""
    if traces:
        first, last, *step = traces
        if first > len(data):
            raise InputError(f"the range starts at trace {first}, and the data has {len(data)}", "traces")
        data = take(data, range(first - 1, min(last, len(data)), *step))
    if not where:
        return Selection(data)
    pages, ranges = [], dict.fromkeys(where, (math.inf, -math.inf))
    unseen = {name: set(condition.values or ()) for name, condition in where.items()}
    for start in range(0, len(data), _PAGE):
        headers = data.read_headers(start, min(start + _PAGE, len(data)))
        found = {name: header_values(headers, name, data.meta) for name in where}
        met = np.logical_and.reduce([where[name].met_by(values) for name, values in found.items()])
        pages.append(np.packbits(met))
        for name, values in found.items():
            ranges[name] = min(ranges[name][0], values.min()), max(ranges[name][1], values.max())
            if unseen[name] and met.any():
                listed = np.array(sorted(unseen[name]))
                seen = Condition.model_construct(values=np.unique(values[met]).tolist()).met_by(listed)
                unseen[name] -= set(listed[seen].tolist())
    if not any(page.any() for page in pages):
        asked = " and ".join(f"{name} {condition}" for name, condition in where.items())
        held = ", ".join(
            f"{name} runs from {low:.10g} to {high:.10g}{' m' * (name in LENGTHS)}"
            for name, (low, high) in ranges.items()
        )
        raise InputError(f"no trace has {asked}; {held}", "where")
    missing = [f"{name} {Condition(values=sorted(values))}" for name, values in unseen.items() if values]
    return Selection(_Marked(data, pages), tuple(missing))


class _Marked(Traces):
    """The traces whose bit is set. A list of their indices would take 64 times the room."""

    def __init__(self, source: Traces, pages: list[NDArray[np.uint8]]) -> None:
        self.source, self.pages = source, pages
        self.before = np.cumsum([0, *(int(np.bitwise_count(page).sum()) for page in pages)])
        super().__init__(int(self.before[-1]), source.axes, source.meta)

    def _in_source(self, indices: Integers) -> Integers:
        page_of = np.searchsorted(self.before, indices, side="right") - 1
        found = np.empty(len(indices), np.int64)
        for page in np.unique(page_of):
            marked, here = np.flatnonzero(np.unpackbits(self.pages[page])), page_of == page
            found[here] = page * _PAGE + marked[indices[here] - self.before[page]]
        return found

    def read(self, start: int, stop: int) -> Block:
        return self.read_at(np.arange(start, stop))

    def read_headers(self, start: int, stop: int) -> Headers:
        return self.read_headers_at(np.arange(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return self.source.read_at(self._in_source(indices))

    def read_headers_at(self, indices: Integers) -> Headers:
        return self.source.read_headers_at(self._in_source(indices))
