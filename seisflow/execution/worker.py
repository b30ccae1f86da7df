"""What runs on a cluster's workers. Tasks arrive and results leave as files in the store."""

import pickle
import socket
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..code import code_digest, code_files, loaded_by
from ..declaration.registry import Registry, module_files
from ..errors import InputError, SeisflowError
from ..passes import Span
from ..provenance.history import versions
from ..store.files import atomic

_loaded: dict[str, Callable[[int, int], Any]] = {}
_loading = threading.Lock()


def environment(plugins: Sequence[str], modules: Sequence[str]) -> dict[str, str]:
    """All that must be the same on every host for a block to have the same bits."""
    registry = Registry([Path(path) for path in plugins])
    return {
        **{name: versions()[name] for name in ("seisflow", "numpy", "scipy", "numba", "machine")},
        "python": versions()["python"].rpartition(".")[0],
        "the engine's code": code_digest(code_files(Path(__file__).with_name("streaming.py"), __package__)),
        **{f"the code of module {name}": code_digest(module_files(registry[name])) for name in modules},
    }


def _refuse(problem: str) -> SeisflowError:
    return SeisflowError(f"a worker on {socket.gethostname()} {problem}")


def check(visible: str, plugins: Sequence[str], modules: Sequence[str], expected: Mapping[str, str]) -> None:
    for path in (visible, *plugins):
        if not Path(path).exists():
            what = "the store" if path == visible else "a plugin"
            raise _refuse(f"cannot see {what} at {path}; workers need the same shared file system, at the same paths")
    try:
        found = environment(plugins, modules)
    except InputError as error:
        raise _refuse(f"has different code: {error}") from error
    if different := [
        f"{name} is {found.get(name)}, not {value}" for name, value in expected.items() if found.get(name) != value
    ]:
        raise _refuse(f"has different code: {'; '.join(different)}. Install the same versions on every host")


def work(task_file: str, setting: tuple[Any, ...], spans: Sequence[Span], result_file: str) -> None:
    """Safe to repeat: a block always has the same bytes and the same place."""
    with _loading:
        if task_file not in _loaded:
            check(task_file, *setting)
            try:
                _loaded[task_file] = pickle.loads(Path(task_file).read_bytes())
            except (OSError, InputError) as error:
                raise _refuse(f"cannot open a file of this step: {error}") from error
            for stale in list(_loaded)[:-4]:
                del _loaded[stale]
        task = _loaded[task_file]
    results = [task(*span) for span in spans]
    if Path(task_file).exists():  # or else the run is over
        with atomic(Path(result_file)) as temporary:
            temporary.write_bytes(pickle.dumps((results, dict(loaded_by))))


def forget(task_file: str) -> None:
    """Close a finished task's files, whose room is not freed while they are open."""
    with _loading:
        _loaded.pop(task_file, None)
