"""A large source that the store has never seen, and so has no results of. It is digested during the first pass.

Until then a stand-in takes the digest's place in the keys. It is the same for every run that finds the same file, so
those runs wait for each other and resume each other's work.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..flow.plan import SIDECAR
from ..flow.steps import Node
from ..formats.raw import RawFile, watched
from .digests import PAGE, RunDigest, digest_of, page_digests, piece_digests
from .signatures import settled, signature
from .store import LARGE, Store

T = TypeVar("T")


def digesting(path: Path, task: Callable[[int, int], T], start: int, stop: int) -> tuple[T, dict[int, bytes]]:
    """A task's result, and the digest of each page of a file whose last byte it read.

    So a pass over the file digests each page once, in any order. Only a page that two reads share is read again.
    """
    found: dict[int, bytes] = {}

    def digest(file: RawFile, offset: int, view: memoryview) -> None:
        if (pages := range(offset // PAGE, (offset + len(view)) // PAGE)) and file.path == path:
            for page in pages:
                if (at := page * PAGE - offset) >= 0:
                    found[page] = piece_digests(view[at : at + PAGE], 0)
                elif page not in found:
                    with watched(None):
                        found[page] = page_digests(file, 0, (page + 1) * PAGE, [page])

    with watched(digest):
        return task(start, stop), found


def large_sources(nodes: Sequence[Node]) -> Iterator[tuple[str, Path]]:
    """The steps that read just one large file, which no other reads, and those files.

    A file with a history beside it is left out: its digest is needed to tell whether that history is its own.
    """
    uses = Counter(file.path for node in nodes for file in node.module.sources())
    for node in nodes:
        if len(files := node.module.sources()) == 1 and not node.needs and uses[path := files[0].path] == 1:
            signed = signature(path)
            if signed and signed[0] >= LARGE and settled(signed, time.time()) and not Path(f"{path}{SIDECAR}").exists():
                yield node.name, path


def stand_in(path: Path) -> str:
    return digest_of(["unread", str(signature(path))])


class Unread:
    """`reader` is the step that reads it."""

    def __init__(self, reader: str, path: Path, store: Store) -> None:
        self.path, self.reader, self.store, self.signature = path, reader, store, signature(path)
        self.digest = RunDigest(file := RawFile(path), 0, file.size)

    def is_mostly_read(self) -> bool:
        """Then a further pass would digest more pages again than `finish` has left to read."""
        return bool(2 * np.count_nonzero(self.digest.known) > len(self.digest.known))

    def learn(self, found: Mapping[int, bytes]) -> None:
        for page, digest in found.items():
            self.digest.learn(page, digest)

    def finish(self) -> str:
        """The digest. It reads what no pass has, unless another run has done so."""
        if not (digest := self.store.known_digest(self.path)):
            digest = self.digest.hexdigest()
            self.store.learn(self.path, self.signature, digest)
        self.digest.file.close()
        return digest
