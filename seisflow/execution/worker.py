"""What runs on a cluster's workers. Tasks arrive and results leave as files in the store."""

import mmap
import os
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
from .pool import keep_freed_memory

_MAPPED_BYTES = 16 << 20
_ALIGNMENT = 64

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


def save_task(task: Callable[[int, int], Any], path: Path) -> None:
    """Large arrays, such as a survey's grid, go first and as they are. The pickle ends with its own offset."""
    import cloudpickle

    with open(path, "wb") as file:
        places = []

        def is_small(buffer: pickle.PickleBuffer) -> bool:
            if (size := buffer.raw().nbytes) >= _MAPPED_BYTES:
                places.append((file.seek(-file.tell() % _ALIGNMENT, os.SEEK_CUR), size))
                file.write(buffer.raw())
            return size < _MAPPED_BYTES

        body, offset = cloudpickle.dumps(task, 5, is_small), file.tell()
        file.write(pickle.dumps((places, body)) + offset.to_bytes(8, "little"))


def _load_task(path: str) -> Any:
    """The large arrays are mapped, so a worker holds only the parts that it uses, and shares those with its host."""
    with open(path, "rb") as file:
        file.seek(-8, os.SEEK_END)
        file.seek(int.from_bytes(file.read(8), "little"))
        places, body = pickle.load(file)
        mapped = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY) if places else b"")
    return pickle.loads(body, buffers=[mapped[offset : offset + size] for offset, size in places])


def work(task_file: str, setting: tuple[Any, ...], spans: Sequence[Span], result_file: str) -> None:
    """Safe to repeat: a block always has the same bytes and the same place."""
    with _loading:
        if task_file not in _loaded:
            check(task_file, *setting)
            keep_freed_memory()
            try:
                _loaded[task_file] = _load_task(task_file)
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
