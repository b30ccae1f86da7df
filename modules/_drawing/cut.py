"""Which traces of a data set a picture shows, and reading them within a bound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import (
    Axes,
    Floats,
    Headers,
    InputError,
    Integers,
    Lines,
    Meta,
    Samples,
    Traces,
    find_geometry,
    find_grid,
    find_lines,
    take,
)

from .._geometry.selection import ELEVATIONS, header_values
from .section import Section

COLUMNS, ROWS = 2000, 3000

_BLEND = 8  # the most traces that are read for one column
_FEW_GATHERS, _GATHER_TRACES = 8, 1200
_LONGEST_LINE = 1 << 14
_READ_SAMPLES = 1 << 21

_FEW_PANELS = 4

_LABELS = {
    "cdp": "CDP",
    "iline": "Inline",
    "xline": "Crossline",
    "fldr": "Shot",
    "ep": "Source point",
    "tracf": "Channel",
    "offset": "Offset (m)",
    "velocity": "Velocity (m/s)",
    "moveout": "Moveout at the far offset (ms)",
    "frequency": "Frequency (Hz)",
    "depth": "Depth (m)",
} | {name: f"{name} (m)" for name in ELEVATIONS}


@dataclass(frozen=True, eq=False)
class Cut:
    """A row of `members` for each column of a picture: the traces that it is the mean of, then −1."""

    members: Integers
    positions: Floats
    label: str
    gathers: Sequence[int] = ()
    caption: str = ""
    skips_traces: bool = False


def check_horizontal(name: str | None, inputs: Sequence[Axes]) -> None:
    """The engine checks a header against the first input only."""
    for number, axes in enumerate(inputs):
        if name in inputs[0].extra_headers and name not in axes.extra_headers:
            raise InputError(f"input {number + 1} has no header '{name}'", "horizontal")


def cut_of(
    data: Traces,
    horizontal: str | None = None,
    columns: int = COLUMNS,
    blend: bool = True,
    whole: bool = False,
    squash: int = 1,
) -> Cut:
    """A line whole; the middle inline of a volume; a few gathers from many.

    `horizontal` names the header of the axis. Where traces outnumber `columns`, each column is a mean of
    neighbours or, without `blend`, one of them. `whole` shows all the gathers, if they fit. `squash` puts that many
    times more traces in a column.
    """
    indices, starts, key, caption = _piece(data, columns, whole)
    size = -(-len(indices) // columns) * squash
    members = _members(indices, size, blend)
    ends = members[:, 0], members[np.arange(len(members)), (members >= 0).sum(axis=1) - 1]
    first, last = map(data.read_headers_at, ends)
    starts = sorted({column for start in starts if (column := -(-start // size)) < len(members)})
    live = first if first.dead.all() else first.rows(~first.dead)
    name = horizontal or (key if len(starts) > 1 else natural_header(data, first))
    gathers = [] if horizontal or len(starts) < 2 else starts
    if name:
        label, positions = axis_of(data, first, name, bool(horizontal))
        if _runs_one_way(positions) and not gathers:
            positions = (positions + axis_of(data, last, name, bool(horizontal))[1]) / 2
    elif gathers:
        positions = np.searchsorted(gathers, np.arange(len(members)), side="right").astype(np.float64)
        label = "Gather" if np.ptp(first["offset"]) else "Line"
    else:
        positions, label = (ends[0] + ends[1]) / 2 + 1, "Trace"
    parts = [caption or _location(live, name)]
    if size > 1:
        parts.append(f"{size} traces to a column" if blend else f"1 trace in {size}")
    return Cut(members, positions, label, gathers, ", ".join(filter(None, parts)), size > 1 and not blend)


def label_of(header: str) -> str:
    return _LABELS.get(header, header)


def axis_of(data: Traces, headers: Headers, name: str, asked_for: bool = False) -> tuple[str, Floats]:
    """The title of an axis, and each trace's position on it. A VSP's elevations become depths unless `asked_for`."""
    positions = _along(headers, name, data.meta)
    return (_LABELS["depth"], np.abs(positions)) if name == "gelev" and not asked_for else (label_of(name), positions)


def _along(headers: Headers, name: str, meta: Meta) -> Floats:
    """A header's values. Dead traces that have none take theirs from their place among the others."""
    values = header_values(headers, name, meta)
    given, places = ~(headers.dead & (values == 0)), np.arange(len(values))
    return np.asarray(np.interp(places, places[given], values[given])) if given.any() else values


