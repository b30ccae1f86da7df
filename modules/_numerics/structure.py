"""Following reflections along a line, and smoothing along them without crossing faults.

Dips and weights are held for cells of about one period. Every result at a trace depends only on the traces
within `HALO` of it, and has the same bits whichever other traces are in the array.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Integers, Samples

from . import sinc
from ._sizes import SPARE
from .cells import add_weighted, bell, cell_sums, geometric_mean, looked_up, shapes_of, smoothed_cells, trust
from .frames import Mask, across, along

STRIDES = (1, 2, 4, 8, 16)
"""Each mean takes the last one at these distances, so they span 3, 7, 15, 31 and 63 traces."""

_DIP_TRACES, _DIP_CELLS = 4, 6  # each side: the window in which one dip is fitted
_STEEPEST = 0.6  # periods a trace; beyond it the next cycle fits as well
_SKIP_HANDICAP = 0.1  # more misfit at half a period a trace than when flat, against skipping a cycle
_CORRECTED = (2, 4, 8)  # strides whose misfits correct the dips for the next: noise bends those of neighbours
_CORRECTION_TRACES = 2  # each side
_USUAL_TRACES, _USUAL_CELLS = 5, 8  # each side: the window that sets the usual misfit
_ALLOWED = 3.2  # times the usual misfit: a neighbour that differs by this much gets half its weight
_BED_CHANGE = 0.16  # of a trace's energy: beds change this much between distant traces with no fault between

_FAINT = np.float32(1e-8)  # an energy, beside the 1 or so of balanced traces

HALO = sum(STRIDES) + _DIP_TRACES + _USUAL_TRACES + len(_CORRECTED) * _CORRECTION_TRACES + 1


@dataclass(frozen=True, eq=False)
class Pilot:
    """A symmetric filter that brings out the band with the best signal, and that band's period in samples.

    `growth` is the usual misfit at each stride over that at the first. It halves at each if the noise is new on every
    trace, and rises if the noise has been mixed. Without it, each `Structure` takes the median over its own traces.
    """

    taps: Samples
    period: float
    growth: Sequence[float] | None = None

    @property
    def cell(self) -> int:
        return max(3, round(0.9 * self.period))


@dataclass(frozen=True, eq=False)
class Level:
    """One stage of smoothing. `shares` are the weights given to the neighbours behind and ahead, by cell,
    `own` is the weight that a trace still has in its own mean, and `growth` is as in `Pilot`."""

    samples: Samples
    shares: Samples
    own: Samples
    growth: float


class Structure:
    """The dips of some consecutive traces, and the operations that follow them."""

    def __init__(self, samples: Samples, live: Mask, pilot: Pilot) -> None:
        self.samples, self.live, self.pilot, self.cell = samples, live, pilot, pilot.cell
        guide = along(samples, pilot.taps)
        self.energy = self.products(guide, guide)
        self._loudness = along(self.energy, bell(_DIP_CELLS)) + _FAINT
        half = self._dips(guide) / np.float32(2 * self.cell)
        # A dip belongs half way between two traces. These are seen from each of them, in cells.
        self._moves = {1: 2 * looked_up(half, 0, half)}
        self._moves[-1] = -2 * looked_up(half, -1, -np.roll(half, 1, axis=0))

    def products(self, samples: Samples, others: Samples) -> Samples:
        """The sum over each cell, smoothed a little."""
        return along(cell_sums(samples, others, self.cell), bell(1))

    def _dips(self, guide: Samples) -> Samples:
        """Row i is the delay from trace i to the next, in samples.

        It is found from the other pairs nearby and never from the pair itself, whose noise it would line up.
        """
        step = max(1, round(self.pilot.period / 9))
        count = math.ceil(_STEEPEST * self.pilot.period / step) + 1
        lags = np.arange(-count, count + 1) * step
        # Every pair has the same say, however loud; a pair with a muted or dead trace has none.
        whole = self.live[:, :: self.cell]
        loudness = along(self.energy[:-1] + self.energy[1:], bell(_DIP_CELLS))
        mismatch = _mismatches(guide, lags, self.cell, (whole[:-1] & whole[1:]) / (loudness + _FAINT))
        others = bell(_DIP_TRACES).copy()
        others[_DIP_TRACES] = 0
        mismatch = across(mismatch.reshape(len(guide), -1), others).reshape(mismatch.shape)
        mismatch = along(mismatch, bell(_DIP_CELLS))
        handicap = (1 + _SKIP_HANDICAP * (2 * lags / self.pilot.period) ** 2).astype(np.float32)
        return _least(mismatch, handicap, min(2.0, 2 * np.pi * step / self.pilot.period)) * np.float32(step)

    @property
    def dips(self) -> Samples:
        """By cell, in samples a trace. Once `levels` has run, they are the corrected ones."""
        return (self._move(4) - self._move(-4)) * np.float32(self.cell / 8)

    def _move(self, rows: int) -> Samples:
        """How much later, in cells, a reflection is `rows` traces further on."""
        if rows not in self._moves:
            near = int(rows / 2)
            first = self._move(near)
            self._moves[rows] = first + looked_up(self._move(rows - near), near, first)
        return self._moves[rows]

    def _correct(self, stride: int, products: Samples, weights: Samples) -> None:
        """One Gauss-Newton step on the moves each way, from the last two sums of `_compare`."""
        turn, most = 2 * np.pi / self.pilot.period, np.float32(self.pilot.period / 4)
        fit, size = smoothed_cells(products * (weights / self._loudness), _CORRECTION_TRACES, _DIP_CELLS)
        lateness = np.clip(fit * np.float32(math.sin(turn) / turn) / (size + np.float32(0.02 * turn**2)), -most, most)
        for rows, late in zip((-stride, stride), lateness, strict=True):
            self._moves[rows] = self._move(rows) - late / np.float32(self.cell)

    def _compare(self, samples: Samples, sides: Sequence[int], count: int = 1) -> tuple[Samples, Samples]:
        """The differences from the traces so many rows further on, and `count` of the kernel's sums for each."""
        from ._structure_kernel import compare

        n, taps, tables = samples.shape[1], self.pilot.taps, (*shapes_of(self.cell), sinc.weights().ravel())
        guide = along(samples, taps) if count > 2 else samples
        differences = np.empty((len(sides), *samples.shape), np.float32)
        sums = np.zeros((len(sides), count, *self.energy.shape), np.float32)
        room = n + self.cell + len(taps) + SPARE
        work = np.zeros((8, room), np.float32), np.zeros((2, room), np.uint32), np.zeros((2, room), np.bool_)
        for rows, *results in zip(sides, differences, sums, strict=True):
            shifts = self._move(rows) * np.float32(self.cell)
            compare(samples, self.live, rows, shifts, self.cell, *tables, taps, guide, *work, *results)
        return differences, sums.swapaxes(0, 1)

    def difference(self, samples: Samples, rows: int) -> tuple[Samples, Samples]:
        """The trace `rows` further on, moved along the dips, less each trace; and 1 in the cells where both exist."""
        differences, sums = self._compare(samples, [rows])
        return differences[0], (sums[0, 0] == 0).astype(np.float32)

    def add(self, result: Samples, values: Samples, weights: Samples) -> None:
        """Add values to `result` under weights that are given by cell."""
        add_weighted(result, values, weights, self.cell)

    def levels(self) -> Iterator[Level]:
        """Ever wider means along the reflections: weights 1, 2, 1 at each of `STRIDES`, each on the last result.

        A neighbour loses its weight where it differs by much more than is usual nearby.
        """
        samples, usual, own = self.samples, None, np.ones_like(self.energy)
        for number, stride in enumerate(STRIDES):
            differences, sums = self._compare(samples, (-stride, stride), 4 if stride in _CORRECTED else 2)
            valid, products = (sums[0] == 0).astype(np.float32), along(sums[1:], bell(1))
            misfits = products[0]
            usual = geometric_mean(misfits[1], valid[1], _USUAL_TRACES, _USUAL_CELLS) if usual is None else usual
            growth = self.pilot.growth[number] if self.pilot.growth else _median(misfits[1], usual, valid[1])
            allowed = np.float32(_ALLOWED * growth) * usual + np.float32(_BED_CHANGE * bool(number)) * self.energy
            weights = valid * trust(misfits, allowed)
            if stride in _CORRECTED:
                self._correct(stride, products[1:], weights)
            total = 2 + weights[0] + weights[1]
            shares, own = weights / total, own * 2 / total
            samples = self._mean(samples, differences, shares)
            del differences  # or they would still take memory beside the next ones
            yield Level(samples, shares, own, growth)

    def alike(self, samples: Samples, levels: Sequence[Level]) -> Iterator[Samples]:
        """Other samples under the very means of these `levels`, beginning with the samples themselves."""
        yield samples
        for stride, level in zip(STRIDES, levels, strict=True):
            samples = self._mean(samples, self._compare(samples, (-stride, stride))[0], level.shares)
            yield samples

    def _mean(self, samples: Samples, differences: Samples, shares: Samples) -> Samples:
        mean = samples.copy()
        self.add(mean, differences, shares)
        return mean


