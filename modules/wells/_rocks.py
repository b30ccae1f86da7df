"""The sonic and density logs: finding them, and making them velocity and density with no gaps."""

import numpy as np

from seisflow.authoring import Floats, InputError, Step

from ._las import FOOT, Curve, Kind

_NOT_ROCK = "MA|MAT|MATRIX|FL|FLD|FLUID|MF|MUD|W|WATER|OIL|GAS|HC|SH|SHALE|CLAY|QC|FLAG|ERR|ERROR"
SONIC = Kind(
    ("DTCO", "DTC", "DT", "DT4P", "DTP", "AC", "SONIC", "DTLN", "DTLF", "DT24", "VP", "VELP", "PVEL", "VEL"),
    f"S|SM|SV|VS|SHEAR|SHR|SLOW|FAST|ST|STON|STONELEY|RATIO|RMS|AVG|{_NOT_ROCK}",
    "shear|stoneley|s-wave|matrix|fluid|mud|ratio\\b|coherence|semblance",
    r"\W*\d*\W*(compressional (sonic|slowness|delta)|delta[- ]t compressional)",
)
DENSITY = Kind(
    ("RHOB", "RHOZ", "DEN", "DENS", "ZDEN", "RHO", "RHO8", "DENB", "DENSITY"),
    f"G|GR|GRAIN|MAA|F|{_NOT_ROCK}",
    "matrix|grain|fluid|mud|correction|porosity",
    r"\W*\d*\W*(compensated )?bulk density",
)

_SPEEDS = {"m/s": 1.0, "km/s": 1e3, "ft/s": FOOT, "mps": 1.0, "fps": FOOT, "kft/s": 1e3 * FOOT}
_SLOWNESSES = dict.fromkeys(("us/ft", "uspf", "usft", "usf"), 1e-6 / FOOT) | dict.fromkeys(("us/m", "uspm"), 1e-6)
_SLOWNESSES |= {"ms/m": 1e-3, "ms/ft": 1e-3 / FOOT, "s/km": 1e-3, "s/m": 1.0}
_DENSITIES = dict.fromkeys(("g/cc", "g/cm3", "g/c3", "g/c", "g/cm", "gcc", "gcm3", "g/ml", "t/m3"), 1e3)
_DENSITIES |= dict.fromkeys(("kg/m3", "k/m3", "kgm3"), 1.0) | {"lb/ft3": 16.018463}

ROCK_SPEED, ROCK_DENSITY = (250.0, 9000.0), (800.0, 6000.0)
_WIDEST_QUIET_GAP = 5.0  # metres


def gardner(velocity: Floats) -> Floats:
    return 310 * velocity**0.25


def velocity_of(curve: Curve) -> Floats:
    values = curve.converted(_SLOWNESSES | _SPEEDS, "sonic")
    return values if curve.unit in _SPEEDS else 1 / np.where(values == 0, np.inf, values)


def density_of(curve: Curve) -> Floats:
    if not curve.unit:  # the two in use are a thousand times apart
        return np.where(curve.values < 20, 1e3 * curve.values, curve.values)
    return curve.converted(_DENSITIES, "density")


def bridged(
    step: Step, curve: Curve, depths: Floats, values: Floats, limits: tuple[float, float], unit: str, parameter: str
) -> Floats:
    """A log with its gaps and impossible values interpolated, and NaN beyond its ends."""
    present, good = np.isfinite(values), (values >= limits[0]) & (values <= limits[1])
    if present.sum() < 2:
        raise InputError(f"curve {curve.name} has no values from {depths[0]:g} to {depths[-1]:g} m", parameter)
    outside = f"outside {limits[0]:g} to {limits[1]:g} {unit}"
    if good.sum() < max(2, present.sum() / 2):
        raise InputError(
            f"curve {curve.name} is typically {np.median(values[present]):.4g} {unit}, {outside}; "
            f"is its unit really '{curve.unit}'?",
            parameter,
        )
    if wrong := int((present & ~good).sum()):
        step.warn(f"{wrong} values of {curve.name} are {outside}, and were taken as nulls")
    gaps = np.diff(depths[good]) * (np.diff(np.flatnonzero(good)) > 1)
    if gaps.max() > _WIDEST_QUIET_GAP:
        top = depths[good][gaps.argmax()]
        step.warn(f"gaps in {curve.name} were bridged; the widest is {gaps.max():.0f} m, from {top:.0f} m")
    return np.interp(depths, depths[good], values[good], left=np.nan, right=np.nan)
