"""Reading SEG-2, the format of engineering seismographs: one record a file, described by free text.

The layout is that of Pullan, Recommended standard for seismic (/radar) data files in the personal computer
environment, Geophysics 55, 1990. `seg2_strings` gives the text its meaning.
"""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.axes import MAX_SAMPLES, Axes, Floats, Integers
from ..data.traces import Traces
from ..errors import InputError
from .layout import Source
from .matrix import MatrixTraces
from .overrides import Overrides, Warn
from .raw import RawFile
from .samples import Order
from .seg2_strings import Strings, described, number, trace_headers

MAX_TEXT_BYTES = 64 << 20

_MARKS: dict[bytes, Order] = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_FIXED = 32  # bytes at the start of each block
_TRACE_MARK = 0x4422
_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
_PACKED = 3  # four 16-bit mantissas share a word of 4-bit exponents


@dataclass(frozen=True)
class _Trace:
    start: int
    length: int
    code: int

    @property
    def size(self) -> int:
        return 10 * -(-self.length // 4) if self.code == _PACKED else self.length * int(_TYPES[self.code][1])

    def samples(self, file: RawFile, order: Order) -> NDArray[Any]:
        raw = file.read(self.start, self.size)
        if self.code != _PACKED:
            return raw.view(order + _TYPES[self.code])
        words = raw.view(order + "i2").reshape(-1, 5).astype(np.int64)
        exponents, mantissas = words[:, :1] >> np.arange(0, 16, 4) & 15, words[:, 1:]
        return np.ravel((mantissas + (mantissas < 0)) << exponents)[: self.length]  # one's complement


def resembles(source: Source) -> bool:
    """Whether it has the mark and revision 1, or, as some recorders leave that blank, a first trace where it says."""
    head = source.bytes_at(0, _FIXED + 4).ljust(_FIXED + 4, b"\0")
    if (order := _MARKS.get(head[:2])) is None:
        return False
    revision, pointer = struct.unpack(order + "2xH28xI", head)
    return revision == 1 or source.bytes_at(pointer, 2) == struct.pack(order + "H", _TRACE_MARK)


def open_seg2(source: Source, overrides: Overrides, warn: Warn) -> Traces:
    path = source.path
    overrides.refuse(path, "SEG-2", "sample_format", "endian", "headers")
    head = source.bytes_at(0, _FIXED)
    if len(head) < _FIXED or (order := _MARKS.get(head[:2])) is None:
        raise InputError(f"{path} does not start as a SEG-2 file does", "path")
    table_bytes, count = struct.unpack_from(order + "HH", head, 4)
    table = source.bytes_at(_FIXED, 4 * count)
    if not count or len(table) < 4 * count or table_bytes < 4 * count:
        raise InputError(
            f"{path} claims {count} traces, and has {min(table_bytes, len(table))} bytes of pointers to them", "path"
        )
    pointers = struct.unpack(f"{order}{count}I", table)
    ending = head[9 : 9 + min(head[8], 2)] or b"\0"
    text = source.bytes_at(_FIXED + table_bytes, min(min(pointers) - _FIXED - table_bytes, 1 << 20))
    common = _strings(text, order, ending)
    traces, own = _descriptors(source, pointers, order, ending)
    if len(traces) < count:
        cut = f"{path} is cut short (truncated): it holds {len(traces)} whole traces of {count}"
        if not (traces and overrides.salvage):
            raise InputError(cut + ". salvage: true reads the whole traces" * bool(traces), "path")
        warn(f"{path.name} is cut short: only {len(traces)} of its {count} traces are read")
    strings = [common | each for each in own]

    lengths = [trace.length for trace in traces]
    if not 1 <= max(lengths) <= MAX_SAMPLES:
        raise InputError(f"{path} claims {max(lengths)} samples a trace; the limits are 1 and {MAX_SAMPLES}", "path")
    if min(lengths) < max(lengths):
        warn(
            f"the traces of {path.name} have from {min(lengths)} to {max(lengths)} samples; "
            "the shorter ones are padded with zeros"
        )
    dt = overrides.dt or _interval(source, strings)
    starts = _delays(source, strings, warn) if overrides.t0 is None else np.full(len(traces), overrides.t0)
    headers = trace_headers(strings, path.name, warn)
    if np.ptp(starts):
        headers = headers.replace(t0=starts)
    axes = Axes(max(lengths), dt, float(starts.min()), float(np.ptp(starts)), tuple(sorted(headers.extra)))
    factors = _numbers(source, strings, "DESCALING_FACTOR", 1)
    rows = partial(_rows, source, traces, order, np.where(factors == 0, 1, factors), max(lengths))
    return MatrixTraces(len(traces), axes, described(common, own[0]), rows, headers.rows)


def _descriptors(
    source: Source, pointers: Sequence[int], order: Order, ending: bytes
) -> tuple[list[_Trace], list[Strings]]:
    """Where each trace's samples are, and its own strings, as far as the file goes."""
    traces, strings, text_bytes = [], [], 0
    for position, pointer in enumerate(pointers, 1):
        if len(head := source.bytes_at(pointer, _FIXED)) < _FIXED:
            break
        mark, size, _, length, code = struct.unpack_from(order + "HHIIB", head)
        if mark != _TRACE_MARK or size < _FIXED:
            raise InputError(f"{source.path} is damaged: trace {position} is not at byte {pointer}, as it says", "path")
        if code not in (*_TYPES, _PACKED):
            raise InputError(
                f"trace {position} of {source.path} has sample format code {code}; SEG-2 defines 1 to 5", "path"
            )
        if (text_bytes := text_bytes + size) > MAX_TEXT_BYTES:
            raise InputError(f"the trace descriptors of {source.path} are over the limit of 64 MiB", "path")
        trace = _Trace(pointer + size, length, code)
        if trace.start + trace.size > source.size:
            break
        traces.append(trace)
        strings.append(_strings(source.bytes_at(pointer + _FIXED, size - _FIXED), order, ending))
    if sum(trace.size for trace in traces) > source.size:
        raise InputError(f"{source.path} is damaged: its traces overlap", "path")
    return traces, strings


def _strings(raw: bytes, order: Order, ending: bytes) -> Strings:
    """Each string is its length in two bytes, a keyword, and a value."""
    found: Strings = {}
    at = 0
    while at + 2 < len(raw) and (size := struct.unpack_from(order + "H", raw, at)[0]) >= 2:
        words = raw[at + 2 : at + size].partition(ending)[0].decode("latin-1").replace("\0", " ").split()
        if words and len(found) < 200:
            found[words[0].upper()] = " ".join(words[1:])
        at += size
    return found


def _numbers(source: Source, strings: Sequence[Strings], keyword: str, default: float) -> Floats:
    values = np.array([number(each[keyword]) if each.get(keyword) else default for each in strings], np.float64)
    for at in np.flatnonzero(~(np.abs(values) < 1e12))[:1]:
        raise InputError(
            f"trace {at + 1} of {source.path} has {keyword} {strings[at][keyword][:40]!r}, which is no usable number",
            "path",
        )
    return values


def _delays(source: Source, strings: Sequence[Strings], warn: Warn) -> Floats:
    delays = _numbers(source, strings, "DELAY", 0)
    if "SUMMIT X" in strings[0].get("INSTRUMENT", "").upper() and delays.min() > 0:
        warn(
            f"a Summit X recorder writes the time before the shot as a positive DELAY, so {source.path.name} is "
            f"taken to start at {-delays.min():g} s; set t0 if it does not"
        )
        return -delays
    return delays


def _interval(source: Source, strings: Sequence[Strings]) -> float:
    stated = {number(each.get("SAMPLE_INTERVAL", "")) for each in strings}
    if not (intervals := sorted(value for value in stated if 1e-15 <= value <= 1e9)):
        raise InputError(f"{source.path} gives no SAMPLE_INTERVAL; set dt, as in dt: 0.25ms", "dt")
    if not math.isclose(intervals[0], intervals[-1], rel_tol=1e-6):
        raise InputError(
            f"the traces of {source.path} have sample intervals from {intervals[0]:g} to {intervals[-1]:g} s, "
            "and a data set has one; set dt if only one is right",
            "dt",
        )
    return intervals[0]


def _rows(
    source: Source, traces: Sequence[_Trace], order: Order, factors: Floats, length: int, indices: Integers
) -> Floats:
    rows, file = np.zeros((len(indices), length)), source.open()
    with np.errstate(over="ignore", invalid="ignore"):
        for row, index in zip(rows, indices.tolist(), strict=True):
            row[: traces[index].length] = traces[index].samples(file, order) * factors[index]
    return rows
