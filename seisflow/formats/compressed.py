"""Trace files compressed with gzip. They cannot be read at an offset, so each is unpacked into a scratch file."""

import gzip
import os
import weakref
import zlib
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import scratch
from ..errors import InputError
from .layout import Source
from .raw import RawFile

SUFFIX = ".gz"
_MARK = b"\x1f\x8b\x08"


def plain_suffix(path: Path) -> str:
    """The extension in lower case, or the one before `.gz`."""
    return Path(path.name.lower().removesuffix(SUFFIX)).suffix


def is_gzip(source: Source) -> bool:
    """An SU file may start with the same three bytes, so the start must also unpack."""
    head = source.bytes_at(0, 1 << 12)
    if not head.startswith(_MARK):
        return False
    with suppress(zlib.error):
        if zlib.decompressobj(31).decompress(head, 1 << 16):
            return True
    return source.path.suffix.lower() == SUFFIX


class Unpacked(Source):
    """`path` is the compressed file, and the bytes are those of `copy`, as far as it could be unpacked."""

    def __init__(self, packed: Source) -> None:
        self.path, self.modified = packed.path, packed.modified
        self.copy = scratch.folder() / os.urandom(8).hex()
        self.cut_short = False
        weakref.finalize(self, _discard, self.copy)
        with gzip.open(self.path) as stream:
            scratch.spool(lambda size: self._more(stream, size), self.copy, f"{self.path.name} unpacked")
        self.size = self.copy.stat().st_size

    def _more(self, stream: gzip.GzipFile, size: int) -> bytes:
        try:
            return stream.read1(size)
        except EOFError:
            self.cut_short = True
            return b""
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"{self.path} is a damaged gzip file: {error}", "path") from error

    def __reduce__(self) -> tuple[Any, ...]:
        return unpacked, (Source(self.path),)  # another host needs a copy of its own

    def open(self) -> RawFile:
        return RawFile(self.copy)


def _discard(path: Path) -> None:
    with suppress(OSError):  # it goes when the process ends in any case
        path.unlink()


_in_use: weakref.WeakValueDictionary[tuple[Path, int, int], Unpacked] = weakref.WeakValueDictionary()
_latest: deque[Unpacked] = deque(maxlen=8)  # a flow opens its files once to check them, and again to run


def unpacked(packed: Source) -> Unpacked:
    key = packed.path, packed.size, packed.modified
    if (found := _in_use.get(key)) is None:
        found = _in_use[key] = Unpacked(packed)
        _latest.append(found)
    return found
