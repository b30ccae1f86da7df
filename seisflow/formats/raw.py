"""Reading and writing at file offsets, from any thread."""

import ctypes
import errno
import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..errors import InputError


class _Watching(threading.local):
    watcher: Callable[["RawFile", int, memoryview], None] | None = None


_watching = _Watching()


@contextmanager
def watched(watcher: Callable[["RawFile", int, memoryview], None] | None) -> Iterator[None]:
    """Show a function the file, the offset and the bytes of each read on this thread."""
    before, _watching.watcher = _watching.watcher, watcher
    try:
        yield
    finally:
        _watching.watcher = before


def opener(path: str, flags: int) -> int:
    """For `open`, of a file that exists: leaves others free to rename or delete it, as Windows otherwise does not."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        access = _winapi.GENERIC_READ | (_winapi.GENERIC_WRITE if flags & os.O_RDWR else 0)
        try:
            return msvcrt.open_osfhandle(_winapi.CreateFile(path, access, 7, 0, _winapi.OPEN_EXISTING, 0, 0), flags)
        except OSError:  # os.open says why, with the file's name
            pass
    return os.open(path, flags)


class RawFile:
    """An open file with no position. Pickling it opens the same path in the other process."""

    def __init__(self, path: Path, writable: bool = False) -> None:
        self.path, self.writable = path, writable
        self._file = open(path, "r+b" if writable else "rb", buffering=0, opener=opener)  # noqa: SIM115
        self.descriptor = self._file.fileno()
        self.close = weakref.finalize(self, self._file.close)
        self._seeking = threading.Lock()  # only where there is no pread

    def __reduce__(self) -> tuple[Any, ...]:
        return RawFile, (self.path, self.writable)

    @property
    def size(self) -> int:
        return os.fstat(self.descriptor).st_size

    def read(self, offset: int, shape: int | tuple[int, ...], dtype: DTypeLike = np.uint8) -> NDArray[Any]:
        array = np.empty(shape, dtype)
        self.read_into(offset, as_bytes(array))
        return array

    def read_into(self, offset: int, view: memoryview) -> None:
        self._fill(offset, view)
        if watcher := _watching.watcher:
            watcher(self, offset, view)

    def _fill(self, offset: int, view: memoryview) -> None:
        while len(view):
            if hasattr(os, "preadv"):
                count = os.preadv(self.descriptor, [view], offset)
            else:
                with self._seeking:
                    self._file.seek(offset)
                    count = self._file.readinto(view)
            if not count:
                raise InputError(f"{self.path} ends at byte {self.size}, sooner than it should; was it cut short?")
            offset, view = offset + count, view[count:]

    def read_rows(self, offset: int, row_bytes: int, rows: NDArray[np.int64]) -> NDArray[np.uint8]:
        """Some records, in any order, of a table that starts at `offset`."""
        table = np.empty((len(rows), row_bytes), np.uint8)
        view = as_bytes(table)
        firsts = np.flatnonzero(np.diff(rows, prepend=-2) != 1)
        edges = (np.append(firsts, len(rows)) * row_bytes).tolist()
        for position, start, stop in zip((offset + rows[firsts] * row_bytes).tolist(), edges, edges[1:], strict=False):
            self.read_into(position, view[start:stop])
        return table

    def reserve(self) -> None:
        """Claim the file's room on disk, so that a full disk shows at once and writing is quicker."""
        # Not os.posix_fallocate, which falls back on writing to every block where the file system cannot.
        claim = getattr(ctypes.CDLL(None, use_errno=True), "fallocate64", None) if sys.platform == "linux" else None
        failed = claim and claim(self.descriptor, 0, ctypes.c_int64(0), ctypes.c_int64(self.size))
        if failed and (code := ctypes.get_errno()) in (errno.ENOSPC, errno.EDQUOT):
            raise OSError(code, os.strerror(code), str(self.path))

    def forget(self, offset: int, length: int, wait: bool = False) -> None:
        """Ask the system to free its memory of some bytes. Those not yet on disk stay, unless it is to `wait`."""
        if length and hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                if wait:
                    os.fdatasync(self.descriptor)
                os.posix_fadvise(self.descriptor, offset, length, os.POSIX_FADV_DONTNEED)

    def write(self, offset: int, view: memoryview) -> None:
        while len(view):
            if hasattr(os, "pwrite"):
                count = os.pwrite(self.descriptor, view, offset)
            else:
                with self._seeking:
                    self._file.seek(offset)
                    count = self._file.write(view)
            offset, view = offset + count, view[count:]


def as_bytes(array: NDArray[Any]) -> memoryview:
    """The memory of an array, copied only if it is not contiguous."""
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
