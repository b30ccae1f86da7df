"""Writing and reading histories. The format is described in docs/stored-formats.md."""

import json
import platform
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from ..code import code_digest, code_files
from ..declaration.module import resolved
from ..declaration.plugins import PREFIX
from ..errors import InputError
from ..flow.plan import SIDECAR, Plan
from ..flow.steps import Node
from ..store.digests import file_digest
from ..store.keys import Recipe
from ..store.store import Store
from ..text import read_text

FORMAT_VERSION = 1
MAX_BYTES = 64 << 20

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"


def _version(library: str) -> str:
    # `metadata.version` parses the whole file, licences and all.
    found = re.search(r"^Version: *(\S+)", metadata.distribution(library).read_text("METADATA") or "", re.MULTILINE)
    return found[1] if found else metadata.version(library)


@cache
def versions() -> dict[str, str]:
    libraries = {name: _version(name) for name in ("numpy", "scipy", "numba", "h5py", "matplotlib")}
    return {
        "seisflow": __version__,
        "python": platform.python_version(),
        "machine": platform.machine().replace("AMD64", "x86_64"),
        **libraries,
    }


def record(
    node: Node, warnings: list[str], notes: Mapping[str, Any], digests: Mapping[str, str] | None, store: Store
) -> dict[str, Any]:
    """What is learnt by running a step."""
    carried = []
    for file in node.module.sources():
        found = None
        with suppress(InputError):  # a source with an unreadable history is still a source
            found = read(file.path)
        stale = found and found["files"] and found["files"][0]["digest"] != store.digest(file.path)
        carried.append(None if stale else found)
    return {
        "warnings": warnings,
        "notes": notes,
        "digests": digests,
        "versions": versions(),
        "carried": carried,
    }


def assemble(
    plan: Plan,
    name: str,
    recipes: Mapping[str, Recipe],
    records: Mapping[str, Mapping[str, Any]],
    files: Sequence[Mapping[str, Any]],
) -> dict[str, Any]:
    """The history of one step's result. It holds no clock time, so the same flow gives the same bytes."""
    steps = {}
    for node in plan.upstream([name]):
        recipe, made = recipes[node.name], records[node.name]
        sources = zip(node.module.sources(), recipe.sources, made["carried"], strict=True)
        steps[node.name] = {
            "module": node.module_name,
            "input": list(node.inputs),
            "params": resolved(node.module),
            "key": recipe.key,
            "code": recipe.code,
            "sources": [{"path": str(file), "digest": digest, "history": past} for file, digest, past in sources],
            "outputs": [str(file) for file in node.module.outputs()],
            "plugin": type(node.module).__module__.startswith(PREFIX),
            **{part: made[part] for part in ("digests", "versions", "warnings", "notes")},
        }
    plugins = plan.flow.plugins if any(step["plugin"] for step in steps.values()) else []
    return {
        "format": "seisflow history",
        "format_version": FORMAT_VERSION,
        "result": name,
        "files": list(files),
        "plugins": [{"path": str(path), "code": code_digest(code_files(path))} for path in plugins],
        "steps": steps,
    }


def read(path: Path) -> dict[str, Any] | None:
    """The history of a result: inside it, beside it, or the file itself. None if it has none."""
    try:
        with open(path, "rb") as file:
            is_hdf5 = file.read(8) == _HDF5_MARK
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    sidecar = path if path.name.endswith(SIDECAR) else Path(f"{path}{SIDECAR}")
    if is_hdf5:
        from ..formats.hdf5 import read_history

        found = read_history(path)
    elif sidecar.is_file():
        try:
            found = json.loads(read_text(sidecar, MAX_BYTES))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"{sidecar} is damaged: {error}") from error
    else:
        return None
    if found is None:
        return None
    from .history_schema import checked

    return checked(found, path, FORMAT_VERSION)


def require(path: Path) -> dict[str, Any]:
    if (history := read(path)) is None:
        raise InputError(f"{path} has no history: seisflow did not make it, or {path.name}{SIDECAR} is not beside it")
    return history


def describes(history: Mapping[str, Any], path: Path) -> bool:
    """False if the history was written beside a file that has since changed."""
    return path.name.endswith(SIDECAR) or all(file["digest"] == file_digest(path) for file in history["files"])
