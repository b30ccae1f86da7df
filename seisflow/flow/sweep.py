"""Fanning out what lies below a swept step."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..declaration.module import resolved
from ..declaration.quantities import Parsed
from ..declaration.references import OutputFile, StepName
from .source import MAX_STEPS
from .steps import MAX_VARIANTS, Choice, Node, module_at


def fan_out(declared: Mapping[str, list[Node]], order: Iterable[str], folder: Path) -> dict[str, Node]:
    """One node for each variant of each step. A module that shows labels gets all its inputs' variants at once."""
    variants: dict[str, list[Node]] = {}
    count = 0
    for name in order:
        variants[name] = [node for own in declared[name] for node in _variants(own, variants, folder)]
        count += len(variants[name])
        if len(variants[name]) > MAX_VARIANTS or count > MAX_STEPS:
            raise declared[name][0].place.error(
                f"the sweeps give more than {MAX_VARIANTS} variants of a step, or {MAX_STEPS} steps in all"
            )
    nodes = {node.name: node for group in variants.values() for node in group}
    for group in variants.values():
        for node in group:
            if nodes[node.name] is not node:
                raise node.place.error(f"two steps would be called '{node.name}'")
    return nodes


def _variants(own: Node, variants: Mapping[str, list[Node]], folder: Path) -> list[Node]:
    gathers_all = own.module.uses_labels and own.module.takes[1] != 1
    combinations: list[tuple[Choice, dict[str, str]]] = [({}, {})]
    for need in own.named if gathers_all else own.needs:
        combinations = [
            ({**choice, **other.choice}, {**names, need: other.name})
            for choice, names in combinations
            for other in variants[need]
            if all(choice.get(key, value) == value for key, value in other.choice.items())
        ][: MAX_VARIANTS + 1]
    nodes = []
    for choice, names in combinations:
        if gathers_all:
            inputs = tuple(other.name for name in own.inputs for other in variants[name])
        else:
            inputs = tuple(names[name] for name in own.inputs)
        node = replace(own, inputs=inputs, choice={**choice, **own.choice})
        nodes.append(_tagged(node, names, folder) if node.choice else node)
    return nodes


def _tagged(node: Node, names: Mapping[str, str], folder: Path) -> Node:
    """A variant with its settings in its name and in the names of its files."""
    parameters = [parameter for _, parameter in node.choice]
    tag = ", ".join(
        f"{step + '.' if parameters.count(parameter) > 1 else ''}{parameter}={value}"
        for (step, parameter), value in node.choice.items()
    )

    def rewritten(value: Parsed) -> Any:
        if isinstance(value, StepName):
            return names[value]
        if isinstance(value, OutputFile):
            slug = re.sub(r"[^\w.=+-]+", "_", tag).strip("_")
            return str(value.path.with_stem(f"{value.path.stem}_{slug}"))
        return value.dump()

    name = f"{node.name}[{tag}]"
    place = replace(node.place, step=name)
    values = resolved(node.module, rewritten)
    given = {key: value for key, value in values.items() if value is not None or key in node.module.model_fields_set}
    return replace(node, name=name, place=place, module=module_at(place, type(node.module), given, folder))
