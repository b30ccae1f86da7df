"""The `corners` of a trapezoid, for the modules that limit a band."""

from collections.abc import Sequence

import numpy as np

from seisflow.authoring import Axes, Floats

from .filtering import trapezoid
from .wavelets import check_corners


def check_band(corners: Sequence[float] | None, axes: Axes) -> None:
    if corners is not None:
        check_corners(corners)
        axes.check_frequency("corners", *corners)


def band_gains(frequencies: Floats, corners: Sequence[float] | None) -> Floats:
    """The trapezoid; with no corners, ones."""
    return np.ones(len(frequencies)) if corners is None else trapezoid(frequencies, corners)
