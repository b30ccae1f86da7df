"""Files that appear whole or not at all."""

import errno
import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xxhash

PARTIAL = ".seisflow-partial-"

_TRIES = 10


@contextmanager
def temporary_beside(path: Path, suffix: str) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f"{PARTIAL}{os.urandom(6).hex()}{suffix}")
    try:
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary name beside `path`, with the same suffix, that takes its place if all goes well."""
    with temporary_beside(path, path.suffix) as temporary:
        yield temporary
        move(temporary, path)


def move(finished: Path, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        (_replace_open_file if os.name == "nt" else os.replace)(finished, path)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with atomic(path) as temporary:
            shutil.copyfile(finished, temporary)


def _replace_open_file(finished: Path, path: Path) -> None:
    """Windows replaces no open file, but renames one that seisflow has open. A virus scanner soon lets go."""
    for _ in range(_TRIES):
        with suppress(PermissionError):
            return os.replace(finished, path)
        with suppress(PermissionError, FileNotFoundError):
            os.rename(path, old := path.with_name(f"{PARTIAL}{os.urandom(6).hex()}"))
            try:
                return os.replace(finished, path)
            finally:
                old.unlink() if path.exists() else os.rename(old, path)
        time.sleep(0.1)
    name = path if path.exists() else finished
    raise PermissionError(
        errno.EACCES, "it is open in another program, or read-only; close it and run again", str(name)
    )


def save_checked(path: Path, value: Any) -> None:
    """Write JSON behind a checksum of itself, and again if a run that is starting takes it for a leftover."""
    body = json.dumps(value).encode()
    content = b'{"check": "%s", "value": %s}' % (xxhash.xxh3_64_hexdigest(body).encode(), body)
    for tries_left in reversed(range(_TRIES)):
        try:
            with atomic(path) as temporary:
                temporary.write_bytes(content)
            return
        except FileNotFoundError:
            if not tries_left:
                raise


def load_checked(path: Path) -> Any:
    """What `save_checked` wrote, or None if it is missing or damaged."""
    try:
        check, _, body = path.read_bytes()[11:-1].partition(b'", "value": ')
    except OSError:
        return None
    return json.loads(body) if xxhash.xxh3_64_hexdigest(body).encode() == check else None


def mark_used(store: Path, key: str) -> None:
    with suppress(OSError):
        os.utime(store / "records" / f"{key}.json")
