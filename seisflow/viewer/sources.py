"""From files and flows to the results, horizons and wells that the viewer shows."""

from collections.abc import Callable
from functools import cache, partial
from itertools import islice
from pathlib import Path

import numpy as np

from ..arrays.step import MemoryStep
from ..data.geometry import find_geometry
from ..data.kinds import AUXILIARY, COMPONENTS
from ..data.parts import Parts, part_of
from ..data.traces import Traces
from ..declaration.calling import run_module
from ..errors import InputError
from ..execution.outcome import Run
from ..flow.plan import Plan
from ..formats.hdf5 import Stored
from ..formats.opening import matching, open_traces
from ..formats.overrides import Overrides
from .contents import Contents
from .matching import Match, match_of
from .overlays import Horizon
from .result import Result
from .wells import Well

_MOST_HELD = 10_000_000  # samples


def add_file(contents: Contents, path: Path, name: str, overrides: Overrides, warn: Callable[[str], None]) -> None:
    """A pattern, such as shots/*.dat, is one data set."""
    doubts: list[str] = []
    data = open_traces(matching(path), overrides, doubts.append)
    doubts += [f"{name}: {doubt}" for doubt in find_geometry(data).doubts]
    for doubt in doubts:
        warn(doubt)
    contents.warnings += doubts
    ends = data.read_headers_at(np.array([0, len(data) - 1]))
    origin = str([len(data), *(ends.scaled(key).tolist() for key in ("cdp", "cdpx", "cdpy", "sx", "sy"))])
    _add(contents, Result(name, "", origin, lambda: data), data)


def steps_to_run(plan: Plan) -> list[str]:
    """Those that must be stored to be shown. The rest make no traces, or are computed as they are looked at."""
    modules = {name: node.module for name, node in plan.nodes.items() if node.module.makes != "nothing"}
    return [name for name, one in modules.items() if plan.nodes[name].keep or one.makes != "traces" or one.outputs()]


def add_flow(contents: Contents, plan: Plan, run: Run) -> None:
    @cache
    def traces(name: str) -> Traces:
        if name in run.steps and (stored := run.steps[name].result):
            return Stored(stored)
        node = plan.nodes[name]
        step = _Streamed(
            [traces(need) for need in node.inputs], {need: traces(need) for need in node.named}, node.inputs
        )
        try:
            view = run_module(node.module, step)
        except InputError as error:
            raise node.place.blame(error) from error
        assert view is not None
        return view

    numbers: dict[str, int] = {}
    origins: dict[str, str] = {}
    for name, node in plan.nodes.items():
        outcome = run.steps.get(name)
        contents.warnings += [f"{name}: {message}" for message in outcome.warnings] if outcome else []
        number = len(contents.results)
        origins[name] = origins[node.inputs[0]] if node.inputs else name
        if outcome and outcome.result:  # opened for a look and closed, since a flow may have thousands of steps
            result = Result(name, node.module_name, origins[name], partial(traces, name))
            _add(contents, result, Stored(outcome.result))
        elif node.module.makes != "nothing":
            contents.results.append(
                Result(name, f"{node.module_name}, not stored", origins[name], partial(traces, name))
            )
        if node.module.makes == "traces" and number < len(contents.results):
            numbers[name] = number
    contents.folder = plan.flow.folder
    contents.pair = contents.pair or _first_pair(plan, numbers, contents.results)


def _first_pair(plan: Plan, numbers: dict[str, int], results: list[Result]) -> list[int]:
    """The end of the longest chain of steps, after the earliest step of the chain that it can be compared with."""
    if not numbers:
        return []
    chain = [max(reversed(numbers), key=lambda name: len(plan.upstream([name])))]
    while (inputs := plan.nodes[chain[0]].inputs) and inputs[0] in numbers:
        chain.insert(0, inputs[0])
    *earlier, last = (numbers[name] for name in chain)
    return [*islice((n for n in earlier if isinstance(match_of(results[n], results[last]), Match)), 1), last]


def _add(contents: Contents, result: Result, data: Traces) -> None:
    """As a well, as a horizon, or as a result for each kind of trace that it has."""
    if "well" in data.meta.attrs and len(data) == 1:
        contents.wells.append(Well.of_step(result.name, data))
    elif "horizon" in data.meta.attrs and data.axes.n_samples == 2:
        contents.horizons.append(Horizon(result.name, data))
    elif parts := Parts.of(data):
        for role in [*parts.components, *[AUXILIARY] * bool((parts.roles == AUXILIARY).any())]:
            alone = [role] == parts.components
            name = result.name if alone else f"{result.name}, {COMPONENTS.get(role, 'auxiliary')}"
            contents.results.append(
                Result(name, result.detail, result.origin, partial(part_of, data, parts.indices(role)))
            )
    else:
        contents.results.append(result)


class _Streamed(MemoryStep):
    """A step with `keep: false`, whose traces are computed when they are on screen."""

    def warn(self, message: str) -> None:
        """Running the flow shows these."""

    def hold(self, data: Traces) -> Traces:
        """What is too large for memory is computed again each time that it is read."""
        return data if len(data) * data.axes.n_samples > _MOST_HELD else super().hold(data)
