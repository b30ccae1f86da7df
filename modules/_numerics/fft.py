"""The plan of a Fourier transform of sixteen traces at once.

SciPy's takes them four at a time and copies them in and out. That was most of the time of Stolt's migration.
"""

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


def fast_length(least: float) -> int:
    """The next even length whose only factors are 2 and 3."""
    lengths = (2**twos * 3**threes for twos in range(1, 32) for threes in range(8))
    return int(min(length for length in lengths if length >= least))


@lru_cache(maxsize=16)
def plan_for(length: int, dtype: DTypeLike = np.float32) -> Plan:
    """For tiles of that `dtype`."""
    radices, order, left, digits = [], np.zeros(length, np.int64), length, np.arange(length)
    while left > 1:
        radices.append(radix := next(factor for factor in (4, 3, 2) if left % factor == 0))
        left //= radix
        digits, lowest = np.divmod(digits, radix)
        order += lowest * left
    angles = -2 * np.pi * np.arange(length) / length
    return Plan(np.array(radices, np.int64), np.column_stack([np.cos(angles), np.sin(angles)]).astype(dtype), order)
