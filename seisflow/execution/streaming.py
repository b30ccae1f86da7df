"""Pulling a data set, block by block, into a file. An interrupted file resumes from its finished blocks."""

import json
import os
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, TypeVar

import xxhash
from numpy.typing import NDArray

from ..data.traces import Block, Traces, consecutive_runs
from ..declaration.step import Encoder
from ..errors import InputError, SeisflowError
from ..formats.raw import RawFile, as_bytes
from ..store.digests import PAGE, digest_of, file_digest, piece_digests, run_digest, whole_pages
from ..store.store import Written
from .pool import Pool, Span, Threads

T = TypeVar("T")

Extents = list[tuple[int, int, int, str]]
"""The run, offset, length and piece digests of each part of a block as it was written."""


@dataclass(frozen=True)
class _Target:
    """A file being filled. `runs` holds the span of the file that each part of a block falls in."""

    file: RawFile
    runs: Sequence[Span]
    place: Callable[[int, Block], list[tuple[int, NDArray[Any]]]]

    def put(self, start: int, block: Block) -> Extents:
        extents = []
        for run, (offset, array) in enumerate(self.place(start, block)):
            view, (origin, end) = as_bytes(array), self.runs[run]
            if offset + len(view) > end:
                raise SeisflowError("a block is larger than the room that its data set declared")
            extents.append((run, offset, len(view), b"".join(piece_digests(view, offset - origin)).hex()))
            self.file.write(offset, view)
        return extents

    def holds(self, extents: Extents) -> bool:
        return all(
            b"".join(piece_digests(as_bytes(self.file.read(offset, length)), offset - self.runs[run][0])).hex()
            == pieces
            for run, offset, length, pieces in extents
        )


