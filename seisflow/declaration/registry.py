"""Finding modules: by entry point, and in the files that a flow lists under `plugins`."""

import os
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType
from typing import Any

import xxhash

from ..code import code_digest, code_files
from ..errors import InputError, SeisflowError, suggestion
from .module import Module

RESERVED = ("module", "input", "keep", "sweep")


@cache
def _entry_points(group: str) -> EntryPoints:
    return entry_points(group=group)


@cache
def _installed() -> dict[str, EntryPoint]:
    """Where each installed module is declared, found without importing any."""
    found = {}
    # seisflow's own come first, so that a new one never displaces a third party's of the same name.
    for entry in sorted(_entry_points("seisflow.modules"), key=lambda e: (e.name != "seisflow", e.name)):
        if entry.attr:
            found[entry.name] = entry
            continue
        for root in getattr(_load(entry), "__path__", ()):
            for folder, inner, files in os.walk(root):
                inner[:] = [name for name in inner if not name.startswith(("_", "."))]
                package = ".".join([entry.module, *Path(folder).relative_to(root).parts])
                for name in (file[:-3] for file in files if file.endswith(".py") and file[0] not in "_."):
                    found[name] = EntryPoint(name, f"{package}.{name}", entry.group)
    return found


def _load(entry: EntryPoint) -> Any:
    try:
        return entry.load() if entry.attr else import_module(entry.module)
    except Exception as error:
        raise SeisflowError(f"cannot load {entry.value}: {type(error).__name__}: {error}") from error


def step_builder(name: str) -> Callable[..., Any]:
    """A function that builds steps on the user's behalf. It names modules, so it cannot live in the engine."""
    function: Callable[..., Any] = _load(_entry_points("seisflow.step_builders")[name])
    return function


class Registry:
    """The modules that a flow may use. A plugin's take precedence."""

    def __init__(self, plugins: Sequence[Path] = ()) -> None:
        self.local: dict[str, type[Module]] = {}
        for path in plugins:
            declared = _declared(load_plugin(path))
            if twice := declared.keys() & self.local.keys():
                raise InputError(f"plugin {path} declares '{min(twice)}', as another plugin does")
            self.local |= declared

    def names(self) -> list[str]:
        return sorted({*_installed(), *self.local})

    def __getitem__(self, name: str) -> type[Module]:
        if name in self.local:
            found: Any = self.local[name]
        elif name in _installed():
            found = _load(_installed()[name])
            if isinstance(found, ModuleType):
                found = _declared(found).get(name) or found
        else:
            raise InputError(
                f"there is no module '{name}'.{suggestion(name, self.names())} `seisflow modules` lists them",
                "module",
            )
        if not (isinstance(found, type) and issubclass(found, Module)):
            raise SeisflowError(f"{found} does not declare a module called '{name}'")
        if taken := [field for field in found.model_fields if field in RESERVED]:
            raise InputError(f"'{name}' declares a parameter '{taken[0]}', a name that belongs to the engine")
        return found


def _declared(code: ModuleType) -> dict[str, type[Module]]:
    return {
        value.module_name(): value
        for name, value in vars(code).items()
        if isinstance(value, type)
        and issubclass(value, Module)
        and value.__module__ == code.__name__
        and name[0] != "_"
    }


def source_files(kind: type[Module]) -> list[Path]:
    """The files that declare a module and its bases."""
    files = (
        getattr(sys.modules[base.__module__], "__file__", None) for base in kind.__mro__ if issubclass(base, Module)
    )
    return [Path(file) for file in dict.fromkeys(files) if file]


def module_code(kind: type[Module]) -> str:
    return xxhash.xxh3_128_hexdigest("".join(map(code_digest, source_files(kind))).encode())


def _forget(file: Path, folder: Path) -> None:
    """Make Python read afresh a file that a plugin in a folder imports."""
    if not file.is_relative_to(folder):
        return
    name = ".".join(file.relative_to(folder).with_suffix("").parts).removesuffix(".__init__")
    if name.split(".")[0] != "seisflow" and getattr(sys.modules.get(name), "__file__", str(file)) == str(file):
        sys.modules.pop(name, None)
        with suppress(OSError):
            if os.stat(bytecode := cache_from_source(str(file))).st_mtime_ns <= os.stat(file).st_ctime_ns:
                os.unlink(bytecode)


def load_plugin(path: Path) -> ModuleType:
    """Run a plugin from its source, once for each version. Bytecode could be stale within a second of an edit."""
    name = "seisflow_plugin_" + xxhash.xxh3_64_hexdigest(os.fsencode(path) + code_digest(path).encode())
    if name in sys.modules:
        return sys.modules[name]
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    for file in code_files(path):
        _forget(file, path.parent)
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
