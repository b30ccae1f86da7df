"""seisflow's own format, described in docs/stored-formats.md.

The library makes and reads the file's structure. Samples and headers are contiguous and go straight
to their offsets, which avoids h5py's global lock and lets many hosts fill one file.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, get_args

import h5py
import numpy as np
from numpy.typing import NDArray

from ..data.axes import Axes, Integers, Meta
from ..data.headers import FIELDS, Headers
from ..data.traces import Block, Traces, over_headers
from ..data.units import DepthUnit
from ..errors import InputError
from .raw import RawFile

FORMAT_VERSION = 2
RAW = "original/trace_headers"
_FILE_HEADERS = {
    "text": "original/text_header",
    "binary": "original/binary_header",
    "extended": "original/extended_text",
}
_MAX_METADATA = 1 << 28


@dataclass(frozen=True)
class Layout:
    """The file offsets of the samples, of the trace headers' bytes and of each extra header."""

    traces: int
    raw: int
    extra: Mapping[str, int]

    def parts(self, block: Block) -> list[NDArray[Any]]:
        """A block as it is stored, in the order of `Stored.runs`."""
        extra = (block.headers.extra[name].astype("<f8") for name in self.extra)
        return [block.samples.astype("<f4", copy=False), block.headers.raw, *extra]


def create(path: Path, data: Traces) -> None:
    """A file with room for a data set, to be filled at the offsets that `layout` gives."""
    # Through a Python file, so that a full disk is an ordinary OSError.
    with open(path, "w+b") as stream, h5py.File(stream, "w") as file:
        # Only depth needs version 2, which keeps a reader of version 1 from taking kilometres for seconds.
        version = 2 if data.axes.depth_unit else 1
        file.attrs.update(format="seisflow", format_version=version, dt=data.dt, t0=data.axes.t0)
        if data.axes.depth_unit:
            file.attrs["depth_unit"] = data.axes.depth_unit
        file.attrs.update(spread=data.axes.spread, feet=int(data.meta.feet), unfinished=1)
        file.attrs["extra_headers"] = json.dumps(data.axes.extra_headers)
        file["attributes"] = json.dumps(data.meta.attrs, sort_keys=True)
        for part, name in _FILE_HEADERS.items():
            file[name] = np.frombuffer(getattr(data.meta, part), np.uint8)
        _allocate(file, "traces", (len(data), data.axes.n_samples), "<f4")
        _allocate(file, RAW, (len(data), data.meta.header_bytes), "u1")
        for name in data.axes.extra_headers:
            _allocate(file, f"headers/{name}", (len(data),), "<f8")


def _allocate(file: h5py.File, name: str, shape: tuple[int, ...], dtype: str) -> None:
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    settings.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    file.create_dataset(name, shape, dtype, dcpl=settings)


def _constant(group: h5py.Group, name: str, shape: Any, value: NDArray[Any]) -> None:
    """A dataset that is all fill value, and takes no room until it is written."""
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_fill_value(value)
    settings.set_obj_track_times(False)
    h5py.h5d.create(group.id, name.encode(), h5py.h5t.py_create(value.dtype), shape, settings)


def finish(data: "Stored", history: Mapping[str, Any] | None) -> None:
    """Add the history, and a column for each standard header, to a filled file."""
    first = data.read_headers(0, 1)
    names = [name for name in FIELDS if name not in data.axes.extra_headers]
    chunks = over_headers(data, partial(_varying, names, first))
    with open(data.file.path, "r+b") as stream, h5py.File(stream, "r+") as file:
        group, shape = file.require_group("headers"), h5py.h5s.create_simple((len(data),))
        for name in names:
            _constant(group, name, shape, first[name].astype(FIELDS[name][1].newbyteorder("<")))
        column = cache(lambda name: group[name].id)
        for start, columns in chunks:
            for name, values in columns.items():
                shape.select_hyperslab((start,), values.shape)  # slicing a Dataset takes several times as long
                column(name).write(h5py.h5s.create_simple(values.shape), shape, values)
        file["history"] = json.dumps(history)
        del file.attrs["unfinished"]


