"""Imports go one way. See docs/architecture.md."""

import ast
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

# Each layer of the engine imports only itself and those before it.
LAYERS = [
    "errors text scratch pipes lookups passes imports code jit",
    "data",
    "declaration",
    "formats",
    "arrays",
    "authoring",
    "flow",
    "store",
    "provenance",
    "drawing",
    "dataset",
    "interactive",
    "testing",
    "execution",
    "report",
    "viewer",
    "api",
    "replay",
    "cli __main__ __init__",
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}
# Each shared package of modules/ imports only those before it. The folders of operators import all four, and not
# each other.
SHARED = ["_numerics", "_geometry", "_earth", "_drawing"]
OPEN_TRACE_FILES = ("modules/files/", "modules/enhancement/wavelet.py", "modules/_earth/velocity_source.py")
NOT_FOR_NUMERICS = {"concurrent", "h5py", "matplotlib", "multiprocessing", "os", "pathlib", "threading", "yaml"}


def imports(path: Path, package: str) -> Iterator[tuple[int, str]]:
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((node.lineno, f"{origin}.{alias.name}") for alias in node.names)


def fault(path: Path, target: str) -> str | None:
    top, part = [*target.split("."), ""][:2]
    if path.parts[0] == "seisflow":
        own = Path(path.parts[1]).stem
        if top == "modules" or (top == "seisflow" and part == "modules"):
            return "the engine finds modules by entry point only"
        if top == "seisflow" and part != "__version__" and RANK[part] > RANK[own]:
            return f"{own} lies below {part}"
        return None
    folder = path.parts[1]
    if top == "seisflow":
        allowed = part in ("authoring", "arrays") or (
            part == "formats" and path.as_posix().startswith(OPEN_TRACE_FILES)
        )
        return None if allowed else "modules import only seisflow.authoring and seisflow.arrays"
    if top == "modules" and folder not in (part, "__init__.py"):
        below = SHARED[: SHARED.index(folder)] if folder in SHARED else SHARED
        return None if part in below else f"{folder} may import only {', '.join([*below, 'its own files'])}"
    if folder == "_numerics" and top in NOT_FOR_NUMERICS:
        return "numerics know nothing of files, pictures or threads"
    return None


def circle(files: list[Path]) -> list[str]:
    """Files that import each other in a ring, even from inside a function."""
    paths = {".".join(path.with_suffix("").parts): path for path in files}
    needs = {
        name: {
            file
            for _, target in imports(path, name.rpartition(".")[0])
            for file in (target, target.rpartition(".")[0])
            if file in paths
        }
        for name, path in paths.items()
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return [f"these import each other in a circle: {', '.join(error.args[1][1:])}"]
    return []


files = [path for root in ("seisflow", "modules") for path in sorted(Path(root).rglob("*.py"))]
faults = circle(files) + [
    f"{path}:{line}: imports {target}, but {reason}"
    for path in files
    for line, target in imports(path, ".".join(path.parts[:-1]))
    if (reason := fault(path, target))
]
print("\n".join(faults) or "imports go one way")
sys.exit(bool(faults))
