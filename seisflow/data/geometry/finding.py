"""The questions that modules ask. Each is answered once for a data set."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ..axes import Axes, Floats, Integers, Meta
from ..headers import Headers
from ..traces import Traces
from . import strays
from .coordinates import candidates
from .grid import Grid, build_grid
from .inference import Geometry, Inference, infer
from .lines import Lines, bounds_by, flybacks, usual_move
from .positions import Judge, Positions, along_lines, on_grid
from .recent import Recent
from .rulers import Ruler, on_the_globe, stated_angles
from .sample import Sample
from .statement import Statement

T = TypeVar("T")

_known: WeakKeyDictionary[Traces, tuple[Meta, dict[Hashable, Any]]] = WeakKeyDictionary()
_recent: Recent[Inference] = Recent()
_USUAL_INTERVAL = 0.002


def _once(data: Traces, question: Hashable, answer: Callable[[], T]) -> T:
    if data not in _known or _known[data][0] is not data.meta:
        _known[data] = data.meta, {}
    answers: dict[Hashable, T] = _known[data][1]
    if question not in answers:
        answers[question] = answer()
    return answers[question]


def sample_of(data: Traces) -> Sample:
    return _once(data, "sample", lambda: Sample.of(data))


def _inferred(sample: Sample, axes: Axes, meta: Meta) -> Inference:
    return _recent.answer((sample, axes, meta), lambda: infer(sample, axes, meta))


def inference_of(data: Traces) -> Inference:
    return _once(data, "inference", lambda: _inferred(sample_of(data), data.axes, data.meta))


def find_geometry(data: Traces) -> Geometry:
    """What the traces are and how far apart, from a bounded sample of their headers."""
    return inference_of(data).geometry


def find_lines(data: Traces, by: str = "auto") -> Lines:
    """The lines or gathers of a data set: by a header, as one line (`none`), or as its geometry has them (`auto`).

    A few traces with stray headers, and dead ones with none, stay in the line that they interrupt.
    """
    structure = inference_of(data).structure
    keys = structure.keys if by == "auto" else (by,)
    if keys:
        bounds = np.array([0, len(data)])
        for key in (key for key in keys if key != "none"):
            more, stray = _once(data, ("bounds", key), partial(bounds_by, data, key))
            bounds = np.union1d(bounds, more)
            strays.report(stray, f"values of {key}")
    else:
        bounds = _once(data, "flybacks", lambda: _flybacks(data))
    name = None if keys in ((), ("none",)) else keys[-1] if keys[-1] == "xline" else keys[0]
    if by == "auto":
        _report_doubt(data, structure.doubt)
        return Lines(bounds, name, structure.prestack)
    sample = sample_of(data)
    within = sample.changes("offset") if by == "none" else sample.changes("offset") & ~sample.changes(by)
    return Lines(bounds, name, bool(within.any()) or (structure.prestack and keys == structure.keys))


def _report_doubt(data: Traces, doubt: str) -> None:
    if doubt not in Statement.of(data.meta).doubts:
        strays.report_doubt(doubt)


def _flybacks(data: Traces) -> Integers:
    found, sample = inference_of(data), sample_of(data)
    if found.structure.prestack:
        rulers = [(found.within and found.within.ruler) or Ruler("offset")]
    else:
        place = found.across.ruler if found.across and not Statement.of(data.meta).spacing else found.place
        rulers = [] if found.structure.kind == "vsp" else [Ruler("number"), *filter(None, [place])]
    for ruler in rulers:
        judge = Judge.of(ruler, sample)
        if (usual := usual_move(sample, judge)) is not None and len(bounds := flybacks(data, judge, usual)) > 2:
            return bounds
    return np.array([0, len(data)])


def find_grid(data: Traces) -> Grid | None:
    """The grid of a stacked volume in any trace order; None for a line, gathers, or headers with no grid."""
    if (bins := inference_of(data).bins) is None:
        return None
    grid, stray = _once(data, "grid", lambda: build_grid(data, bins))
    strays.report(stray, "line numbers")
    return grid


def find_positions(data: Traces, lines: Lines | None = None) -> Positions | None:
    """Where the traces lie along some lines or gathers, by default the geometry's own. None if nothing tells."""
    found, lines = inference_of(data), lines or find_lines(data)
    measure = found.within if lines.prestack else found.across
    _report_doubt(data, measure.doubt if measure else "")
    if measure is None or measure.ruler is None:
        return Positions(measure.origin, even=measure.spacing) if measure else None
    judge = Judge.of(measure.ruler, sample_of(data), measure.witness)
    if measure.fit and (grid := find_grid(data)):
        positions = on_grid(data, judge, grid, measure.fit, measure.origin)
    elif found.bins and found.bins.slow is None:
        positions = Positions(measure.origin, measure.ruler)
    else:
        positions = along_lines(data, judge, lines.bounds, measure.origin)
    strays.report(positions.strays, "offsets" if measure.ruler.source == "offset" else str(measure.ruler))
    return positions


def coordinates(headers: Headers, meta: Meta, source: str = "auto") -> Floats | None:
    """Each trace's place in metres, traces × 3, for measuring distances; None if the headers give none.

    `source` is `cdp` (cdpx, cdpy), `midpoint` (of source and receiver), `source`, `receiver`, `single` (whichever
    of those two is filled in) or `auto` (see `coordinate_source`). Longitude and latitude become points on a sphere,
    unless they are not on the globe: then they are lengths with the wrong label.
    """
    if source == "auto":
        source = coordinate_source(headers, meta) or ""
    if not source:
        return None
    ruler, angles = Ruler(source, meta.metres_per_unit), stated_angles(headers)
    if angles and on_the_globe(headers, [name[:-1] for name in ruler.headers[::2]], angles):
        ruler = Ruler(source, angles=angles)
    return ruler.points(headers)


def coordinate_source(headers: Headers, meta: Meta | None = None) -> str | None:
    """Which headers place these traces best: `cdp`, `midpoint` or `single`. None if none tells them apart.

    For a whole data set, `find_geometry` has more evidence.
    """
    sample, meta = Sample.from_runs([headers], len(headers)), meta or Meta()
    found = [one.ruler.source for one in candidates(sample, meta, _USUAL_INTERVAL, None)]
    stated = Statement.of(meta).coordinates
    source = stated if stated in found else next(iter(found), None)
    if source in ("source", "receiver"):
        return "single" if Ruler("midpoint").zeros(sample.headers)[1].mean() > 0.5 else "midpoint"
    return source
