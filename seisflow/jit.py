"""Compiling kernels with numba, and keeping them between runs."""

import gc
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload
from weakref import WeakSet

from .code import code_digest, code_files, is_own, loaded_besides

F = TypeVar("F", bound=Callable[..., Any])

on_compile: list[Callable[[], None]] = []
"""Called when a kernel is not in the cache and must be compiled."""

_lock = threading.Lock()
_kernels: WeakSet[Any] = WeakSet()


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: F | None = None, /, **options: Any) -> F | Callable[[F], F]:
    """`numba.njit`, serial, without the GIL, and cached. `options` go to numba.

    Using it imports numba, so keep kernels in a file of their own and import that where it is called.
    """

    def compiled(function: F) -> F:
        import numba

        _listen()
        home = Path(function.__code__.co_filename).absolute(), function.__globals__.get("__package__") or ""
        folder = (_own_cache_folder if is_own(function.__module__) else _cache_folder)(*home)
        settings = {"nogil": True, "error_model": "numpy", "cache": folder is not None, **options}
        config: Any = numba.config
        with _lock:
            usual, config.CACHE_DIR = config.CACHE_DIR, folder or ""
            try:
                dispatcher = numba.njit(**settings)(function)
            finally:
                config.CACHE_DIR = usual
        _kernels.add(dispatcher)
        if is_own(function.__module__):
            _load_quickly(dispatcher)
        return cast(F, dispatcher)

    return compiled if function is None else compiled(function)


def _load_quickly(dispatcher: Any) -> None:
    """Load cached machine code without first importing numba's whole compiler, and scipy.linalg with it.

    That saves a third of a second a run. Our kernels need only numba's runtime; a plugin's might need more.
    Where numba's internals are not as expected, its own loader stays.
    """
    from numba.core import runtime

    kept, system = getattr(dispatcher, "_cache", None), getattr(runtime, "rtsys", None)
    if kept is None or system is None or not hasattr(kept, "_load_overload"):
        return

    def load(signature: Any, context: Any) -> Any:
        system.initialize(context)
        try:
            return kept._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):  # a damaged cache: compile again
            kept.flush()
            return None

    kept.load_overload = load


def _cache_folder(file: Path, package: str) -> str | None:
    """A writable folder named for the kernel's code; numba alone would miss edits to the files it imports."""
    if not file.is_file():
        return None
    files = code_files(file, package)
    digest = code_digest({*files, *loaded_besides(files)})
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), user_cache())):
        folder = Path(root, "seisflow", sys.implementation.cache_tag, digest[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


_own_cache_folder = cache(_cache_folder)


def user_cache() -> str:
    return os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")


@cache
def _listen() -> None:
    from numba.core import event

    class Listener(event.Listener):
        depth = 0  # numba compiles on one thread at a time

        def on_start(self, event: Any) -> None:
            self.depth += 1
            # numba also compiles functions of its own on the way.
            for callback in on_compile if event.data["dispatcher"] in _kernels else ():
                callback()

        def on_end(self, event: Any) -> None:
            self.depth -= 1
            if not self.depth and event.data["dispatcher"] in _kernels:
                gc.collect(1)  # the compiler leaves cycles, and the command line collects seldom

    event.register("numba:compile", Listener())
