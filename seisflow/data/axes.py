"""What is known of a data set without reading its traces."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .fields import FIELDS
from .units import FOOT as FOOT
from .units import DepthUnit, Domain, Units, units_of

Samples = NDArray[np.float32]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

MAX_SAMPLES = 1 << 24


@dataclass(frozen=True)
class Axes:
    """The time axis, in seconds, and the names of headers beyond the standard ones.

    Where traces start at different times, `t0` is the earliest start, `spread` is how much later
    the latest is, and the extra header `t0` holds each trace's own.

    An axis with a `depth_unit` is one of depth. It is in kilometres, whichever unit it is shown in.
    """

    n_samples: int
    dt: float
    t0: float = 0.0
    spread: float = 0.0
    extra_headers: tuple[str, ...] = ()
    depth_unit: DepthUnit = ""

    def __post_init__(self) -> None:
        if not 1 <= self.n_samples <= MAX_SAMPLES:
            raise InputError(f"traces would have {self.n_samples} samples; the limits are 1 and {MAX_SAMPLES}")
        if not (0 < self.dt < math.inf and math.isfinite(self.t0)):
            raise InputError(f"a sample interval of {self.dt} s from {self.t0} s is not a time axis")

    @property
    def domain(self) -> Domain:
        return "depth" if self.depth_unit else "time"

    @property
    def units(self) -> Units:
        """How to show positions, lengths and frequencies on this axis."""
        return units_of(self.dt, self.depth_unit)

    @property
    def nyquist(self) -> float:
        return 0.5 / self.dt

    @property
    def t_end(self) -> float:
        """The time of the last sample."""
        return self.t0 + (self.n_samples - 1) * self.dt

    @property
    def times(self) -> Floats:
        return self.t0 + self.dt * np.arange(self.n_samples, dtype=np.float64)

    def same_times(self, other: "Axes") -> bool:
        return (
            self.n_samples == other.n_samples
            and self.domain == other.domain
            and math.isclose(self.dt, other.dt, rel_tol=1e-9)
            and abs(self.t0 - other.t0) <= 1e-6 * self.dt
        )

    def with_headers(self, *names: str) -> "Axes":
        """These axes once the named headers have been set. Standard names need no entry."""
        kept = {name for name in (*self.extra_headers, *names) if name not in FIELDS or name not in names}
        return replace(self, extra_headers=tuple(sorted(kept)))

    def check_frequency(self, parameter: str, *hertz: float) -> None:
        """Refuse a frequency that the sampling cannot hold."""
        units = self.units
        for value in hertz:
            if value > self.nyquist * (1 + 1e-9):
                raise InputError(
                    f"{units.frequency(value)} is above the Nyquist {units.frequency_name.lower()}, "
                    f"{units.frequency(self.nyquist)} at {units.interval(self.dt)} sampling",
                    parameter,
                )

    def __str__(self) -> str:
        units = self.units
        return f"{self.n_samples} samples at {units.interval(self.dt)}, {units.position.span(self.t0, self.t_end)}"


@dataclass(frozen=True)
class Meta:
    """What describes a whole data set and passes through a flow.

    `text`, `binary` and `extended` are the source's SEG-Y file headers (the binary one big-endian),
    or empty. `header_bytes` is the length of a trace's headers. `attrs` holds JSON values.
    """

    text: bytes = b""
    binary: bytes = b""
    extended: bytes = b""
    feet: bool = False
    header_bytes: int = 240
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def metres_per_unit(self) -> float:
        return FOOT if self.feet else 1.0
