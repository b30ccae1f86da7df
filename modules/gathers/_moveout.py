"""What `nmo` and `semblance` share: offsets, the stretch mute and the correction itself."""

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import Axes, Floats, InputError, Integers, Samples, Traces

from .._numerics.sinc import weights

SLOWEST = 30.0  # m/s; anything less is in km/s
MAX_STRETCH = 10
STRETCH_MUTE = "Mute where the wavelet gets more than this many times as long, or `none`. 1.5 is a stretch of 50%."


def check_velocities(velocities: ArrayLike, parameter: str) -> None:
    values = np.asarray(velocities, np.float64)
    if (wrong := values[~((values >= SLOWEST) & (values < np.inf))]).size:
        raise InputError(f"a velocity of {wrong[0]:g} m/s is under the limit of {SLOWEST:g} m/s", parameter)


def require_offsets(data: Traces) -> None:
    if not any(headers["offset"].any() for headers in data.header_chunks()):
        raise InputError(
            "offset is 0 in every trace, so there is no moveout; give gathers, or fill it in with set_headers", "input"
        )


def corrected(
    samples: Samples,
    axes: Axes,
    offsets: Floats,
    velocities: Floats,
    rows: Integers,
    stretch_mute: float | None,
    inverse: bool = False,
) -> Samples:
    """Moveout of each trace with its row of `velocities`, which has a value for each sample."""
    from ._moveout_kernel import move

    samples, slownesses = np.ascontiguousarray(samples), 1 / (velocities * axes.dt)
    out = np.empty_like(samples)
    move(samples, axes.t0 / axes.dt, offsets, slownesses, rows, float(stretch_mute or 0), inverse, weights(), out)
    return out
