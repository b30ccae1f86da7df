"""Values that are held for cells of consecutive samples, as traces × cells, or as stacks of those."""

from functools import cache

import numpy as np

from seisflow.authoring import Samples

from ._sizes import SPARE
from .frames import across, along

TINY = np.float32(1e-20)
"""An energy, beside the 1 or so of balanced traces."""


@cache
def shapes_of(cell: int) -> tuple[Samples, Samples]:
    """For kernels: the part of the way from one cell's centre to the next at each sample; and 1 within a cell."""
    places = np.arange(cell + SPARE)
    return ((places + cell // 2 - (cell - 1) / 2) / cell).astype(np.float32), (places < cell).astype(np.float32)


def cell_sums(samples: Samples, others: Samples, cell: int) -> Samples:
    """Of the products of two arrays."""
    from ._structure_kernel import cell_products

    n = samples.shape[1]
    result = np.zeros((len(samples), -(-n // cell)), np.float32)
    cell_products(samples, others, cell, shapes_of(cell)[1], np.zeros(n + cell + SPARE, np.float32), result)
    return result


def add_weighted(result: Samples, values: Samples, weights: Samples, cell: int) -> None:
    """Add values to `result` under weights that run linearly between the centres of the cells.

    Both may be stacks of several.
    """
    from . import _structure_kernel

    work = np.empty(result.shape[1] + cell + SPARE, np.float32)
    values, weights = values.reshape(-1, *result.shape), weights.reshape(-1, *weights.shape[-2:])
    _structure_kernel.add_weighted(result, values, weights, cell, shapes_of(cell)[0], work)


@cache
def bell(reach: int) -> Samples:
    weights = np.cos(np.pi / 2 * np.arange(-reach, reach + 1) / (reach + 1)) ** 2
    return np.asarray(weights / weights.sum(), np.float32)


def smoothed_cells(values: Samples, traces: int, cells: int) -> Samples:
    """Under a bell that reaches so many traces and cells each way. Beyond the edges are zeros."""
    values = across(values, bell(traces)) if traces else values
    return along(values, bell(cells)) if cells else values


def geometric_mean(energy: Samples, valid: Samples, traces: int, cells: int) -> Samples:
    """What is usual nearby, which a fault or a bad trace hardly moves."""
    logs, counts = (smoothed_cells(values, traces, cells) for values in (np.log(energy + TINY) * valid, valid))
    return np.asarray(np.exp(logs / (counts + TINY)))


def eroded(values: Samples, traces: int, cells: int) -> Samples:
    """The least value within so many traces and cells each way."""
    for reach in (traces, cells):
        done = 0
        while (step := min(done + 1, reach - done)) > 0:
            last, values, done = values, values.copy("K"), done + step
            np.minimum(values[step:], last[:-step], out=values[step:])
            np.minimum(values[:-step], last[step:], out=values[:-step])
        values = values.T
    return values


def trust(energy: Samples, allowed: Samples) -> Samples:
    """1 well under the allowed energy, a half at it, and soon 0."""
    ratio = np.minimum(energy, 100 * allowed) / (allowed + TINY)
    return np.asarray((ratio < 10).astype(np.float32) / (1 + np.square(np.square(ratio))))


def looked_up(fields: Samples, rows: int, moves: Samples) -> Samples:
    """[i, c] is fields[i + rows] at cell c + moves[i, c], held at the ends; 0 where there is no such row."""
    from . import _structure_kernel

    result = np.zeros(fields.shape, np.float32)
    _structure_kernel.looked_up(fields, rows, moves, result)
    return result
