"""Where healing finds a trace's neighbours, and how far away they are."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisflow.authoring import (
    Floats,
    Grid,
    Headers,
    InputError,
    Integers,
    Lines,
    Patch,
    Piece,
    Positions,
    Samples,
    Traces,
    each_neighbourhood,
    each_patch,
    find_positions,
)

from ._huygens import Huygens

_CHUNK = 1 << 14


def positions_of(data: Traces, lines: Lines, spacing: float | None) -> Positions:
    """As the geometry has them, unless a `spacing` is given."""
    positions = find_positions(data, lines) if spacing is None else Positions("as given", even=(spacing,))
    if positions is None:
        raise InputError(
            "the headers hold neither offsets nor coordinates that tell the traces apart; "
            "give the distance between traces, such as spacing: 25",
            "spacing",
        )
    return positions


def _steps(positions: Positions, headers: Headers, indices: Integers) -> Floats:
    """From each trace to the next, in metres. Only offsets and depths can step backwards."""
    if positions.even:
        return np.full(len(headers) - 1, positions.even[0])
    moves = np.diff(positions.at(headers, indices), axis=0)
    return moves[:, 0] if moves.shape[1] == 1 else _lengths(moves)


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt((vectors**2).sum(axis=-1)))


def _median(steps: Floats) -> float:
    """NaN for a lone trace, which has no spacing."""
    return float(np.median(np.abs(steps, out=steps), overwrite_input=True)) if len(steps) else np.nan


@dataclass(frozen=True)
class AlongLines:
    """Neighbours are consecutive in the file."""

    data: Traces
    lines: Lines
    positions: Positions

    @cached_property
    def spacings(self) -> Floats:
        """The median spacing of each line."""
        if self.positions.even:
            return np.where(self.lines.sizes > 1, self.positions.even[0], np.nan)
        return np.fromiter(map(_median, self._steps_by_line()), np.float64, len(self.lines))

    def _steps_by_line(self) -> Iterator[Floats]:
        for number in range(len(self.lines)):
            start, stop = self.lines.span(number)
            steps = np.empty(stop - start - 1)
            for at in range(0, len(steps), _CHUNK):
                span = start + at, min(start + at + _CHUNK + 1, stop)
                steps[at : at + _CHUNK] = _steps(self.positions, self.data.read_headers(*span), np.arange(*span))
            yield steps

    def heal(self, data: Traces, operator: Huygens) -> Traces:
        positions, bounds, spacings = self.positions, self.lines.bounds, np.nan_to_num(self.spacings)

        def heal_piece(piece: Piece) -> Samples:
            steps = _steps(positions, piece.headers, bounds[piece.line] + piece.first + np.arange(len(piece)))
            radius = operator.radius(spacings[piece.line])
            return operator.along(piece.samples, piece.headers.dead, steps, piece.core, radius)

        return each_neighbourhood(data, self.lines, operator.half, heal_piece)

    def __str__(self) -> str:
        return str(self.lines)


@dataclass(frozen=True)
class AlongGrid:
    """Neighbours share an inline (`axis` 0) or a crossline (1), wherever they are in the file."""

    data: Traces
    grid: Grid
    axis: int
    positions: Positions

    @property
    def _even(self) -> float | None:
        return self.positions.even[-self.axis] if self.positions.even else None

    @cached_property
    def spacings(self) -> Floats:
        spacings = []
        for line in self.grid.table.T if self.axis else self.grid.table:
            cells = np.flatnonzero(line >= 0)
            if len(cells) < 2:
                spacings.append(np.nan)
            elif self._even:
                spacings.append(self._even)
            else:
                indices = line[cells].astype(np.int64)
                steps = _steps(self.positions, self.data.read_headers_at(indices), indices)
                spacings.append(_median(steps / np.diff(cells)))
        return np.array(spacings)

    def heal(self, data: Traces, operator: Huygens) -> Traces:
        grid, axis, positions, even, half = self.grid, self.axis, self.positions, self._even, operator.half
        radii = np.array([operator.radius(spacing) for spacing in np.nan_to_num(self.spacings)])

        def heal_patch(patch: Patch) -> Samples:
            rows = patch.neighbours.reshape(-1, 2 * half + 1)
            if even:
                distances = even * np.arange(-half, half + 1.0)
            else:
                points = positions.at(patch.headers, patch.indices)
                distances = _lengths(points[rows] - points[rows[:, half], None])
            radius = radii[grid.cells(patch.headers, patch.indices)[axis][rows[:, half]], None]
            return operator.apply(patch.samples, patch.headers.dead, rows, distances, radius)

        return each_patch(data, grid, (half, 0) if axis else (0, half), heal_patch)

    def __str__(self) -> str:
        return f"{self.grid.table.shape[self.axis]} lines by {('iline', 'xline')[self.axis]}"