@dataclass(frozen=True)
class Streamer:
    """Passes over data sets on behalf of one step. `release` is called now and then while a result is written."""

    pool: Pool
    jobs: int
    progress: Callable[[int, int], None]
    say: Callable[[str], None]
    release: Callable[[], None] = lambda: None

    def each(self, task: Callable[[int, int], T], spans: Sequence[Span], total: int) -> Generator[T, None, None]:
        done = total - sum(stop - start for start, stop in spans)
        self.progress(done, total)
        with closing(self.pool.map(task, spans)) as results:
            for (start, stop), result in zip(spans, results, strict=True):
                done += stop - start
                self.progress(done, total)
                yield result

    def to_records(self, data: Traces, path: Path, journal: Path, encoder: Encoder) -> Written:
        prefix, width = encoder.prefix, encoder.record_bytes
        size = len(prefix) + width * len(data)
        if not (resume := journal.exists() and path.exists() and path.stat().st_size == size):
            path.write_bytes(b"")
            os.truncate(path, size)
        # Closed at once, and not when a traceback lets go of it: Windows deletes no file before that.
        with closing(RawFile(path, writable=True)) as file:
            file.write(0, memoryview(prefix))
            offset = len(prefix)
            target = _Target(file, [(0, size)], lambda start, block: [(offset + start * width, encoder.encode(block))])
            return Written(path, self._fill(data, target, journal, resume)[0])

    def to_hdf5(
        self,
        data: Traces,
        path: Path,
        journal: Path,
        history: Callable[[Mapping[str, str]], Any] | None = None,
    ) -> Written:
        """`history` gets the digests of the traces and headers. Without it, the file is only for this run."""
        from ..formats import hdf5

        try:
            stored = hdf5.Stored(path) if (resume := journal.exists() and path.exists()) else None
        except InputError:
            stored = None
        if stored is None or (len(stored), stored.axes) != (len(data), data.axes):
            hdf5.create(path, data)
            stored, resume = hdf5.Stored(path), False
        layout, count = stored.layout, len(data)
        runs = [
            (layout.traces, layout.traces + 4 * count * data.axes.n_samples),
            (layout.raw, layout.raw + count * data.meta.header_bytes),
            *((offset, offset + 8 * count) for offset in layout.extra.values()),
        ]
        with closing(stored.file), closing(RawFile(path, writable=True)) as file:
            digests = self._fill(data, _Target(file, runs, layout.place), journal, resume)
            if history is None:
                return Written(path, "")
            content = {"traces": digests[0], "headers": digest_of(digests[1:])}
            journal.unlink()  # the library may leave the file's structure half changed
            hdf5.finish(stored, history(content))
        cuts = sorted({edge for run in runs for edge in run})
        known = {start: digest for (start, _), digest in zip(runs, digests, strict=True)}
        return Written(path, file_digest(path, cuts, known), cuts, content)

    def _fill(self, data: Traces, target: _Target, journal: Path, resume: bool) -> list[str]:
        """Write every block that is not there yet, and return the digest of each run."""
        target.file.reserve()
        size = _block_traces(data)
        bricks = data.bricks(size)
        # Bricks are known by their places in the order in which they are made, as blocks are by their traces.
        spans = list(pairwise([0, *accumulate(map(len, bricks))])) if bricks else data.blocks(size)
        scattered = {start: brick for (start, _), brick in zip(spans, bricks or (), strict=False)}
        pages: list[dict[int, bytes]] = [{} for _ in target.runs]

        def collect(extents: Extents) -> None:
            for run, offset, length, text in extents:
                if length >= PAGE:
                    pieces = [bytes.fromhex(text[at : at + 32]) for at in range(0, len(text), 32)]
                    pages[run] |= whole_pages(pieces, offset - target.runs[run][0], length)

        def task(start: int, stop: int) -> Extents:
            if not scattered:
                return target.put(start, data.read(start, stop))
            block, extents, row = data.read_at(scattered[start]), [], 0
            for first, end in consecutive_runs(scattered[start])[0]:
                extents += target.put(first, block.rows(slice(row, row := row + end - first)))
            return extents

        # The same span could stand for other traces if the earlier run was cut up otherwise.
        cut = digest_of(xxhash.xxh3_64_hexdigest(brick.tobytes()) for brick in bricks or ())
        earlier = _finished_blocks(journal, cut) if resume else {}
        missing = []
        for span in spans:
            if span in earlier and target.holds(earlier[span]):
                collect(earlier[span])
            else:
                missing.append(span)
        if len(missing) < len(spans):
            self.say(f"resuming: {len(spans) - len(missing)} of {len(spans)} blocks were finished earlier")
        with (
            open(journal, "a" if earlier else "w", buffering=1) as log,
            closing(self.each(task, missing, len(data))) as written,
        ):
            log.write("\n")
            finished = zip(missing, written, strict=True)
            for count, (span, extents) in enumerate(finished, 1):
                # Another host's writes are read back: a shared file system may have lost or hidden them.
                if not isinstance(self.pool, Threads) and not _visible(target, extents):
                    raise SeisflowError(f"what a worker wrote to {target.file.path} does not read back here")
                collect(extents)
                log.write(json.dumps([span, extents, digest_of([cut, json.dumps([span, extents])])]) + "\n")
                if count % (8 * self.jobs) == 0:
                    self.release()
        return [run_digest(target.file, *run, known, self.jobs) for run, known in zip(target.runs, pages, strict=True)]


def _visible(target: _Target, extents: Extents) -> bool:
    """Read through a new descriptor, since NFS shows another host's writes only on opening."""
    return _Target(RawFile(target.file.path), target.runs, target.place).holds(extents)


def _block_traces(data: Traces) -> int:
    forced = os.environ.get("SEISFLOW_BLOCK_TRACES")
    if forced and not (forced.isdecimal() and int(forced) > 0):
        raise InputError(f"SEISFLOW_BLOCK_TRACES must be a number of traces, not '{forced}'")
    return int(forced) if forced else data.block_traces()


def _finished_blocks(journal: Path, cut: str) -> dict[Span, Extents]:
    """The blocks that an earlier run says it wrote."""
    blocks = {}
    for line in journal.read_text(errors="replace").splitlines():
        try:
            span, extents, check = json.loads(line)
        except (ValueError, TypeError):  # cut short by the interruption
            continue
        if check == digest_of([cut, json.dumps([span, extents])]):
            blocks[span[0], span[1]] = extents
    return blocks
