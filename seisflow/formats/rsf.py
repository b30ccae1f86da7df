"""Madagascar's RSF: a text header, data beside it or packed behind it, and perhaps a file of trace headers."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import lookups
from ..data.axes import Axes, Integers, Meta
from ..data.headers import FIELDS, Headers
from ..data.traces import Block, Traces
from ..data.units import FOOT, RADAR, DepthUnit
from ..errors import InputError
from . import rsf_axes
from .layout import Source, evenly
from .matrix import Matrix, MatrixEncoder, MatrixTraces
from .overrides import ORDERS, Overrides, Warn
from .rsf_axes import number
from .rsf_order import matched
from .samples import Order, seem_swapped

MAX_HEADER_BYTES = 4 << 20
MAX_ASCII_BYTES = 64 << 20
MAX_KEYS = 1024

_SIGNATURE = "seisflow\n\t"
_PACKED = b"\x0c\x0c\x04"
_TYPES = {"float": "f4", "double": "f8", "int": "i4", "short": "i2", "long": "i8", "char": "i1", "uchar": "u1"}
_FORMS = {"native": "<", "xdr": ">", "ascii": "<"}
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6}
_KILOMETRES = {"m": 1e-3, "meter": 1e-3, "meters": 1e-3, "km": 1.0, "ft": FOOT / 1e3, "kft": FOOT}
_FIRST_AXIS = _SECONDS | {"ns": 1e-9, "ps": 1e-12} | _KILOMETRES
_ORIGINAL_KEYS = 71  # up to byte 180, which is all that some header files have
_HEX_BYTES = 400  # Madagascar reads a header in lines of limited length


def resembles(source: Source) -> bool:
    head = source.bytes_at(0, 1 << 16).partition(_PACKED)[0]
    return b"\0" not in head and {"n1", "in"} <= set(rsf_axes.parsed(head.decode(errors="replace")))


class Header:
    def __init__(self, source: Source) -> None:
        self.source, self.path = source, source.path
        text, mark, _ = source.bytes_at(0, MAX_HEADER_BYTES).partition(_PACKED)
        if not mark and source.size > MAX_HEADER_BYTES:
            raise InputError(f"{self.path} is not an RSF header, or is over the limit of 4 MiB for one", "path")
        self.keys = rsf_axes.parsed(text.decode("utf-8-sig", "surrogateescape"))
        self.is_ours = text.startswith(_SIGNATURE.encode()) and len(re.findall(rb"\sin=", text)) == 1
        self.packed_at = len(text) + len(mark) if mark else None
        if "n1" not in self.keys:
            raise InputError(f"{self.path} is not an RSF header: it has no n1=", "path")
        lengths = [self._length(axis) for axis in range(1, 10)]
        while len(lengths) > 2 and lengths[-1] == 1:
            lengths.pop()
        self.length, *self.lateral = lengths

    def _length(self, axis: int) -> int:
        value = number(self.keys, f"n{axis}", 1)
        if not (1 <= value < 1 << 31 and value % 1 == 0):
            raise InputError(
                f"{self.path} has n{axis}={self.keys[f'n{axis}'][:40]}; it must be a whole number "
                f"from 1 to {(1 << 31) - 1}",
                "path",
            )
        return int(value)

    def named(self, key: str) -> Path | None:
        """The file that a key names, if there is one: where it says, or else beside the header, as after a move."""
        name = self.keys.get(key, "")
        stated, beside = self.path.parent / name, self.path.parent / re.split(r"[/\\]", name)[-1]
        # Ours are always written side by side, so a copy of the folder must not lead back to the original.
        places = (beside, stated) if self.is_ours else (stated, beside, Path(name))
        return next((place.absolute() for place in places if name and lookups.is_file(place)), None)

    def data_file(self) -> Path:
        if self.packed_at is not None and self.keys.get("in", "stdin") == "stdin":
            return self.path
        if (found := self.named("in")) is None:
            where = f"in={self.keys['in'][:300]}, which is not there or beside it" if "in" in self.keys else "no in="
            raise InputError(f"the data of {self.path} is missing: it has {where}", "path")
        return found

    def rows(self, overrides: Overrides, warn: Warn) -> tuple[int, Callable[[Integers], NDArray[Any]]]:
        """How many rows there are, and how to read some."""
        stated = self.keys.get("data_format", "native_float")
        form, _, kind = stated.partition("_")
        if form not in _FORMS or kind not in _TYPES:
            raise InputError(
                f"{self.path} has data_format={stated[:40]}; it must be native, xdr or ascii, of {', '.join(_TYPES)}",
                "path",
            )
        file, claimed = self.data_file(), math.prod(self.lateral)
        source, offset = (self.source, self.packed_at or 0) if file == self.path else (Source(file), 0)
        if form == "ascii":
            return claimed, partial(np.take, self._ascii(source, offset, claimed), axis=0)
        matrix = Matrix(
            source, offset, self.length, np.dtype(ORDERS.get(overrides.endian, _FORMS[form]) + _TYPES[kind])
        )
        count = matrix.whole_rows(claimed, overrides, warn)
        if kind == "float" and not overrides.endian:
            sample = matrix.rows(evenly(count, 8))[:, : 1 << 16].astype(np.float32)
            if seem_swapped(sample.view(np.uint32).ravel()):
                warn(
                    f"the samples of {self.path.name} are not in the byte order of {stated}; they are read in the other"
                )
                matrix = replace(matrix, dtype=matrix.dtype.newbyteorder())
        return count, matrix.rows

    def _ascii(self, source: Source, offset: int, count: int) -> NDArray[Any]:
        if source.size > MAX_ASCII_BYTES:
            raise InputError(f"{source.path} is over the limit of 64 MiB for ASCII data; use sfdd form=native", "path")
        try:
            return np.array(source.bytes_at(offset, source.size).split(), np.float64).reshape(count, self.length)
        except ValueError as error:
            raise InputError(f"{source.path} does not hold {count} × {self.length} numbers: {error}", "path") from error

    def hexadecimal(self, stem: str, size: int) -> bytes:
        with suppress(ValueError):
            found = bytes.fromhex("".join(self.keys.get(f"{stem}{n}", "") for n in range(size // _HEX_BYTES)))
            return found if len(found) == size else b""
        return b""


def companions(source: Source) -> list[Path]:
    """The other files that reading a header leads to."""
    header = Header(source)
    files = [header.data_file()]
    if head := header.named("head"):
        files.append(head)
        with suppress(InputError):
            files.append(Header(Source(head)).data_file())
    return [file for file in dict.fromkeys(files) if file != source.path]


@dataclass(frozen=True)
class KeyTable:
    """Trace headers as `sfsegyread` writes them: a row of numbers for each trace, the standard ones first."""

    rows: Callable[[Integers], NDArray[Any]]
    extra: dict[str, int]

    def __call__(self, indices: Integers) -> Headers:
        table = np.nan_to_num(self.rows(indices), posinf=0, neginf=0)
        whole = table if table.dtype.kind != "f" else np.rint(np.clip(table.astype(np.float64), -(2**31), 2**31 - 1))
        raw = np.zeros((len(table), 240), np.uint8)
        for column, (offset, dtype) in zip(whole.astype(np.int64).T, FIELDS.values(), strict=False):
            raw[:, offset : offset + dtype.itemsize].view(dtype)[:, 0] = column
        return Headers(raw, {name: table[:, at].astype(np.float64) for name, at in self.extra.items()})


def _key_table(header: Header, warn: Warn) -> KeyTable | None:
    if "head" not in header.keys:
        return None
    try:
        if (path := header.named("head")) is None:
            raise InputError(f"{header.keys['head'][:300]} is not there")
        table = Header(Source(path))
        count, rows = table.rows(Overrides(), warn)
        if count != math.prod(header.lateral) or not _ORIGINAL_KEYS <= table.length <= MAX_KEYS:
            raise InputError(f"{path.name} has {table.length} keys for {count} traces, which does not fit the data")
    except InputError as error:
        warn(f"the trace headers of {header.path.name} are made from its axes, and not from its header file: {error}")
        return None
    names = {table.keys.get(f"key{at + 1}", "").lower(): at for at in range(len(FIELDS), table.length)}
    usable = (name for name in sorted(names) if re.fullmatch(r"[a-z]\w{0,63}", name) and name not in (*FIELDS, "t0"))
    return KeyTable(rows, {name: names[name] for name in usable})


def _depth_unit(unit: str) -> DepthUnit:
    return "" if unit.lower() not in _KILOMETRES else "ft" if unit.lower().endswith("ft") else "m"


def open_rsf(source: Source, overrides: Overrides, warn: Warn) -> Traces:
    overrides.refuse(source.path, "RSF", "sample_format", "headers")
    header = Header(source)
    keys, unit = header.keys, header.keys.get("unit1", "")
    count, rows = header.rows(overrides, warn)
    seconds = _FIRST_AXIS.get(unit.lower(), 1.0)
    if unit.lower() not in _FIRST_AXIS and not overrides.dt:
        warn(f"the first axis of {source.path.name} is in {unit[:40]!r}, and is treated as time in seconds")
    dt = overrides.dt or number(keys, "d1") * seconds
    t0 = number(keys, "o1", 0) * seconds if overrides.t0 is None else overrides.t0
    if not 1e-15 <= dt <= 1e9:
        raise InputError(f"{source.path} gives no sample interval (d1={keys.get('d1', '')[:40]}); set dt", "dt")
    if not abs(t0) <= 1e12:
        raise InputError(f"{source.path} gives no time for its first sample (o1={keys['o1'][:40]}); set t0", "t0")
    table = _key_table(header, warn)
    axes = Axes(header.length, dt, t0, extra_headers=tuple(table.extra) if table else (), depth_unit=_depth_unit(unit))
    text, binary = header.hexadecimal("segy_text", 3200), header.hexadecimal("segy_binary", 400)
    meta = Meta(text, binary, feet=bool(table) and keys.get("segy_feet") == "y")
    lattice = rsf_axes.lattice(keys, header.lateral)
    named = rsf_axes.named_axes(keys, header.lateral, meta.metres_per_unit)
    headers = matched(table, header.lateral, named, lattice, source.path.name, warn) if table else lattice
    if headers is lattice:
        axes, meta = replace(axes, extra_headers=()), replace(meta, feet=False)
    data = MatrixTraces(count, axes, meta, rows, headers)
    rsf_axes.remember(data, {key: value.encode(errors="replace").decode() for key, value in keys.items()})
    return data


def companion_names(path: Path) -> tuple[Path, Path]:
    """Where a written file's samples and trace headers go."""
    return path.with_name(path.name + "@"), path.with_name(f"{path.stem}_hdr.rsf")


