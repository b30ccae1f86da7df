"""A large source that the store has never seen, and so has no results of. It is digested during the first pass.

Until then a stand-in takes the digest's place in the keys. It is the same for every run that finds the same file, so
those runs wait for each other and resume each other's work.
"""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..flow.plan import SIDECAR
from ..flow.steps import Node
from ..formats.raw import RawFile
from ..passes import Span
from .digests import RunDigest, digest_of, page_digests
from .signatures import settled, signature
from .store import LARGE, Store

_MOST_PAGES_A_TASK = 256


@dataclass(frozen=True)
class Shares:
    """A file dealt out over the traces of a pass. One that reads the file in order finds its share in memory."""

    file: RawFile
    size: int
    count: int
    traces: int

    def pages(self, start: int, stop: int) -> Span:
        return self.count * start // self.traces, self.count * stop // self.traces

    def read(self, start: int, stop: int) -> bytes:
        return page_digests(self.file, 0, self.size, range(*self.pages(start, stop)))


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

    def shares(self, blocks: int, traces: int) -> Shares | None:
        """For a pass over some traces, unless it is too short to be one over the file or there is nothing left."""
        known = self.digest.known
        if known.any() or len(known) > blocks * _MOST_PAGES_A_TASK:
            return None
        return Shares(self.digest.file, self.digest.stop, len(known), traces)

    def finish(self) -> str:
        """The digest. It reads what no pass has, unless another run has done so."""
        if not (digest := self.store.known_digest(self.path)):
            digest = self.digest.hexdigest()
            self.store.learn(self.path, self.signature, digest)
        self.digest.file.close()
        return digest
