"""Following reflections along a line, and smoothing along them without crossing faults.

Dips and weights are held for cells of about one period. Every result at a trace depends only on the traces
within `HALO` of it, and has the same bits whichever other traces are in the array.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Samples

from . import sinc
from .frames import Mask, along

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

TINY, _FAINT = np.float32(1e-20), np.float32(1e-8)  # energies, beside the 1 or so of balanced traces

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
    shares: tuple[Samples, Samples]
    own: Samples
    growth: float


class Structure:
    """The dips of some consecutive traces, and the operations that follow them."""

    def __init__(self, samples: Samples, live: Mask, pilot: Pilot) -> None:
        self.samples, self.live, self.pilot, self.cell = samples, live, pilot, pilot.cell
        guide = along(samples, pilot.taps)
        self.energy = self.products(guide, guide)
        half = self._dips(guide) / np.float32(2 * self.cell)
        # A dip belongs half way between two traces. These are seen from each of them, in cells.
        self._moves = {1: 2 * _looked_up(half, 0, half)}
        self._moves[-1] = -2 * _looked_up(half, -1, -np.roll(half, 1, axis=0))

    def products(self, samples: Samples, others: Samples) -> Samples:
        """The sum over each cell, smoothed a little."""
        return along(cell_sums(samples, others, self.cell), _bell(1))

    def _dips(self, guide: Samples) -> Samples:
        """Row i is the delay from trace i to the next, in samples.

        It is found from the other pairs nearby and never from the pair itself, whose noise it would line up.
        """
        from ._structure_kernel import lag_mismatches, pick_lags

        step = max(1, round(self.pilot.period / 9))
        count = math.ceil(_STEEPEST * self.pilot.period / step) + 1
        lags = np.arange(-count, count + 1) * step
        traces, cells = self.energy.shape
        mismatch = np.zeros((traces, len(lags), cells), np.float32)
        lag_mismatches(guide, lags, self.cell, mismatch)
        # Every pair has the same say, however loud; a pair with a muted or dead trace has none.
        whole = self.live[:, :: self.cell]
        loudness = along(self.energy[:-1] + self.energy[1:], _bell(_DIP_CELLS))
        mismatch[:-1] *= ((whole[:-1] & whole[1:]) / (loudness + _FAINT))[:, None]
        others = _bell(_DIP_TRACES)
        others[_DIP_TRACES] = 0
        nearby = along(across(mismatch.reshape(traces, -1), others).reshape(-1, cells), _bell(_DIP_CELLS))
        handicap = (1 + _SKIP_HANDICAP * (2 * lags / self.pilot.period) ** 2).astype(np.float32)
        dips = np.empty((traces, cells), np.float32)
        pick_lags(nearby.reshape(mismatch.shape), handicap, min(2.0, 2 * np.pi * step / self.pilot.period), dips)
        return dips * np.float32(step)

    @property
    def dips(self) -> Samples:
        """By cell, in samples a trace. Once `levels` has run, they are the corrected ones."""
        return (self._move(4) - self._move(-4)) * np.float32(self.cell / 8)

    def _move(self, rows: int) -> Samples:
        """How much later, in cells, a reflection is `rows` traces further on."""
        if rows not in self._moves:
            near = int(rows / 2)
            first = self._move(near)
            self._moves[rows] = first + _looked_up(self._move(rows - near), near, first)
        return self._moves[rows]

    def _correct(self, rows: int, guide: Samples, difference: Samples, weights: Samples) -> None:
        """One Gauss-Newton step on the move by `rows`, from the difference that it left in the pilot's band."""
        turn = 2 * np.pi / self.pilot.period
        slope = along(guide + difference * np.float32(0.5), np.array([-0.5, 0, 0.5], np.float32))
        weights = weights / (along(self.energy, _bell(_DIP_CELLS)) + _FAINT)
        fit, size = (
            smoothed_cells(self.products(values, slope) * weights, _CORRECTION_TRACES, _DIP_CELLS)
            for values in (difference, slope)
        )
        most = np.float32(self.pilot.period / 4)
        late = np.clip(fit * np.float32(math.sin(turn) / turn) / (size + np.float32(0.02 * turn**2)), -most, most)
        self._moves[rows] = self._move(rows) - late / np.float32(self.cell)

    def difference(self, samples: Samples, rows: int) -> tuple[Samples, Samples]:
        """The trace `rows` further on, moved along the dips, less each trace; and 1 in the cells where both exist."""
        from ._structure_kernel import differences

        result, valid = np.empty_like(samples), np.empty_like(self.energy)
        shifts = self._move(rows) * np.float32(self.cell)
        differences(samples, self.live, rows, shifts, self.cell, sinc.weights(), result, valid)
        return result, valid

    def add(self, result: Samples, values: Samples, weights: Samples) -> None:
        """Add values to `result` under weights that are given by cell."""
        from ._structure_kernel import add_weighted

        add_weighted(result, values, weights, self.cell)

    def levels(self) -> Iterator[Level]:
        """Ever wider means along the reflections: weights 1, 2, 1 at each of `STRIDES`, each on the last result.

        A neighbour loses its weight where it differs by much more than is usual nearby.
        """
        samples, usual, own = self.samples, None, np.ones_like(self.energy)
        for number, stride in enumerate(STRIDES):
            sides = [self.difference(samples, rows) for rows in (-stride, stride)]
            in_band = [along(difference, self.pilot.taps) for difference, _ in sides]
            misfits = [self.products(difference, difference) for difference in in_band]
            usual = geometric_mean(misfits[1], sides[1][1]) if usual is None else usual
            growth = self.pilot.growth[number] if self.pilot.growth else _median(misfits[1], usual, sides[1][1])
            allowed = np.float32(_ALLOWED * growth) * usual + np.float32(_BED_CHANGE * bool(number)) * self.energy
            behind, ahead = (valid * trust(misfit, allowed) for (_, valid), misfit in zip(sides, misfits, strict=True))
            if stride in _CORRECTED:
                guide = along(samples, self.pilot.taps)
                for rows, difference, weights in zip((-stride, stride), in_band, (behind, ahead), strict=True):
                    self._correct(rows, guide, difference, weights)
            total = 2 + behind + ahead
            shares, own = (behind / total, ahead / total), own * 2 / total
            samples = self._mean(samples, [difference for difference, _ in sides], shares)
            yield Level(samples, shares, own, growth)

    def alike(self, samples: Samples, levels: Sequence[Level]) -> Iterator[Samples]:
        """Other samples under the very means of these `levels`, beginning with the samples themselves."""
        yield samples
        for stride, level in zip(STRIDES, levels, strict=True):
            samples = self._mean(samples, [self.difference(samples, r)[0] for r in (-stride, stride)], level.shares)
            yield samples

    def _mean(self, samples: Samples, differences: Sequence[Samples], shares: Sequence[Samples]) -> Samples:
        mean = samples.copy()
        for difference, share in zip(differences, shares, strict=True):
            self.add(mean, difference, share)
        return mean


