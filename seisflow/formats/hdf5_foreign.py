"""HDF5 files from outside the store, which another program may have made or edited."""

import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ..data.axes import Integers
from ..data.headers import Headers
from ..data.traces import Block, Traces, consecutive_runs
from ..errors import InputError
from .hdf5 import RAW, describe, opened
from .raw import RawFile, opener


class _Rows:
    """A dataset's rows: from their offsets if it is contiguous, and otherwise through the library."""

    def __init__(self, dataset: h5py.Dataset, file: RawFile) -> None:
        self.dataset, self.file, self.offset = dataset, file, dataset.id.get_offset()
        self.dtype, self.shape = dataset.dtype, dataset.shape[1:]
        self.row_bytes = dataset.nbytes // len(dataset)

    def span(self, start: int, stop: int) -> NDArray[Any]:
        if self.offset:
            return self.file.read(self.offset + start * self.row_bytes, (stop - start, *self.shape), self.dtype)
        try:
            return np.asarray(self.dataset[start:stop])
        except OSError as error:
            raise InputError(f"{self.file.path} is damaged: {error}") from error

    def at(self, indices: Integers) -> NDArray[Any]:
        if self.offset:
            raw = self.file.read_rows(self.offset, self.row_bytes, indices)
            return np.asarray(raw.view(self.dtype).reshape(-1, *self.shape))
        runs, order = consecutive_runs(indices)
        rows: NDArray[Any] = np.concatenate([self.span(*run) for run in runs])
        return rows if order is None else rows[order]


class Foreign(Traces):
    """Any file with a dataset `traces`. `headers/<name>` outranks the headers' bytes."""

    def __init__(self, path: Path, dt: float | None = None) -> None:
        self.path, self.given_dt = path, dt
        with opened(path) as file:
            super().__init__(*describe(file, dt))
            names = self._checked_columns(file)
        # Through a Python file, so that holding it open never locks others out.
        stream = open(path, "rb", opener=opener)  # noqa: SIM115
        library, file = h5py.File(stream, "r"), RawFile(path)
        weakref.finalize(self, _close, library, stream)
        self.traces = _Rows(library["traces"], file)
        self.raw = _Rows(library[RAW], file) if RAW in library else None
        self.columns = {name: _Rows(library[f"headers/{name}"], file) for name in names}

    def __reduce__(self) -> tuple[Any, ...]:
        return Foreign, (self.path, self.given_dt)

    def _checked_columns(self, file: h5py.File) -> list[str]:
        """The headers that may say more than the bytes do."""
        traces = file["traces"]
        if "unfinished" in file.attrs:
            raise ValueError("the run that was writing it did not finish")
        if traces.is_virtual or traces.external or not traces.id.get_storage_size():
            raise ValueError("its traces were never written, or lie in other files")
        stated, names = Headers(file[RAW][:1]) if RAW in file else None, []
        for name in dict.fromkeys([*file.get("headers", ()), *self.axes.extra_headers]):
            # There are ninety, and h5py's low-level calls are quicker.
            column = h5py.h5o.open(file.id, f"headers/{name}".encode())
            if column.shape != (self.count,) or (dtype := column.dtype).kind not in "fiu":
                raise ValueError(f"headers/{name} is not one number for each trace")
            fill, constant = np.zeros(1, dtype), name not in self.axes.extra_headers and not column.get_storage_size()
            if constant:
                column.get_create_plist().get_fill_value(fill)
            if not (constant and stated and stated[name][0] == fill[0]):
                names.append(name)
        return names

    def _headers(self, fetch: Callable[[_Rows], NDArray[Any]], indices: Integers) -> Headers:
        if self.raw:
            headers = Headers(fetch(self.raw))
        else:
            headers = Headers.blank(len(indices)).replace(tracl=indices + 1, tracr=indices + 1)
        columns = {name: fetch(rows) for name, rows in self.columns.items()}
        extra = {name: columns.pop(name).astype(np.float64) for name in self.axes.extra_headers}
        if edited := {name: values for name, values in columns.items() if (headers[name] != values).any()}:
            headers = headers.replace(**edited)
        headers = Headers(headers.raw, extra)
        return headers if self.raw and not self.given_dt else headers.stamped(self.axes)

    def read_headers(self, start: int, stop: int) -> Headers:
        return self._headers(lambda rows: rows.span(start, stop), np.arange(start, stop))

    def read_headers_at(self, indices: Integers) -> Headers:
        return self._headers(lambda rows: rows.at(indices), indices)

    def code_counts(self) -> Mapping[int, int]:
        if "trid" in self.columns or (self.raw and not self.columns):
            return super().code_counts()
        return {int(self.read_headers(0, 1)["trid"][0]): len(self)}

    def read(self, start: int, stop: int) -> Block:
        return Block(_float32(self.traces.span(start, stop)), self.read_headers(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return Block(_float32(self.traces.at(indices)), self.read_headers_at(indices))


def _close(*files: Any) -> None:
    for file in files:
        file.close()


def _float32(samples: NDArray[Any]) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return samples.astype(np.float32, copy=False)
