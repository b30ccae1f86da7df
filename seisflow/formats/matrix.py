"""Files that are a bare array of samples, time last: what RSF and NumPy share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.axes import MAX_SAMPLES, Axes, Integers, Meta
from ..data.headers import Headers
from ..data.traces import Block, Traces
from ..errors import InputError
from .layout import Source
from .overrides import Overrides, Warn
from .records import check_whole
from .samples import as_float32

MAX_TRACES = (1 << 31) - 1


@dataclass(frozen=True)
class Matrix:
    """Rows of `length` numbers from `offset` on. `fortran` is the shape of an array whose first axis is the fastest."""

    source: Source
    offset: int
    length: int
    dtype: np.dtype[Any]
    fortran: tuple[int, ...] = ()

    @property
    def row_bytes(self) -> int:
        return self.length * self.dtype.itemsize

    def rows(self, indices: Integers) -> NDArray[Any]:
        file = self.source.open()
        if not self.fortran:
            return file.read_rows(self.offset, self.row_bytes, indices).view(self.dtype)
        whole = np.memmap(file.path, self.dtype, "r", self.offset, self.fortran, "F")
        return np.array(whole[np.unravel_index(indices, self.fortran[:-1])])

    def whole_rows(self, claimed: int, overrides: Overrides, warn: Warn) -> int:
        """How many of the rows that a header claims are to be read."""
        path, room = self.source.path, self.source.size - self.offset
        if not 1 <= self.length <= MAX_SAMPLES:
            raise InputError(f"{path} claims {self.length} samples a trace; the limits are 1 and {MAX_SAMPLES}", "path")
        if not 1 <= claimed <= MAX_TRACES:
            raise InputError(f"{path} claims {claimed} traces; the limits are 1 and {MAX_TRACES}", "path")
        if room > claimed * self.row_bytes:
            warn(f"{path.name} holds {room - claimed * self.row_bytes} bytes beyond its axes, which are not read")
        if room >= claimed * self.row_bytes:
            return claimed
        count, left_over = (0, room) if self.fortran else divmod(room, self.row_bytes)
        check_whole(path, count, left_over, self.row_bytes, overrides, warn, claimed)
        return count


@dataclass(frozen=True)
class Ramp:
    """A header that steps evenly along an axis of `length`, on which neighbours are `stride` traces apart.

    The values of an `outer` ramp are added to it.
    """

    name: str
    length: int
    stride: int = 1
    origin: float = 1
    step: float = 1
    outer: "Ramp | None" = None

    def __call__(self, indices: Integers) -> NDArray[Any]:
        values = self.origin + self.step * (indices // self.stride % self.length)
        return values + self.outer(indices) if self.outer else values


@dataclass(frozen=True)
class Lattice:
    """Headers for traces that have only a place in an array. A later ramp replaces an earlier one of its name."""

    ramps: Sequence[Ramp]

    @classmethod
    def numbered(cls, lengths: Sequence[int], *more: Ramp) -> "Lattice":
        """CDP numbers, and for a volume inline and crossline numbers. `lengths` start with the fastest axis."""
        count = math.prod(lengths)
        ramps = [Ramp(name, count) for name in ("tracl", "tracr", "cdp")] + [Ramp("trid", 1)]
        if lengths and count > lengths[0]:
            ramps += [Ramp("xline", lengths[0]), Ramp("iline", count // lengths[0], lengths[0])]
        return cls([*ramps, *more])

    def __call__(self, indices: Integers) -> Headers:
        blank = Headers(np.zeros((len(indices), 240), np.uint8))
        return blank.replace(**{ramp.name: ramp(indices) for ramp in self.ramps})


class MatrixTraces(Traces):
    """`samples` and `headers` give the traces at some indices."""

    def __init__(
        self,
        count: int,
        axes: Axes,
        meta: Meta,
        samples: Callable[[Integers], NDArray[Any]],
        headers: Callable[[Integers], Headers],
    ) -> None:
        super().__init__(count, axes, meta)
        self.samples, self.headers = samples, headers

    def read_headers_at(self, indices: Integers) -> Headers:
        return self.headers(indices).stamped(self.axes)

    def read_headers(self, start: int, stop: int) -> Headers:
        return self.read_headers_at(np.arange(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return Block(as_float32(self.samples(indices)), self.read_headers_at(indices))

    def code_counts(self) -> Mapping[int, int]:
        return {1: len(self)} if isinstance(self.headers, Lattice) else super().code_counts()

    def read(self, start: int, stop: int) -> Block:
        return self.read_at(np.arange(start, stop))


@dataclass(frozen=True)
class MatrixEncoder:
    prefix: bytes
    n_samples: int
    dtype: str

    @property
    def record_bytes(self) -> int:
        return 4 * self.n_samples

    def encode(self, block: Block) -> NDArray[Any]:
        return np.ascontiguousarray(block.samples, self.dtype)
