"""A user's arrays as data sets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..data.axes import Axes, Floats, Meta, Samples
from ..data.geometry.statement import Statement
from ..data.headers import FIELDS, SCALARS, TIMES, Headers
from ..data.kinds import are_mixed, count_codes, marked
from ..data.traces import InMemory, Traces, first_not_finite
from ..declaration.quantities import Duration
from ..errors import InputError, suggestion

Columns = Mapping[str, ArrayLike]
"""Headers by name: a number for each trace, or one for all."""

UNKNOWN_ORDER = 0
"""As a SEG-Y sorting code."""

_PLACES = {"fldr", "ep", "cdp", "iline", "xline"}


def as_traces(traces: ArrayLike) -> Samples:
    """One trace, or any stack of them with time last, as contiguous float32 traces × samples."""
    try:
        array = np.asarray(traces)
    except ValueError as error:
        raise InputError("the traces must all have the same number of samples") from error
    if array.ndim == 0 or array.size == 0 or array.dtype.kind not in "fiu":
        raise InputError(f"traces must be real numbers with time last, not {array.dtype} of shape {array.shape}")
    with np.errstate(over="ignore"):
        samples = np.ascontiguousarray(array.reshape(-1, array.shape[-1]), np.float32)
    if (at := first_not_finite(samples)) is not None:
        raise InputError(f"the traces hold NaN or infinity, first at index {at}")
    return samples


def _on_axis(value: Any, name: str) -> Duration:
    """A sample interval or a start: a number of seconds, or text with a unit of time or depth."""
    try:
        number = value.item() if isinstance(value, np.generic | np.ndarray) else value
        found = Duration.parse(number, {} if isinstance(value, str) else {"bare_duration": "s"})
    except ValueError:
        found = None
    if found is None or found.in_samples or (name == "dt" and found.value <= 0):
        kind = "a number of seconds above 0" if name == "dt" else "a number of seconds"
        raise InputError(f"{name} must be {kind}, or text with a unit such as '4ms', not {value!r}", name)
    return found


def axes_of(n_samples: int, dt: Any, t0: Any = 0.0) -> Axes:
    interval, start = _on_axis(dt, "dt"), _on_axis(t0, "t0")
    if start.value and bool(start.depth_unit) != bool(interval.depth_unit):
        raise InputError(f"dt is {interval} and t0 is {start}; both must be times, or both depths", "t0")
    return Axes(n_samples, interval.value, start.value, depth_unit=interval.depth_unit)


def per_trace(values: Any, traces: ArrayLike, name: str) -> Floats:
    """A finite number for each trace, from a flat array or from one of the traces' own shape."""
    shape, array = np.shape(traces)[:-1], np.asarray(values)
    count = int(np.prod(shape))
    fits = array.size == count and (array.squeeze().ndim < 2 or array.shape == shape)
    if array.dtype.kind not in "fiub" or not fits or not np.isfinite(array).all():
        found = f"{array.dtype} of shape {array.shape}" if not fits or array.dtype.kind != "f" else "NaN or infinity"
        raise InputError(f"{name} must be {count} finite numbers, one for each trace, not {found}", name)
    return array.astype(np.float64).ravel()


def data_set(
    traces: ArrayLike, dt: Any, t0: Any = 0.0, headers: Columns | None = None, meta: Meta | None = None
) -> Traces:
    """An array with time last, and headers that are numbered from its shape where none are given."""
    samples, shape = as_traces(traces), np.shape(traces)[:-1]
    columns = header_columns(headers, traces)
    numbers, meta = _numbering(shape, columns), meta or Meta()
    made = with_columns(Headers.blank(len(samples)).replace(**numbers), columns)
    if "fldr" in numbers or ("iline" in numbers and min(shape) > 1):  # the shape settles it, whatever is dead
        meta = (Statement(gather="fldr") if "fldr" in numbers else Statement("volume")).on(meta)
    axes = axes_of(samples.shape[1], dt, t0)
    data = InMemory(samples, axes.dt, axes.t0, made, meta_for(made, meta))
    data.axes = replace(data.axes, depth_unit=axes.depth_unit)
    return data


def meta_for(headers: Headers, meta: Meta) -> Meta:
    """With what opening a file finds out from its headers."""
    return marked(meta, are_mixed(count_codes(headers["trid"])))


def header_columns(headers: Columns | None, traces: ArrayLike) -> dict[str, Floats]:
    """Each header with a value for every trace."""
    if headers is not None and not hasattr(headers, "items"):
        raise InputError("headers must map names to numbers, as in {'offset': offsets}", "headers")
    shape, columns = np.shape(traces)[:-1], {}
    for name, values in () if headers is None else headers.items():
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{name!r} cannot be the name of a header.{suggestion(name, FIELDS)}", "headers")
        if name not in FIELDS and name.lower() in FIELDS:
            raise InputError(f"there is no header '{name}'. Did you mean '{name.lower()}'?", "headers")
        if np.ndim(values) == 0 or np.shape(values) == shape[-1:]:
            values = np.broadcast_to(values, shape)
        columns[name] = per_trace(values, traces, f"header {name}")
    return columns


def _numbering(shape: tuple[int, ...], given: Mapping[str, Floats]) -> dict[str, Any]:
    """A line, a volume or a stack of gathers, unless the headers given say where the traces are."""
    number = np.arange(int(np.prod(shape)))
    slow, fast = np.divmod(number, shape[-1] if shape else 1)
    if _PLACES & given.keys():
        return {}
    if "offset" in given or len(shape) > 2:
        return {"fldr": slow + 1, "tracf": fast + 1} if len(shape) > 1 else {}
    return {"cdp": number + 1} | ({"iline": slow + 1, "xline": fast + 1} if len(shape) == 2 else {})


def with_columns(headers: Headers, columns: Mapping[str, Floats]) -> Headers:
    """Headers with some set. A coordinate or an elevation is a true value, unless its scalar is given too.

    What its field cannot hold exactly is also kept as an extra header, which hides the field.
    """
    if not columns:
        return headers
    stored = dict(columns)
    for scalar in {SCALARS[name] for name in columns if name in SCALARS and name not in TIMES} - columns.keys():
        true = {name: columns.get(name, headers.scaled(name)) for name in SCALARS if SCALARS[name] == scalar}
        divisor = _divisor(np.concatenate(list(true.values())))
        stored |= {name: values * divisor for name, values in true.items()}
        stored[scalar] = np.full(len(headers), -divisor if divisor > 1 else 1.0)
    headers = headers.replace(**stored)
    inexact = {name: values for name, values in stored.items() if np.abs(headers[name] - values).max() > 1e-4}
    return Headers(headers.raw, {**headers.extra, **inexact})


def _divisor(values: Floats) -> int:
    """The least power of ten that makes the values whole, or else the largest under which they fit four bytes."""
    fitting = [1] + [power for power in (10, 100, 1000, 10_000) if np.abs(values).max() * power < (1 << 31) - 1]
    whole = (power for power in fitting if np.abs(values * power - np.rint(values * power)).max() <= 1e-4)
    return next(whole, fitting[-1])
