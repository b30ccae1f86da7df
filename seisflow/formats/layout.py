"""Where the traces of a SEG-Y or SU file lie. Headers lie too, so a layout must prove itself against the file."""

import mmap
import os
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..data.axes import MAX_SAMPLES, Integers
from ..data.headers import FIELDS
from ..data.traces import HEADER_CHUNK, spans
from ..errors import InputError
from ..passes import over
from .raw import RawFile, as_bytes
from .samples import Bytes, Order

T = TypeVar("T")

SAMPLED = 512
"""How many headers a quick look at a file reads."""

_MAPPED_BYTES = 32 << 20
EXTENDED_COUNT = slice(376, 380)  # of samples, in the first extension of a revision 2 trace header


class Source:
    """A file that is opened for each read, so that thousands of them can be one data set."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        status = os.stat(path)
        self.size, self.modified = status.st_size, status.st_mtime_ns

    def open(self) -> RawFile:
        try:
            file = RawFile(self.path)
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from error
        status = os.fstat(file.descriptor)
        if (status.st_size, status.st_mtime_ns) != (self.size, self.modified):
            raise InputError(f"{self.path} has changed since it was opened")
        return file

    def bytes_at(self, offset: int, count: int) -> bytes:
        """Fewer than `count` where the file ends."""
        return self.open().read(offset, max(0, min(count, self.size - offset))).tobytes()


def evenly(count: int, most: int) -> Integers:
    """Up to `most` indices from first to last: the first few, and the rest spread out."""
    if count <= most:
        return np.arange(count)
    return np.union1d(np.arange(most // 4), np.linspace(0, count - 1, most - most // 4).astype(np.int64))


def field(raw: Bytes, name: str, order: Order) -> NDArray[Any]:
    """A standard field of headers that are still in the file's byte order."""
    offset, dtype = FIELDS[name]
    return raw[:, offset : offset + dtype.itemsize].view(dtype.newbyteorder(order))[:, 0]


