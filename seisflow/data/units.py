"""The units in which an axis is shown.

Inside seisflow a time axis is in seconds and a depth axis in kilometres. So a metre stands where a millisecond
does, as it does in SEG-Y's headers, and a cycle per kilometre stands where a hertz does.
"""

from dataclasses import dataclass
from typing import Literal

FOOT = 0.3048

Domain = Literal["time", "depth"]
DepthUnit = Literal["", "m", "ft"]

RADAR_INTERVAL = 65536e-12
"""Sampling finer than this, in seconds, is radar's. Its SEG-Y files count picoseconds in place of microseconds."""


@dataclass(frozen=True)
class Unit:
    """A value inside seisflow, times `factor`, is in this unit."""

    symbol: str
    factor: float

    def __call__(self, value: float, spec: str = "g") -> str:
        """A value as text with its unit."""
        return f"{value * self.factor:{spec}} {self.symbol}"

    def span(self, start: float, end: float, spec: str = "g") -> str:
        return f"{start * self.factor:{spec}} to {self(end, spec)}"


@dataclass(frozen=True)
class Units:
    """`position` is for places along a trace, `length` for windows and shifts, and `interval` for the sampling."""

    name: str
    position: Unit
    length: Unit
    interval: Unit
    frequency_name: str
    frequency: Unit

    @property
    def label(self) -> str:
        return f"{self.name} ({self.position.symbol})"

    @property
    def frequency_label(self) -> str:
        return f"{self.frequency_name} ({self.frequency.symbol})"


_MS, _NS, _METRE, _FOOT = Unit("ms", 1e3), Unit("ns", 1e9), Unit("m", 1e3), Unit("ft", 1e3 / FOOT)

SEISMIC = Units("Time", Unit("s", 1.0), _MS, _MS, "Frequency", Unit("Hz", 1.0))
RADAR = Units("Time", _NS, _NS, Unit("ps", 1e12), "Frequency", Unit("MHz", 1e-6))
DEPTH = {
    unit.symbol: Units("Depth", unit, unit, unit, "Wavenumber", Unit("cycles/km", 1.0)) for unit in (_METRE, _FOOT)
}


def units_of(dt: float, depth_unit: str = "") -> Units:
    return DEPTH[depth_unit] if depth_unit else RADAR if dt < RADAR_INTERVAL else SEISMIC
