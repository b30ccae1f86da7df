"""What a result is known by."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ..code import code_digest, file_version
from ..declaration.module import Module, resolved
from ..declaration.quantities import Parsed
from ..declaration.references import InputFile, OutputFile, StepName
from ..declaration.registry import module_files
from ..flow.steps import Node
from .digests import digest_of
from .store import Store


@dataclass(frozen=True)
class Recipe:
    """All that decides a step's result. No path is in it, and no name unless the result shows it."""

    module: str
    code: str
    params: Mapping[str, Any]
    inputs: list[str]
    sources: list[str]
    labels: list[str]

    @cached_property
    def key(self) -> str:
        return digest_of([json.dumps([self.module, self.code, self.params, self.inputs, self.sources, self.labels])])

    def difference(self, earlier: "Recipe") -> str:
        """Why this is not the earlier recipe, for `--dry-run`."""
        if self.module != earlier.module:
            return f"the module was {earlier.module}"
        if self.sources != earlier.sources:
            return "a source file's content changed"
        if self.inputs != earlier.inputs:
            return "its input changed"
        changed = [name for name, value in self.params.items() if value != earlier.params.get(name)]
        if changed:
            return "; ".join(
                f"{name} changed from {earlier.params.get(name)} to {self.params[name]}" for name in changed
            )
        return "the module's code changed" if self.code != earlier.code else "an input whose name it shows was renamed"


def loaded_code(files: Iterable[Path | str], folder: Path) -> dict[str, str]:
    """The state of code that no import statement leads to, by its place from a flow's folder, which may move."""
    found = {}
    for file in sorted(folder / file for file in files):
        name, state = str(file), digest_of([code_digest([file]), os.environ.get("PYTHONPATH", "")])
        with suppress(ValueError):  # another drive
            name = near if (folder / (near := os.path.relpath(file, folder))).resolve() == file.resolve() else name
        found[name] = state
    return found


def code_digests(nodes: Iterable[Node]) -> dict[type[Module], str]:
    read_once = cache(file_version)
    return {kind: code_digest(module_files(kind), read_once) for kind in {type(node.module) for node in nodes}}


def recipes(
    nodes: list[Node], store: Store, folder: Path, codes: Mapping[type[Module], str], digests: Mapping[Path, str]
) -> dict[str, Recipe]:
    """The recipe of each of some steps, given in order, of a flow in a folder. `digests` are their sources'."""
    found: dict[str, Recipe] = {}

    def anonymous(value: Parsed) -> Any:
        if isinstance(value, StepName):
            return found[value].key
        if isinstance(value, OutputFile):
            return value.path.suffix.lower()
        return "file" if isinstance(value, InputFile) else value.dump()

    for node in nodes:
        recipe = Recipe(
            node.module_name,
            codes[type(node.module)],
            resolved(node.module, anonymous),
            [found[name].key for name in node.inputs],
            [digests[file.path] for file in node.module.sources()],
            list(node.needs) if node.module.uses_labels else [],
        )
        # Such code shows only when the step runs, so its record lists it, and an edit leads on to another key.
        while then := (store.load("records", recipe.key) or {}).get("loaded"):
            if (now := loaded_code(then, folder)) == then:
                break
            recipe = replace(recipe, code=digest_of([recipe.code, *sorted(now.values())]))
        found[node.name] = recipe
    return found
