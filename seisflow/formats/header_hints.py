"""Guessing at which bytes of the trace headers a file keeps its line numbers and coordinates."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from ..data.axes import Floats
from ..data.headers import FIELDS
from ..data.traces import Traces
from .records import Records
from .samples import FORMATS, Bytes, FormatName, Order, decode

Places = dict[str, tuple[int, FormatName]]
"""Headers by name, each with its offset from 0 and its type."""

_STANDARD_PAIRS = {FIELDS[name][0]: name for name in ("cdpx", "sx", "gx")}
_LARGEST_NUMBER, _LARGEST_STEP = 10**6, 100
_SMALLEST_COORDINATE = 1e4


@dataclass(frozen=True, eq=False)
class Column:
    """The numbers at one place in some consecutive traces' headers. `offset` counts from 0."""

    offset: int
    kind: FormatName
    values: Floats

    @property
    def span(self) -> set[int]:
        return set(range(self.offset, self.offset + FORMATS[self.kind].width))


def setting_text(places: Places) -> str:
    """As the `headers` parameter takes them."""

    def text(offset: int, kind: FormatName) -> str:
        usual = kind == "int32" and not (offset < 180 and (offset, np.dtype(">i2")) in FIELDS.values())
        return str(offset + 1) if usual else f"[{offset + 1}, {kind}]"

    return "headers: {" + ", ".join(f"{name}: {text(*place)}" for name, place in places.items()) + "}"


def with_places(data: Traces, places: Places) -> Traces:
    """A SEG-Y or SU file that is open already, with some more headers read from other bytes."""
    if not places or not isinstance(data, Records):
        return data
    moved = copy(data)
    moved.move(places)
    return moved


def _column(raw: Bytes, order: Order, offset: int, kind: FormatName) -> Column:
    form = FORMATS[kind]
    part = np.ascontiguousarray(raw[:, offset : offset + form.width])
    values = decode(part, 0, form, order) if form.kind == "f" else part.view(f"{order}i{form.width}")
    return Column(offset, kind, np.where(np.isfinite(values[:, 0]), values[:, 0], 0).astype(np.float64))


def _counters(raw: Bytes, order: Order) -> Iterator[Column]:
    """Columns of modest numbers that mostly change by one small step."""
    taken: set[int] = set()
    kinds: tuple[tuple[FormatName, int], ...] = (("int32", 4), ("int16", 2))
    for kind, width in kinds:
        for offset in range(0, 240, width):
            column = _column(raw, order, offset, kind)
            steps = np.abs(np.diff(column.values))
            steps = steps[steps != 0]
            if not len(steps) or column.span & taken:
                continue
            if np.abs(column.values).max() < _LARGEST_NUMBER and steps.min() <= _LARGEST_STEP:
                taken |= column.span
                if np.mean(steps == steps.min()) >= 0.5:
                    yield column
            elif offset < 180 and (offset, np.dtype(">i4")) in FIELDS.values():
                taken |= column.span  # the low half of a coordinate also changes by a steady step


def line_numbers(raw: Bytes, order: Order) -> tuple[list[Column], list[Column]]:
    """The columns that could number a volume's lines, and those that could number the traces along them, best first."""
    columns = sorted(
        _counters(raw, order),
        key=lambda column: (column.offset not in (188, 192), np.diff(np.unique(column.values)).min(), column.offset),
    )
    changes = {column: np.diff(column.values) != 0 for column in columns}
    for slow in (column for column in columns if changes[column].mean() <= 0.5):
        within = ~changes[slow]
        fast = [
            column
            for column in columns
            if changes[column][within].mean() > 0.9 and len(np.unique(column.values)) <= 0.75 * len(raw)
        ]
        if fast:
            return [column for column in columns if (changes[column] == changes[slow]).all()], fast
    return [], []


def coordinate_pairs(raw: Bytes, order: Order, numbers: Iterable[Column]) -> list[tuple[Column, Column]]:
    """Adjacent columns that could be x and y: standard ones that vary, and large numbers that move in small steps."""
    pairs, taken = [], {byte for column in numbers for byte in column.span}
    kinds: tuple[FormatName, ...] = ("ibm", "ieee", "int32")
    for offset in dict.fromkeys((*_STANDARD_PAIRS, *range(0, 236, 4))):
        for kind in kinds:
            x, y = (_column(raw, order, at, kind) for at in (offset, offset + 4))
            sizes, steps = np.abs([x.values, y.values]), np.hypot(np.diff(x.values), np.diff(y.values))
            if (x.span | y.span) & taken or not steps.any():
                continue
            large = sizes.min() >= _SMALLEST_COORDINATE and sizes.max() < (2**31 if kind == "int32" else 1e8)
            plausible = large and 1 < np.median(steps[steps > 0]) < 0.02 * sizes.min() and (x.values != y.values).any()
            if plausible or (kind == "int32" and offset in _STANDARD_PAIRS):
                pairs.append((x, y))
                taken |= x.span | y.span
    return pairs
