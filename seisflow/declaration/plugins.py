"""Loading the Python files that a flow lists under `plugins`, afresh whenever they or what they import change."""

import importlib
import os
import sys
import threading
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

import xxhash

from ..code import code_files, forget, loaded_besides, was_edited, watch_imports
from ..errors import InputError

PREFIX = "seisflow_plugin_"

_EARLIER_FOLDERS = 16  # that stay on sys.path, for flows that may still be running on other threads


class _Loader:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.loaded: dict[Path, ModuleType] = {}
        self.files: dict[Path, str] = {}
        self.folders: list[str] = []

    def __call__(self, paths: Sequence[Path]) -> dict[Path, ModuleType]:
        with self.lock:
            watch_imports()
            importlib.invalidate_caches()
            used = {*self.files, *loaded_besides(self.files)}
            if list(self.loaded) != list(paths) or self.files != _files(paths) or any(map(was_edited, used)):
                self._reload(paths, used)
            return self.loaded

    def _reload(self, paths: Sequence[Path], used: set[Path]) -> None:
        # The folders of earlier plugins go last: another project may have a helper of the same name.
        earlier, self.loaded = self.folders, {}
        usual = sys.path[:] = [folder for folder in sys.path if folder not in earlier]
        sys.path += dict.fromkeys(str(path.parent) for path in paths if str(path.parent) not in usual)
        try:
            files = _files(paths)
            forget({*used, *files}, [name for file, name in files.items() if file.suffix == ".py"])
            self.loaded = {path: _run(path) for path in paths}
        finally:
            sys.path += [folder for folder in earlier[:_EARLIER_FOLDERS] if folder not in sys.path]
            self.folders, self.files = [folder for folder in sys.path if folder not in usual], _files(paths)


def _files(paths: Sequence[Path]) -> dict[Path, str]:
    return {file: name for path in paths for file, name in code_files(path).items()}


def _run(path: Path) -> ModuleType:
    name = PREFIX + xxhash.xxh3_64_hexdigest(os.fsencode(path))
    code = sys.modules[name] = ModuleType(name)
    code.__file__ = str(path)
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(code))
    except Exception as error:
        del sys.modules[name]
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        where = f"{path}:{lines[-1]}" if lines else path
        raise InputError(f"{where}: the plugin failed to load: {type(error).__name__}: {error}") from error
    return code


load_plugins = _Loader()
