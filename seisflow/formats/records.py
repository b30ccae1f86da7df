"""Traces that lie one after another, each behind its headers: what SEG-Y and SU share."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..data.axes import Axes, Floats, Integers, Meta
from ..data.headers import TIME_SCALARS, TIMES, Headers, apply_scalar, in_force
from ..data.kinds import count_codes
from ..data.traces import Block, Traces
from ..errors import InputError
from . import layout as layouts
from .byte_order import with_fields
from .layout import Layout
from .outdated import noting_su_axis
from .overrides import Overrides, Warn
from .samples import (
    FORMATS,
    IBM,
    IEEE,
    Bytes,
    FormatName,
    Order,
    SampleFormat,
    decode,
    likelier_float_format,
    seem_swapped,
)
from .weighting import applied, believed_factors

EXTENDED_INTERVAL = slice(384, 392)  # in the first extension of a revision 2 trace header
MOVED = "moved_headers"
"""The attribute that lists the headers read from bytes of the user's choice, where they still are."""

ORDINARY_INTERVAL = 32767  # microseconds; more is negative to older programs, and is often junk


@dataclass
class Census:
    """What one pass over the trace headers finds. Intervals are in microseconds, and delays in milliseconds.

    `codes` and `factors` count the traces that have each identification code and each weighting factor.
    """

    lengths: set[int] = field(default_factory=set)
    intervals: set[float] = field(default_factory=set)
    earliest: float = math.inf
    latest: float = -math.inf
    has_scalar: bool = False
    codes: Counter[int] = field(default_factory=Counter)
    factors: Counter[int] = field(default_factory=Counter)


def _delays(raw: Bytes, order: Order, scaled: bool) -> Floats:
    delays, scalar = layouts.field(raw, "delrt", order).astype(np.float64), layouts.field(raw, "sctrh", order)
    return apply_scalar(delays, in_force(scalar)) if scaled else delays


def _scales_a_time(raw: Bytes, order: Order) -> NDArray[np.bool_]:
    """Which traces have a time scalar, and a time for it to act on."""
    scales = np.isin(layouts.field(raw, "sctrh", order), TIME_SCALARS)
    if scales.any():
        scales &= np.any([layouts.field(raw, name, order) for name in TIMES], axis=0)
    return scales


def _census(layout: Layout, scaled: bool, thorough: bool) -> Census:
    census = Census()
    for part in layout.over_headers(partial(_counted, layout.order, scaled), thorough):
        if len(census.intervals) < 100:
            census.intervals |= part.intervals
        census.lengths |= part.lengths
        census.codes.update(part.codes)
        census.factors.update(part.factors)
        census.has_scalar |= part.has_scalar
        census.earliest, census.latest = min(census.earliest, part.earliest), max(census.latest, part.latest)
    return census


def _counted(order: Order, scaled: bool, raw: Bytes) -> Census:
    intervals, delays = layouts.field(raw, "dt", order).astype(np.float64), _delays(raw, order, scaled)
    if raw.shape[1] > 240:
        finer = raw[:, EXTENDED_INTERVAL].view(order + "f8")[:, 0]
        intervals = np.where((finer > 1e-9) & (finer < 1e15), finer, intervals)
    return Census(
        set(count_codes(layouts.field(raw, "ns", order))),
        set(np.unique(intervals[intervals > 0]).tolist()),
        delays.min(),
        delays.max(),
        bool(_scales_a_time(raw, order).any()),
        Counter(count_codes(layouts.field(raw, "trid", order))),
        Counter(count_codes(layouts.field(raw, "trwf", order))),
    )


def _interval(path: Path, stated: float, in_traces: set[float], warn: Warn) -> float:
    """The sample interval in seconds, from the binary header's and the traces' microseconds."""
    values = in_traces | {stated} - {0}
    if stated and all(abs(value - stated) < 1 for value in values):  # the short fields round a finer interval
        return stated / 1e6
    if len(values) == 1:
        return values.pop() / 1e6
    if not values:
        raise InputError(f"{path} gives no sample interval; set dt, as in dt: 4ms", "dt")
    listed = ", ".join(f"{value:g}" for value in sorted(in_traces)[:5]) + ", …" * (len(in_traces) > 5)
    conflict = f"{stated:g} µs in the binary header and " * bool(stated) + f"{listed} µs in the trace headers"
    ordinary = {value for value in values if value <= ORDINARY_INTERVAL}
    if stated not in in_traces | ordinary and len(ordinary) != 1:
        raise InputError(f"{path} gives sample intervals that disagree: {conflict}; set dt", "dt")
    chosen = stated if stated in in_traces | ordinary else ordinary.pop()
    warn(f"{path.name} gives sample intervals that disagree: {conflict}. {chosen:g} µs is used; set dt to choose")
    return chosen / 1e6


