"""A checked flow: an acyclic graph of steps whose files exist and whose parameters suit the data's axes."""

import heapq
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from ..data.axes import Axes
from ..declaration.calling import check_module
from ..declaration.module import values_of
from ..declaration.references import File
from ..errors import InputError, suggestion
from .source import Flow, FlowLike, load
from .steps import Node, declare
from .sweep import fan_out

SIDECAR = ".history.json"
MAX_STREAMED = 100


@dataclass(frozen=True)
class Plan:
    """`nodes` are in an order in which they can run."""

    flow: Flow
    nodes: Mapping[str, Node]
    axes: Mapping[str, Axes]

    def upstream(self, names: Iterable[str]) -> list[Node]:
        """Some steps and all that they need, in order."""
        wanted = set(names)
        for name in reversed(list(self.nodes)):
            if name in wanted:
                wanted.update(self.nodes[name].needs)
        return [node for name, node in self.nodes.items() if name in wanted]

    def targets(self, names: Sequence[str]) -> list[str]:
        """The steps that the user asks for: a swept step stands for its variants, and none for all the ends."""
        for name in names:
            if name not in self.nodes and name not in self.flow.steps:
                raise InputError(
                    f"{self.flow.name} has no step '{name}'.{suggestion(name, self.flow.steps)} "
                    f"Its steps are: {', '.join(self.flow.steps)}"
                )
        if not names:
            needed = {need for node in self.nodes.values() for need in node.needs}
            return [name for name in self.nodes if name not in needed]
        return [name for name, node in self.nodes.items() if name in names or node.origin in names]

    def refuse_overwrite(self, path: Path) -> None:
        """For a file that a command writes beside the flow's own outputs."""
        if use := _files(self.flow, self.nodes.values()).get(_identity(path)):
            raise InputError(f"{path} would overwrite {use}")
        if problem := _unwritable(path.absolute()):
            raise InputError(problem)


def make_plan(flow: FlowLike, settings: Mapping[str, Any] | None = None) -> Plan:
    return plan_of(load(flow, settings))


def plan_of(written: Flow) -> Plan:
    declared = declare(written)
    nodes = fan_out(declared, _in_order(declared), written.folder)
    _files(written, nodes.values())
    axes: dict[str, Axes] = {}
    streamed: dict[str, int] = {}
    for name, node in nodes.items():
        streamed[name] = 0 if node.keep else 1 + sum(streamed[need] for need in node.needs)
        if streamed[name] > MAX_STREAMED:
            raise node.place.error(
                f"more than {MAX_STREAMED} steps would stream into one; remove keep: false from this one", "keep"
            )
        try:
            inputs, named = [axes[need] for need in node.inputs], {need: axes[need] for need in node.named}
            if (result := check_module(node.module, inputs, named)) is not None:
                axes[name] = result
        except InputError as error:
            raise node.place.blame(error) from error
    return Plan(written, nodes, axes)


def _in_order(declared: Mapping[str, Sequence[Node]]) -> list[str]:
    """Each step after those that it needs, and otherwise as they were written."""
    sorter = TopologicalSorter({name: [need for node in declared[name] for need in node.needs] for name in declared})
    try:
        sorter.prepare()
    except CycleError as error:
        loop = error.args[1]
        raise declared[loop[0]][0].place.error(f"the steps form a cycle: {' → '.join(loop)}") from None
    position = {name: number for number, name in enumerate(declared)}
    ready: list[tuple[int, str]] = []
    order = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heapq.heappush(ready, (position[name], name))
        order.append(heapq.heappop(ready)[1])
        sorter.done(order[-1])
    return order


def _identity(path: Path) -> object:
    """Equal for two names of one file, through links and case-blind file systems."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _parameter(node: Node, file: File) -> str | None:
    return next((name for name, value in node.module if file in values_of(value, File)), None)


def _inputs(flow: Flow, nodes: Iterable[Node]) -> dict[object, str]:
    """What each file that the flow reads is, by identity. Refuses one that is missing."""
    uses = {_identity(path): "a plugin of the flow" for path in flow.plugins}
    if flow.file:
        uses[_identity(flow.file)] = "the flow file"
    for node in nodes:
        try:
            files = node.module.sources()
        except InputError as error:
            raise node.place.blame(error) from error
        for file in files:
            if problem := _unreadable(file.path):
                raise node.place.error(problem, _parameter(node, file))
            uses[_identity(file.path)] = f"the input of step '{node.name}'"
    return uses


def _unreadable(path: Path) -> str | None:
    if os.path.isfile(path):
        return None if os.access(path, os.R_OK) else f"no permission to read {path}"
    if os.path.exists(path):
        return f"{path} is not a regular file"
    beside = os.listdir(path.parent) if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK) else []
    return f"no such file: {path}.{suggestion(path.name, beside[:5000])}"


def _files(flow: Flow, nodes: Iterable[Node]) -> dict[object, str]:
    """As `_inputs`, with the outputs. Refuses one that would overwrite anything else."""
    uses = _inputs(flow, nodes)
    for node in nodes:
        for file in node.module.outputs():
            for path in (file.path, Path(f"{file.path}{SIDECAR}")):
                if use := uses.get(_identity(path)):
                    raise node.place.error(f"{path} would overwrite {use}", _parameter(node, file))
                if problem := _unwritable(path):
                    raise node.place.error(problem, _parameter(node, file))
                uses[_identity(path)] = f"an output of step '{node.name}'"
    return uses


def _unwritable(path: Path) -> str | None:
    if os.path.exists(path) and not os.path.isfile(path):
        return f"{path} exists and is not a regular file"
    if any(len(os.fsencode(part)) > 255 for part in path.parts):
        return f"the name {path} is too long"
    folder = next(parent for parent in path.parents if os.path.exists(parent))
    return None if os.path.isdir(folder) else f"{folder} is a file, and cannot be the folder of {path.name}"
