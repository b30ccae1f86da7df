"""Windowed-sinc interpolation. Positions are in samples from the first, and traces are zero beyond their ends.

Sixteen points under a Kaiser window: exact at whole positions, and within 0.1% up to 0.7 of Nyquist.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import Floats, Samples

from ._sizes import PHASES as PHASES
from ._sizes import REACH as REACH


def windowed_sinc(distances: Floats, reach: float, beta: float) -> Floats:
    """sinc under a Kaiser window that ends `reach` zero crossings from the centre."""
    inside = np.clip(1 - (distances / reach) ** 2, 0, None)
    crossing = (distances == np.rint(distances)) & (distances != 0)
    return np.where((inside > 0) & ~crossing, np.sinc(distances) * np.i0(beta * np.sqrt(inside)) / np.i0(beta), 0.0)


@cache
def weights() -> Samples:
    """Row p holds the weights of the 16 samples round a position p / PHASES past the eighth."""
    table = windowed_sinc(np.arange(1 - REACH, REACH + 1) - np.linspace(0, 1, PHASES + 1)[:, None], REACH, 7.0)
    return np.asarray(table / table.sum(axis=1, keepdims=True), np.float32)


def interpolate(samples: Samples, positions: ArrayLike) -> Samples:
    """Traces × samples at one row of positions for all, or at a row for each trace. A NaN position gives 0."""
    from ._sinc_kernel import interpolate_rows

    wanted = np.ascontiguousarray(np.atleast_2d(np.asarray(positions)), np.float64)
    if len(wanted) not in (1, len(samples)):
        raise ValueError(f"{len(wanted)} rows of positions for {len(samples)} traces")
    result = np.empty((len(samples), wanted.shape[1]), np.float32)
    interpolate_rows(np.ascontiguousarray(samples, np.float32), wanted, weights(), result)
    return result


def shift(samples: Samples, delays: ArrayLike, n_samples: int | None = None) -> Samples:
    """Traces delayed by a number of samples, one for all or one each, and cut or padded to `n_samples`."""
    times = np.arange(samples.shape[1] if n_samples is None else n_samples)
    return interpolate(samples, times - np.asarray(delays, np.float64).reshape(-1, 1))
