"""What a trace file holds, as `seisflow info` reports it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..data.axes import Axes
from ..data.geometry import find_geometry
from ..data.geometry.description import describe
from ..data.geometry.finding import inference_of
from ..data.geometry.statement import STACKED, sorting_code
from ..data.headers import FIELDS, SCALARS
from ..data.parts import main_traces
from ..data.traces import HEADER_CHUNK, Traces
from ..declaration.registry import step_builder
from . import text_header
from .header_hints import Column, Places, coordinate_pairs, line_numbers, setting_text, with_places
from .layout import evenly
from .opening import format_of, open_traces
from .overrides import TITLES, Overrides
from .records import Records
from .segy import Binary

_SAMPLED = 1 << 22  # samples


def summary(paths: Sequence[Path], overrides: Overrides) -> dict[str, Any]:
    """JSON values. Amplitudes come from evenly spread traces if the file is large, and header ranges from all."""
    warnings: list[str] = []
    data = open_traces(paths, overrides, warnings.append)
    found, amplitudes = describe(data, thorough=True), _amplitudes(data)
    warnings += found.warnings
    if amplitudes["not_finite"]:
        warnings.append(f"{amplitudes['not_finite']} samples are NaN or infinite; nan: zero reads them as zeros")
    axes, factor = data.axes, 1e3 if data.axes.depth_unit else 1  # seconds or metres
    return {
        "files": list(map(str, paths)),
        "format": _format(paths[0], overrides, data),
        "traces": len(data),
        "samples": data.axes.n_samples,
        "domain": axes.domain,
        "axis": _axis(axes),
        "dt": axes.dt * factor,
        "t0": axes.t0 * factor,
        "latest_t0": (axes.t0 + axes.spread) * factor,
        "feet": data.meta.feet,
        "geometry": found.text,
        "kind": found.geometry.kind,
        "spacing": list(found.geometry.spacing),
        "evidence": list(found.geometry.evidence),
        "amplitudes": amplitudes,
        "condition": step_builder("condition")(main_traces(data)),
        "headers": _ranges(data),
        "hints": list(_hints(data)) if isinstance(data, Records) else [],
        "text_header": text_header.readable(data.meta.text + data.meta.extended),
        "warnings": warnings,
    }


def _axis(axes: Axes) -> str:
    latest = f"; some traces start as late as {axes.units.position(axes.t0 + axes.spread)}"
    return f"{axes}, Nyquist {axes.units.frequency(axes.nyquist)}" + latest * bool(axes.spread)


def _format(path: Path, overrides: Overrides, data: Traces) -> str:
    kind = overrides.format or format_of(path)
    if not isinstance(data, Records):
        return TITLES[kind]
    revision = f" revision {Binary(data.meta.binary, '>').revision}" if kind == "segy" else ""
    parts = [TITLES[kind] + revision, "big-endian" if data.layout.order == ">" else "little-endian"]
    parts.append(f"{data.form.name} samples")
    for count, noun in (
        (len(data.meta.extended) // 3200, "extended text"),
        (data.meta.header_bytes // 240 - 1, "extra trace"),
    ):
        parts += [f"{count} {noun} header{'s' * (count > 1)}"] * (count > 0)
    return ", ".join(parts)


def _amplitudes(data: Traces) -> dict[str, Any]:
    samples = data.read_at(evenly(len(data), max(2, _SAMPLED // data.axes.n_samples))).samples
    finite = np.isfinite(samples)
    values = samples[finite].astype(np.float64) if finite.any() else np.zeros(1)
    return {
        "traces_read": len(samples),
        "min": float(values.min()),
        "max": float(values.max()),
        "mean": float(values.mean()),
        "rms": float(np.sqrt(np.mean(values**2))),
        "percentile_99": float(np.percentile(np.abs(values), 99)),
        "zero_traces": int((samples == 0).all(axis=1).sum()),
        "not_finite": int((~finite).sum()),
    }


def _ranges(data: Traces) -> dict[str, dict[str, Any]]:
    """Of each header that is not all zero, as stored, and with its scalar applied where that changes it."""
    bounds: dict[tuple[str, bool], list[float]] = {}
    for headers in data.header_chunks():
        used = np.bitwise_or.reduce(np.ascontiguousarray(headers.raw[:, :240]).view(np.uint64), axis=0).view(np.uint8)
        for name in dict.fromkeys((*FIELDS, *headers.extra)):
            blank = name not in headers.extra and not used[FIELDS[name][0] :][: FIELDS[name][1].itemsize].any()
            for scaled in {False, name in SCALARS}:
                values = np.zeros(1, int) if blank else headers.scaled(name) if scaled else headers[name]
                seen = [*np.nan_to_num([values.min(), values.max()]).tolist(), *bounds.get((name, scaled), ())]
                bounds[name, scaled] = [min(seen), max(seen)]
    ranges: dict[str, dict[str, Any]] = {}
    for name in dict.fromkeys((*FIELDS, *data.axes.extra_headers)):
        low, high = bounds[name, False]
        if low or high or name in data.axes.extra_headers:
            moved = data.places.get(name) if isinstance(data, Records) else None
            byte = moved[0] + 1 if moved else None if name in data.axes.extra_headers else FIELDS[name][0] + 1
            ranges[name] = {"byte": byte, "min": low, "max": high}
            if bounds.get((name, True), [low, high]) != [low, high]:
                ranges[name]["scaled"] = bounds[name, True]
    return ranges


def _bytes(columns: Sequence[Column]) -> str:
    first, *others = columns
    also = f"; also byte{'s' * (len(others) > 1)} {', '.join(str(other.offset + 1) for other in others[:5])}"
    return f"byte {first.offset + 1} (from {first.values[0]:.10g}{also * bool(others)})"


def _hints(data: Records) -> Iterator[str]:
    """Other bytes that seem to hold line numbers or coordinates, if reading them would give a better geometry."""
    raw, order = data.layout.headers(0, min(len(data), HEADER_CHUNK))[:, :240], data.layout.order
    now, lines = find_geometry(data), list[str]()
    if len(raw) < 4 or now.kind == "vsp" or inference_of(data).structure.prestack:
        return
    moves: Places = {}
    slow, fast = line_numbers(raw, order)
    if slow and now.kind != "volume":
        numbers = {"iline": (slow[0].offset, slow[0].kind), "xline": (fast[0].offset, fast[0].kind)}
        # Shots and channels also make a table, but no volume.
        records = now.kind == "gathers" and sorting_code(data.meta) != STACKED
        if not records and find_geometry(with_places(data, numbers)).kind == "volume":
            moves |= numbers
            lines += [f"inline numbers seem to be at {_bytes(slow)}", f"crossline numbers seem to be at {_bytes(fast)}"]
    before = _standing(with_places(data, moves))
    for x, y in coordinate_pairs(raw, order, slow[:1] + fast[:1]):
        places = {"cdpx": (x.offset, x.kind), "cdpy": (y.offset, y.kind)}
        if _standing(with_places(data, moves | places)) > before:
            moves |= places
            floats = f", as {x.kind} floats" * (x.kind != "int32")
            lines.append(f"x and y coordinates seem to be at {_bytes([x])} and {_bytes([y])}{floats}")
            break
    if moves:
        yield from (*lines, f"to use them, give read  {setting_text(moves)}")


def _standing(data: Traces) -> int:
    """How well the traces are placed: 0 if not at all or doubtfully, 1 by coordinates, 2 if those make a grid."""
    measure = inference_of(data).across
    return 0 if not measure or not measure.ruler or measure.doubt else 2 if measure.fit else 1
