"""Traces as an xarray.DataArray that reads them as it is indexed."""

import json
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ..data.alignment import aligned
from ..data.axes import Axes, Floats, Integers, Meta
from ..data.geometry import find_grid
from ..data.headers import FIELDS, SCALARS
from ..data.traces import Traces, spans
from . import text_header

_USUAL = (
    "fldr",
    "tracf",
    "ep",
    "cdp",
    "offset",
    "gelev",
    "selev",
    "sx",
    "sy",
    "gx",
    "gy",
    "cdpx",
    "cdpy",
    "iline",
    "xline",
)
_FLAGS = ("trid", "counit")  # 0 and 1 both mean the usual
_DIGITS = 8  # of a time, after the first of the sample interval


class _Samples(BackendArray):
    """`table` holds the trace at each place, or −1."""

    def __init__(self, data: Traces, table: Integers) -> None:
        self.data, self.table = data, table
        self.shape, self.dtype = (*table.shape, data.axes.n_samples), np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[np.float32]:
        *lateral, times = key
        table = self.table
        for axis in reversed(range(len(lateral))):
            table = np.asarray(table[(*[slice(None)] * axis, lateral[axis])])
        kept = np.arange(self.shape[-1])[times].shape
        samples, traces = np.full((table.size, *kept), np.nan, np.float32), table.ravel()
        filled = np.flatnonzero(traces >= 0)
        for start, stop in spans(len(filled), self.data.block_traces()):
            samples[filled[start:stop]] = self.data.read_at(traces[filled[start:stop]]).samples[:, times]
        return samples.reshape((*table.shape, *kept))


def vertical_coordinate(axes: Axes) -> tuple[Floats, dict[str, str]]:
    """Its values and attributes. They are the decimals that a user would type, so that `sel(time=1.14)` finds one."""
    unit = axes.units.position
    decimals = _DIGITS - math.floor(math.log10(axes.dt * unit.factor))
    return np.round(axes.times * unit.factor, decimals), {"units": unit.symbol}


def header_coordinates(data: Traces) -> dict[str, NDArray[Any]]:
    """The headers in use, with their scalars applied."""
    chunks: dict[str, list[NDArray[Any]]] = {key: [] for key in (*_USUAL, *_FLAGS, *data.axes.extra_headers)}
    for headers in data.header_chunks():
        for key, parts in chunks.items():
            parts.append(headers.scaled(key) if key in SCALARS else headers[key])
    columns = {key: np.concatenate(parts) for key, parts in chunks.items()}
    return {
        key: column
        for key, column in columns.items()
        if key not in FIELDS or not np.isin(column, (0, 1) if key in _FLAGS else 0).all()
    }


def described(meta: Meta, axes: Axes) -> dict[str, Any]:
    """The attributes. `feet` and `seisflow` let `seisflow.apply` treat the array as it would the file."""
    attrs = {
        "dt": float(f"{axes.dt * axes.units.position.factor:.15g}"),
        "text_header": text_header.readable(meta.text),
    }
    return attrs | ({"feet": 1} if meta.feet else {}) | ({"seisflow": json.dumps(meta.attrs)} if meta.attrs else {})


def labelled(data: Traces, name: Hashable) -> xarray.DataArray:
    data = aligned(data)
    grid = find_grid(data)
    coordinates: dict[str, Any]
    if grid and np.count_nonzero(grid.table >= 0) == len(data):  # or a bin's second trace would be lost
        table = grid.table.astype(np.int64)
        coordinates = {"iline": np.array(grid.ilines), "xline": np.array(grid.xlines)}
    else:
        table = np.arange(len(data))
        coordinates = {"trace": table + 1}
    lateral, domain = tuple(coordinates), data.axes.domain
    coordinates[domain] = (domain, *vertical_coordinate(data.axes))
    for key, column in header_coordinates(data).items():
        placed = column[table] if table.min() >= 0 else np.where(table < 0, np.nan, column[table])
        coordinates.setdefault(key, (lateral, placed))
    samples = xarray.Variable((*lateral, domain), indexing.LazilyIndexedArray(_Samples(data, table)))
    return xarray.DataArray(samples, coordinates, name=name, attrs=described(data.meta, data.axes))
