"""From written steps to nodes: each with its module, its checked parameters and the steps it needs."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..declaration.module import Module, aliases_of, values_of
from ..declaration.references import StepName
from ..declaration.registry import RESERVED, Registry, step_builder
from ..declaration.validation import validated
from ..errors import InputError, suggestion
from .source import Flow, FlowError, Place, WrittenStep

MAX_VARIANTS = 200

Choice = dict[tuple[str, str], str]
"""Which value each swept (step, parameter) has, as text."""


@dataclass(frozen=True)
class Node:
    """One step of a plan. `origin` is the written step that it stems from, and `choice` tells variants apart."""

    name: str
    module_name: str
    module: Module
    inputs: tuple[str, ...]
    keep: bool
    place: Place
    origin: str
    choice: Choice = field(default_factory=dict)

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(str, values_of(self.module, StepName))))

    @cached_property
    def needs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.inputs, *self.named)))


def declare(flow: Flow) -> dict[str, list[Node]]:
    """Each written step as one node, or as one for each setting of its own sweep. Reports every faulty step."""
    registry = Registry(flow.plugins)
    declared: dict[str, list[Node]] = {}
    problems, above = [], None
    for name, step in flow.steps.items():
        try:
            declared[name] = _nodes(flow, registry, step, name, above)
        except InputError as error:
            problems.append(str(step.place.blame(error)))
            above = name
            continue
        node = declared[name][0]
        if node.module.makes == "traces":
            above = name
            if node.choice:
                declared |= _summaries(flow, registry, node)
    for nodes in declared.values():
        problems += _bad_references(flow, declared, nodes)
    if problems:
        raise FlowError("\n".join(list(dict.fromkeys(problems))[:20]))
    return declared


def _summaries(flow: Flow, registry: Registry, node: Node) -> dict[str, list[Node]]:
    """The steps that show and measure a sweep's variants."""
    steps = step_builder("sweep")(node.name, node.inputs[0] if node.inputs else None, node.module.module_name())
    place = Place(node.place.file, f"sweep of {node.name}", node.place.line)
    return {
        name: _nodes(flow, registry, WrittenStep(values, place), name, None, origin=node.name)
        for name, values in steps.items()
        if name not in flow.steps
    }


def _nodes(
    flow: Flow, registry: Registry, step: WrittenStep, name: str, above: str | None, origin: str | None = None
) -> list[Node]:
    values = step.values
    if not isinstance(values.get("module"), str):
        near = [key for key in values if key != "module" and suggestion(key, ["module"])]
        raise InputError("it needs 'module:' and a module's name" + (f", not '{near[0]}'" if near else ""))
    kind, keep = registry[values["module"]], values.get("keep", True)
    keep = {"yes": True, "no": False}.get(keep, keep) if isinstance(keep, str) else keep
    if not isinstance(keep, bool):
        raise InputError(f"'{keep}' is not allowed: it must be true or false", "keep")
    inputs = _inputs(values.get("input"), kind, above)
    fixed = {key: value for key, value in values.items() if key not in RESERVED}
    settings = _settings(values.get("sweep"))
    aliases = {own: alias for alias, own in aliases_of(kind).items() if alias in fixed | settings[0]}
    place = replace(step.place, aliases=aliases)
    return [
        Node(
            name,
            str(values["module"]),
            module_at(place, kind, fixed | swept, flow.folder),
            inputs,
            keep,
            place,
            origin or name,
            {(name, key): _label(value) for key, value in swept.items()},
        )
        for swept in settings
    ]


def module_at(place: Place, kind: type[Module], values: Mapping[str, Any], folder: Path) -> Module:
    found = validated(kind, values, folder=folder)
    if isinstance(found, list):
        raise FlowError("\n".join(str(place.blame(problem)) for problem in found))
    return found


def _inputs(given: Any, kind: type[Module], above: str | None) -> tuple[str, ...]:
    if given is not None:
        names = given if isinstance(given, list) else [given]
        if not all(isinstance(name, str | int) for name in names):
            raise InputError("it must be the name of a step, or a list of names", "input")
        return tuple(map(str, names))
    if kind.takes[1] == 0 or (kind.takes[0] == 0 and above is None):
        return ()
    if above is None:
        raise InputError("no step above this one makes traces; name a step in input", "input")
    return (above,)


def _settings(sweep: Any) -> list[dict[str, Any]]:
    if sweep is None:
        return [{}]
    if not isinstance(sweep, dict) or not sweep or not all(isinstance(v, list) and v for v in sweep.values()):
        raise InputError("it must map parameters to lists of values, such as {power: [1.4, 1.8]}", "sweep")
    if (count := math.prod(map(len, sweep.values()))) > MAX_VARIANTS:
        raise InputError(f"{count} variants are over the limit of {MAX_VARIANTS}", "sweep")
    for name, options in sweep.items():
        if name in RESERVED:
            raise InputError(f"'{name}' cannot be swept; only the module's own parameters can", "sweep")
        if len(set(map(_label, options))) < len(options):
            raise InputError(f"{name} has the same value twice", "sweep")
    return [dict(zip(sweep, values, strict=True)) for values in itertools.product(*sweep.values())]


def _label(value: Any) -> str:
    if isinstance(value, list):
        return f"({' '.join(map(_label, value))})"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _bad_references(flow: Flow, declared: Mapping[str, list[Node]], nodes: list[Node]) -> list[str]:
    problems = []
    for node in nodes:
        for name in node.needs:
            parameter = next(
                (key for key, value in node.module if StepName(name) in values_of(value, StepName)), "input"
            )
            if name not in flow.steps:
                problem = f"there is no step '{name}'.{suggestion(name, flow.steps)}"
                problems.append(
                    str(node.place.error(f"{problem} The steps are: {', '.join(flow.steps)[:500]}", parameter))
                )
            elif name in declared and declared[name][0].module.makes == "nothing":
                problem = f"step '{name}' ({declared[name][0].module_name}) makes no traces"
                problems.append(str(node.place.error(problem, parameter)))
    return problems
