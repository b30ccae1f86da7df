"""Stacking a gather along many trial hyperbolas."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from seisflow.authoring import Axes, Floats, Samples

from .._numerics.sinc import PHASES, REACH, weights

_AT_ONCE = 1 << 15  # samples of a gather
_NEGLIGIBLE = 1e-15  # of the largest sample; its square would be a slow, subnormal number


@dataclass(frozen=True, eq=False)
class Hyperbolas:
    """Trial velocities, in the form that the kernel takes."""

    start: float
    squares: Samples
    slownesses: Floats
    mute: float

    @classmethod
    def of(cls, axes: Axes, velocities: Floats, stretch_mute: float | None) -> Self:
        squares = ((np.maximum(axes.times, 0) / axes.dt) ** 2).astype(np.float32)
        mute = 1 / math.sqrt(stretch_mute**2 - 1) if stretch_mute else 0.0
        return cls(axes.t0 / axes.dt, squares, 1 / (velocities * axes.dt), mute)

    @property
    def shape(self) -> tuple[int, int]:
        """Trials × times."""
        return len(self.slownesses), len(self.squares)

    def sums(self, samples: Samples, offsets: Floats, scale: float = 1.0) -> Samples:
        """The sum over the traces divided by `scale`, the sum of squares and the live fold: 3 × trials × times."""
        from .._numerics._lanes import new_tile
        from ._scan_kernel import FINER, TIMES_AT_ONCE, refine, sum_along

        count, n = samples.shape
        sums, size = np.zeros((3, *self.shape), np.float32), max(1, min(count, _AT_ONCE // n))
        padded, tile, table = np.zeros((size, n + 2 * REACH - 1), np.float32), new_tile(size * n), new_tile(2 * REACH)
        taps = weights()[:: PHASES // FINER].T
        table[:, ::2], table[:, 1::2] = taps[:, :-1], np.diff(taps)
        pairs, far = tile.view(np.uint64).reshape(size, -1), np.abs(offsets).astype(np.float64)
        places, parts, fetched = (np.empty(TIMES_AT_ONCE, kind) for kind in (np.uint32, np.float32, np.uint64))
        room: Any = places, parts, fetched, fetched.view(np.float32), sums
        for first in range(0, count, size):
            some = samples[first : first + size] / np.float32(scale)
            padded[: len(some), REACH - 1 : -REACH] = np.where(np.abs(some) > _NEGLIGIBLE, some, 0)
            refine(padded[: len(some)], table, tile)
            sum_along(pairs[: len(some)], far[first:], self.start, self.squares, self.slownesses, self.mute, *room)
        return sums

    def semblance(self, samples: Samples, offsets: Floats, half: int) -> Samples:
        """Trials × times, over windows of 2 · `half` + 1 of the times."""
        from ._scan_kernel import add_windows

        total, energy, fold = self.sums(samples, offsets, float(np.abs(samples).max(initial=0)) or 1.0)
        trials, times = total.shape
        padded, windows = (
            np.zeros((2 * trials, times + 2 * half), np.float32),
            np.zeros((2 * trials, times), np.float32),
        )
        np.square(total, out=padded[:trials, half : half + times])
        fewest = np.float32(max(2, np.count_nonzero(samples.any(axis=1)) / 4))
        np.multiply(np.maximum(fold, fewest), energy, out=padded[trials:, half : half + times])
        add_windows(padded, windows)
        return np.asarray(np.minimum(windows[:trials] / np.maximum(windows[trials:], np.float32(1e-37)), 1))
