"""The store: results by key, and what is known of the files that were read and written.

results/<key>.h5     a step's traces
records/<key>.json   its warnings, notes and digests; its time is that of the result's last use
files/<id>.json      a file's digest, which holds while the file's signature does
made/<id>.json       the key that made a result or an output, and the digest that it must have
flows/<id>.json      the keys of a flow's last run, or the outcome of a command's
sources/<id>.json    the results that a flow reads as source files
work/<key>/          a running or interrupted step; or a run's scratch files, and the keys that it needs
locks/<key>.lock
"""

import errno
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..passes import over, spans
from .digests import digest_of, file_digest
from .files import load_checked, move, save_checked
from .signatures import Signature, boot, settled, signature

LARGE = 64 << 20
"""Bytes. A pass over more keeps all the threads busy, and may not find its file in memory the next time."""

NO_LOCKS = "{} is on a file system without locks, so only one seisflow command may use it at a time"


@dataclass(frozen=True)
class Written:
    """A finished file. `digest` is its `file_digest` under `cuts`; `content` are digests of what it holds."""

    path: Path
    digest: str
    cuts: Sequence[int] = ()
    content: Mapping[str, str] | None = None


class Store:
    """A read-only store never touches the disk, so `--dry-run` leaves no trace."""

    def __init__(self, root: Path, jobs: int = 1, read_only: bool = False) -> None:
        self.root, self.jobs, self.read_only = root.absolute(), jobs, read_only

    def result(self, key: str) -> Path:
        return self.root / "results" / f"{key}.h5"

    def work(self, key: str) -> Path:
        return self.root / "work" / key

    def entry(self, folder: str, subject: str | Path) -> Path:
        # Files go by their place relative to the store, so that a project can be moved whole.
        if isinstance(subject, Path):
            with suppress(ValueError):  # another drive
                subject = Path(os.path.relpath(subject, self.root))
            subject = digest_of([str(subject)])
        return self.root / folder / f"{subject}.json"

    def load(self, folder: str, subject: str | Path) -> Any:
        return load_checked(self.entry(folder, subject))

    def save(self, folder: str, subject: str | Path, value: Any) -> None:
        if not self.read_only:
            save_checked(self.entry(folder, subject), value)

    def known_digest(self, path: Path, cuts: Sequence[int] = ()) -> str | None:
        """A file's digest, if it cannot have changed since that was found."""
        known = self.load("files", path)
        same = known and known["signature"] == signature(path) and known["cuts"] == list(cuts)
        return str(known["digest"]) if same and known["boot"] in (None, boot()) else None

    def digest(self, path: Path, cuts: Sequence[int] = ()) -> str:
        """A file's digest. The file is read only if it may have changed."""
        if not (digest := self.known_digest(path, cuts)):
            before, began = signature(path), time.time()
            digest = file_digest(path, cuts)
            if settled(before, began):
                self.learn(path, before, digest, cuts)
        return digest

    def digests(self, paths: Sequence[Path]) -> dict[Path, str]:
        """As `digest`. Small files are dealt out whole to the threads or workers."""
        found = {path: self.known_digest(path) for path in paths}
        signed = {path: signature(path) for path, digest in found.items() if not digest}
        small, began = [path for path, now in signed.items() if now and now[0] < LARGE], time.time()
        if sum(os.path.getsize(path) for path in small) >= LARGE:
            made = over(lambda number, _: file_digest(small[number]), spans(len(small), 1))
            for path, digest in zip(small, made, strict=True):
                found[path] = digest
                if settled(signed[path], began):
                    self.learn(path, signed[path], digest)
        return {path: digest or self.digest(path) for path, digest in found.items()}

    def learn(self, path: Path, signed: Signature | None, digest: str, cuts: Sequence[int] = ()) -> None:
        """Keep the digest of a file that had a signature before it was read, if it still has."""
        if signature(path) == signed:
            # After a restart, what was read came from the disk itself and is safe there.
            known = self.load("files", path)
            unsynced = known["boot"] if known and known["boot"] == boot() else None
            with suppress(OSError):  # it only saves time
                self._remember(path, signed, cuts, digest, unsynced)

    def has_seen(self, size: int) -> bool:
        """Whether it has digested any file of a size."""
        entries = map(load_checked, (self.root / "files").glob("*.json"))
        return any(known and known["signature"] and known["signature"][0] == size for known in entries)

    def _remember(
        self, path: Path, signed: Signature | None, cuts: Sequence[int], digest: str, boot: str | None
    ) -> None:
        self.save("files", path, {"signature": signed, "cuts": list(cuts), "digest": digest, "boot": boot})

    def publish(self, new: Written, path: Path, key: str) -> None:
        """Put a file in its place as a key's product. It is not synced; instead it is read again after a restart."""
        if boot() is None:
            with open(new.path, "r+b") as file:
                os.fsync(file.fileno())
        inode = os.stat(new.path).st_ino
        move(new.path, Path(os.path.realpath(path)))
        if (signed := signature(path)) and signed[3] == inode:  # or another run has already replaced it
            self._remember(path, signed, new.cuts, new.digest, boot())
        self.note_made(new, path, key)

    def note_made(self, new: Written, path: Path, key: str) -> None:
        self.save("made", path, {"key": key, "digest": new.digest, "cuts": list(new.cuts), "path": str(path)})

    def is_as_made(self, path: Path) -> bool:
        made = self.load("made", path)
        return bool(made) and self.digest(path, made["cuts"]) == made["digest"]

    def fault(self, path: Path, key: str) -> str | None:
        """Why a file cannot stand as the product of a key, or None if it can."""
        if not os.path.isfile(path):
            return "is missing"
        if (self.load("made", path) or {}).get("key") != key:
            return "was made with other settings"
        return None if self.is_as_made(path) else "is damaged or was changed"

    def verified(self, path: Path, key: str) -> Signature | None:
        """The signature under which a file was last found to be a product of a key."""
        made, known = self.load("made", path), self.load("files", path)
        sound = made and known and made["key"].startswith(key) and made["digest"] == known["digest"]
        return known["signature"] if sound else None

    @cached_property
    def has_locks(self) -> bool:
        (self.root / "locks").mkdir(parents=True, exist_ok=True)
        try:
            import fcntl

            with tempfile.TemporaryFile(dir=self.root / "locks") as probe:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except ImportError:  # Windows has them everywhere
            pass
        except OSError as error:
            return error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)
        return True

    @contextmanager
    def lock(
        self, key: str, waiting: Callable[[], None] | None = None, meanwhile: Callable[[], None] = lambda: None
    ) -> Iterator[bool]:
        """Hold a key against other runs. With no `waiting` to call, give False at once if it is taken.

        `meanwhile` is called again and again during the wait, which it may end with an error.
        """
        from filelock import FileLock, Timeout

        if not self.has_locks:
            yield True
            return
        (self.root / "locks").mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.root / "locks" / f"{key}.lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            if waiting:
                waiting()
            while waiting and not lock.is_locked:
                meanwhile()
                with suppress(Timeout):
                    lock.acquire(timeout=0.2)
        try:
            yield lock.is_locked
        finally:
            lock.release()
