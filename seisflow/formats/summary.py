"""What a trace file holds, as `seisflow info` reports it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..data.axes import Axes
from ..data.geometry import coordinates, find_grid, find_lines
from ..data.headers import FIELDS, SCALARS
from ..data.traces import HEADER_CHUNK, Traces
from . import text_header
from .header_hints import Column, coordinate_pairs, line_numbers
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
    amplitudes = _amplitudes(data)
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
        "geometry": _geometry(data),
        "amplitudes": amplitudes,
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


def _geometry(data: Traces) -> str:
    if grid := find_grid(data):
        lines = (
            f"{len(axis)} {name} ({axis[0]} to {axis[-1]}" + f" by {axis.step}" * (axis.step > 1) + ")"
            for name, axis in (("inlines", grid.ilines), ("crosslines", grid.xlines))
        )
        empty = int(np.count_nonzero(grid.table < 0))
        text = "volume of " + " × ".join(lines) + f", {empty} empty bin{'s' * (empty > 1)}" * bool(empty)
    else:
        found = find_lines(data)
        sizes = " to ".join(map(str, dict.fromkeys((found.sizes.min(), found.sizes.max()))))
        text = str(found) + f", of {sizes} traces" * (len(found) > 1)
    points = coordinates(data.read_headers(0, min(len(data), HEADER_CHUNK)), data.meta)
    if points is None:
        return text + "; no usable coordinates" * (len(data) > 1)
    return f"{text}; midpoints {np.median(np.linalg.norm(np.diff(points, axis=0), axis=1)):.4g} m apart"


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
    raw, order = data.layout.headers(0, min(len(data), HEADER_CHUNK))[:, :240], data.layout.order
    if len(raw) < 4:
        return
    slow, fast = line_numbers(raw, order)
    wanted = {}
    if slow and not find_lines(data).prestack:
        if (slow[0].offset, fast[0].offset) == (FIELDS["xline"][0], FIELDS["iline"][0]):
            slow, fast = fast, slow
        yield f"inline numbers seem to be at {_bytes(slow)}"
        yield f"crossline numbers seem to be at {_bytes(fast)}"
        wanted = {"iline": slow[0], "xline": fast[0]}
    pairs = coordinate_pairs(raw, order, wanted.values())
    for x, y in pairs:
        yield f"x and y coordinates seem to be at {_bytes([x])} and {_bytes([y])}" + f", as {x.kind} floats" * (
            x.kind != "int32"
        )
    if pairs and not any(x.kind == "int32" and x.offset in (72, 80, 180) for x, _ in pairs):
        wanted |= {"cdpx": pairs[0][0], "cdpy": pairs[0][1]}
    moves = {name: column.place for name, column in wanted.items() if column.place != str(FIELDS[name][0] + 1)}
    if set(moves) - set(data.places):
        yield "to use them, give read  headers: {" + ", ".join(f"{name}: {at}" for name, at in moves.items()) + "}"
