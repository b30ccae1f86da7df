"""Reading SEG-Y, revisions 0 to 2.1. Old files hold junk where later revisions put fields, so none is trusted."""

import struct
from dataclasses import dataclass
from typing import Any

from ..data.axes import MAX_SAMPLES, Meta
from ..errors import InputError
from . import text_header
from .byte_order import segy_trace_order, turned_binary_header
from .layout import Layout, Source, choose
from .overrides import ORDERS, Overrides, Warn
from .records import Records, moved_fields
from .samples import FORMATS, Order, SampleFormat
from .text_header import SIZE

MAX_TEXT_BLOCKS = 10_000
MAX_EXTRA_HEADERS = 255
BYTE_ORDER_MARK = 0x01020304

BINARY_FIELDS = {
    "per_ensemble": (3213, "h"),
    "auxiliary": (3215, "h"),
    "interval": (3217, "H"),
    "samples": (3221, "H"),
    "format": (3225, "H"),
    "fold": (3227, "h"),
    "sorting": (3229, "h"),
    "units": (3255, "H"),
    "long_samples": (3269, "I"),
    "fine_interval": (3273, "d"),
    "mark": (3297, "I"),
    "major": (3501, "B"),
    "minor": (3502, "B"),
    "fixed_length": (3503, "H"),
    "text_blocks": (3505, "h"),
    "extra_headers": (3507, "H"),
    "extra_headers_2_0": (3507, "I"),
    "traces": (3513, "Q"),
    "first_trace": (3521, "Q"),
    "trailers": (3529, "i"),
}
"""Each field's first byte in the file, from 1, and its type."""

_BY_CODE = {form.code: form for form in FORMATS.values()}
_FIXED_POINT = 4
_TAPE_LABEL = 128


@dataclass(frozen=True)
class Binary:
    """The 400 bytes of a binary file header."""

    raw: bytes
    order: Order

    def __getitem__(self, name: str) -> Any:
        byte, code = BINARY_FIELDS[name]
        return struct.unpack_from(self.order + code, self.raw, byte - SIZE - 1)[0]

    @property
    def revision(self) -> int:
        """0 for junk too. Some programs write the two bytes as one number, in either order."""
        known = {(1, 0): 1, (0, 1): 1, (2, 0): 2, (0, 2): 2, (2, 1): 2, (1, 2): 2}
        return known.get((self["major"], self["minor"]), 0)

    @property
    def marked(self) -> bool:
        """Whether the revision 2 fields are surely meant."""
        return bool(self.revision == 2 and self["mark"] == BYTE_ORDER_MARK)


def _origin(source: Source) -> int:
    label = text_header.decoded(source.bytes_at(0, _TAPE_LABEL))
    return _TAPE_LABEL if label[4:9] in ("SY1.0", "SY2.0", "SY2.1") else 0


def _binaries(source: Source) -> list[Binary]:
    raw = source.bytes_at(_origin(source) + SIZE, 400)
    return [Binary(raw, order) for order in ORDERS.values()] if len(raw) == 400 else []


def resembles(source: Source) -> bool:
    return any(binary["format"] in (*_BY_CODE, _FIXED_POINT) for binary in _binaries(source))


