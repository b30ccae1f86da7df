"""Putting what a step has made in its place: its outputs, its record and its result."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from ..declaration.references import OutputFile
from ..errors import InputError, SeisflowError
from ..provenance import history
from ..store.digests import file_digest
from ..store.outputs import put
from ..store.signatures import signature
from ..store.store import Written
from .context import RunningStep
from .filling import Hdf5Filling
from .state import RunState
from .status import with_sidecar


def record(state: RunState, step: RunningStep, content: Mapping[str, str] | None) -> None:
    """Note what a step has said so far, and the digests of its result."""
    state.records[step.node.name] = history.record(step.node, step.warnings, step.notes, content, state.store)


def history_of(state: RunState, step: RunningStep, content: Mapping[str, str]) -> dict[str, Any]:
    record(state, step, content)
    return state.history(step.node.name)


def publish(state: RunState, step: RunningStep, count: int | None, result: Hdf5Filling | None) -> None:
    """`result` has all its blocks."""
    node, status, store = step.node, state.status, state.store
    key, stored = status.keys[node.name], result.finish(partial(history_of, state, step)) if result else None
    if not stored:
        record(state, step, status.record(node.name).get("digests"))
    state.records[node.name] |= {"loaded": status.loaded(node), "count": count}
    for path, before in status.signatures.items():
        if signature(path) != before:
            raise InputError(f"{path} changed while the flow was running; run it again")
    for number, file in enumerate(node.module.outputs()):
        _publish_output(state, step, file, f"{key}:{number}")
    store.save("records", key, state.records[node.name])
    if stored:
        store.publish(stored, store.result(key), key)


def _publish_output(state: RunState, step: RunningStep, file: OutputFile, key: str) -> None:
    node, path, moved = step.node, step.output(file), partial(state.tell_of_move, step.node)
    if file not in step.exported and not path.exists():
        raise SeisflowError(f"{node.module_name} did not write its output {file}")
    written = step.exported.get(file) or Written(path, file_digest(path))
    put(written, file.path, moved, state.store, key)
    for beside in with_sidecar(node, file, written.cuts)[1:]:
        sidecar = step.workspace.folder / "history.json"
        described = state.history(node.name, [{"path": str(file), "digest": written.digest}])
        sidecar.write_bytes(json.dumps(described, indent=1).encode() + b"\n")
        put(Written(sidecar, file_digest(sidecar)), beside, moved, state.store, key)