def check_whole(
    path: Path, count: int, left_over: int, trace_bytes: int, overrides: Overrides, warn: Warn, claimed: int = 0
) -> None:
    """Refuse a file that is cut short, unless the user wants what there is."""
    cut = f"{count} whole trace{'s' * (count != 1)} of {trace_bytes} bytes, then {left_over} bytes more"
    cut += f", where {claimed} traces are expected" * bool(claimed)
    if not count:
        raise InputError(f"{path} is cut short (truncated) within its first trace: it holds {cut}", "path")
    if not overrides.salvage:
        raise InputError(
            f"{path} is cut short (truncated): it holds {cut}. salvage: true reads the whole traces", "path"
        )
    warn(f"{path.name} is cut short: only its {count} whole trace{'s are' if count > 1 else ' is'} read")


def moved_columns(raw: Bytes, places: Mapping[str, tuple[int, FormatName]]) -> dict[str, Floats]:
    """Headers from bytes of the user's choice, which are big-endian by now."""
    columns = {}
    for name, (offset, kind) in places.items():
        form = FORMATS[kind]
        part = np.ascontiguousarray(raw[:, offset : offset + form.width])
        values = (
            decode(part, 0, form, ">") if form == IBM or form.width == 3 else part.view(f">{form.kind}{form.width}")
        )
        columns[name] = np.where(np.isfinite(values[:, 0]), values[:, 0], 0).astype(np.float64).clip(-1e18, 1e18)
    return columns


