"""Which steps of a plan are out of date, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..code import is_own, loaded_besides, was_edited
from ..declaration.module import values_of
from ..declaration.references import OutputFile
from ..declaration.registry import module_files
from ..flow.plan import SIDECAR, Plan
from ..flow.steps import Node
from ..store.keys import Recipe, code_digests, loaded_code, recipes
from ..store.signatures import signature
from ..store.store import Store
from ..store.unread import Unread, large_sources, stand_in


class Status:
    """Of some steps and all that they need. `due` are those that a run has yet to make, with the reasons."""

    def __init__(self, plan: Plan, store: Store, steps: Sequence[str], force: bool) -> None:
        self.plan, self.store, self.force = plan, store, force
        self.targets = set(plan.targets(steps))
        self.nodes, self.flow = plan.upstream(self.targets), plan.flow.file or plan.flow.folder
        self.signatures = {file.path: signature(file.path) for node in self.nodes for file in node.module.sources()}
        self.recipes: dict[str, Recipe] = {}
        self.keys: dict[str, str] = {}
        self.unread: Unread | None = None
        self._begun: dict[str, str] = {}
        kinds = {type(node.module) for node in self.nodes}
        self.code = {kind: module_files(kind) for kind in kinds if not is_own(kind.__module__)}
        self.earlier: dict[str, Any] = store.load("flows", self.flow) or {}
        self.due: dict[str, str] = {}

    def find_keys(self) -> None:
        """Those that depend on an `unread` source are provisional, until `read_source`."""
        store, large = self.store, [] if self.store.read_only else list(large_sources(self.nodes))
        new = next((source for source in large if not store.has_seen(source[1].stat().st_size)), None)
        self.unread = Unread(*new, store) if new else None
        self._code = code_digests(self.nodes)
        self._digests = store.digests([path for path in self.signatures if not new or path != new[1]])
        self._digests |= {new[1]: stand_in(new[1])} if new else {}
        self._make_keys()
        for _, path in (source for source in large if source != new):
            earlier = self._recipes({path: stand_in(path)})
            self._begun |= {name: made.key for name, made in earlier.items() if store.work(made.key).exists()}

    def read_source(self) -> None:
        if unread := self.unread:
            self._digests[unread.path] = unread.finish()
            self._make_keys()
            self.unread = None

    def _recipes(self, changed: Mapping[Path, str]) -> dict[str, Recipe]:
        return recipes(self.nodes, self.store, self.plan.flow.folder, self._code, {**self._digests, **changed})

    def _make_keys(self) -> None:
        self.recipes |= self._recipes({})
        self.keys |= {name: recipe.key for name, recipe in self.recipes.items()}

    def work_key(self, name: str) -> str:
        """That of a step's lock and unfinished files: the provisional one, if a run has begun the step under that."""
        return self._begun.get(name) or self.keys[name]

    def streams(self, node: Node) -> set[str]:
        """The steps that are not stored, and so are computed when this one reads its inputs."""
        found, waiting = set(), list(node.needs)
        while waiting:
            if (name := waiting.pop()) not in found and not self.is_kept(self.plan.nodes[name]):
                found.add(name)
                waiting += self.plan.nodes[name].needs
        return found

    def record(self, name: str) -> dict[str, Any]:
        return self.store.load("records", self.keys[name]) or {}

    def result(self, name: str) -> Path:
        return self.store.result(self.keys[name])

    def is_kept(self, node: Node) -> bool:
        return node.module.makes != "nothing" and (node.keep or node.name in self.targets)

    def is_sound(self, node: Node) -> bool:
        """Whether the store has the step's traces, and they may be used."""
        return not self.force and not self.store.fault(self.result(node.name), self.keys[node.name])

    def reason(self, node: Node) -> str | None:
        """Why a step must run for its own sake, or None."""
        recipe = self.recipes[node.name]
        if self.force:
            return "forced"
        if not self.record(node.name):
            earlier = Recipe(**self.earlier[node.name]) if node.name in self.earlier else recipe
            return "it is not in the store" if earlier.key == recipe.key else recipe.difference(earlier)
        if self.is_kept(node) and (fault := self.store.fault(self.result(node.name), recipe.key)):
            return f"its stored result {fault}"
        for number, file in enumerate(node.module.outputs()):
            for path in with_sidecar(node, file, (self.store.load("made", file.path) or {}).get("cuts")):
                if fault := self.store.fault(path, f"{recipe.key}:{number}"):
                    return f"{path.name} {fault}"
        return None

    def find_due(self) -> None:
        self.due = {node.name: reason for node in self.nodes if (reason := self.reason(node))}
        for node in reversed(self.nodes):
            for need in (self.plan.nodes[name] for name in node.needs if node.name in self.due):
                if not self.is_kept(need) and not self.is_sound(need):
                    self.due.setdefault(need.name, f"it streams into {node.name}")

    def loaded(self, node: Node) -> dict[str, str]:
        """Plugins' code behind a step that its key does not describe: loaded in other ways, or edited meanwhile."""
        code = {file for step in self.plan.upstream([node.name]) for file in self.code.get(type(step.module), ())}
        earlier = (file for name in (node.name, *node.needs) for file in self.record(name).get("loaded", ()))
        return loaded_code([*loaded_besides(code), *filter(was_edited, code), *earlier], self.plan.flow.folder)

    def save(self) -> None:
        """Keep the recipes, so that the next run can say what has changed."""
        if (latest := self.earlier | {name: asdict(recipe) for name, recipe in self.recipes.items()}) != self.earlier:
            self.store.save("flows", self.flow, latest)


def with_sidecar(node: Node, file: OutputFile, cuts: Sequence[int] | None = None) -> list[Path]:
    """An output and its history. HDF5 (the one format digested in runs) holds its own, and a companion needs none."""
    alone = cuts or file not in values_of(node.module, OutputFile)
    return [file.path] if alone else [file.path, Path(f"{file}{SIDECAR}")]
