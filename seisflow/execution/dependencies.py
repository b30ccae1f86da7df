"""The files that a finished run depends on, for its `LastRun`."""

import site
from pathlib import Path

from ..code import is_own
from ..declaration.module import values_of
from ..declaration.registry import module_files
from ..flow.plan import SIDECAR, Plan
from ..store.signatures import Signature, settled, signature
from ..store.store import Store
from .outcome import Run

_ENGINE = Path(__file__).parents[1]


def dependencies(plan: Plan, done: Run, store: Store, began: float) -> dict[str, Signature | None] | None:
    """Their signatures, or None if one may have changed since the run looked at it."""
    modules = [node.module for node in plan.nodes.values()]
    sources = {file for module in modules for file in module.sources()}
    readers = [dict(plan.flow.steps[node.origin].values) for node in plan.nodes.values() if node.module.sources()]
    if plan.flow.file is None or any(mark in text for text in values_of(readers, str) for mark in "*?["):
        return None  # a pattern could come to match other files
    if not all(is_own(module.sources.__module__) for module in modules):
        return None  # a plugin could come to choose other files
    read = {plan.flow.file, *plan.flow.plugins, *(file.path for file in sources)}
    read.update(file for kind in set(map(type, modules)) for file in module_files(kind))
    read.update(file for layer in ("flow", "store", "execution") for file in (_ENGINE / layer).glob("*.py"))
    read.update(filter(Path.exists, map(Path, site.getsitepackages())))  # changes with any installation
    for step in done.steps.values():
        read.update(plan.flow.folder / name for name in (store.load("records", step.key) or {}).get("loaded", ()))
    files = {str(path): signature(path) for path in read}
    if not all(settled(signed, began) for signed in files.values()):
        return None
    for step in done.steps.values():
        sidecars = [sidecar for path in step.files if store.load("made", sidecar := Path(f"{path}{SIDECAR}"))]
        for path in filter(None, (step.result, *step.files, *sidecars)):
            if not (signed := store.verified(path, step.key)):
                return None
            files[str(path)] = signed
    return files
