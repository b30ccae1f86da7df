"""An xarray.DataArray as a data set, and a result as a DataArray like it."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray

from ..data.axes import Floats, Meta
from ..data.geometry.statement import Statement, regrouped
from ..data.headers import FIELDS
from ..data.traces import Traces
from ..data.views import take
from ..errors import InputError
from ..formats.labelled import described, header_coordinates, labelled, vertical_coordinate
from .inputs import UNKNOWN_ORDER, Columns, data_set, header_columns
from .step import Computed, same_traces

_VERTICAL = ("time", "twt", "depth")
_HEADERS = {"inline": "iline", "crossline": "xline", "cdp_x": "cdpx", "cdp_y": "cdpy"}
_UNITS = {"second": "s", "millisecond": "ms", "metre": "m", "meter": "m", "feet": "ft"}
_COARSEST = 0.1  # a step with no unit that is this long is more likely in ms, or in metres, than in seconds


class Labelled:
    """`data` has the array's traces, less those that are all NaN: a volume's empty bins."""

    def __init__(self, array: xarray.DataArray, dt: Any = None, t0: Any = None, headers: Columns | None = None) -> None:
        if not array.dims:
            raise InputError("traces must have a time axis, and this DataArray has no dimension")
        self.dims, self.vertical = array.dims, next((dim for dim in array.dims if dim in _VERTICAL), array.dims[-1])
        self.array = array.transpose(..., self.vertical)
        values = self.array.values
        self.filled = ~np.isnan(values).all(axis=-1) if values.dtype.kind == "f" else np.ones(values.shape[:-1], bool)
        if not self.filled.any():
            raise InputError("the DataArray holds no traces, only NaN")
        columns = self._columns() | header_columns(headers, values)
        data = data_set(np.where(self.filled[..., None], values, 0), *self._sampling(dt, t0), columns, self._meta())
        self.data: Traces = data if self.filled.all() else Computed(take(data, np.flatnonzero(self.filled)))

    def column(self, name: Any) -> NDArray[Any]:
        """A coordinate, for every place in the array."""
        places = self.array.isel({self.vertical: 0})
        return np.asarray(self.array[name].broadcast_like(places).transpose(*places.dims).values)

    def _meta(self) -> Meta:
        """As `to_xarray` left it. The array may since have been cut or reordered, as by `select` or `sort`."""
        meta = Meta(feet=bool(self.array.attrs.get("feet")), attrs=json.loads(self.array.attrs.get("seisflow", "{}")))
        if Statement.of(meta) == Statement():
            return meta
        reordered = "trace" in self.array.coords and (np.diff(self.column("trace").ravel()) < 0).any()
        return regrouped(meta, UNKNOWN_ORDER if reordered else None)

    def _columns(self) -> dict[str, Floats]:
        columns = {}
        for key, coordinate in self.array.coords.items():
            name = _HEADERS.get(lower := str(key).lower(), lower if lower in FIELDS else str(key))
            if self.vertical not in coordinate.dims and coordinate.dtype.kind in "fiu" and name.isidentifier():
                column = self.column(key)
                values = np.where(self.filled, column, column[self.filled][0]).ravel()
                if name in FIELDS or (name not in ("trace", "t0") and np.isfinite(values).all()):
                    columns[name] = values
        return columns

    def _sampling(self, dt: Any, t0: Any) -> tuple[Any, Any]:
        """The interval and the start, each as given or else from the coordinate."""
        name = self.vertical
        if name not in self.array.coords and dt is None:
            raise InputError(f"the DataArray has no coordinate '{name}'; give dt", "dt")
        if name not in self.array.coords or (dt is not None and t0 is not None):
            return dt, t0 or 0.0
        values, unit = self.array[name].values, str(self.array[name].attrs.get("units", "")).lower()
        unit = _UNITS.get(unit.removesuffix("s"), unit)
        if values.dtype.kind == "m":
            values, unit = values / np.timedelta64(1, "s"), "s"
        if values.dtype.kind not in "fiu":
            raise InputError(f"the coordinate '{name}' holds {values.dtype}, not times; give dt and t0", "dt")
        digits = 7 if values.dtype == np.float32 else 12
        first, last = (float(f"{value:.{digits}g}") for value in values[[0, -1]])
        step = (last - first) / (len(values) - 1) if len(values) > 1 else self.array.attrs.get("dt", 0)
        if not (step > 0 and np.abs(values - first - step * np.arange(len(values))).max() <= 0.01 * step):
            raise InputError(f"the coordinate '{name}' must rise in even steps, and does not", "dt")
        if not unit and (step >= _COARSEST or name == "depth"):
            if dt is not None and not first:
                return dt, 0.0
            raise InputError(
                f"the coordinate '{name}' has steps of {step:g} and no unit; give it attrs['units'], such as ms, or "
                "give dt and t0",
                "dt",
            )
        unit = unit or "s"
        return f"{step:.{digits}g} {unit}" if dt is None else dt, f"{first} {unit}" if t0 is None else t0

    def like(self, result: Computed) -> xarray.DataArray:
        """With this array's dimensions and coordinates if it has the same traces, or else as `to_xarray` has them."""
        if not same_traces(result, self.data):
            return labelled(result, self.array.name).load()
        values = np.full((*self.filled.shape, result.axes.n_samples), np.nan, np.float32)
        values[self.filled] = result.samples
        coordinates = {key: value for key, value in self.array.coords.items() if self.vertical not in value.dims}
        made = xarray.DataArray(values, coordinates, self.array.dims, self.array.name)
        if result.axes.same_times(self.data.axes) and self._in_step(result):
            made = made.assign_coords({key: self.array[key] for key in self.array.coords if key not in coordinates})
        else:
            made = made.assign_coords({self.vertical: (self.vertical, *vertical_coordinate(result.axes))})
        before = header_coordinates(self.data)
        for name, column in header_coordinates(result).items():
            if name not in self.dims and not np.array_equal(column, before.get(name, ())):
                spread = np.full(self.filled.shape, np.nan)
                spread[self.filled] = column
                made = made.assign_coords({name: (self.array.dims[:-1], spread)})
        ours = described(replace(result.meta, text=b""), result.axes)
        made.attrs = self.array.attrs | {key: value for key, value in ours.items() if value}
        return made.transpose(*self.dims)

    def _in_step(self, result: Traces) -> bool:
        """Whether the array's own coordinate gives the result's times, which `dt` or `t0` may have overridden."""
        try:
            return result.axes.same_times(data_set(np.zeros(result.axes.n_samples), *self._sampling(None, None)).axes)
        except InputError:
            return False