def _text(keys: dict[str, str], packed: bool) -> bytes:
    text = _SIGNATURE + rsf_axes.written(keys, "\n\t") + "\n\n"
    return text.encode(errors="surrogateescape") + _PACKED * packed


def rsf_encoder(
    data: Traces, path: Path, order: Order, packed: bool, alone: bool = False
) -> tuple[bytes, MatrixEncoder]:
    """The header of the file that will be at `path`, and the encoder of its samples, which holds it if packed.

    A file that is `alone`, as in a pipe, has no file of trace headers.
    """
    axes, (samples, head) = data.axes, companion_names(path)
    others = rsf_axes.remembered(data) or {"label1": "Time", "unit1": "s", **rsf_axes.inferred(data)}
    if _depth_unit(others.get("unit1", "")) != axes.depth_unit or axes.units is RADAR:
        others |= {"label1": axes.units.name, "unit1": axes.units.position.symbol}
    seconds = _FIRST_AXIS.get(others.get("unit1", "").lower(), 1.0)
    keys = {"n1": str(axes.n_samples), "o1": f"{axes.t0 / seconds:.15g}", "d1": f"{axes.dt / seconds:.15g}", **others}
    for stem, raw in (("segy_text", data.meta.text), ("segy_binary", data.meta.binary)):
        keys |= {f"{stem}{at // _HEX_BYTES}": raw[at : at + _HEX_BYTES].hex() for at in range(0, len(raw), _HEX_BYTES)}
    keys |= {"segy_feet": "y"} if data.meta.feet else {}
    keys |= {} if alone else {"head": str(head)}
    keys |= {"esize": "4", "data_format": "xdr_float" if order == ">" else "native_float"}
    text = _text(keys | {"in": "stdin" if packed else str(samples)}, packed)
    return text, MatrixEncoder(text if packed else b"", axes.n_samples, order + "f4")


class KeyEncoder:
    """Writes the file of trace headers, packed."""

    record_bytes = 4 * len(FIELDS)

    def __init__(self, data: Traces) -> None:
        keys = {"n1": str(len(FIELDS)), "n2": str(len(data)), "esize": "4", "data_format": "native_int", "in": "stdin"}
        self.prefix, self.axes = _text(keys, packed=True), data.axes

    def encode(self, block: Block) -> NDArray[Any]:
        headers = block.headers.stamped(self.axes)
        table = np.stack([headers[name] for name in FIELDS], axis=1)
        return np.asarray(np.rint(np.clip(table, -(2**31), 2**31 - 1)), "<i4")


class HeadersOnly(Traces):
    """A data set's headers over one blank sample each, so that writing them does not compute the traces again."""

    def __init__(self, data: Traces) -> None:
        super().__init__(len(data), replace(data.axes, n_samples=1), data.meta)
        self.data = data

    def read(self, start: int, stop: int) -> Block:
        return Block(np.zeros((stop - start, 1), np.float32), self.data.read_headers(start, stop))
