"""A seeded earth without edges: thin layers, folded and faulted, in two-way time.

It does not depend on how it is sampled, so sections, volumes, shots and VSPs of one seed all match.
"""

from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats

SURFACE_VELOCITY = 1800.0
GRADIENT = 600.0  # m/s for each second of two-way time

_BED = 0.008  # mean thickness, s
_SEQUENCE = 0.4  # s between surfaces that undulate independently
_FAULT_SPACING = 1700.0
_FAULT_REACH = 900.0  # m over which a fault's drag dies away
_FAULTS = 64  # before they repeat


def rms_velocity(time: Floats) -> Floats:
    return np.sqrt(SURFACE_VELOCITY**2 + SURFACE_VELOCITY * GRADIENT * time + (GRADIENT * time) ** 2 / 3)


def depth_at(time: Floats) -> Floats:
    return (SURFACE_VELOCITY + GRADIENT * time / 2) * time / 2


def time_at(depth: Floats) -> Floats:
    """Vertical two-way time."""
    return np.asarray((np.sqrt(SURFACE_VELOCITY**2 + 4 * GRADIENT * depth) - SURFACE_VELOCITY) / GRADIENT)


def gardner_impedance(velocity: Floats | float) -> Floats:
    return np.asarray(310 * velocity**1.25)


@dataclass(frozen=True)
class Undulations:
    """Smooth random surfaces of unit variance, each the sum of three plane waves."""

    waves: Floats  # surfaces × 3 × (wavenumber in x, in y, phase)

    @classmethod
    def draw(cls, random: np.random.Generator, count: int, wavelength: float) -> "Undulations":
        size, azimuth, phase = np.moveaxis(random.random((count, 3, 3)), -1, 0)
        number = 2 * np.pi / wavelength * 2 ** (np.arange(3) - 1.5 + size)
        angle = 2 * azimuth - 1
        return cls(np.stack([number * np.cos(angle), number * np.sin(angle), 2 * np.pi * phase], axis=-1))

    def at(self, x: Floats, y: Floats) -> Floats:
        """Places × surfaces."""
        kx, ky, phase = self.waves.T
        long, middle, short = np.sin(kx[:, None] * x[:, None] + ky[:, None] * y[:, None] + phase[:, None])
        return np.asarray(1.1 * long + 0.75 * middle + 0.45 * short)


class Earth:
    """The layers down to at least `until` seconds everywhere."""

    def __init__(self, seed: int, until: float, folding: float, faulting: float) -> None:
        # A stream for each property, so that a deeper earth begins with the same layers.
        beds, rocks, facies, folds, sequences, faults = np.random.default_rng([seed, 0]).spawn(6)
        bottom = until + 0.18 * folding + 0.05 * faulting
        flat = 0.02 + np.cumsum(_BED * (0.2 + 0.8 * beds.standard_exponential(int(1.5 * bottom / _BED) + 50)))
        self.flat = flat[: np.searchsorted(flat, bottom) + 1]
        count = len(self.flat)

        # Heavy-tailed steps give a few strong reflectors, and the pull back to the trend bounds the impedance.
        steps, departure = 0.055 * rocks.laplace(size=count), np.zeros(count + 1)
        for layer, step in enumerate(steps):
            departure[layer + 1] = 0.88 * departure[layer] + step
        trend = gardner_impedance(SURFACE_VELOCITY + GRADIENT * np.minimum(np.r_[0, self.flat], 7))
        self.contrast = np.diff(np.log(trend) + departure) / 2
        self.facies = np.diff(0.006 * facies.standard_normal((count, 2)), axis=0, prepend=0).T

        self.fold = Undulations.draw(folds, 1, 5500)
        self.patches = Undulations.draw(folds, 2, 2500)
        self.sequence, self.within = np.divmod(self.flat / _SEQUENCE, 1)
        self.surfaces = Undulations.draw(sequences, int(self.sequence[-1]) + 2, 3800)
        self.folding = folding

        place, throw, side = faults.random((3, _FAULTS))
        self.fault_place = 350 + 400 * place
        self.fault_throw = faulting * (0.016 + 0.024 * throw)
        self.fault_side = np.where(side < 0.6, 1.0, -1.0)

    def interfaces(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Two-way times and reflection coefficients, places × interfaces, at places in metres."""
        depths = _SEQUENCE * np.arange(len(self.surfaces.waves))
        relief = self.folding * np.tanh(depths / 1.1) * (0.062 * self.fold.at(x, y) + 0.014 * self.surfaces.at(x, y))
        above = self.sequence.astype(np.int64)
        times = self.flat + relief[:, above] + np.diff(relief)[:, above] * self.within
        if self.fault_throw.any():
            times += self._throws(x - 0.3 * y + 70 * np.sin(y / 330))
        # The layers that a normal fault cuts out shrink to nothing on its plane.
        np.maximum.accumulate(times, axis=1, out=times)
        patches = self.patches.at(x, y)
        return times, np.tanh(self.contrast + patches[:, :1] * self.facies[0] + patches[:, 1:] * self.facies[1])

    def _throws(self, across: Floats) -> Floats:
        """The shift of each interface by the faults on either side, whose planes steepen with depth."""
        heave = (700 * (np.tanh(self.flat / 1.6) - 0.5)).astype(np.float32)
        total = np.zeros((len(across), len(heave)), np.float32)
        left = np.floor((across - 550) / _FAULT_SPACING).astype(np.int64)
        for number in (left, left + 1):
            fault = number % _FAULTS
            away = self.fault_side[fault] * (across - number * _FAULT_SPACING - self.fault_place[fault])
            distance = away.astype(np.float32)[:, None] - heave
            drag = np.maximum(1 - np.abs(distance) / _FAULT_REACH, 0)
            total += self.fault_throw[fault, None].astype(np.float32) * np.copysign(drag * drag, distance)
        return np.asarray(total * (np.tanh(self.flat / 0.5) / 2))
