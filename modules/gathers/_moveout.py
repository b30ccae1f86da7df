"""The correction for normal moveout with its stretch mute, and static shifts."""

from collections.abc import Callable

import numpy as np

from seisflow.authoring import Axes, Floats, Integers, Samples

from .._numerics.sinc import REACH, weights

_AT_ONCE = 1 << 14  # samples, whose positions stay in the cache
MAX_STRETCH = 10
STRETCH_MUTE = (
    "Mute where NMO makes the wavelet more than this many times as long. 1.5 is a stretch of 50%, and `none` turns "
    "the mute off."
)


def corrected(
    samples: Samples,
    axes: Axes,
    offsets: Floats,
    velocities: Floats,
    rows: Integers,
    stretch_mute: float | None,
    inverse: bool = False,
    taper: float = 0.0,
) -> Samples:
    """Moveout of each trace with its row of `velocities`, which has a value for each sample. `taper` is in samples."""
    from ._moveout_kernel import arrivals, invert, ramp

    slownesses = 1 / (velocities * axes.dt)
    zero_offset = np.arange(samples.shape[1], dtype=np.float64) + axes.t0 / axes.dt
    out, size = np.empty(samples.shape, np.float32), _few(samples)
    room, resample = np.empty((2, size, samples.shape[1])), _resampler(samples.shape[1])
    for first in range(0, len(samples), size):
        some, (times, positions) = slice(first, first + size), room[:, : len(samples) - first]
        arrivals(zero_offset, offsets[some], slownesses, rows[some], float(stretch_mute or 0), times, positions)
        if inverse:
            kept, positions = positions, np.full_like(times, np.nan)
            invert(times, kept, positions)
        resample(samples[some], positions, out[some])
        if taper:
            ramp(positions, taper, out[some])
    out[offsets == 0] = samples[offsets == 0]
    return out


def delayed(samples: Samples, delays: Floats) -> Samples:
    """Each trace later by its number of samples."""
    out, size, resample = np.empty(samples.shape, np.float32), _few(samples), _resampler(samples.shape[1])
    times = np.arange(samples.shape[1], dtype=np.float64)
    for first in range(0, len(samples), size):
        some = slice(first, first + size)
        resample(samples[some], times - delays[some, None], out[some])
    return out


def _few(samples: Samples) -> int:
    return max(1, _AT_ONCE // samples.shape[1])


def _resampler(length: int) -> Callable[[Samples, Floats, Samples], None]:
    """A function that interpolates traces of this length at some positions, into its last argument."""
    from .._numerics._lanes import new_tile
    from ._moveout_kernel import resample

    table, padded = new_tile(len(weights())).ravel(), np.zeros(length + 2 * REACH, np.float32)
    table[:] = weights().ravel()  # now on cache lines
    places, parts = np.empty((3, length), np.uint32), np.empty(length, np.float32)
    return lambda samples, positions, out: resample(
        np.ascontiguousarray(samples), positions, table, padded, places, parts, out
    )
