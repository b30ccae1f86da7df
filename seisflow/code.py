"""Which files make up a piece of code, and their digest.

Import statements are read from the syntax tree and resolved by Python's own finders, which also covers those inside
functions that have not run yet. What code loads in any other way is seen as it happens. Installed libraries are left
out: a history gives their versions.
"""

import ast
import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import cache_from_source, resolve_name, source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

import xxhash

from . import imports, lookups

loaded_by: dict[Path, set[Path]] = {}
"""The files of code that each of the user's files was seen to load."""

_versions: dict[Path, list[bytes]] = {}
_STATEMENT = re.compile(rb"^ *(from [.\w]+ import (?:\([^)]*\)|\w+(?: as \w+)?(?:, \w+)*$))", re.MULTILINE)


def code_files(file: Path, package: str = "") -> dict[Path, str]:
    """A file of a package and all that its import statements lead to, each with its module's name."""
    return (_own_files if is_own(package) else _files)(file, package)


def _files(file: Path, package: str) -> dict[Path, str]:
    found, waiting, homes = {file: ""}, [(file, package)], ("seisflow", package.partition(".")[0])
    while waiting:
        importer, package = waiting.pop()
        for path, name in (_own_imports if is_own(package) else _imports)(importer, package).items():
            if path not in found and (name.partition(".")[0] in homes or not _is_installed(path)):
                found[path] = name
                waiting.append((path, name if path.stem == "__init__" else name.rpartition(".")[0]))
    return found


_own_files = cache(_files)


def code_digest(files: Iterable[Path], version: Callable[[Path], bytes] | None = None) -> str:
    """Changes when any of some files does, and not when they move."""
    return xxhash.xxh3_128_hexdigest(b"".join(sorted(map(version or file_version, files))))


def loaded_besides(files: Iterable[Path]) -> set[Path]:
    """What some files have been seen to load, directly or not, other than each other."""
    found = set(given := set(files))
    while more := set().union(*(loaded_by.get(file, ()) for file in found)) - found:
        found |= more
    return found - given


def is_own(module: str) -> bool:
    return module.partition(".")[0] == "seisflow"


def was_edited(file: Path) -> bool:
    """Whether a Python file has changed since this process first looked at it."""
    return file.suffix == ".py" and file_version(file) != _versions[file][0]


def forget(files: Iterable[Path], names: Iterable[str]) -> None:
    """Make Python import some files of the user's afresh, and whatever it now knows by some names."""
    theirs = {str(file) for file in files if file.suffix == ".py"}
    loaded = [
        name for name, code in list(sys.modules.items()) if getattr(code, "__dict__", {}).get("__file__") in theirs
    ]
    for name in (*names, *loaded):
        if is_own(name) or name == "__main__":
            theirs.discard(getattr(sys.modules.get(name), "__file__", ""))
            continue
        for package in _with_parents(name):  # they hold it as an attribute
            sys.modules.pop(package, None)
    for file in map(Path, theirs):
        loaded_by.pop(file, None)
        _versions.pop(file, None)
        file_version(file)


@cache
def watch_imports() -> None:
    """Fill `loaded_by` from now on."""
    sys.addaudithook(_notice)