def cell_sums(samples: Samples, others: Samples, cell: int) -> Samples:
    """Of the products of two arrays."""
    from ._structure_kernel import cell_products

    result = np.empty((len(samples), -(-samples.shape[1] // cell)), np.float32)
    cell_products(samples, others, cell, result)
    return result


def _median(misfit: Samples, usual: Samples, valid: Samples) -> float:
    ratios = (misfit / (usual + _FAINT))[valid > 0]
    return float(np.median(ratios)) if len(ratios) else 1.0


def smoothed_cells(values: Samples, traces: int, cells: int) -> Samples:
    """Values by cell, under a bell that reaches so many traces and cells each way. Beyond the edges are zeros."""
    return along(across(values, _bell(traces)), _bell(cells))


def geometric_mean(energy: Samples, valid: Samples, traces: int = _USUAL_TRACES, cells: int = _USUAL_CELLS) -> Samples:
    """What is usual nearby, which a fault or a bad trace hardly moves."""
    logs, counts = (smoothed_cells(values, traces, cells) for values in (np.log(energy + TINY) * valid, valid))
    return np.asarray(np.exp(logs / (counts + TINY)))


def trust(energy: Samples, allowed: Samples) -> Samples:
    """1 well under the allowed energy, a half at it, and soon 0."""
    ratio = np.minimum(energy, 100 * allowed) / (allowed + TINY)
    return np.asarray((ratio < 10) / (1 + np.square(np.square(ratio))))


def _bell(reach: int) -> Samples:
    weights = np.cos(np.pi / 2 * np.arange(-reach, reach + 1) / (reach + 1)) ** 2
    return np.asarray(weights / weights.sum(), np.float32)


def across(values: Samples, taps: Samples) -> Samples:
    """A short filter from trace to trace."""
    from ._structure_kernel import mix_rows

    result = np.empty_like(values)
    mix_rows(values, taps, result)
    return result


def _looked_up(fields: Samples, rows: int, moves: Samples) -> Samples:
    from ._structure_kernel import looked_up

    result = np.empty_like(fields)
    looked_up(fields, rows, moves, result)
    return result
