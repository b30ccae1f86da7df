"""Traces as an xarray.DataArray that reads them as it is indexed."""

from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ..data.alignment import aligned
from ..data.axes import Integers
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


def labelled(data: Traces, name: str) -> xarray.DataArray:
    data = aligned(data)
    grid = find_grid(data)
    coordinates: dict[str, Any]
    if grid and np.count_nonzero(grid.table >= 0) == len(data):  # or a bin's second trace would be lost
        table = grid.table.astype(np.int64)
        coordinates = {"iline": np.array(grid.ilines), "xline": np.array(grid.xlines)}
    else:
        table = np.arange(len(data))
        coordinates = {"trace": table + 1}
    lateral = tuple(coordinates)
    domain, unit = data.axes.domain, data.axes.units.position
    coordinates[domain] = (domain, data.axes.times * unit.factor, {"units": unit.symbol})
    chunks: dict[str, list[NDArray[Any]]] = {
        key: [] for key in (*_USUAL, *data.axes.extra_headers) if key not in coordinates
    }
    for headers in data.header_chunks():
        for key, parts in chunks.items():
            parts.append(headers.scaled(key) if key in SCALARS else headers[key])
    for key, parts in chunks.items():
        if (column := np.concatenate(parts)).any() or key not in FIELDS:
            coordinates[key] = (
                lateral,
                column[table] if table.min() >= 0 else np.where(table < 0, np.nan, column[table]),
            )
    samples = xarray.Variable((*lateral, domain), indexing.LazilyIndexedArray(_Samples(data, table)))
    attrs = {"dt": data.dt * unit.factor, "text_header": text_header.readable(data.meta.text)}
    return xarray.DataArray(samples, coordinates, name=name, attrs=attrs)