def _notice(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" and event != "import":
        return
    name = arguments[event == "import"]
    if not isinstance(name, str) or not name.endswith((".py", ".pyc") if event == "open" else (".so", ".pyd")):
        return
    frame: FrameType | None = sys._getframe(1)
    importing = "importlib" in sys._getframe(1).f_code.co_filename
    while frame and (_is_library(frame) or frame.f_globals is vars(imports)):
        frame = frame.f_back
    if frame is None or is_own(str(frame.f_globals.get("__name__"))):
        return
    with suppress(ValueError):
        name = source_from_cache(name)
    if os.path.isfile(name) and not _is_installed(file := Path(name).absolute()):
        loaded_by.setdefault(Path(_home(frame)).absolute(), set()).add(file)
        file_version(file)
        # Python trusts bytecode after an edit that keeps the size and the second, or that puts the time back.
        with suppress(OSError):
            bytecode = cache_from_source(name)
            if importing and (os.name == "nt" or os.stat(bytecode).st_mtime_ns <= os.stat(file).st_ctime_ns):
                os.unlink(bytecode)


def _home(frame: FrameType) -> str:
    """The file of some running code. A function that was sent to a worker has it only in its globals."""
    return str(frame.f_globals.get("__file__") or frame.f_code.co_filename)


def file_version(file: Path) -> bytes:
    """A digest of a file. After an edit Python may be running any text that it has had, so it stands for all."""
    now = xxhash.xxh3_128_digest(_source(file))
    if (seen := _versions.setdefault(file, [now]))[-1] != now:
        seen.append(now)
    return b"".join(seen)


def _source(file: Path) -> bytes:
    try:
        with open(file, "rb", buffering=0) as stream:
            return stream.read().replace(b"\r\n", b"\n")
    except OSError:
        return b""


def _is_library(frame: FrameType) -> bool:
    module, home = str(frame.f_globals.get("__name__")), _home(frame)
    # By name too, since Python's own library may be frozen or zipped.
    standard = module.partition(".")[0] in sys.stdlib_module_names or home.startswith("<")
    return not is_own(module) and (standard or _is_installed(Path(home).absolute()))


@cache
def _is_installed(file: Path) -> bool:
    """Whether a file belongs to Python, or to a library that an installer put there."""
    if {"site-packages", "dist-packages"} & set(file.parts) or file.is_relative_to(Path(os.__file__).parent):
        return True
    packages = (place for place in file.parents if str(place.parent) in sys.path)
    return any(any(place.parent.glob(f"{place.name}-*.dist-info")) for place in packages)


def _imports(file: Path, package: str) -> dict[Path, str]:
    """The files that one may import, and those of the packages that hold them."""
    source, names = _source(file) if file.suffix == ".py" else b"", []
    if is_own(package):  # parsing these whole would slow every run by a tenth of a second, and their form is known
        source = b"\n".join(_STATEMENT.findall(source))
    for written in (package, *_written(source)):
        with suppress(ImportError):
            name = resolve_name(written, package)
            if is_own(name):
                # Our packages' __init__ files shape no result, and the topmost leads to the whole engine.
                names += [name] if name not in ("seisflow", package) else []
                if name in ("seisflow", "seisflow.modules") and not is_own(package):
                    names += _operators()  # which these two load by name
            elif name and not is_own(package) and name.partition(".")[0] not in (*sys.stdlib_module_names, "__main__"):
                names += _with_parents(name)
    return {path: name for name in dict.fromkeys(names) if (path := (_find_own if is_own(name) else _find)(name)[0])}


_own_imports = cache(_imports)


def _operators() -> list[str]:
    root = Path(_find_own("seisflow.modules")[1][0])
    return [f"seisflow.modules.{file.parent.name}.{file.stem}" for file in root.glob("[!_]*/[!_]*.py")]


def _with_parents(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[: count + 1]) for count in range(len(parts))]


@lru_cache(maxsize=1024)
def _written(source: bytes) -> list[str]:
    """The names in a file's import statements, with any leading dots."""
    try:
        waiting: list[Any] = [ast.parse(source)]
    except (SyntaxError, ValueError):  # importing it will say so
        return []
    names, calls = [], b"import_module(" in source or b"__import__(" in source
    while waiting:
        match node := waiting.pop():
            case ast.Import():
                names += [alias.name for alias in node.names]
            case ast.ImportFrom():
                origin = "." * node.level + (node.module or "")
                names += [origin, *(f"{origin}{'.' * bool(node.module)}{alias.name}" for alias in node.names)]
            case ast.Call(ast.Name(called) | ast.Attribute(attr=called), [ast.Constant(str(name)), *_]) if called in (
                "import_module",
                "__import__",
            ):
                names.append(name)
            case _ if calls or not isinstance(node, ast.expr):
                waiting += ast.iter_child_nodes(node)
    return names


def _find(name: str) -> tuple[Path | None, list[str]]:
    """The file that importing a name would run, and a package's folders. Nothing is imported."""
    parent, _, last = name.rpartition(".")
    folders = (_find_own if is_own(name) else _find)(parent)[1] if parent else sys.path
    if not is_own(name):
        lookups.watch(os.path.join(folder, last) + end for folder in folders for end in (".py", "/__init__.py"))
    for finder in sys.meta_path if folders and not (is_own(name) and name in sys.modules) else ():
        try:
            spec = finder.find_spec(name, folders if parent else None)
        except KeyError:  # a folder with no __init__.py, in a package that is not imported yet
            return None, [os.path.join(folder, last) for folder in folders]
        except (ImportError, AttributeError):
            continue
        if spec:
            origin = getattr(spec.loader, "archive", spec.origin) if spec.has_location else None
            return Path(origin).absolute() if origin else None, list(spec.submodule_search_locations or ())
    known = getattr(sys.modules.get(name), "__dict__", {})
    return Path(known["__file__"]) if known.get("__file__") else None, list(known.get("__path__", ()))


_find_own: Callable[[str], tuple[Path | None, list[str]]] = cache(_find)