def open_segy(source: Source, overrides: Overrides, warn: Warn, thorough: bool) -> Records:
    path, origin = source.path, _origin(source)
    binaries = _binaries(source)
    if not binaries:
        raise InputError(f"{path} has only {source.size} bytes, and SEG-Y's file headers alone take 3600", "path")
    if binaries[0].revision == 2 and binaries[0]["mark"] == 0x02010403:
        raise InputError(
            f"{path} has its bytes swapped in pairs; only big- and little-endian files can be read", "path"
        )
    if overrides.endian:
        binaries = [binary for binary in binaries if binary.order == ORDERS[overrides.endian]]
    binaries = [binary for binary in binaries if 0 < binary["format"] < 256] or binaries
    form = _sample_format(source, binaries[0], overrides)
    claims = [claim for binary in binaries for claim in _claims(source, origin + SIZE + 400, binary, form)]
    if claims[0].start == claims[0].end:
        raise InputError(f"{path} has file headers and no traces", "path")
    layout = choose(claims)
    if layout is None:
        raise InputError(f"{path} gives no number of samples, in its binary header or its first trace header", "path")
    binary = next(binary for binary in binaries if binary.order == layout.order)
    if binary.marked and binary["traces"] > layout.count and not layout.left_over:
        warn(f"{path.name} holds {layout.count} traces and says that it has {binary['traces']}; was it cut short?")
    if layout.end < source.size:
        warn(f"the {source.size - layout.end} bytes of trailer after the traces of {path.name} are not read")
    between = layout.start - origin - SIZE - 400
    meta = Meta(
        source.bytes_at(origin, SIZE),
        binary.raw if binary.order == ">" else turned_binary_header(binary.raw),
        source.bytes_at(origin + SIZE + 400, SIZE * min(between // SIZE, MAX_TEXT_BLOCKS)),
        feet=binary["units"] == 2,
    )
    moved = moved_fields(path, overrides, layout.header_bytes)
    turn = None if layout.order == ">" else segy_trace_order(layout.header_bytes, moved)
    interval = 0.0 if overrides.dt else _stated_interval(source, binary, warn)
    return Records(layout, form, meta, overrides, warn, thorough, turn, interval, scaled=binary.revision > 0)


def _sample_format(source: Source, binary: Binary, overrides: Overrides) -> SampleFormat:
    if overrides.sample_format:
        return FORMATS[overrides.sample_format]
    if (code := binary["format"]) == _FIXED_POINT:
        raise InputError(
            f"{source.path} is in sample format 4, fixed point with gain, which is obsolete and cannot be read. "
            "If that label is wrong, set sample_format",
            "path",
        )
    if code not in _BY_CODE:
        raise InputError(
            f"{source.path} has sample format code {code}, which SEG-Y does not define. If it is SEG-Y, "
            + "check endian, or " * bool(overrides.endian)
            + f"set sample_format to one of {', '.join(FORMATS)}",
            "path",
        )
    return _BY_CODE[code]


def _stated_interval(source: Source, binary: Binary, warn: Warn) -> float:
    short, fine = float(binary["interval"]), float(binary["fine_interval"])
    if binary.revision < 2 or not 1e-9 < fine < 1e15:
        return short
    if not short or abs(fine - short) < 1:
        return fine
    chosen = fine if binary.marked else short
    warn(
        f"the binary header of {source.path.name} gives sample intervals of {short:g} and {fine:g} µs. "
        f"{chosen:g} µs is used; set dt to choose"
    )
    return chosen


def _claims(source: Source, after_headers: int, binary: Binary, form: SampleFormat) -> list[Layout]:
    """The layouts that the binary header allows, the likeliest first."""
    starts, extras, lengths, trailers = _starts(source, after_headers, binary), [0], [binary["samples"]], [0]
    if binary.revision == 2:
        # Revision 2.1 halved the field that counts extra headers, and files of 2.0 have it either way.
        counts = [binary["extra_headers"], *[binary["extra_headers_2_0"]] * (binary["minor"] == 0)]
        if binary.marked and counts[0] > MAX_EXTRA_HEADERS:
            raise InputError(
                f"{source.path} claims {counts[0]} extra headers a trace; the limit is {MAX_EXTRA_HEADERS}", "path"
            )
        if binary.marked and binary["long_samples"] > MAX_SAMPLES:
            raise InputError(
                f"{source.path} claims {binary['long_samples']} samples a trace; the limit is {MAX_SAMPLES}", "path"
            )
        extras[:0] = [count for count in counts if 0 < count <= MAX_EXTRA_HEADERS]
        lengths[:0] = [binary["long_samples"]] * (binary["long_samples"] > 0)
        trailers[:0] = [binary["trailers"] * SIZE] * (binary["trailers"] > 0)
    claims = []
    for start in starts:
        for header_bytes in dict.fromkeys(240 * (1 + extra) for extra in extras):
            for length in dict.fromkeys(lengths):
                ends = [source.size - trailer for trailer in trailers]
                if binary.revision == 2 and binary["trailers"] < 0 and binary["traces"]:
                    ends.insert(0, start + binary["traces"] * (header_bytes + form.width * length))
                claims += [
                    Layout(source, start, end, header_bytes, length, form.width, binary.order)
                    for end in ends
                    if end == source.size or (start < end < source.size and _is_trailer(source, end, binary))
                ]
    return claims


def _is_trailer(source: Source, offset: int, binary: Binary) -> bool:
    return binary.marked or text_header.is_text(source.bytes_at(offset, SIZE))


def _starts(source: Source, after_headers: int, binary: Binary) -> list[int]:
    """Where the first trace may be: after the extended text headers that are claimed, that are seen, or none."""
    claimed, room = binary["text_blocks"], min((source.size - after_headers) // SIZE, MAX_TEXT_BLOCKS)
    if binary.marked and claimed > MAX_TEXT_BLOCKS:
        raise InputError(
            f"{source.path} claims {claimed} extended text headers; the limit is {MAX_TEXT_BLOCKS}", "path"
        )
    seen = 0
    while seen < room:
        block = source.bytes_at(after_headers + seen * SIZE, SIZE)
        closes = text_header.ends_text(block)
        if not (closes or text_header.is_text(block) or (claimed == -1 and binary.marked)):
            break
        seen += 1
        if closes:
            break
    blocks = [claimed] * (0 < claimed <= room)
    blocks = [*blocks, seen, 0] if binary.marked or seen >= claimed else [seen, *blocks, 0]
    starts = [after_headers + count * SIZE for count in blocks]
    if binary.revision == 2 and after_headers <= binary["first_trace"] < source.size:
        starts.insert(0 if binary.marked else len(starts), binary["first_trace"])
    return list(dict.fromkeys(starts))
