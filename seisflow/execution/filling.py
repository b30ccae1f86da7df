"""A file that is filled block by block, in any order. An interrupted one resumes from its finished blocks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from ..data.traces import Block, Traces
from ..declaration.step import Encoder
from ..errors import InputError, SeisflowError
from ..formats.raw import RawFile, as_bytes
from ..passes import Span
from ..store.digests import DIGEST_BYTES, PAGE, RunDigest, digest_of, file_digest, page_digests, piece_digests
from ..store.store import Written

if TYPE_CHECKING:
    from ..formats.hdf5 import Stored


class Run(NamedTuple):
    """A part of a file that has a digest of its own. After `lead` bytes, it holds `width` bytes for each trace."""

    start: int
    lead: int
    width: int

    def position(self, trace: int) -> int:
        return self.lead + trace * self.width


@dataclass(frozen=True)
class Target:
    """What a thread or a worker needs of the file. `parts` gives a block's bytes for each run."""

    file: RawFile
    runs: Sequence[Run]
    parts: Callable[[Block], Sequence[NDArray[Any]]]

    def put(self, pieces: Sequence[Span], block: Block) -> bytes:
        """Write a block, which holds the traces of some spans. Returns the `piece_digests` of it all."""
        digests = []
        for run, array in zip(self.runs, self.parts(block), strict=True):
            if len(rest := as_bytes(array)) != run.width * sum(stop - start for start, stop in pieces):
                raise SeisflowError("a block is not of the size that its data set declared")
            for start, stop in pieces:
                view, rest = rest[: (size := run.width * (stop - start))], rest[size:]
                digests.append(piece_digests(view, run.position(start)))
                self.file.write(run.start + run.position(start), view)
        return b"".join(digests)

    def found(self, pieces: Sequence[Span]) -> bytes:
        """What `put` returned, if the file holds what it wrote."""
        return b"".join(
            piece_digests(self.file.read(run.start + (at := run.position(start)), run.width * (stop - start)).data, at)
            for run in self.runs
            for start, stop in pieces
        )

    def reopened(self) -> "Target":
        """NFS shows another host's writes only through a new descriptor."""
        return replace(self, file=RawFile(self.file.path))