def _location(headers: Headers, along: str | None) -> str:
    """The gather or the line that all the traces belong to, if their headers tell."""
    keys = {"offset": ("cdp", "fldr"), "tracf": ("fldr",), "xline": ("iline",), "iline": ("xline",)}
    for key in keys.get(along or "", ()):
        if headers[key][0] and not np.ptp(headers[key]):
            return f"{_LABELS[key]} {headers[key][0]:.10g}"
    return ""


def scan_header(data: Traces) -> str | None:
    """If the traces are panels of trial velocities or moveouts, the header that holds those."""
    names = (name for name in ("velocity", "moveout") if name in data.axes.extra_headers)
    return next((name for name in names if np.ptp(data.read_headers(0, min(2, len(data)))[name])), None)


def panels_of(data: Traces) -> Lines:
    """The lines, gathers or velocity panels that are drawn apart."""
    if not scan_header(data):
        return find_lines(data)
    keys = [key for key in ("cdp", "xline", "fldr") if len(find_lines(data, key)) > 1]
    return find_lines(data, keys[0] if keys else "none")


def scan_panels(data: Traces) -> list[tuple[str, Traces]]:
    """A few of the panels of a scan, evenly spread, each with the name of its gather. Empty unless it has several."""
    if not scan_header(data) or len(lines := panels_of(data)) == 1:
        return []
    count = min(len(lines), _FEW_PANELS)
    panels = [take(data, range(*lines.span(int((n + 0.5) * len(lines) / count)))) for n in range(count)]
    by = str(lines.by)
    return [(f"{label_of(by)} {panel.read_headers(0, 1)[by][0]:.10g}", panel) for panel in panels]


