"""Reading Seismic Unix files: SEG-Y's traces with no file headers, in either byte order."""

import struct
from dataclasses import replace

import numpy as np

from ..data.axes import Meta
from ..data.headers import FIELDS
from ..errors import InputError
from .byte_order import su_trace_order
from .domain import NOT_KILOMETRES
from .layout import SAMPLED, Layout, Source, choose, field
from .overrides import ORDERS, Overrides, Warn
from .records import Records, moved_fields
from .samples import FORMATS, Order

_TAIL = 180  # from here on, SU and SEG-Y have different fields
_UNREADABLE = {
    **dict.fromkeys((110, 111, 112, 122), "complex Fourier transforms"),
    113: "complex traces",
    **dict.fromkeys((114, 115), "complex traces as pairs of amplitude and phase"),
    **dict.fromkeys((201, 202), "packed samples"),
}
_SPECTRA, _DEPTH = range(116, 120), 130


def _likelier_first(source: Source) -> list[Order]:
    """Headers mostly hold small numbers, which the wrong byte order makes large."""
    first = np.frombuffer(source.bytes_at(0, 240), np.uint8)[None]
    names = [name for name, (offset, _) in FIELDS.items() if offset < _TAIL]
    return sorted(
        ORDERS.values(), key=lambda order: sum(np.log1p(abs(float(field(first, name, order)[0]))) for name in names)
    )


def resembles(source: Source) -> bool:
    """Whether the first trace's length leads to the file's end, or to a header that repeats its length or interval."""
    first = source.bytes_at(0, 240)
    for endian in ("big", "little"):
        record = 240 + 4 * int.from_bytes(first[114:116], endian)
        second = source.bytes_at(record, 240)
        repeats = first[114:116] == second[114:116] or first[116:118] == second[116:118] != b"\0\0"
        if record > 240 and b"\0" in first and (record == source.size or repeats):
            return True
    return False


def _has_big_endian_tail(layout: Layout) -> bool:
    """SU's `segyread` leaves the line numbers and CDP coordinates big-endian; turned, they would leap about."""
    tail = layout.headers(0, min(layout.count, SAMPLED))[:, _TAIL : _TAIL + 20]
    big, little = (np.abs(np.diff(tail.view(order + "i4").astype(np.int64), axis=0)).sum(axis=0) for order in "><")
    exponents = tail.view("<u4")[:, big > 0] >> 23 & 0xFF
    are_floats = ((exponents == 0) | (abs(exponents.astype(int) - 127) < 30)).all()  # SU's own d1, f1, d2 and f2
    return bool(big.any() and (little >= 16 * big).all() and not are_floats)


def open_su(source: Source, overrides: Overrides, warn: Warn, thorough: bool) -> Records:
    if source.size < 240:
        raise InputError(f"{source.path} has only {source.size} bytes, and one trace header takes 240", "path")
    form = FORMATS[overrides.sample_format or "ieee"]
    orders = [ORDERS[overrides.endian]] if overrides.endian else _likelier_first(source)
    layout = choose([Layout(source, 0, source.size, 240, 0, form.width, order) for order in orders])
    if layout is None:
        raise InputError(
            f"{source.path} is not a Seismic Unix file: its first header gives no number of samples", "path"
        )
    moved = moved_fields(source.path, overrides, 240)
    turn = None if layout.order == ">" else su_trace_order(moved)
    if turn is not None and _has_big_endian_tail(layout):
        turn[_TAIL:] = np.arange(_TAIL, 240)
    data = Records(layout, form, Meta(), _with_depth_axis(layout, overrides), warn, thorough, turn)
    _check_code(source, data.codes.most_common(1)[0][0], overrides, warn)
    return data


def _with_depth_axis(layout: Layout, overrides: Overrides) -> Overrides:
    """SU's migrations put the depth axis in `d1` and `f1`, in metres or km, and leave the `dt` of their input."""
    if overrides.domain != "depth" or overrides.dt or not layout.count:
        return overrides
    first = layout.headers(0, 1)
    step, start = (float(f"{value:.7g}") for value in struct.unpack_from(layout.order + "2f", first.tobytes(), _TAIL))
    if field(first, "trid", layout.order)[0] != _DEPTH or not (1e-4 < step < 1e4 and abs(start) < 1e6):
        return overrides
    per_km = 1e3 if step >= NOT_KILOMETRES else 1
    return replace(overrides, dt=step / per_km, t0=start / per_km if overrides.t0 is None else overrides.t0)


def _check_code(source: Source, code: int, overrides: Overrides, warn: Warn) -> None:
    """SU's programs record in `trid` what they have made of the traces."""
    if code in _UNREADABLE:
        raise InputError(
            f"{source.path} holds {_UNREADABLE[code]} (trid {code}), and only real samples can be read. "
            "Convert it in SU first, as with suifft, suamp or suunpack",
            "path",
        )
    if code in _SPECTRA:
        warn(f"the traces of {source.path.name} are spectra (trid {code}), and their first axis is read as time")
    if code == _DEPTH and not (overrides.domain or overrides.depth_unit):
        warn(f"the traces of {source.path.name} are marked as depth (trid {code}); set domain: depth, or domain: time")
