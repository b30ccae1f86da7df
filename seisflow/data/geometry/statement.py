"""What `read` was told of a geometry, or found outside the trace headers. It travels with the traces."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Literal, get_args

from ..axes import Meta
from .sample import Sample

Kind = Literal["line", "volume", "gathers", "vsp"]
CoordinateSource = Literal["cdp", "midpoint", "source", "receiver"]

STACKED = 4
"""SEG-Y's sorting code for a stack."""

_STATED, _REGROUPED = "geometry", "regrouped"
_SORTING = slice(28, 30)  # in the binary header
_COUNTERS = ("xline", "iline", "cdp", "tracf", "tracl", "tracr")


@dataclass(frozen=True)
class Spacing:
    """A spacing as metres for each count of a header, so that it stays true when traces are left out.

    With no `header`, none counted the traces, and the metres are from one trace to the next.
    """

    metres: float
    header: str | None = None

    @classmethod
    def counted(cls, metres: float, sample: Sample) -> "Spacing":
        header = next((name for name in _COUNTERS if sample.counts_by(name)), None)
        return cls(metres / sample.counts_by(header), header) if header else cls(metres)

    def now(self, sample: Sample) -> float:
        """0 if the traces are no longer in steady steps of that header."""
        return self.metres * sample.counts_by(self.header) if self.header else self.metres


@dataclass(frozen=True)
class Statement:
    """`kind` to `spacing` are the user's, and the next three the text header's.

    `text_spacings` are all the distances that it gives, and `text_spacing` one that can stand in for coordinates.
    """

    kind: Kind | None = None
    gather: str | None = None
    coordinates: CoordinateSource | None = None
    spacing: tuple[Spacing, ...] = ()
    text_spacing: tuple[Spacing, ...] = ()
    text_spacings: tuple[float, ...] = ()
    text_coordinates: str | None = None
    evidence: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # of which read has warned already

    @classmethod
    def of(cls, meta: Meta) -> "Statement":
        """An empty one if the attribute is not seisflow's."""
        try:
            given = dict(meta.attrs.get(_STATED, {}))
            for name in ("spacing", "text_spacing"):
                given[name] = tuple(Spacing(float(one["metres"]), one["header"]) for one in given.get(name, ()))
            for name, convert in (("text_spacings", float), ("evidence", str), ("doubts", str)):
                given[name] = tuple(map(convert, given.get(name, ())))
            stated = cls(**given)
        except (TypeError, ValueError, KeyError):
            return cls()
        lengths = [one.metres for one in (*stated.spacing, *stated.text_spacing)]
        names = [stated.gather, *(one.header for one in (*stated.spacing, *stated.text_spacing))]
        sound = all(0 < length < math.inf for length in lengths) and all(isinstance(name, str | None) for name in names)
        return stated if sound and stated.kind in (None, *get_args(Kind)) else cls()

    def on(self, meta: Meta) -> Meta:
        told = {name: value for name, value in asdict(self).items() if value}
        others = {name: value for name, value in meta.attrs.items() if name != _STATED}
        return replace(meta, attrs=others | {_STATED: told} if told else others)


def regrouped(meta: Meta, sorting: int | None = None) -> Meta:
    """The `meta` of traces that a step has selected or, with SEG-Y's `sorting` code, put in another order.

    What `read` was told of the old order is dropped, and a SEG-Y file gets its counts of traces afresh.
    """
    meta = replace(meta, attrs={**meta.attrs, _REGROUPED: sorting_code(meta) if sorting is None else sorting})
    if sorting is None:
        return meta
    if meta.binary:
        code = sorting.to_bytes(2, "big", signed=True)
        meta = replace(meta, binary=meta.binary[: _SORTING.start] + code + meta.binary[_SORTING.stop :])
    stated = Statement.of(meta)
    spacing = tuple(one for one in stated.spacing if one.header and sorting != STACKED)
    return replace(stated, kind=None, gather=None, spacing=spacing).on(meta)


def is_regrouped(meta: Meta) -> bool:
    return _REGROUPED in meta.attrs


def sorting_code(meta: Meta) -> int:
    """0 if it is not known."""
    code = meta.attrs.get(_REGROUPED)
    return code if isinstance(code, int) else int.from_bytes(meta.binary[_SORTING], "big", signed=True)
