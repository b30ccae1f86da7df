"""The samples and spectra that the report's viewer shows. Their size does not depend on the data's."""

import base64
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from ..data.axes import Floats, Integers
from ..data.geometry import find_geometry, find_grid
from ..data.parts import main_traces
from ..data.traces import Traces, spans
from ..drawing.conventions import conventions
from ..drawing.spectra import mean_spectrum
from ..execution.outcome import Run
from ..flow.plan import Plan
from .results import traces_of

MOST_STEPS = 16
MOST_SAMPLES = 2_500_000  # in the page, at a byte each

_TRACES, _ROWS = 1200, 2000
_SPECTRUM_TRACES = 256
_HEADROOM = 4.0  # times the 99th percentile, so that the gain can be turned down
_GEOMETRY = ("iline", "xline", "cdp", "fldr", "tracf", "offset", "gelev")


@dataclass(frozen=True, eq=False)
class _Piece:
    """Adjacent traces from the middle of a data set. None is skipped, so nothing aliases and zoom shows all."""

    indices: Integers
    label: str
    positions: Floats
    caption: str


def viewer_data(plan: Plan, run: Run) -> dict[str, Any]:
    """Sections, the pair to show first, and the steps that are left out. Only sections of one `family` compare."""
    names = [name for name in run.steps if plan.nodes[name].module.makes == "traces"]
    found = ((name, data) for name in _by_interest(names, plan) if (data := traces_of(name, plan, run)))
    opened = dict(sorted(islice(found, MOST_STEPS), key=lambda pair: names.index(pair[0])))
    rows = sum(min(data.axes.n_samples, _ROWS) for data in opened.values())
    most = min(_TRACES, MOST_SAMPLES // max(rows, 1))
    families: dict[bytes, tuple[int, _Piece]] = {}
    sections = []
    for name, whole in opened.items():
        data = main_traces(whole)
        if (key := _geometry(data) + data.axes.units.label.encode()) not in families:
            families[key] = len(families), _piece(data, most)
        family, piece = families[key]
        if len(data) < len(whole):
            piece = replace(piece, caption=f"{piece.caption}, without {len(whole) - len(data)} of other kinds")
        sections.append({"name": name, "family": family} | _section(data, piece))
    missing = [name for name in names if name not in opened]
    return {"sections": sections, "pair": _first_pair(sections, plan), "missing": missing}


def _by_interest(names: list[str], plan: Plan) -> list[str]:
    """The sources of the last result, and then all the steps from the last to the first."""
    roots = {node.name for node in plan.upstream(names[-1:]) if not node.needs}
    return sorted(names, key=lambda name: name in roots)[::-1]


def _first_pair(sections: list[dict[str, Any]], plan: Plan) -> list[int]:
    """The last seismic result that has an ancestor like it, after the earliest such ancestor."""
    seismic = [number for number, section in enumerate(sections) if section["spectrum"]]
    for after in reversed(seismic):
        ancestors = {node.name for node in plan.upstream(plan.nodes[sections[after]["name"]].needs)}
        for before in seismic:
            if sections[before]["name"] in ancestors and sections[before]["family"] == sections[after]["family"]:
                return [before, after]
    return [len(sections) - 1] * 2


def _spread(data: Traces, count: int) -> Integers:
    """One trace from each of `count` equal parts, at random so as not to keep meeting one channel of each gather."""
    if len(data) <= count:
        return np.arange(len(data))
    return ((np.arange(count) + np.random.default_rng(0).random(count)) * len(data) / count).astype(np.int64)


def _geometry(data: Traces) -> bytes:
    headers = data.read_headers_at(_spread(data, _SPECTRUM_TRACES))
    names = [*_GEOMETRY, *(name for name in ("velocity", "moveout", "frequency", "depth") if name in headers.extra)]
    return np.concatenate([[len(data)], *(headers[name] for name in names)]).tobytes()


def _piece(data: Traces, most: int) -> _Piece:
    if grid := find_grid(data):
        inline, line = grid.middle_inline(data)
        first = max(0, (len(line) - most) // 2)
        return _labelled(data, line[first : first + most], f"inline {inline} of a volume of {len(data)} traces")
    lines = conventions().panels(data)
    middle = int(np.searchsorted(lines.bounds, len(data) // 2, side="right")) - 1
    start, stop = lines.span(middle)
    most_lines = 1 if conventions().scan_header(data) else 6 if find_geometry(data).kind == "gathers" else most
    count = int(np.clip(most // lines.sizes.max(), 1, min(most_lines, len(lines))))
    if count > 1:
        first = int(np.clip(middle - count // 2, 0, max(0, len(lines) - count)))
        start, stop = int(lines.bounds[first]), int(lines.bounds[min(first + count, len(lines))])
    start += max(0, (stop - start - most) // 2)
    stop = min(stop, start + most)
    caption = f"traces {start + 1} to {stop} of {len(data)}" if stop - start < len(data) else f"all {len(data)} traces"
    indices = np.arange(start, stop)
    if count > 1 and not lines.by:
        numbers = np.searchsorted(lines.bounds, indices, side="right").astype(np.float64)
        return _Piece(indices, "Gather" if lines.prestack else "Line", numbers, caption)
    return _labelled(data, indices, caption, lines.by if count > 1 else None)


def _labelled(data: Traces, indices: Integers, caption: str, key: str | None = None) -> _Piece:
    label, positions = conventions().axis(data, data.read_headers_at(indices), key) or ("Trace", indices + 1)
    return _Piece(indices, label, positions.astype(np.float64), caption)


def _section(data: Traces, piece: _Piece) -> dict[str, Any]:
    size = -(-data.axes.n_samples // _ROWS)
    rows = data.axes.n_samples // size
    parts = []
    for start, stop in spans(len(piece.indices), data.block_traces()):
        block = data.read_at(piece.indices[start:stop])
        binned = block.live[:, : rows * size].reshape(len(block), rows, size).mean(axis=2, dtype=np.float64)
        parts.append(binned)
    samples = np.concatenate(parts)
    live = samples[samples != 0] if samples.any() else np.array([-1.0, 1.0])
    signed = bool(abs(live.mean()) < 0.9 * np.abs(live).mean())
    centre = 0.0 if signed else float(np.percentile(live, (1, 99)).mean())
    sizes = np.abs(live - centre)
    limit = float(np.percentile(sizes[sizes >= 1e-4 * sizes.max()], 99)) or abs(centre)
    # A byte holds the square root, so that weak events keep their detail when the gain goes up.
    shares = np.clip((samples - centre) / (_HEADROOM * limit), -1, 1)
    codes = np.rint(127 * np.sign(shares) * np.sqrt(np.abs(shares))).astype(np.int8)
    return {
        "traces": len(samples),
        "rows": rows,
        "t0": (data.axes.t0 + (size - 1) * data.dt / 2) * data.axes.units.position.factor,
        "dt": size * data.dt * data.axes.units.position.factor,
        "vertical": data.axes.units.label,
        "label": piece.label,
        "positions": piece.positions.round(3).tolist(),
        "caption": piece.caption,
        "signed": signed,
        "centre": centre,
        "limit": limit,
        "headroom": _HEADROOM,
        "codes": base64.b64encode(codes.tobytes()).decode(),
        "spectrum": _spectrum(data) if signed and "quantity" not in data.meta.attrs else None,
    }


def _spectrum(data: Traces) -> dict[str, Any] | None:
    """The mean amplitude spectrum, in dB below its peak, of traces from all over the data set."""
    indices = _spread(data, min(_SPECTRUM_TRACES, 8 * data.block_traces()))
    block = data.read_at(indices)
    return mean_spectrum(block.samples[~block.headers.dead], data.axes)
