"""Turning headers between byte orders, field by field."""

from collections.abc import Iterable

import numpy as np

from ..data.axes import Integers
from ..data.headers import FIELDS

Field = tuple[int, int]
"""An offset from 0 and a width."""


def _run(start: int, *widths: int) -> list[Field]:
    return [(start + sum(widths[:number]), width) for number, width in enumerate(widths)]


_STANDARD = [(offset, dtype.itemsize) for offset, dtype in FIELDS.values()]
_SU = [field for field in _STANDARD if field[0] < 180] + _run(180, *[4] * 7, *[2] * 16)
_FIRST_EXTENSION = _run(240, *[8] * 17, 4, 4, 8, 4, 2, 2, 8, 8)
_BINARY = _run(0, 4, 4, 4, *[2] * 24, 4, 4, 4, 8, 8, 4, 4, 4) + _run(302, 2, 2, 2, 2, 2, 8, 8, 4)


def _reversal(size: int, fields: Iterable[Field]) -> Integers:
    """Indices that reverse each field's bytes, and so undo themselves. A field replaces any that it overlaps."""
    return with_fields(np.arange(size), fields)


def with_fields(order: Integers, fields: Iterable[Field]) -> Integers:
    order = order.copy()
    for offset, width in fields:
        span = np.arange(offset, offset + width)
        order[order[span]] = order[span]
        order[span] = span[::-1]
    return order


def segy_trace_order(size: int, moved: Iterable[Field] = ()) -> Integers:
    """In revision 2, bytes 219 to 224 are three numbers. Private extensions, of unknown layout, stay as they are."""
    names_itself = [(offset, 1) for offset in range(232, 240)] if size > 240 else []
    extension = [*_run(218, 2, 2, 2), *names_itself, *_FIRST_EXTENSION] if size > 240 else []
    return _reversal(size, [*_STANDARD, *extension, *moved])


def su_trace_order(moved: Iterable[Field] = ()) -> Integers:
    return _reversal(240, [*_SU, *moved])


def turned_binary_header(binary: bytes) -> bytes:
    return np.frombuffer(binary, np.uint8)[_reversal(400, _BINARY)].tobytes()
