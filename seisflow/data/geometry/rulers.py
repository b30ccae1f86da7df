"""Reading a trace's place, in metres, from its headers."""

from dataclasses import dataclass

import numpy as np

from ..axes import Floats
from ..headers import Headers
from .strays import Flags

EARTH_RADIUS = 6_371_000.0
ANGLES = {2: "seconds of arc", 3: "degrees", 4: "degrees, minutes and seconds"}
"""By the value of header counit."""

# What each source is called, and the pairs of coordinates that it adds up, with their weights.
_COORDINATES = {
    "cdp": ("CDP coordinates", {"cdp": 1.0}),
    "midpoint": ("source and receiver coordinates", {"s": 0.5, "g": 0.5}),
    "source": ("source coordinates", {"s": 1.0}),
    "receiver": ("receiver coordinates", {"g": 1.0}),
    "single": ("coordinates", {"s": 1.0, "g": 1.0}),
    "spread": ("source and receiver coordinates", {"s": -1.0, "g": 1.0}),
}
_HEADERS = {"offset": ("offset", "offset"), "depth": ("receiver depths", "gelev"), "number": ("CDP numbers", "cdp")}


@dataclass(frozen=True)
class Ruler:
    """`source` says which headers give the place. `spread` is the receiver's place as seen from its source.

    `unit` is the metres in one of the file's units. `angles` is a key of `ANGLES`, or 0 for lengths.
    """

    source: str
    unit: float = 1.0
    angles: int = 0

    def __str__(self) -> str:
        return (_COORDINATES.get(self.source) or _HEADERS[self.source])[0]

    @property
    def headers(self) -> list[str]:
        if self.source in _HEADERS:
            return [_HEADERS[self.source][1]]
        return [prefix + axis for prefix in _COORDINATES[self.source][1] for axis in "xy"]

    def points(self, headers: Headers) -> Floats:
        """Traces × 3 for coordinates, with longitude and latitude on a sphere; traces × 1 for any other header."""
        if self.source in _HEADERS:
            return np.nan_to_num(headers.scaled(self.headers[0]), posinf=0, neginf=0)[:, None] * self.unit
        weights = _COORDINATES[self.source][1]
        if self.source == "spread" and self.angles:
            source, receiver = (Ruler(end, angles=self.angles).points(headers) for end in ("source", "receiver"))
            return receiver - source
        plane = np.sum([weight * pair(headers, prefix) for prefix, weight in weights.items()], axis=0)
        if not self.angles:
            return np.column_stack([plane * self.unit, np.zeros(len(plane))])
        east, north = np.radians(degrees(plane, self.angles)).T
        points: Floats = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        return EARTH_RADIUS * points

    def zeros(self, headers: Headers) -> tuple[Flags, Flags]:
        """The traces in which all that it reads is 0, and those in which a pair of coordinates is."""
        if self.source in _HEADERS:
            blank = np.asarray(headers[self.headers[0]] == 0)
            return blank, blank
        ends = [(headers[prefix + "x"] == 0) & (headers[prefix + "y"] == 0) for prefix in _COORDINATES[self.source][1]]
        return np.logical_and.reduce(ends), np.logical_or.reduce(ends)


def pair(headers: Headers, prefix: str) -> Floats:
    return np.nan_to_num(np.column_stack([headers.scaled(prefix + axis) for axis in "xy"]), posinf=0, neginf=0)


def degrees(plane: Floats, angles: int) -> Floats:
    if angles != 4:
        return plane / (3600 if angles == 2 else 1)
    size = np.abs(plane)
    return np.asarray(np.sign(plane) * (size // 10000 + size // 100 % 100 / 60 + size % 100 / 3600))


def stated_angles(headers: Headers) -> int:
    """The unit of angle that most traces claim in counit, or 0."""
    units = headers["counit"]
    return next((unit for unit in ANGLES if 2 * np.count_nonzero(units == unit) > len(units)), 0)


def on_the_globe(headers: Headers, prefixes: list[str], angles: int) -> bool:
    outside = [(np.abs(degrees(pair(headers, prefix), angles)) > (360, 90)).any(axis=1) for prefix in prefixes]
    return bool(np.mean(np.any(outside, axis=0)) <= 0.1)
