"""SEG-2's keywords, as SEG-Y's trace and text headers."""

import math
import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from ..data.axes import Floats, Meta
from ..data.headers import FIELDS, Headers
from .overrides import Warn

Strings = dict[str, str]

_KINDS = {"DEAD": 2, "UPHOLE": 5, "TIME_BREAK": 4, "SWEEP": 6}
_COMPONENTS = {"HYDROPHONE": 11, "VERTICAL|^Z$": 12, "CROSS|TRANSVERSE|^SH_|^Y$": 13, "IN_?LINE|RADIAL|^SV_|^X$": 14}
_METRES = {"INCHES": 0.0254, "CENTIMETERS": 0.01, "CENTIMETRES": 0.01}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WHOLE = {
    "tracf": ("CHANNEL_NUMBER",),
    "fldr": ("SHOT_SEQUENCE_NUMBER", "RAW_RECORD"),
    "ep": ("SOURCE_STATION_NUMBER",),
    "cdp": ("CDP_NUMBER",),
    "cdpt": ("CDP_TRACE",),
    "nvs": ("STACK",),
    "igc": ("FIXED_GAIN",),
    "afilf": ("ALIAS_FILTER",),
    "lcf": ("LOW_CUT_FILTER",),
    "hcf": ("HIGH_CUT_FILTER",),
    "nofilf": ("NOTCH_FREQUENCY",),
}
_FURTHEST = 2e9


def number(text: str) -> float:
    """The first word as a number, or NaN. Some recorders write the decimal comma of their computer's language."""
    try:
        return float(text.split()[0].replace(",", "."))
    except (ValueError, IndexError):
        return math.nan


def _whole(strings: Strings, name: str) -> float:
    for keyword in _WHOLE[name]:
        text = strings.get(keyword, "")
        if keyword == "RAW_RECORD":  # a file's name, such as C:\LINE1\1068.DAT
            text = "".join(re.findall(r"(\d{1,9})(?:\.\w{0,8})?$", text[-40:])[:1])
        if abs(value := number(text)) <= np.iinfo(FIELDS[name][1]).max:
            return value
    return 0


def _kinds(strings: Sequence[Strings]) -> list[int]:
    """SEG-Y's identification codes. Components are told apart only where there are several."""
    sensors = [(each.get("REGISTRATION_DIRECTION") or each.get("RECEIVER", "")).upper() for each in strings]
    codes = [next((code for words, code in _COMPONENTS.items() if re.search(words, name)), 1) for name in sensors]
    codes = codes if len(set(codes) - {1}) > 1 else [1] * len(codes)
    return [_KINDS.get(each.get("TRACE_TYPE", "").upper(), code) for each, code in zip(strings, codes, strict=True)]


def _moment(strings: Strings) -> dict[str, int]:
    found: dict[str, int] = {}
    if day := re.fullmatch(r"(\d\d?)\W(\w{1,9})\W(\d{4})", strings.get("ACQUISITION_DATE", "").upper()):
        with suppress(ValueError):
            month = int(day[2]) if day[2].isdigit() else _MONTHS.index(day[2][:3]) + 1
            found |= {"year": int(day[3]), "day": date(int(day[3]), month, int(day[1])).timetuple().tm_yday}
    if clock := re.match(r"(\d\d?):(\d\d?):(\d\d?)", strings.get("ACQUISITION_TIME", "")):
        found |= dict(zip(("hour", "minute", "sec"), map(int, clock.groups()), strict=True))
    return found


def _places(strings: Sequence[Strings], keyword: str, file: str, warn: Warn) -> Floats:
    """Traces × (x, y, z). One number is a distance along the line. A trace with no place has NaN."""
    places, unreadable = np.full((len(strings), 3), np.nan), []
    for position, (place, each) in enumerate(zip(places, strings, strict=True), 1):
        words = each.get(keyword, "").split()[:3]
        values = [number(word.rstrip(",")) * _METRES.get(each.get("UNITS", "").upper(), 1) for word in words]
        if not all(abs(value) < _FURTHEST / 4 for value in values):
            unreadable.append(f"{each[keyword][:40]!r} on trace {position}")
        elif values:
            place[:] = [*values, 0, 0][:3]
    if unreadable:
        warn(f"{keyword} is not numbers on {len(unreadable)} trace(s) of {file}, and is left at 0: {unreadable[0]}")
    return places


def _scaled(scalar: str, **columns: Floats) -> dict[str, Floats | int]:
    """Whole numbers and their scalar: to the millimetre, where the fields have room for that."""
    values = {name: np.nan_to_num(column) for name, column in columns.items()}
    reach = max(np.abs(column).max() for column in values.values())
    scale = next(scale for scale in (1000, 100, 10, 1) if reach * scale < _FURTHEST)
    return {scalar: -scale if reach and scale > 1 else 1} | {name: scale * column for name, column in values.items()}


def trace_headers(strings: Sequence[Strings], file: str, warn: Warn) -> Headers:
    """`offset` has a sign along a line. Where it has fractions, which its field cannot hold, it is an extra header."""
    columns = {name: np.array([_whole(each, name) for each in strings]) for name in _WHOLE}
    columns["tracf"] = np.where(columns["tracf"], columns["tracf"], np.arange(1, len(strings) + 1))
    source, receiver = (_places(strings, f"{end}_LOCATION", file, warn) for end in ("SOURCE", "RECEIVER"))
    along, across, _ = np.nan_to_num(receiver - source).T
    offsets = np.round(np.copysign(np.hypot(along, across), along if np.ptp(along) >= np.ptp(across) else across), 6)
    headers = Headers.blank(len(strings)).replace(
        **columns,
        **_moment(strings[0]),
        **_scaled("scalco", sx=source[:, 0], sy=source[:, 1], gx=receiver[:, 0], gy=receiver[:, 1]),
        **_scaled("scalel", selev=source[:, 2], gelev=receiver[:, 2]),
        trid=_kinds(strings),
        counit=1,
        offset=offsets,
    )
    return Headers(headers.raw, {"offset": offsets}) if (offsets % 1).any() else headers


def described(common: Strings, first: Strings) -> Meta:
    """With a text header of the file's strings and its first trace's."""
    parts = [["READ FROM SEG-2. SAMPLES ARE MULTIPLIED BY THEIR DESCALING_FACTOR."]]
    for title, strings in (("FILE", common), ("FIRST TRACE", first)):
        text = "; ".join(f"{keyword} {value[:200]}".strip() for keyword, value in strings.items())
        parts.append(textwrap.wrap(f"{title}: {re.sub(r'[^ -~]', '?', text)}", 76)[:17])
    lines = [line for part in parts for line in part]
    lines += [*[""] * (38 - len(lines)), "SEG Y REV1", "END TEXTUAL HEADER"]
    text = "".join(f"C{card:2} {line:76}" for card, line in enumerate(lines, 1))
    return Meta(text.encode("cp037"), feet=(common | first).get("UNITS", "").upper() in ("FEET", "FOOT", "FT"))
