"""The plan of a Fourier transform of sixteen traces at once.

SciPy's takes them four at a time and copies them in and out. That was most of the time of Stolt's migration.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from seisflow.authoring import Integers


class Plan(NamedTuple):
    """The `radices` of the stages, the cosines and sines of a full turn, and where each frequency ends up."""

    radices: Integers
    turns: NDArray[Any]
    order: Integers


def fast_length(least: float, odd: tuple[int, ...] = (3,)) -> int:
    """The next even length whose only factors are 2 and the `odd` ones."""
    parts = [1]
    for factor in odd:
        parts = [part * factor**power for part in parts for power in range(20) if part * factor**power <= least + 1]
    return min(part << max(1, (max(math.ceil(least / part), 1) - 1).bit_length()) for part in parts)


@lru_cache(maxsize=16)
def plan_for(length: int, dtype: DTypeLike = np.float32) -> Plan:
    """For tiles of that `dtype`."""
    radices, order, left, digits = [], np.zeros(length, np.int64), length, np.arange(length)
    while left > 1:
        radices.append(radix := next(factor for factor in (4, 3, 5, 2) if left % factor == 0))
        left //= radix
        digits, lowest = np.divmod(digits, radix)
        order += lowest * left
    angles = -2 * np.pi * np.arange(length) / length
    return Plan(np.array(radices, np.int64), np.column_stack([np.cos(angles), np.sin(angles)]).astype(dtype), order)
