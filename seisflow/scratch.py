"""Files that last only as long as this process: what came through a pipe, or out of a compressed file."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from .errors import InputError

_PREFIX, _LOCK = "seisflow-scratch-", "in use"
_CHUNK = 1 << 20
RESERVE = 256 << 20
"""Bytes of the disk that are left free, so that an endless stream cannot fill it."""


@cache
def folder() -> Path:
    """This process's own, in the system's temporary folder. Those that killed processes left there are removed."""
    from filelock import FileLock, Timeout

    for lock in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_LOCK}"):
        with suppress(OSError, Timeout):
            if not lock.parent.is_symlink() and (lock.parent / "ready").exists():
                with FileLock(lock, timeout=0):
                    shutil.rmtree(lock.parent, ignore_errors=True)
    made = Path(tempfile.mkdtemp(prefix=_PREFIX))
    held, owner = FileLock(made / _LOCK, thread_local=False), os.getpid()
    held.acquire()
    (made / "ready").touch()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:
            held.release()
            shutil.rmtree(made, ignore_errors=True)

    return made


def spool(read: Callable[[int], bytes], path: Path, origin: object) -> None:
    """Copy a stream to a new file, so that it can be read in any order."""
    room = shutil.disk_usage(path.parent).free - RESERVE
    try:
        with open(path, "wb") as file:
            while chunk := read(_CHUNK):
                if (room := room - len(chunk)) < 0:
                    raise InputError(
                        f"there is no room for {origin} in {tempfile.gettempdir()}, after {file.tell() >> 20} MiB of "
                        "it; set TMPDIR to a folder on a larger disk",
                        "path",
                    )
                file.write(chunk)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