class Records(Traces):
    """`turn` reorders the bytes of little-endian headers. `scaled` says whether the time scalar is to be believed."""

    def __init__(
        self,
        layout: Layout,
        form: SampleFormat,
        meta: Meta,
        overrides: Overrides,
        warn: Warn,
        thorough: bool,
        turn: Integers | None,
        stated_interval: float = 0.0,
        scaled: bool = False,
    ) -> None:
        path = layout.source.path
        census = _census(layout, scaled, thorough) if layout.count else Census()
        if layout.edges is None and len(census.lengths) > 1 and not (walk := layout.walked()).left_over:
            layout, census = walk, _census(walk, scaled, thorough)  # odd lengths that a sample of headers missed
        if layout.left_over or not layout.count:
            check_whole(path, layout.count, layout.left_over, layout.record_bytes, overrides, warn)
        if layout.edges is not None:
            shortest = (int(np.diff(layout.edges).min()) - layout.header_bytes) // layout.width
            if shortest < layout.n_samples:
                warn(
                    f"the traces of {path.name} have from {shortest} to {layout.n_samples} samples; "
                    "the shorter ones are padded with zeros"
                )
        junk = layout.edges is None and len(census.lengths) > 1 and census.intervals - {stated_interval}
        if junk and census.latest > census.earliest and overrides.t0 is None:
            first = float(_delays(layout.headers(0, 1), layout.order, scaled)[0])
            census.earliest = census.latest = first
            warn(
                f"some trace headers of {path.name} hold junk for their length and interval, so their delays are "
                f"ignored too. Every trace is taken to start at {first:g} ms, as the first does; set t0 if that is "
                "wrong"
            )
        if census.has_scalar and not scaled and overrides.t0 is None:
            warn(
                f"the time scalar at bytes 215-216 of {path.name} is ignored, since only SEG-Y revision 1 and later "
                f"define it. The first sample is taken to be at {census.earliest:g} ms; set t0 if it is not"
            )
        self.layout, self.form, self.turn, self.scaled = layout, form, turn, scaled
        self.codes, self.junk_scalar = census.codes, census.has_scalar and not scaled
        self.factors = (
            believed_factors(path, census.factors, warn) if form.kind != "f" and overrides.weighting else None
        )
        self.order = self._sample_order(overrides, warn)
        self.places = overrides.places()
        spread = 0.0 if overrides.t0 is not None else float(census.latest - census.earliest) / 1e3
        axes = Axes(
            layout.n_samples,
            overrides.dt or _interval(path, stated_interval, census.intervals, warn),
            float(census.earliest) / 1e3 if overrides.t0 is None else overrides.t0,
            spread,
            tuple(sorted([*self.places, *["t0"] * bool(spread)])),
        )
        attrs = {**meta.attrs, MOVED: list(self.places)} if self.places else meta.attrs
        super().__init__(layout.count, axes, replace(meta, header_bytes=layout.header_bytes, attrs=attrs))
        self.retimed = False
        self.meta = noting_su_axis(
            self.meta, self.read_headers_at(np.array([0, self.count - 1])), axes, not meta.binary
        )
        self.retimed = overrides.dt is not None or overrides.t0 is not None

    def move(self, places: Mapping[str, tuple[int, FormatName]]) -> None:
        """From now on, read some more headers from other bytes."""
        self.places = {**self.places, **places}
        self.axes = replace(self.axes, extra_headers=tuple(sorted({*self.axes.extra_headers, *places})))
        self.meta = replace(self.meta, attrs={**self.meta.attrs, MOVED: list(self.places)})
        if self.turn is not None:
            self.turn = with_fields(self.turn, [(offset, FORMATS[kind].width) for offset, kind in places.values()])

    def _sample_order(self, overrides: Overrides, warn: Warn) -> Order:
        """The samples' byte order, having checked that they look like the floats they are said to be."""
        layout, name = self.layout, self.layout.source.path.name
        if self.form not in (IBM, IEEE):
            return layout.order
        records = layout.records_at(layouts.evenly(layout.count, max(3, min(64, (1 << 15) // layout.n_samples))))
        words = records[:, layout.header_bytes :][:, : 1 << 20].view(layout.order + "u4").astype(np.uint32).ravel()
        if self.form == IEEE and seem_swapped(words):
            if overrides.endian:
                warn(f"the samples of {name} do not look {overrides.endian}-endian; leave out endian to detect it")
                return layout.order
            warn(f"the headers and the samples of {name} are in different byte orders; each is read in its own")
            return "<" if layout.order == ">" else ">"
        if not overrides.sample_format and (likelier := likelier_float_format(words, self.form)) != self.form:
            warn(
                f"the samples of {name} are read as {self.form.name.upper()} floats, as its header says, but they "
                f"look like {likelier.name.upper()} floats. If so the amplitudes are wrong: set sample_format: "
                f"{likelier.name}"
            )
        return layout.order

    def _headers(self, raw: Bytes) -> Headers:
        raw = np.ascontiguousarray(raw) if self.turn is None else raw.take(self.turn, axis=1)
        extra = moved_columns(raw, self.places)
        if self.axes.spread:
            extra["t0"] = _delays(raw, ">", self.scaled) / 1e3
        headers = Headers(raw, extra)
        # What has been applied, or is not believed, must not be applied by a later step or another program.
        if self.junk_scalar:
            headers = headers.replace(sctrh=np.where(_scales_a_time(raw, ">"), 0, headers["sctrh"]))
        if self.factors:
            headers = headers.replace(trwf=headers["trwf"] - applied(headers["trwf"], self.factors))
        return headers.stamped(self.axes) if self.retimed else headers

    def read_headers(self, start: int, stop: int) -> Headers:
        return self._headers(self.layout.headers(start, stop))

    def read_headers_at(self, indices: Integers) -> Headers:
        return self._headers(self.layout.headers_at(indices))

    def read(self, start: int, stop: int) -> Block:
        return self._block(self.layout.records(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return self._block(self.layout.records_at(indices))

    def _block(self, records: Bytes) -> Block:
        skip = self.layout.header_bytes
        samples = decode(records, skip, self.form, self.order)
        if self.factors:
            factors = applied(layouts.field(records, "trwf", self.layout.order), self.factors)
            with np.errstate(over="ignore"):
                samples = np.ldexp(samples, -factors[:, None])
        return Block(samples, self._headers(records[:, :skip]))

    def code_counts(self) -> Mapping[int, int]:
        return self.codes


def moved_fields(path: Path, overrides: Overrides, header_bytes: int) -> list[tuple[int, int]]:
    """The offset and width of each header that the user has placed, which must lie within the headers."""
    fields = {name: (offset, FORMATS[kind].width) for name, (offset, kind) in overrides.places().items()}
    for name, (offset, width) in fields.items():
        if offset + width > header_bytes:
            raise InputError(
                f"{name} would be bytes {offset + 1} to {offset + width}, "
                f"and the trace headers of {path} end at byte {header_bytes}",
                "headers",
            )
    return list(fields.values())
