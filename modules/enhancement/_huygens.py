"""The healing operator: taps on a Huygens circle."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples


@dataclass(frozen=True)
class Huygens:
    """`reach` is the distance that a wave travels in one sample; `half` counts the neighbours on each side."""

    reach: float
    half: int
    direction: str
    keep_time: bool
    fill_dead: bool

    def radius(self, spacing: float) -> float:
        """In samples. It grows in whole steps until the circle reaches the neighbours."""
        return self.half * (math.floor(spacing / self.reach + 1e-9) + 1.0)

    def taps(self, distances: Floats, radius: float | Floats) -> tuple[Floats, Floats]:
        """Delay in samples and weight for traces at some distances (outputs × points; infinite for no trace)."""
        lengths = np.sqrt(np.maximum(radius**2 - (distances / self.reach) ** 2, 0))
        total = lengths.sum(axis=1, keepdims=True)
        weights = lengths / np.where(total > 0, total, 1)
        if self.keep_time:
            lengths = lengths - (weights * lengths).sum(axis=1, keepdims=True)
        return (lengths if self.direction == "up" else -lengths), weights

    def flat_taps(self, spacing: float) -> tuple[Floats, Floats]:
        """Whole delays and their weights, which one pass applies to a flat event on evenly spaced traces."""
        delays, weights = self.taps(spacing * np.arange(-self.half, self.half + 1.0)[None], self.radius(spacing))
        whole, part = np.divmod(delays[0], 1)
        return np.r_[whole, whole + 1], np.r_[weights[0] * (1 - part), weights[0] * part]

    def apply(
        self, samples: Samples, dead: NDArray[np.bool_], rows: Integers, distances: Floats, radius: float | Floats
    ) -> Samples:
        """One pass. `rows` (outputs × points) are the traces around each output, −1 for none."""
        from ._heal_kernel import sum_taps

        unused = (rows < 0) | dead[rows]
        if not self.fill_dead:
            unused |= dead[rows[:, self.half], None]
        out = np.empty((len(rows), samples.shape[1]), np.float32)
        sum_taps(samples, np.ascontiguousarray(rows), *self.taps(np.where(unused, np.inf, distances), radius), out)
        return out

    def along(self, samples: Samples, dead: NDArray[np.bool_], steps: Floats, core: slice, radius: float) -> Samples:
        """One pass over the `core` of consecutive traces, with `steps` in position from each to the next."""
        centre = np.arange(len(samples))[core]
        rows = centre[:, None] + np.arange(-self.half, self.half + 1)
        padded = np.concatenate([np.zeros(self.half), steps, np.zeros(self.half)])
        # Summed outwards from each trace, so that no distance depends on where a block begins.
        distances = np.zeros(rows.shape)
        for k in range(1, self.half + 1):
            distances[:, self.half + k] = distances[:, self.half + k - 1] + padded[centre + self.half + k - 1]
            distances[:, self.half - k] = distances[:, self.half - k + 1] + padded[centre + self.half - k]
        return self.apply(samples, dead, np.where(rows < len(samples), rows, -1), distances, radius)
