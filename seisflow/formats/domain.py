"""Depth and radar data, in files that were designed for seismic time.

SEG-Y and SU have one field for the sample interval, in microseconds, and one for the delay, in milliseconds.
By custom a depth file holds thousandths of a metre or foot in the first and whole ones in the second, and a
radar file picoseconds and nanoseconds. So such a file is read and written as seismic, and rescaled here.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..data.axes import Axes, Integers, Meta
from ..data.headers import Headers
from ..data.traces import Block, Traces
from ..data.units import FOOT, RADAR, RADAR_INTERVAL, DepthUnit
from . import text_header
from .overrides import Overrides, Warn

_SCALES = {"": 1.0, "m": 1.0, "ft": FOOT, "ps": 1e-6}
"""From what the headers hold, taken as seconds, to seconds or kilometres."""

_CARDS = {
    "m": "SEISFLOW AXIS: DEPTH, SAMPLE INTERVAL IN 0.001 M, DELAY IN M",
    "ft": "SEISFLOW AXIS: DEPTH, SAMPLE INTERVAL IN 0.001 FT, DELAY IN FT",
    "ps": "SEISFLOW AXIS: RADAR, SAMPLE INTERVAL IN PICOSECONDS, DELAY IN NS",
}
_WIDTH = 80
_WHOLE_UNITS = 50e-6  # a depth interval field of no more than this counts metres or feet, not thousandths
NOT_KILOMETRES = 0.25  # a depth interval of this much, with no unit, is in metres or feet

_LENGTH = r"(?:m|ft|feet|met(?:er|re)s?)\b(?!/)"
_SAMPLING = r"\bsampl\w* ?(?:interval|int|rate|increment|step)\b[ .:=]{0,20}"
_SAYS_DEPTH = re.compile(
    rf"\bdomain[ .:=]+depth\b|\bdepth[ -]domain\b|(?<![a-z] )\bdepth (?:min|range|step|increment|sampl\w+)\b"
    rf"|{_SAMPLING}(?:\d[\d.]* ?|\(|in ){_LENGTH}|\b(?:z|vertical) ?(?:units?|axis)[ .:=]+(?:depth\b|{_LENGTH})"
)
_HINTS_DEPTH = re.compile(
    r"\b(?:[ak]?p(?:re)?sdm|depth[ -]?(?:migrat|conver|section|stack|volume|imag)\w*|(?:final|in|to) depth)\b"
)
_SAYS_TIME = re.compile(
    rf"\bdomain[ .:=]+time\b|\btime[ -]domain\b|\btime min\b|\b(?:to|in) (?:time|twt)\b|{_SAMPLING}\d[\d.]* ?[mu]s"
)
_SAYS_RADAR = re.compile(
    r"\b(?:pico|nano)[ -]?sec\w*|\b(?:gpr|georadar|ground[ -]penetrating|pulse ?ekko)\b"
    rf"|{_SAMPLING}(?:\d[\d.]* ?|\(|in )[pn]s\b"
)


def is_radar(dt: float | None, overrides: Overrides) -> bool:
    return dt is not None and dt < RADAR_INTERVAL and not overrides.depth_unit


def _marked(meta: Meta) -> str:
    """The unit that seisflow wrote into a text header, if it did."""
    text = text_header.decoded(meta.text)
    return next((unit for unit, card in _CARDS.items() if card in text), "")


def _rounded(value: float) -> float:
    return float(f"{value:.15g}")


def in_domain(data: Traces, path: Path, overrides: Overrides, warn: Warn, seismic_headers: bool) -> Traces:
    """Traces just opened, on the axis that the user or the file gives them.

    With `seismic_headers`, the file's own numbers came from SEG-Y's fields. Those of `overrides` are final.
    """
    own = _marked(data.meta) if seismic_headers else data.axes.depth_unit
    if overrides.domain == "time" or (overrides.dt and not overrides.domain and not overrides.depth_unit):
        unit = "ps" if is_radar(overrides.dt, overrides) or (own == "ps" and not overrides.dt) else ""
    elif overrides.domain == "depth" or overrides.depth_unit:
        unit = overrides.depth_unit or (own if own in ("m", "ft") else "ft" if data.meta.feet else "m")
    else:
        unit = own
        if not unit and seismic_headers:
            _caution(data, path, warn)
    depth_unit: DepthUnit = "m" if unit == "m" else "ft" if unit == "ft" else ""
    scale = _SCALES[unit] if seismic_headers else 1.0
    dt = overrides.dt or _rounded(data.dt * scale)
    if depth_unit and not (own or overrides.dt):  # the file's number has no unit, so its size must tell
        stated = data.dt * 1e6 if seismic_headers else data.dt
        if data.dt <= _WHOLE_UNITS if seismic_headers else data.dt >= NOT_KILOMETRES:
            dt = _rounded(stated * _SCALES[unit] / 1e3)
            scale = scale if seismic_headers else _SCALES[unit] / 1e3
            warn(f"the sample interval of {path.name} is taken to be {stated:g} {unit}; set dt if it is not")
    if (dt, scale, depth_unit) == (data.dt, 1.0, data.axes.depth_unit) or not (unit or own):
        return data
    return _rescaled(data, dt, 1.0 if overrides.t0 is not None else scale, depth_unit)


def _rescaled(data: Traces, dt: float, scale: float, depth_unit: DepthUnit) -> Traces:
    old = data.axes
    axes = replace(old, dt=dt, t0=_rounded(old.t0 * scale), spread=old.spread * scale, depth_unit=depth_unit)
    if old.spread and scale != 1:
        return _Rescaled(data, axes, data.meta, scale)
    data.axes = axes
    return data


def _caution(data: Traces, path: Path, warn: Warn) -> None:
    """Warn if the text header declares what the sample interval does not show."""
    text = re.sub(r"[%_ ]+", " ", text_header.readable(data.meta.text).lower())
    if data.axes.units is RADAR:
        return
    taken, count = f"It is read as time, at {data.dt * 1e3:g} ms", data.dt * 1e6
    if found := _SAYS_RADAR.search(text):
        warn(
            f"the text header of {path.name} says '{found[0].upper()}', so it may be radar. {taken}; "
            f"if the interval is in picoseconds, set dt: {count:g}ps"
        )
    elif found := _SAYS_DEPTH.search(text) or (None if _SAYS_TIME.search(text) else _HINTS_DEPTH.search(text)):
        step = f"{count if data.dt <= _WHOLE_UNITS else count / 1e3:g} {'ft' if data.meta.feet else 'm'}"
        warn(
            f"the text header of {path.name} says '{found[0].upper()}', so it may be in depth. {taken}; "
            f"set domain: depth to read it at {step}, or domain: time to confirm"
        )


def as_seismic(data: Traces) -> Traces:
    """Traces with the numbers that SEG-Y's and SU's headers are to hold, and a text header that says what they are."""
    axes, unit = data.axes, _header_unit(data.axes)
    if not unit and not _marked(data.meta):
        return data
    meta = replace(data.meta, text=_with_card(text_header.for_writing(data.meta, 1), _CARDS.get(unit, "")))
    return _Rescaled(data, seismic_axes(axes), meta, 1 / _SCALES[unit])


def seismic_axes(axes: Axes) -> Axes:
    """The axes of `as_seismic`."""
    if not (unit := _header_unit(axes)):
        return axes
    dt, t0, spread = (_rounded(value / _SCALES[unit]) for value in (axes.dt, axes.t0, axes.spread))
    return replace(axes, dt=dt, t0=t0, spread=spread, depth_unit="")


def _header_unit(axes: Axes) -> str:
    return "ps" if axes.units is RADAR else axes.depth_unit


def setting_for(axes: Axes) -> str:
    """What `read` needs for these axes from a file that cannot record their unit, if anything."""
    return f"dt: {axes.units.interval(axes.dt, '.10g')}" if _header_unit(axes) else ""


def _with_card(raw: bytes, words: str) -> bytes:
    """A text header with some words on the card that had the last such, or else on its last blank one."""
    encoding = "cp037" if text_header.decoded(raw) == raw.decode("cp037") else "latin-1"
    cards = re.findall(rf"(?s).{{{_WIDTH}}}", raw.decode(encoding))
    ours = [at for at, card in enumerate(cards) if "SEISFLOW AXIS:" in card]
    blank = [at for at, card in enumerate(cards[:38]) if re.fullmatch(r"(C ?\d*)?[\s\0]*", card)]
    at = (ours or blank or [37])[-1]
    ending = re.sub(r"[^\r\n]", " ", cards[at][-2:])
    cards[at] = f"C{at + 1:2} {words}".ljust(_WIDTH - 2) + ending
    return "".join(cards).encode(encoding)


class _Rescaled(Traces):
    """The same traces on other axes, with each one's own start multiplied by `scale`."""

    def __init__(self, data: Traces, axes: Axes, meta: Meta, scale: float) -> None:
        super().__init__(len(data), axes, meta)
        self.data, self.scale = data, scale

    def _scaled(self, headers: Headers) -> Headers:
        if "t0" not in headers.extra:
            return headers
        return Headers(headers.raw, {**headers.extra, "t0": np.multiply(headers["t0"], self.scale)})

    def read_headers(self, start: int, stop: int) -> Headers:
        return self._scaled(self.data.read_headers(start, stop))

    def read(self, start: int, stop: int) -> Block:
        block = self.data.read(start, stop)
        return Block(block.samples, self._scaled(block.headers))

    def read_at(self, indices: Integers) -> Block:
        block = self.data.read_at(indices)
        return Block(block.samples, self._scaled(block.headers))

    def block_traces(self) -> int:
        return self.data.block_traces()

    def blocks(self, size: int) -> list[tuple[int, int]]:
        return self.data.blocks(size)
