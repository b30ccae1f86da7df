"""The functions of `seisflow.modules`, made from the modules' declarations.

A function's parameters, defaults, checks and help are its module's. All that it adds is the order of those that
may be given by position.
"""

import inspect
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike
from pydantic import create_model

from ..data.axes import Samples
from ..declaration.module import Module, aliases_of, values_of
from ..declaration.quantities import Duration
from ..declaration.references import GatherKey, HeaderName, InputFile, OutputFile
from ..errors import InputError
from .running import applied, declared, naming_the_parameter, options_of

Function = Callable[..., Any]

_ONLY_IN_FLOWS = {InputFile, OutputFile, HeaderName, GatherKey, type(None)}
_BARE = {"s": "seconds", "samples": "samples"}


def array_function(kind: type[Module], order: str = "traces, dt", bare: str = "s") -> Function:
    """The function of a module that makes a trace for each trace. `bare` is the unit of a duration that has none."""

    def sampled(module: Module, traces: ArrayLike, dt: Any, t0: Any = 0.0) -> Samples:
        return applied(module, traces, dt, t0)

    def unsampled(module: Module, traces: ArrayLike, dt: Any = None, t0: Any = 0.0) -> Samples:
        for name, value in module if dt is None else ():
            if any(not duration.in_samples for duration in values_of(value, Duration)):
                raise InputError(f"{name} is not in samples, so give dt too", "dt")
        return applied(module, traces, 1.0 if dt is None else dt, t0)

    body = sampled if "dt" in order.split(", ") else unsampled
    return adapted(kind, f"{order}, ...", bare)(body)


def adapted(kind: type[Module], order: str, bare: str = "s") -> Callable[[Function], Function]:
    """Make the function of a module from a body that takes the checked module, then arguments of its own.

    `order` lists arguments and parameters as a signature does. A closing `...` adds, by keyword, every other
    parameter that names no file or header.
    """

    def decorate(body: Function) -> Function:
        own = dict(list(inspect.signature(body).parameters.items())[1:])
        fields = {field.alias or name: field for name, field in kind.model_fields.items()}
        signature = _signature(order, own, fields)
        # The body sees to a required parameter that the function does not offer.
        spared: dict[str, Any] = {
            name: (Any, None) for name in fields if fields[name].is_required() and name not in signature.parameters
        }
        model = create_model(kind.__name__, __base__=kind, **spared) if spared else kind
        aliases = {alias: name for alias, name in aliases_of(kind).items() if name in signature.parameters}

        def function(*arguments: Any, **keywords: Any) -> Any:
            for alias in aliases.keys() & keywords.keys():
                if aliases[alias] in keywords:
                    raise InputError(f"{alias} and {aliases[alias]} are two names for one parameter", alias)
                keywords[aliases[alias]] = keywords.pop(alias)
            try:
                given = signature.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}{signature}: {error}") from None
            values = {
                name: value
                for name, value in given.items()
                # None asks for the default, unless it means something to the module.
                if name not in own and (value is not None or type(None) in options_of(fields[name].annotation))
            }
            with naming_the_parameter():
                return body(declared(model, values, bare), **{name: given[name] for name in own if name in given})

        function.__name__ = function.__qualname__ = kind.module_name()
        function.__module__ = "seisflow.modules"
        vars(function)["__signature__"] = signature
        described = [f"{name}: {fields[name].description}" for name in signature.parameters if name not in own]
        units = f"Time is the last axis. Values take units as in a flow; a duration with none is in {_BARE[bare]}."
        parts = inspect.getdoc(kind), inspect.getdoc(body), units, "\n".join(described)
        function.__doc__ = "\n\n".join(filter(None, parts))
        return function

    return decorate


def _signature(order: str, own: dict[str, inspect.Parameter], fields: dict[str, Any]) -> inspect.Signature:
    names = order.split(", ")
    positional = names[: next((at for at, name in enumerate(names) if name in ("*", "...")), len(names))]
    others = [
        name for name, field in fields.items() if "..." in names and options_of(field.annotation) - _ONLY_IN_FLOWS
    ]
    parameters = []
    for name in dict.fromkeys(name for name in (*names, *others, *own) if name not in ("*", "...")):
        how = inspect.Parameter.POSITIONAL_OR_KEYWORD if name in positional else inspect.Parameter.KEYWORD_ONLY
        if name in own:
            default = own[name].default
        else:
            field = fields[name]
            default = inspect.Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
        parameters.append(inspect.Parameter(name, how, default=default))
    required = [
        at for at, parameter in enumerate(parameters[: len(positional)]) if parameter.default is parameter.empty
    ]
    for at in range(max(required, default=0)):
        parameters[at] = parameters[at].replace(default=inspect.Parameter.empty)
    return inspect.Signature(parameters)
