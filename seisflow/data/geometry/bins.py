"""Whether two headers number the bins of a volume, and where on the map those lie."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..axes import Floats
from .sample import Sample, share
from .strays import Flags, lengths

LARGEST_NUMBER = 1e7  # beyond it, the bytes hold floats or coordinates
SPARSEST = 50  # bins for each trace


@dataclass(frozen=True)
class Bins:
    """A volume's numbering. `slow` is 0 if it is stored by inline, 1 if by crossline, and None if in no order."""

    steps: tuple[float, float]
    slow: int | None


def numbered(sample: Sample) -> Flags:
    """The traces whose two numbers could be a bin's. Both 0 means none, unless just one trace has that."""
    inlines, crosslines = sample["iline"], sample["xline"]
    blank = (inlines == 0) & (crosslines == 0)
    given = ~blank if blank.sum() > 1 else np.ones(len(sample), bool)
    return np.asarray(given & _in_range(inlines, given) & _in_range(crosslines, given))


def _in_range(values: Floats, given: Flags) -> Flags:
    low, high = np.quantile(values[given], [0.15, 0.85], method="nearest") if given.any() else (0, 0)
    room = 20 * max(high - low, 5)
    return np.asarray((values >= low - room) & (values <= high + room) & (np.abs(values) < LARGEST_NUMBER))


def bins_of(sample: Sample) -> Bins | None:
    """None unless iline and xline, one pair to a trace, cover an area rather than follow a path across one."""
    found = _bins(sample)
    if sample.with_dead and sample.varies("iline") and sample.varies("xline"):
        every = _bins(sample.with_dead)
        if every and every.slow is not None and (not found or found.slow is None or every.slow == found.slow):
            return every
    return found


def _bins(sample: Sample) -> Bins | None:
    given, inlines, crosslines = numbered(sample), sample["iline"], sample["xline"]
    if given.sum() < 3 or not (np.ptp(inlines[given]) and np.ptp(crosslines[given])):
        return None
    sample, numbers = sample.where(given), np.column_stack([inlines, crosslines])[given]
    axes = [np.unique(column) for column in numbers.T]
    moves = sample.steps(numbers)
    rates = [share(column != 0) for column in moves.T]
    slow = int(rates[1] < rates[0]) if min(rates) <= 0.5 < max(rates) else None
    steps = _step(axes[0], moves[:, 0], sample.whole), _step(axes[1], moves[:, 1], sample.whole)
    cells = np.rint((numbers - numbers.min(axis=0)) / steps).astype(np.int64)
    height, width = (cells.max(axis=0) + 2).tolist()
    filled = np.unique(cells[:, 0] * width + cells[:, 1])
    if len(filled) <= 0.6 * len(sample):  # many traces to a bin are gathers
        return None
    if not sample.whole and slow is not None and rates[slow] < 0.01:
        # The lines are too long for the sample to show an area, but the numbers along them must come back.
        return Bins(steps, slow) if (height, width)[1 - slow] < 0.75 * sample.count else None
    if (height - 1) * (width - 1) > SPARSEST * sample.count:
        return None
    squares = np.logical_and.reduce([np.isin(filled + offset, filled) for offset in (1, width, width + 1)]).sum()
    leaps = share(np.abs(moves / steps).max(axis=1) > 3)
    if len(filled) < len(axes[0]) + len(axes[1]) or (not leaps and squares < 0.1 * len(filled)):
        return None
    if slow is None and (len(filled) < 0.9 * len(sample) or (height - 1) * (width - 1) > 4 * sample.count):
        return None
    return Bins(steps, slow)


def _step(values: Floats, moves: Floats, whole: bool) -> float:
    """The usual gap between a header's distinct values. In a partial sample, only neighbours' moves show it."""
    gaps = np.diff(values) if whole or share(moves != 0) > 0.5 else np.abs(moves[moves != 0])
    return float(np.quantile(gaps, 0.25, method="lower")) if len(gaps) else 1.0


@dataclass(frozen=True, eq=False)
class MapFit:
    """Bin centres as a linear function of the two numbers.

    `spacing` is in metres along an inline and between inlines. `scatter` bounds how far most traces lie from centres.
    It is `regular` if they do make a grid.
    """

    middle: Floats
    terms: Floats
    spacing: tuple[float, float]
    scatter: float
    regular: bool

    @classmethod
    def of(cls, inlines: Floats, crosslines: Floats, points: Floats, steps: tuple[float, float]) -> "MapFit":
        numbers = np.column_stack([inlines, crosslines])
        middle = np.median(numbers, axis=0)
        design = np.column_stack([numbers - middle, np.ones(len(numbers))])
        misfit = lengths(points - np.median(points, axis=0))
        for factor in (10, 4, 4, 4):
            kept = misfit <= factor * np.quantile(misfit, 0.6) + 1e-6
            terms = np.asarray(np.linalg.lstsq(design[kept], points[kept])[0], np.float64)
            misfit = lengths(points - design @ terms)
        between, along = terms[0] * steps[0], terms[1] * steps[1]
        spacing, scatter = (float(lengths(along)), float(lengths(between))), float(np.quantile(misfit, 0.8))
        square = lengths(np.cross(along, between)) > 0.5 * spacing[0] * spacing[1]
        return cls(middle, terms, spacing, 3 * scatter, bool(square and scatter < min(spacing) > 1e-6))

    def centres(self, inlines: ArrayLike, crosslines: ArrayLike) -> Floats:
        across, along = np.subtract(inlines, self.middle[0]), np.subtract(crosslines, self.middle[1])
        return np.asarray(across[:, None] * self.terms[0] + along[:, None] * self.terms[1] + self.terms[2])