def _piece(data: Traces, columns: int, whole: bool) -> tuple[Sequence[int], list[int], str | None, str]:
    """The traces to show, where each gather starts among them, the header of the gathers, and a caption."""
    if scan_header(data):
        return _some_gathers(data, panels_of(data), 1)
    if grid := find_grid(data):
        inline, traces = grid.middle_inline(data)
        return traces.tolist(), [], None, f"Inline {inline} of {grid.ilines[0]} to {grid.ilines[-1]}"
    if order := _line_of_a_volume(data):
        return order, [], None, ""
    lines, most = find_lines(data), min(columns, _GATHER_TRACES)
    few = len(data) <= most and len(lines) <= 2 * _FEW_GATHERS
    if len(lines) == 1 or few or (whole and len(data) <= columns):
        return range(len(data)), lines.bounds[:-1].tolist(), lines.by, ""
    fitting = int(most / np.median(lines.sizes)) if find_geometry(data).kind == "gathers" else 1
    return _some_gathers(data, lines, max(1, min(fitting, _FEW_GATHERS * columns // COLUMNS)))


def _line_of_a_volume(data: Traces) -> list[int] | None:
    """If the traces are one inline or one crossline, their order along it, which need not be the file's."""
    if len(data) <= _LONGEST_LINE:
        headers = data.read_headers(0, len(data))
        for fixed, along in (("iline", "xline"), ("xline", "iline")):
            if headers[fixed][0] and not np.ptp(headers[fixed]) and len(np.unique(headers[along])) == len(data):
                return None if _runs_one_way(headers[along]) else list(np.argsort(headers[along]))
    return None


def _some_gathers(data: Traces, lines: Lines, count: int) -> tuple[Sequence[int], list[int], str | None, str]:
    """Gathers at even steps through the traces, which passes over the low fold at the ends of a line."""
    marks = (np.arange(count) + 0.5) * len(data) / count
    spans = [lines.span(number) for number in np.unique(np.searchsorted(lines.bounds, marks, side="right") - 1)]
    if len(spans) > 1:
        starts = np.cumsum([0, *(stop - start for start, stop in spans[:-1])]).tolist()
        return (
            np.concatenate([np.arange(*span) for span in spans]).tolist(),
            starts,
            lines.by,
            f"{len(spans)} of {lines}",
        )
    caption = f"1 of {len(lines)}" if len(lines) > 1 else ""
    if lines.by:
        value = data.read_headers(spans[0][0], spans[0][0] + 1)[lines.by][0]
        caption = f"{_LABELS.get(lines.by, lines.by)} {value:.10g}" + (f" ({caption})" if caption else "")
    return range(*spans[0]), [], None, caption


def _members(indices: Sequence[int], size: int, blend: bool) -> Integers:
    count = len(indices)
    if size == 1 or not blend:
        return np.asarray(indices[::size], np.int64)[:, None]
    starts = np.arange(0, count, size)[:, None]
    if size <= _BLEND:
        places = starts + np.arange(size)
    else:
        # Evenly spaced picks would alias a steep event into a false, gentle one. Random ones make it faint noise.
        bounds = np.arange(_BLEND + 1) * size // _BLEND
        places = starts + np.random.default_rng(0).integers(bounds[:-1], bounds[1:], (len(starts), _BLEND))
        places[-1, 0] = starts[-1, 0]  # the last column may be short, and must not be empty
    found = [indices[place] if place < count else -1 for place in places.ravel().tolist()]
    return np.reshape(np.asarray(found, np.int64), places.shape)


def _runs_one_way(values: NDArray[Any]) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def natural_header(data: Traces, headers: Headers) -> str | None:
    """The header that a geophysicist would put along the top of some traces of a data set."""
    headers, kind = headers if headers.dead.all() else headers.rows(~headers.dead), find_geometry(data).kind

    def varies(*names: str) -> bool:
        return any(np.ptp(headers[name]) for name in names)

    def orders(name: str) -> bool:
        return _runs_one_way(headers.scaled(name)) and bool(np.mean(np.diff(headers[name]) != 0) > 0.5)

    if len(headers) == 1:
        return "xline" if headers["iline"][0] else "cdp" if headers["cdp"][0] else None
    for name in ("velocity", "moveout", "depth", "frequency"):
        if name in headers.extra and varies(name):
            return name
    if kind == "vsp" and orders("gelev"):
        return "gelev"
    one_gather = not varies("cdp") or (not varies("fldr") and headers["fldr"].any()) or not varies("sx", "sy")
    if orders("offset") and one_gather and kind == "gathers":
        return "offset"
    for name, other in (("xline", "iline"), ("iline", "xline")):
        if orders(name) and not varies(other) and (headers[other].any() or not orders("cdp")):
            return name
    if not varies("cdp") and varies("offset") and kind == "gathers":
        return "offset"
    return next((name for name in ("cdp", "tracf", "fldr") if orders(name)), None)


def read_columns(
    data: Traces, cut: Cut, values: Callable[[Samples], NDArray[Any]] = lambda samples: samples
) -> NDArray[np.float64]:
    """For each column, the mean of `values` of its live traces; zeros if it has none."""
    at_once = max(1, _READ_SAMPLES // (data.axes.n_samples * cut.members.shape[1]))
    parts = []
    for start in range(0, len(cut.members), at_once):
        members = cut.members[start : start + at_once]
        block = data.read_at(members[members >= 0])
        live = ~block.headers.dead
        if members.shape[1] == 1:  # reduceat is slow on runs of one
            parts.append((values(block.samples) * live[:, None]).astype(np.float64))
            continue
        sizes = (members >= 0).sum(axis=1)
        firsts = np.cumsum(sizes) - sizes
        sums = np.add.reduceat(values(block.samples) * live[:, None], firsts, dtype=np.float64)
        parts.append(sums / np.maximum(np.add.reduceat(live, firsts, dtype=np.int64), 1)[:, None])
    return np.concatenate(parts)


def in_bins(values: NDArray[Any], size: int) -> NDArray[Any]:
    """The mean of each run of `size` samples, for a picture that has fewer rows than they."""
    if size == 1:
        return values
    edges = np.arange(0, values.shape[1], size)
    return np.asarray(np.add.reduceat(values, edges, axis=1) / np.diff(edges, append=values.shape[1]))


def read_section(data: Traces, cut: Cut | None = None, window: slice = slice(None), rows: int = ROWS) -> Section:
    """A data set, or a `window` of its samples, ready for `draw_density`. Dead traces show as zeros."""
    cut = cut or cut_of(data)
    first, stop, _ = window.indices(data.axes.n_samples)
    size = -(-(stop - first) // rows)
    samples = read_columns(data, cut, lambda traces: in_bins(traces[:, window], size)).astype(np.float32)
    start, units = data.axes.t0 + (first + (size - 1) / 2) * data.dt, data.axes.units
    return section_on(cut, samples, size * data.dt * units.position.factor, start * units.position.factor, units.label)


def section_on(cut: Cut, samples: NDArray[Any], dt: float, t0: float = 0.0, vertical: str = "Time (s)") -> Section:
    """Any values, one row for each column of a cut, with that cut's axis."""
    return Section(samples, dt, t0, cut.positions, cut.label, vertical, cut.gathers, cut.caption)