def _mismatches(guide: Samples, lags: Integers, cell: int, weights: Samples) -> Samples:
    """[i, k, c] is weights[i, c] · Σ (a[t − lag/2] − b[t + lag/2])² over cell c, a and b being traces i and i + 1."""
    from ._structure_kernel import lag_mismatches

    (traces, n), cells, pad = guide.shape, weights.shape[1], int(lags.max()) // cell + 2
    padded = np.zeros((traces, (cells + 2 * pad + SPARE // 4) * cell), np.float32)
    padded[:, pad * cell : pad * cell + n] = guide
    # Laid out as [sample of the cell, cell], every lag is a sum of whole rows, which vectorises.
    split = np.ascontiguousarray(padded.reshape(traces, -1, cell).swapaxes(1, 2))
    early = pad * cell + np.arange(cell) - lags[:, None] // 2
    times = np.stack([early, early + lags[:, None]], axis=-1)
    starts, result = times % cell * split.shape[2] + times // cell, np.zeros((traces, len(lags), cells), np.float32)
    lag_mismatches(split.reshape(traces, -1), starts, weights, np.empty(cells + SPARE, np.float32), result)
    return result


def _least(mismatch: Samples, handicap: Samples, turn: float) -> Samples:
    """Where each [i, :, c] is least, in lags from the middle one, under a cosine of `turn` radians a lag."""
    from ._structure_kernel import least_lags

    traces, count, cells = mismatch.shape
    best, around = np.empty((traces, cells), np.int32), np.empty((3, traces, cells), np.float32)
    least_lags(mismatch, handicap, np.empty(cells, np.float32), best, around)
    before, at, after = around
    bend = before + after - 2 * at
    part = np.arctan(np.float32(np.tan(turn / 2)) * (before - after) / np.where(bend > 0, bend, np.inf)) / turn
    return np.asarray((best - count // 2).astype(np.float32) + np.clip(part, -1, 1))


def _median(misfit: Samples, usual: Samples, valid: Samples) -> float:
    ratios = (misfit / (usual + _FAINT))[valid > 0]
    return float(np.median(ratios)) if len(ratios) else 1.0
