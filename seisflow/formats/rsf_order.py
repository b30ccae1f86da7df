"""Matching an RSF file's trace headers to its axes.

Madagascar's programs pass on the name of the header file unchanged, even when they transpose or reverse the data.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from ..data.axes import Integers
from ..data.headers import Headers
from .layout import evenly
from .matrix import Lattice, Ramp
from .overrides import Warn

Rows = Callable[[Integers], Headers]

_SLOW_KEYS = ("iline", "xline", "fldr", "cdp", "ep", "offset")
_MOST_AXES, _SAMPLED = 3, 256


@dataclass(frozen=True)
class Reordered:
    """The rows of a table in which the data's axes have other `strides`, and some are `reversed`.

    `numbers` then replace what the table says.
    """

    table: Rows
    lengths: Sequence[int]
    strides: Sequence[int]
    reversed: Sequence[bool]
    numbers: Sequence[Ramp] = ()

    def __call__(self, indices: Integers) -> Headers:
        rows, rest = np.zeros(len(indices), np.int64), indices
        for length, stride, backwards in zip(self.lengths, self.strides, self.reversed, strict=True):
            rest, place = np.divmod(rest, length)
            rows += stride * (length - 1 - place if backwards else place)
        return self.table(rows).replace(**{ramp.name: ramp(indices) for ramp in self.numbers})


def matched(table: Rows, lengths: list[int], named: Sequence[Ramp], axes: Lattice, name: str, warn: Warn) -> Rows:
    """The headers of each trace. `named` are the axes whose labels name a header, with its values if they are known."""
    named = [ramp for ramp in named if ramp.length > 1 and table(evenly(math.prod(lengths), _SAMPLED))[ramp.name].any()]
    orders = list(_orders(table, lengths))
    shaped = [order for order in orders if _has_the_shape(order, named)]
    exact = next((order for order in shaped if _has_the_numbers(order, named)), None)
    if exact is orders[0] or not (named or shaped):
        return table
    if not shaped:
        warn(f"the header file of {name} contradicts its axes, so the trace headers are made from the axes alone")
        return axes
    if exact:
        warn(f"the axes of {name} are in another order than its header file; the headers are reordered to match")
        return exact
    numbers = [ramp for ramp in named if ramp.step]
    warn(f"the header file of {name} contradicts its axes, which give {' and '.join(ramp.name for ramp in numbers)}")
    return Reordered(table, lengths, shaped[0].strides, shaped[0].reversed, numbers)


def _orders(table: Rows, lengths: list[int]) -> Iterator[Reordered]:
    """The ways in which the table may be stored, starting with the data's own."""
    count = len(lengths)
    few = count <= _MOST_AXES
    for backwards in product((False, True), repeat=count) if few else [(False,) * count]:
        for order in permutations(range(count)) if few else [tuple(range(count))]:
            strides = [math.prod(lengths[inner] for inner in order[: order.index(axis)]) for axis in range(count)]
            yield Reordered(table, lengths, strides, backwards)


def _has_the_shape(order: Reordered, named: Sequence[Ramp]) -> bool:
    """Whether each named header changes along its own axis; with none, whether any does along the last alone."""
    count, last = math.prod(order.lengths), order.lengths[-1]
    indices = evenly(count, _SAMPLED)
    headers = order(indices)

    def follows(ramp: Ramp) -> bool:
        place = indices // ramp.stride % ramp.length
        alone, values = order(place * ramp.stride)[ramp.name], headers[ramp.name]
        if ramp.name == "offset" and named:  # which may differ a little from gather to gather
            return bool(np.ptp(alone) and np.median(np.abs(values - alone)) <= 0.5 * np.ptp(alone) / ramp.length)
        return bool(np.ptp(alone) and np.mean(values == alone) > 0.9)

    if named:
        return all(map(follows, named))
    return len(order.lengths) > 1 and any(follows(Ramp(name, last, count // last)) for name in _SLOW_KEYS)


def _has_the_numbers(order: Reordered, named: Sequence[Ramp]) -> bool:
    indices = evenly(math.prod(order.lengths), _SAMPLED)
    headers = order(indices)
    return all(
        np.mean(np.abs(headers[r.name] - r(indices)) <= max(0.5, abs(r.step) / 2.01)) > 0.9 for r in named if r.step
    )