@dataclass(frozen=True, eq=False)
class Layout:
    """Records from `start` to `end`. If their lengths vary, `edges` holds where each starts and the last one ends."""

    source: Source
    start: int
    end: int
    header_bytes: int
    n_samples: int
    width: int
    order: Order
    edges: Integers | None = None

    @property
    def record_bytes(self) -> int:
        return self.header_bytes + self.width * self.n_samples

    @property
    def count(self) -> int:
        """Of whole traces."""
        return (self.end - self.start) // self.record_bytes if self.edges is None else len(self.edges) - 1

    @property
    def left_over(self) -> int:
        return self.end - int(self.offsets(np.array([self.count]))[0])

    def offsets(self, indices: Integers) -> Integers:
        return self.start + indices * self.record_bytes if self.edges is None else self.edges[indices]

    def headers_at(self, indices: Integers) -> Bytes:
        file, raw = self.source.open(), np.empty((len(indices), self.header_bytes), np.uint8)
        view, size = as_bytes(raw), self.header_bytes
        for row, offset in enumerate(self.offsets(indices).tolist()):
            file.read_into(offset, view[row * size : (row + 1) * size])
        return raw

    def headers(self, start: int, stop: int) -> Bytes:
        """Through a map of a bounded part of the file, which is several times quicker than a read for each."""
        if self.edges is not None or stop - start < 64 or self.record_bytes > 1 << 16:
            return self.headers_at(np.arange(start, stop))
        file, raw = self.source.open(), np.empty((stop - start, self.header_bytes), np.uint8)
        for first, last in spans(len(raw), _MAPPED_BYTES // self.record_bytes):
            offset = self.start + (start + first) * self.record_bytes
            lead, part = offset % mmap.ALLOCATIONGRANULARITY, raw[first:last]
            try:
                size = lead + len(part) * self.record_bytes
                window = mmap.mmap(file.descriptor, size, offset=offset - lead, access=mmap.ACCESS_READ)
            except OSError:  # not every file system can
                return self.headers_at(np.arange(start, stop))
            with window:
                part[:] = np.ndarray(part.shape, np.uint8, window, lead, (self.record_bytes, 1))
        return raw

    def over_headers(self, function: Callable[[Bytes], T], thorough: bool) -> Iterator[T]:
        """`function` of all the headers, some at a time, or else of a sample of them."""
        if not thorough:
            return iter([function(self.headers_at(evenly(self.count, SAMPLED)))])
        parts = spans(self.count, HEADER_CHUNK * 240 // self.header_bytes)
        return over(lambda start, stop: function(self.headers(start, stop)), parts)

    def records(self, start: int, stop: int) -> Bytes:
        if self.edges is not None:
            return self.records_at(np.arange(start, stop))
        return self.source.open().read(self.start + start * self.record_bytes, (stop - start, self.record_bytes))

    def records_at(self, indices: Integers) -> Bytes:
        """Whole records, short ones padded with zeros."""
        if self.edges is None:
            return self.source.open().read_rows(self.start, self.record_bytes, indices)
        file, records = self.source.open(), np.zeros((len(indices), self.record_bytes), np.uint8)
        for record, start, stop in zip(records, self.edges[indices], self.edges[indices + 1], strict=True):
            file.read_into(int(start), record[: stop - start].data)
        return records

    def first_length(self) -> int:
        """The number of samples that the first trace's header gives, or 0."""
        return self._length(self.source.bytes_at(self.start, min(480, self.header_bytes)))

    def _length(self, header: bytes) -> int:
        endian: Any = "big" if self.order == ">" else "little"
        extended = int.from_bytes(header[EXTENDED_COUNT], endian)
        return extended if 0 < extended <= MAX_SAMPLES else int.from_bytes(header[114:116], endian)

    def walked(self) -> "Layout":
        """The layout in which each trace has the length that its own header gives, as far as that leads."""
        file, header = self.source.open(), bytearray(min(480, self.header_bytes))
        edges, longest = array("q", [self.start]), 0
        while edges[-1] + self.header_bytes <= self.end:
            file.read_into(edges[-1], memoryview(header))
            length = self._length(bytes(header))
            end = edges[-1] + self.header_bytes + self.width * length
            if not length or end > self.end:
                break
            edges.append(end)
            longest = max(longest, length)
        return replace(self, n_samples=longest, edges=np.array(edges, np.int64))

    def stated(self, name: str) -> set[int]:
        """The values of a field in a sample of the headers."""
        return set(field(self.headers_at(evenly(self.count, SAMPLED)), name, self.order).tolist())


def choose(claims: Sequence[Layout]) -> Layout | None:
    """The layout that the file bears out, from those that its file header claims, the likeliest first.

    It is the one with bytes left over only if none fits: the file was cut short.
    """
    claimed = [claim for claim in claims if 0 < claim.n_samples <= MAX_SAMPLES]
    frames = list({(claim.start, claim.end, claim.header_bytes, claim.order): claim for claim in claims}.values())
    own = [replace(frame, n_samples=length) for frame in frames if (length := frame.first_length())]
    fixed = [layout for layout in claimed + own if layout.count]
    fitting = [layout for layout in fixed if not layout.left_over]
    lengths = cache(lambda layout: layout.stated("ns"))

    def confirmed(layout: Layout) -> bool:
        return lengths(layout) == {layout.n_samples} and (layout.count > 1 or layout in claimed)

    # A wrong count that is the same in every header still shows that headers are where the layout puts them.
    for test in (confirmed, lambda layout: len(lengths(layout)) == 1):
        if found := next(filter(test, fitting), None):
            return found
    if found := next((layout for layout in fixed if layout.count > 2 and confirmed(layout)), None):
        return found if (walk := found.walked()).left_over else walk  # only the last trace may be short
    walks = [walk for frame in frames if (walk := frame.walked()).count]
    if found := next((walk for walk in walks if not walk.left_over), None):
        return found

    def repeats(layout: Layout) -> bool:
        intervals = layout.stated("dt")
        return len(lengths(layout)) == 1 or (len(intervals) == 1 and intervals != {0})

    steady = [layout for layout in fixed if layout.count > 1 and repeats(layout)]
    ragged = [walk for walk in walks if walk.count > 1 and len(walk.stated("dt")) == 1]
    return next(iter([layout for layout in fitting if layout in claimed] + steady + ragged + claimed + own), None)
