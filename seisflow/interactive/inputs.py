"""Whatever a user holds traces in, as a data set."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..arrays.inputs import Columns, data_set, header_columns, meta_for, with_columns
from ..data.axes import Floats
from ..data.traces import Traces
from ..data.views import with_headers
from ..dataset import Dataset
from ..errors import InputError

if TYPE_CHECKING:
    from ..arrays.labels import Labelled


@dataclass(frozen=True)
class Input:
    """What was `given`, as `data`. `labels` is there if it was a DataArray."""

    given: Any
    data: Traces
    labels: "Labelled | None" = None


def has_axes(value: Any) -> bool:
    """Whether some traces bring their own times and headers."""
    xarray = sys.modules.get("xarray")
    return isinstance(value, Dataset) or (xarray is not None and isinstance(value, xarray.DataArray))


def as_input(traces: Any, dt: Any = None, t0: Any = None, headers: Columns | None = None) -> Input:
    if isinstance(traces, Dataset):
        if dt is not None or t0 is not None:
            raise InputError("a data set has its own times; to replace them, give dt or t0 to seisflow.open", "dt")
        return Input(traces, reheaded(traces._data.opened, header_columns(headers, traces.traces)))
    if has_axes(traces):
        from ..arrays.labels import Labelled

        labels = Labelled(traces, dt, t0, headers)
        return Input(traces, labels.data, labels)
    if isinstance(traces, str | os.PathLike):
        raise InputError(f"traces must be an array, not a path; seisflow.open({os.fspath(traces)!r}) opens a file")
    if dt is None:
        raise InputError("an array has no sample interval; give dt, as in dt='4ms'", "dt")
    return Input(traces, data_set(traces, dt, t0 or 0.0, headers))


def reheaded(data: Traces, columns: Mapping[str, Floats]) -> Traces:
    if not columns:
        return data
    headers = with_columns(data.read_headers(0, len(data)), columns)
    result = with_headers(data, lambda _, indices: headers.rows(indices))
    result.meta = meta_for(headers, data.meta)
    return result
