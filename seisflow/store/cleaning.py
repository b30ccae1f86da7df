"""Freeing the store. Only names that seisflow gives are ever deleted, and no link is followed."""

import math
import os
import re
import shutil
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .files import PARTIAL, load_checked, save_checked
from .store import Store

RESUMABLE_DAYS = 7

_KEY = re.compile(r"[0-9a-f]{32}")
_FOLDERS = {"results": ".h5"} | dict.fromkeys(("records", "files", "made", "flows", "sources"), ".json")
_DELETING = "0" * 32  # the lock under which results are deleted, or claimed against that


def discard_work(folder: Path) -> int:
    """Delete a step's unfinished files, including those on its outputs' file systems. Returns the bytes freed."""
    owner = load_checked(folder / "owner.json") or {}
    elsewhere = [Path(path) for path in owner.get("elsewhere", ()) if Path(path).name.startswith(PARTIAL)]
    freed = sum(_delete(path) for path in (*elsewhere, *_entries(folder)))
    shutil.rmtree(folder, ignore_errors=True)
    return freed


def discard_leftovers(store: Store, flow: str, wanted: Collection[str]) -> None:
    """Delete what interrupted runs left, unless this flow or, lately, another could resume from it."""
    for folder in _work_folders(store):
        owner = (load_checked(folder / "owner.json") or {}).get("flow", flow)
        if folder.name not in wanted and (owner == flow or _age(folder) > RESUMABLE_DAYS * 86400):
            with store.lock(folder.name) as free:
                if free:
                    discard_work(folder)
    for name in _FOLDERS:
        for path in _entries(store.root / name):
            # No lock is needed: `save_checked` writes again if its run is still alive.
            if path.name.startswith(PARTIAL) and path.suffix == ".json":
                _delete(path)


@contextmanager
def claim(store: Store, keys: Collection[str]) -> Iterator[Path]:
    """A scratch folder for a run. While it lasts, the results of some keys are not deleted."""
    folder = store.work(os.urandom(16).hex())
    try:
        with store.lock(folder.name):
            with store.lock(_DELETING, lambda: None):
                save_checked(folder / "owner.json", {"needs": list(keys)})
            yield folder
    finally:
        discard_work(folder)
        _delete(store.root / "locks" / f"{folder.name}.lock")


def results_among(files: Iterable[Path]) -> set[Path]:
    """Those of some files that are results in a store."""
    real = (Path(os.path.realpath(file)) for file in files)
    return {file for file in real if file.parent.name == "results" and _KEY.fullmatch(file.stem)}


def note_sources(store: Store, flow: Path, sources: Iterable[Path]) -> None:
    """Tell each store which of its results a flow reads as files. They are spared while the flow exists."""
    results = results_among(sources)
    for keeper in (store, *(Store(file.parents[1]) for file in results)):
        noted = {"flow": str(flow), "keys": sorted(file.stem for file in results)}
        if noted != (keeper.load("sources", flow) or noted | {"keys": []}):
            with suppress(OSError):  # nothing can be deleted from a read-only store either
                keeper.save("sources", flow, noted)


def needed(store: Store) -> dict[str, str]:
    """The keys whose results must stay, and why."""
    reasons: dict[str, str] = {}
    for folder in _work_folders(store):
        with store.lock(folder.name) as free:
            owner = {} if free else load_checked(folder / "owner.json") or {}
        reasons |= dict.fromkeys(owner.get("needs", ()), "a run is using it")
    for noted in filter(None, map(load_checked, _entries(store.root / "sources"))):
        if os.path.exists(noted["flow"]):
            reasons |= dict.fromkeys(noted["keys"], f"{noted['flow']} reads it")
    return reasons


def trim(store: Store, limit: int, keep: Collection[str]) -> int:
    """Delete the results that were used longest ago, until the rest fit a limit. Returns the size of the rest."""
    with store.lock(_DELETING, lambda: None):
        spared = {*keep, *needed(store)}
        sizes = {path: os.lstat(path).st_size for path in _entries(store.root / "results") if _KEY.fullmatch(path.stem)}
        total = sum(sizes.values())
        for path in sorted(sizes, key=lambda path: -_age(store.entry("records", path.stem), missing=math.inf)):
            if total > limit and path.stem not in spared:
                total -= _delete(path)
    return total


def clean(store: Store, keep: Collection[str]) -> tuple[int, int, dict[str, str]]:
    """Delete results other than those to keep. Returns how many, the bytes freed, and why others were `needed`."""
    results = freed = 0
    with store.lock(_DELETING, lambda: None):
        for folder in _work_folders(store):
            with store.lock(folder.name) as free:
                freed += discard_work(folder) if free else 0
        spared = {key: reason for key, reason in needed(store).items() if key not in keep}
        keep = {*keep, *spared}
        for name, suffix in _FOLDERS.items():
            for path in _entries(store.root / name):
                ours = path.suffix == suffix and _KEY.fullmatch(path.stem)
                unwanted = not keep or (name in ("results", "records") and path.stem not in keep)
                if (ours and unwanted) or (path.name.startswith(PARTIAL) and _age(path) > 60):
                    freed += _delete(path)
                    results += name == "results"
    if not keep and not any(_work_folders(store)):
        for path in _entries(store.root / "locks"):
            if path.suffix == ".lock" and _KEY.fullmatch(path.stem):
                _delete(path)
        for name in (*_FOLDERS, "work", "locks", ""):
            with suppress(OSError):  # it holds something of the user's
                (store.root / name).rmdir()
    return results, freed, spared


def forget_missing(store: Store) -> None:
    """Delete what is noted of files that are no longer there."""
    for path in _entries(store.root / "made"):
        if (made := load_checked(path)) and not os.path.exists(made["path"]):
            _delete(path)


def _entries(folder: Path) -> list[Path]:
    try:
        return [] if folder.is_symlink() else list(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return []


def _work_folders(store: Store) -> Iterator[Path]:
    for path in _entries(store.root / "work"):
        # A folder of the user's might have a name like a key, but would have no owner file and not be empty.
        if _KEY.fullmatch(path.name) and path.is_dir() and not path.is_symlink():
            names = [entry.name for entry in _entries(path)]
            if "owner.json" in names or all(name.startswith(PARTIAL) for name in names):
                yield path


def _age(path: Path, missing: float = 0.0) -> float:
    try:
        return time.time() - os.lstat(path).st_mtime
    except OSError:
        return missing


def _delete(path: Path) -> int:
    try:
        size = os.lstat(path).st_size
        path.unlink()
    except OSError:
        return 0
    return size
