"""Putting a file among the user's own. What seisflow did not write there, or was changed since, is moved aside."""

import filecmp
import itertools
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..flow.plan import SIDECAR
from ..jit import user_cache
from .digests import file_digest
from .files import move, temporary_beside
from .store import Store, Written


def ledger(read_only: bool = False) -> Store:
    """What seisflow wrote for this user, by real path. It outlives `clean`, and serves commands with no store."""
    return Store(Path(user_cache(), "seisflow", "written"), read_only=read_only)


def backup_for(path: Path, store: Store | None = None) -> Path | None:
    """The name that the file at a path must be moved to before it is replaced, or None if nothing would be lost."""
    real = Path(os.path.realpath(path))
    if not real.is_file():
        return None
    records = [(ledger(read_only=True), real)] if store is None else [(store, path), (ledger(read_only=True), real)]
    known = [keeper for keeper, name in records if keeper.load("made", name)]
    if any(keeper.is_as_made(name) for keeper, name in records) or (not known and _history_vouches(path)):
        return None
    return next(name for n in itertools.count(1) if not os.path.lexists(name := Path(f"{real}.backup-{n}")))


def _history_vouches(path: Path) -> bool:
    """Whether a file is a history, or is just as the history beside it says."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if path.name.endswith(SIDECAR):
            return bool(json.loads(path.read_bytes())["format"] == "seisflow history")
        return bool(json.loads(Path(f"{path}{SIDECAR}").read_bytes())["files"][0]["digest"] == file_digest(path))
    return False


def moved_aside(path: Path, backup: Path, verb: str = "was") -> str:
    return f"{path.name} was edited, or not written by seisflow, so it {verb} moved to {backup}"


def put(new: Written, path: Path, warn: Callable[[str], None], store: Store | None = None, key: str = "") -> None:
    """Move a finished file to a path, or to where the path leads if it is a link."""
    real, backup = Path(os.path.realpath(path)), backup_for(path, store)
    if backup and not filecmp.cmp(new.path, real, shallow=False):
        move(real, backup)
        warn(moved_aside(path, backup))
    if store:
        store.publish(new, path, key)
    else:
        move(new.path, real)
    with suppress(OSError):  # without the entry, the file is kept once more than it need be
        ledger().note_made(new, real, key)


@contextmanager
def replacing(path: Path, warn: Callable[[str], None]) -> Iterator[Path]:
    """A temporary name, with the same suffix, for a file that is `put` at a path if all goes well."""
    with temporary_beside(Path(os.path.realpath(path)), path.suffix) as temporary:
        yield temporary
        put(Written(temporary, file_digest(temporary)), path, warn)
