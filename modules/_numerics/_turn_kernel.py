"""A sine and a cosine that a compiler can vectorise."""

import numpy as np

from seisflow.authoring import kernel

_F = np.float32


@kernel(forceinline=True, fastmath={"contract"})
def turn(share: np.float32) -> tuple[np.float32, np.float32]:
    """The cosine and sine of a share of a full turn, from −½ to ½: Taylor's series at half the angle, doubled."""
    half = _F(np.pi) * share
    q = half * half
    sine = _F(1 / 362880) + q * (_F(-1 / 39916800) + q * _F(1 / 6227020800))
    sine = half * (_F(1) + q * (_F(-1 / 6) + q * (_F(1 / 120) + q * (_F(-1 / 5040) + q * sine))))
    cosine = _F(1 / 40320) + q * (_F(-1 / 3628800) + q * _F(1 / 479001600))
    cosine = _F(1) + q * (_F(-1 / 2) + q * (_F(1 / 24) + q * (_F(-1 / 720) + q * cosine)))
    return (cosine - sine) * (cosine + sine), _F(2) * sine * cosine


@kernel(forceinline=True, fastmath={"contract", "nnan", "nsz"})
def ramp(value: np.float32) -> np.float32:
    """0 below 0, 1 above 1, and a smooth step between."""
    inside = min(max(value, _F(0)), _F(1))
    return inside * inside * (_F(3) - _F(2) * inside)
