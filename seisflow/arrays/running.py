"""From Python values to a checked module, and from that to its result."""

import types
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any, TypeVar, Union, cast, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from ..data.axes import Axes, Samples
from ..data.traces import InMemory, Traces
from ..declaration.calling import check_module, run_module
from ..declaration.module import Module, aliases_of, values_of
from ..declaration.references import StepName
from ..declaration.validation import validated
from ..errors import InputError
from .inputs import Columns, as_traces, axes_of, data_set
from .step import Computed, MemoryStep

M = TypeVar("M", bound=Module)

_ABOUT_TIME_ZERO = ("wavelet", "filter")


class Given(StepName):
    """An array or a data set where a flow would name a step. Its text is the parameter's name."""

    value: Any

    def __new__(cls, name: str, value: Any = None) -> "Given":
        given = super().__new__(cls, name)
        given.value = value
        return given


def options_of(annotation: Any) -> set[Any]:
    """The types that a parameter is made of, unions and lists opened."""
    if get_origin(annotation) is Annotated:
        return options_of(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType, list):
        return set().union(*map(options_of, get_args(annotation)))
    return {get_origin(annotation) or annotation}


def declared(kind: type[M], values: Mapping[str, Any], bare: str = "") -> M:
    """The module with these parameters, checked as a flow's are. `bare` is the unit of a duration that has none."""
    fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    aliases, plain = aliases_of(kind), {}
    for name, value in values.items():
        own = aliases.get(name, name)
        is_step = options_of(fields.get(own)) - {type(None)} == {StepName}
        plain[name] = _plain(value, own, is_step)
    found = validated(kind, plain, bare_duration=bare)
    if isinstance(found, list):
        written = {own: alias for alias, own in aliases.items() if alias in values}
        names = [written.get(problem.parameter or "", problem.parameter) for problem in found]
        lines = (f"{name}: {problem}" if name else str(problem) for name, problem in zip(names, found, strict=True))
        raise InputError("\n".join(lines), names[0])
    for name, value in found:
        if text := next((step for step in values_of(value, StepName) if not isinstance(step, Given)), None):
            raise InputError(f"{name}: '{text}' would name a step of a flow; here, give the traces themselves", name)
    return cast(M, found)


def _plain(value: Any, name: str, is_step: bool) -> Any:
    many = isinstance(value, list | tuple) and len(value) > 0
    if many and all(isinstance(inner, Traces) or (is_step and np.ndim(inner) > 1) for inner in value):
        return [Given(f"{name} {number}", inner) for number, inner in enumerate(value, 1)]
    if isinstance(value, Traces) or (is_step and not isinstance(value, str | None)):
        return Given(name, value)
    if isinstance(value, Mapping):
        return {key: _plain(inner, name, False) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(inner, name, False) for inner in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def named_data(module: Module, inputs: Sequence[Traces]) -> dict[str, Traces]:
    """What the module's parameters hold in place of steps. A bare array is sampled as the first input is."""
    return {given: _as_data(given, inputs) for given in values_of(module, Given)}


def _as_data(given: Given, inputs: Sequence[Traces]) -> Traces:
    name, value = str(given), given.value
    if isinstance(value, Traces):
        return value
    if not inputs:
        raise InputError(f"{name} has no time axis; give it as an xarray", name)
    data, axes = inputs[0], inputs[0].axes
    if name in _ABOUT_TIME_ZERO:
        taps = centred(value, name)
        return _in_domain(InMemory(taps, axes.dt, -(len(taps) // 2) * axes.dt), axes)
    samples = as_traces(np.nan_to_num(value, posinf=np.inf, neginf=-np.inf) if name == "well" else value)
    if samples.shape[1] != axes.n_samples:
        raise InputError(
            f"{name} must have a number for each of the traces' {axes.n_samples} samples, not {samples.shape[1]}", name
        )
    headers = data.read_headers(0, len(data)) if len(data) == len(samples) else None
    return _in_domain(InMemory(samples, axes.dt, axes.t0, headers), axes)


def _in_domain(data: Traces, axes: Axes) -> Traces:
    data.axes = replace(data.axes, depth_unit=axes.depth_unit)
    return data


def centred(samples: ArrayLike, parameter: str) -> Samples:
    """A wavelet or a filter that is given as an array."""
    rows = as_traces(samples)
    if len(rows) != 1 or rows.shape[1] % 2 == 0:
        raise InputError(
            f"the {parameter} must be one trace with an odd number of samples and time zero in the middle, "
            f"not of shape {np.shape(samples)}",
            parameter,
        )
    return np.asarray(rows[0])


def view_of(module: Module, step: MemoryStep) -> Traces | None:
    """Check a module and run it, exactly as a flow does."""
    check_module(module, [data.axes for data in step.inputs], {name: data.axes for name, data in step.named.items()})
    return run_module(module, step)


@contextmanager
def naming_the_parameter() -> Iterator[None]:
    """A flow shows the parameter at fault beside its line; here it must be in the message."""
    try:
        yield
    except InputError as error:
        if error.parameter and error.parameter != "input" and error.parameter not in str(error):
            error.args = (f"{error.parameter}: {error}",)
        raise


def computed(module: Module, *inputs: Traces) -> Computed:
    """The result of a module that makes traces."""
    view = view_of(module, MemoryStep(inputs, named_data(module, inputs)))
    assert view is not None
    return Computed(view)


def checked(module: Module, traces: ArrayLike, dt: Any, t0: Any = 0.0, *headers: str) -> tuple[Samples, Axes]:
    """Traces × samples and their axes, for a function that checks with its module and does not run it."""
    samples = as_traces(traces)
    axes = axes_of(samples.shape[1], dt, t0)
    check_module(module, [axes.with_headers(*headers)], {})
    return samples, axes


def applied(module: Module, traces: ArrayLike, dt: Any, t0: Any = 0.0, headers: Columns | None = None) -> Samples:
    """A module's result in the shape of its input."""
    samples = computed(module, data_set(traces, dt, t0, headers)).samples
    return samples.reshape(*np.shape(traces)[:-1], samples.shape[1])
