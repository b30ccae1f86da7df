"""One time across a volume."""

import numpy as np

from seisflow.authoring import InputError, Traces, find_grid

from .section import Section

_SIDE = 500  # the most bins that are read in each direction


def read_time_slice(data: Traces, sample: int, parameter: str = "time_slice") -> Section:
    """Crosslines × inlines. Bins with no live trace are NaN."""
    grid = find_grid(data)
    if grid is None:
        raise InputError(
            "a time slice needs a stacked volume, and the headers iline and xline of this data form no grid. "
            "`seisflow info` shows where a file holds them",
            parameter,
        )
    strides = [-(-size // _SIDE) for size in grid.table.shape]
    ilines, xlines = grid.ilines[:: strides[0]], grid.xlines[:: strides[1]]
    # A random bin of each cell, since regular picks would alias an acquisition footprint into false stripes.
    random = np.random.default_rng(0)
    rows, columns = (
        np.minimum(cell * stride + random.integers(stride, size=cell.shape), size - 1)
        for cell, stride, size in zip(np.indices((len(ilines), len(xlines))), strides, grid.table.shape, strict=True)
    )
    wanted = grid.table[rows, columns].ravel().astype(np.int64)
    order = np.argsort(wanted, kind="stable")[np.count_nonzero(wanted < 0) :]
    values = np.full(len(wanted), np.nan, np.float32)
    for start in range(0, len(order), at_once := data.block_traces()):
        block = data.read_at(wanted[order[start : start + at_once]])
        values[order[start : start + at_once]] = np.where(block.headers.dead, np.nan, block.samples[:, sample])
    units = data.axes.units
    caption = f"{units.name} slice at {units.position(round(data.axes.t0 + sample * data.dt, 15))}"
    if max(strides) > 1:
        caption += f", 1 bin in {strides[0]} × {strides[1]}"
    return Section(
        values.reshape(len(ilines), len(xlines)).T,
        ilines.step,
        ilines[0] + (ilines.step - grid.ilines.step) / 2,
        np.asarray(xlines) + (xlines.step - grid.xlines.step) / 2,
        "Crossline",
        "Inline",
        caption=caption,
    )