class Filling:
    """The traces of `data` on their way into a file. Its journal lists the finished blocks, each with a check."""

    def __init__(self, data: Traces, target: Target, journal: Path, resume: bool) -> None:
        self.data, self.target, self.journal = data, target, journal
        self.path, self.seconds = target.file.path, 0.0
        self._log: IO[str] | None = None
        if not resume:
            journal.unlink(missing_ok=True)

    def begin(self) -> dict[Span, int]:
        """Start a pass. Returns the checks of the blocks that an earlier one says it wrote."""
        file, count = self.target.file, len(self.data)
        self.digests = [RunDigest(file, run.start, run.start + run.position(count)) for run in self.target.runs]
        self._missing = [_page_sizes(digest, run) for digest, run in zip(self.digests, self.target.runs, strict=True)]
        self._released = 0
        self._log = self._log or open(self.journal, "a", buffering=1)  # noqa: SIM115
        file.reserve()
        earlier = dict(_journal_lines(self.journal))
        self._log.write("\n")
        return earlier

    def note(self, span: Span, check: int) -> None:
        assert self._log is not None
        self._log.write(f"{span[0]} {span[1]} {check}\n")

    def collect(self, pieces: Sequence[Span], digests: bytes, near: bool) -> None:
        """Take what `put` returned. If it was written `near`, pages that span blocks are read while in the cache."""
        at = 0
        for run, digest, missing in zip(self.target.runs, self.digests, self._missing, strict=True):
            for start, stop in pieces:
                low, high = run.position(start), run.position(stop)
                first, last = low // PAGE, (high - 1) // PAGE
                if (whole := slice(-(-low // PAGE), high // PAGE)).start < whole.stop:
                    begin = at + DIGEST_BYTES * (whole.start - first)
                    digest.learn(whole.start, digests[begin : begin + DIGEST_BYTES * (whole.stop - whole.start)])
                at += DIGEST_BYTES * (last - first + 1)
                for page in {first, last} if near else ():
                    missing[page] -= min(high, (page + 1) * PAGE) - max(low, page * PAGE)
                    if not missing[page] and not digest.known[page]:
                        digest.learn(page, page_digests(digest.file, digest.start, digest.stop, [page]))

    def finished_bytes(self) -> tuple[int, int]:
        """The offset and length of those at the start of the samples that need never be read again."""
        known = self.digests[0].known
        while self._released < len(known) and known[self._released]:
            self._released += 1
        return self.digests[0].start, PAGE * self._released

    def close(self) -> None:
        """At once, and not when a traceback lets go of them: Windows deletes no open file."""
        self.target.file.close()
        if self._log:
            self._log.close()


class RecordsFilling(Filling):
    def __init__(self, data: Traces, path: Path, journal: Path, encoder: Encoder) -> None:
        run = Run(0, len(encoder.prefix), encoder.record_bytes)
        size = run.position(len(data))
        if not (resume := journal.exists() and path.exists() and path.stat().st_size == size):
            path.write_bytes(b"")
        with open(path, "r+b") as file:  # closed at once, so that other hosts see it
            file.write(encoder.prefix)
            file.truncate(size)
        target = Target(RawFile(path, writable=True), [run], lambda block: [encoder.encode(block)])
        super().__init__(data, target, journal, resume)

    def finish(self) -> Written:
        return Written(self.path, self.digests[0].hexdigest())


class Hdf5Filling(Filling):
    def __init__(self, data: Traces, path: Path, journal: Path) -> None:
        from ..formats import hdf5

        try:
            stored = hdf5.Stored(path) if (resume := journal.exists() and path.exists()) else None
        except InputError:
            stored = None
        if stored is None or (len(stored), stored.axes) != (len(data), data.axes):
            hdf5.create(path, data)
            stored, resume = hdf5.Stored(path), False
        self.stored: Stored = stored
        runs = [Run(start, 0, width) for start, width in stored.runs()]
        super().__init__(data, Target(RawFile(path, writable=True), runs, stored.layout.parts), journal, resume)

    def finish(self, history: Callable[[Mapping[str, str]], Any]) -> Written:
        """`history` gets the digests of the traces and headers."""
        from ..formats import hdf5

        known = {digest.start: digest.hexdigest() for digest in self.digests}
        traces, *headers = known.values()
        content = {"traces": traces, "headers": digest_of(headers)}
        described = history(content)
        super().close()
        self.journal.unlink()  # the library may leave the file's structure half changed
        with closing(self):
            hdf5.finish(self.stored, described)
        cuts = sorted({edge for digest in self.digests for edge in (digest.start, digest.stop)})
        return Written(self.path, file_digest(self.path, cuts, known), cuts, content)

    def close(self) -> None:
        super().close()
        self.stored.file.close()


def check_of(pieces: Sequence[Span], digests: bytes) -> int:
    """It covers the traces too, since the same place in the order of bricks could stand for others in another run."""
    return xxhash.xxh3_64_intdigest(str(pieces).encode() + digests)


def _page_sizes(digest: RunDigest, run: Run) -> NDArray[np.int32]:
    """How many bytes of each page belong to traces."""
    edges = np.clip(PAGE * np.arange(len(digest.known) + 1), run.lead, digest.stop - digest.start)
    return np.diff(edges).astype(np.int32)


def _journal_lines(journal: Path) -> Iterator[tuple[Span, int]]:
    with open(journal, errors="replace") as lines:
        for line in lines:
            try:
                start, stop, check = map(int, line.split())
            except ValueError:  # cut short by the interruption
                continue
            yield (start, stop), check
