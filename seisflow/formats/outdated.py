"""Fields that describe a data set as a whole, brought up to date when it is written."""

import struct
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..data.axes import Axes, Meta
from ..data.geometry import find_geometry, find_lines
from ..data.geometry.statement import is_regrouped, sorting_code
from ..data.headers import Headers
from ..data.kinds import AUXILIARY
from ..data.parts import Parts, main_traces
from ..data.traces import Traces

_SU_AXIS = "su_axis"
_BY_OFFSET, _BY_CDP, _STACKED = 7, 2, 4  # sorting codes
_LARGEST = 32767


def ensemble_fields(data: Traces, binary: bytes) -> dict[str, int]:
    """The binary header's counts and sorting code, if a step has selected, sorted or stacked the traces."""
    if not is_regrouped(data.meta):
        return {}
    parts, main, sorting = Parts.of(data), main_traces(data), sorting_code(data.meta)
    size, ensembles, by_cdp = 1, len(main), True
    if sorting == _BY_OFFSET or (sorting != _STACKED and find_geometry(main).kind in ("gathers", "vsp")):
        lines = find_lines(main, "offset" if sorting == _BY_OFFSET else "auto")
        size, ensembles, by_cdp = int(lines.sizes.max()), len(lines), lines.by in ("cdp", "xline") or sorting == _BY_CDP
    auxiliary = len(parts.indices(AUXILIARY)) if parts else 0
    (fold,) = struct.unpack_from(">h", binary, 26)
    counts = {
        "per_ensemble": size * (len(parts.components) if parts and sorting != _STACKED else 1),
        "auxiliary": round(auxiliary / ensembles),
        "fold": size if by_cdp else min(max(fold, 0), size),
    }
    return {name: count if count <= _LARGEST else 0 for name, count in counts.items()} | {"sorting": sorting}


def _floats(headers: Headers) -> NDArray[np.float32]:
    """SU's d1 and f1, its own copies of the interval and the start, which lie where SEG-Y has cdpx and cdpy."""
    return headers.raw[:, 180:188].view(">f4")


def noting_su_axis(meta: Meta, ends: Headers, axes: Axes, is_su: bool) -> Meta:
    """Record `d1` and `f1`, if the first and last trace have them, with the axis that they describe."""
    (d1, f1), dt = _floats(ends)[0].tolist(), ends["dt"][0] / 1e6 or axes.dt
    steady = bool((ends["cdpx"] == ends["cdpx"][0]).all())
    if not (steady and 1e-12 < d1 < 1e5 and abs(f1) < 1e9 and (is_su or abs(d1 / dt - 1) < 1e-6)):
        return meta
    noted = {"d1": d1, "f1": f1, "dt": float(dt), "t0": float(ends["delrt"][0]) / 1e3}
    return replace(meta, attrs={**meta.attrs, _SU_AXIS: noted})


def su_axis_change(data: Traces) -> tuple[tuple[float, float], tuple[float, float]] | None:
    """The `d1` and `f1` that the traces came with and those that are due, if their axis has changed since."""
    try:
        d1, f1, dt, t0 = (float(data.meta.attrs[_SU_AXIS][name]) for name in ("d1", "f1", "dt", "t0"))
    except (KeyError, TypeError, ValueError):
        return None
    if not dt > 0 or np.allclose((dt, t0), (data.dt, data.axes.t0), rtol=1e-9, atol=0):
        return None
    # SU takes an f1 of 0 to mean the delay.
    return (d1, f1), (d1 / dt * data.dt, f1 + d1 / dt * (data.axes.t0 - t0) if f1 else 0.0)


def with_su_axis(headers: Headers, old: tuple[float, float], new: tuple[float, float]) -> Headers:
    """Only where no step has put coordinates in their place."""
    updated = Headers(headers.raw.copy(), headers.extra)
    floats = _floats(updated)
    unchanged = floats.view(">u4") == np.array(old, ">f4").view(">u4")
    floats[:] = np.where(unchanged & unchanged[:, :1], np.array(new, ">f4"), floats)
    return updated