def _varying(names: list[str], first: Headers, headers: Headers, start: int) -> tuple[int, dict[str, NDArray[Any]]]:
    """The columns of a chunk that are not all as in the first trace."""
    words, reference = (part.raw[:, :240].view(np.uint64) for part in (headers, first))
    varies = np.bitwise_or.reduce(words ^ reference, axis=0).view(np.uint8).tolist()
    fields = ((name, *FIELDS[name]) for name in names)
    return start, {
        name: headers[name].astype(dtype.newbyteorder("<"))
        for name, offset, dtype in fields
        if any(varies[offset : offset + dtype.itemsize])
    }


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r", locking=False) as file:
            version = int(file.attrs.get("format_version", FORMAT_VERSION))
            if version > FORMAT_VERSION:
                raise InputError(f"{path} has format version {version}; it needs a newer seisflow")
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, OverflowError) as error:
        raise InputError(f"{path} is damaged, or is not a seisflow HDF5 file: {error}") from error


def _small(file: h5py.File, name: str, default: bytes = b"") -> bytes:
    if (dataset := file.get(name)) is None:
        return default
    if dataset.nbytes > _MAX_METADATA:
        raise ValueError(f"{name} claims {dataset.nbytes} bytes")
    return bytes(dataset[()])


def describe(file: h5py.File, dt: float | None = None) -> tuple[int, Axes, Meta]:
    traces, raw = file.get("traces"), file.get(RAW)
    if traces is None or traces.ndim != 2 or traces.dtype.kind not in "fiu":
        raise ValueError("it has no dataset 'traces' of traces × samples")
    count, n_samples = traces.shape
    if not count:
        raise ValueError("it holds no traces")
    if dt is None and "dt" not in file.attrs:
        raise InputError(f"{file.filename} has no attribute dt; give the sample interval", "dt")
    added = (name for name in file.get("headers", ()) if name not in FIELDS)
    extra = sorted({*json.loads(file.attrs.get("extra_headers", "[]")), *added})
    times = (float(file.attrs.get(name, 0.0)) for name in ("t0", "spread"))
    text, binary, extended = (_small(file, name) for name in _FILE_HEADERS.values())
    width = 240 if raw is None else raw.shape[1]
    if raw is not None and (raw.shape != (count, width) or width % 240 or raw.dtype != np.uint8):
        raise ValueError(f"{RAW} does not match the traces")
    attrs = dict(json.loads(_small(file, "attributes", b"{}")))
    meta = Meta(text, binary, extended, bool(file.attrs.get("feet", 0)), width, attrs)
    if (unit := file.attrs.get("depth_unit", "")) not in get_args(DepthUnit):
        raise ValueError(f"its depth_unit is {unit!r:.40}, not m or ft")
    return count, Axes(n_samples, dt or float(file.attrs["dt"]), next(times), next(times), tuple(extra), unit), meta


def read_history(path: Path) -> Any:
    """The history in a file, unchecked, or None."""
    with opened(path) as file:
        return json.loads(_small(file, "history", b"null"))


class Stored(Traces):
    """A file as `create` made it, untouched since."""

    def __init__(self, path: Path) -> None:
        self.file = RawFile(path)
        with opened(path) as file:
            super().__init__(*describe(file))
            extra = {name: file[f"headers/{name}"].id.get_offset() for name in self.axes.extra_headers}
            self.layout = Layout(file["traces"].id.get_offset(), file[RAW].id.get_offset(), extra)

    def runs(self) -> list[tuple[int, int]]:
        """The offset of each contiguous dataset, and its bytes for a trace. The samples come first."""
        layout = self.layout
        extra = ((offset, 8) for offset in layout.extra.values())
        return [(layout.traces, 4 * self.axes.n_samples), (layout.raw, self.meta.header_bytes), *extra]

    def read_headers(self, start: int, stop: int) -> Headers:
        width, count = self.meta.header_bytes, stop - start
        extra = {name: self.file.read(at + 8 * start, count, "<f8") for name, at in self.layout.extra.items()}
        return Headers(self.file.read(self.layout.raw + start * width, (count, width)), extra)

    def read(self, start: int, stop: int) -> Block:
        length = self.axes.n_samples
        samples = self.file.read(self.layout.traces + 4 * length * start, (stop - start, length), "<f4")
        return Block(samples, self.read_headers(start, stop))

    def read_headers_at(self, indices: Integers) -> Headers:
        extra = {name: self.file.read_rows(at, 8, indices).view("<f8")[:, 0] for name, at in self.layout.extra.items()}
        return Headers(self.file.read_rows(self.layout.raw, self.meta.header_bytes, indices), extra)

    def read_at(self, indices: Integers) -> Block:
        samples = self.file.read_rows(self.layout.traces, 4 * self.axes.n_samples, indices).view("<f4")
        return Block(samples, self.read_headers_at(indices))
