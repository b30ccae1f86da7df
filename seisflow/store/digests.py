"""Content digests that can be computed in any order, on any thread or host.

A run of bytes is cut into pages, and its digest is XXH3-128 of its pages' XXH3-128 digests.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import xxhash

from ..data.axes import Integers
from ..formats.raw import RawFile
from ..passes import over, spans

PAGE = 1 << 18
DIGEST_BYTES = 16

_PAGES_A_TASK = 32


def digest_of(parts: Iterable[str]) -> str:
    return xxhash.xxh3_128_hexdigest("\0".join(parts).encode(errors="surrogatepass"))


def piece_digests(view: memoryview, position: int) -> bytes:
    """The digests, end to end, of some bytes that start at `position` in their run, cut at its page boundaries."""
    edges = [0, *range(PAGE - position % PAGE, len(view), PAGE), len(view)]
    return b"".join(xxhash.xxh3_128_digest(view[start:stop]) for start, stop in pairwise(edges))


def page_digests(file: RawFile, start: int, stop: int, pages: Iterable[int]) -> bytes:
    """The digests, end to end, of some pages of the run from byte `start` to `stop` − 1."""
    buffer, found = np.empty(PAGE, np.uint8).data, []
    for page in pages:
        view = buffer[: min(PAGE, stop - start - page * PAGE)]
        file.read_into(start + page * PAGE, view)
        found.append(xxhash.xxh3_128_digest(view))
    return b"".join(found)


class RunDigest:
    """Of the bytes `start` to `stop` − 1 of a file. It takes 17 bytes a page, which is 65 MB for a terabyte."""

    def __init__(self, file: RawFile, start: int, stop: int) -> None:
        self.file, self.start, self.stop = file, start, stop
        self.known = np.zeros(-(-(stop - start) // PAGE), bool)
        self._digests = bytearray(DIGEST_BYTES * len(self.known))

    def learn(self, first: int, digests: bytes) -> None:
        """Those of consecutive pages, end to end."""
        self._digests[DIGEST_BYTES * first : DIGEST_BYTES * first + len(digests)] = digests
        self.known[first : first + len(digests) // DIGEST_BYTES] = True

    def hexdigest(self) -> str:
        """It reads only the pages that are not known."""
        missing = np.flatnonzero(~self.known)
        parts = spans(len(missing), _PAGES_A_TASK)
        task = partial(_some_pages, self.file, self.start, self.stop, missing)
        table = np.frombuffer(self._digests, f"V{DIGEST_BYTES}")
        for (first, end), digests in zip(parts, over(task, parts), strict=True):
            table[missing[first:end]] = np.frombuffer(digests, table.dtype)
        self.known[:] = True
        return xxhash.xxh3_128_hexdigest(table.view(np.uint8).data)


def _some_pages(file: RawFile, start: int, stop: int, pages: Integers, first: int, end: int) -> bytes:
    return page_digests(file, start, stop, pages[first:end].tolist())


def file_digest(path: Path, cuts: Sequence[int] = (), known: Mapping[int, str] | None = None) -> str:
    """The digest of a file; with `cuts`, of the digests of its runs, some `known` by their first byte."""
    file = RawFile(path)
    runs = [
        (known or {}).get(start) or RunDigest(file, min(start, file.size), min(stop, file.size)).hexdigest()
        for start, stop in pairwise([0, *cuts, file.size])
    ]
    return digest_of(runs) if cuts else runs[0]
