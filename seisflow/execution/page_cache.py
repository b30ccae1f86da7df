"""Giving the system back the memory that caches a large result, once the run has no more use for it.

Otherwise a chain of steps fills memory with spent intermediates, and every new page costs an eviction or, on a
virtual machine, a fault in the host. The price is that the next run reads that result from disk.
"""

import os
from pathlib import Path

from ..data.axes import Integers
from ..data.traces import Block
from ..formats.hdf5 import Stored
from .filling import Filling

LARGE = 0.1
"""The share of memory from which a file is worth releasing. Linux starts writing to disk at about the same."""


def is_large(path: Path) -> bool:
    if not hasattr(os, "posix_fadvise"):
        return False
    return path.stat().st_size > LARGE * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def release_behind(filling: Filling) -> None:
    """Of a result whose only reader is in the pass that writes it. This also starts the disk on it early."""
    if is_large(filling.path):
        filling.target.file.forget(*filling.finished_bytes())


class LastUse(Stored):
    """A stored result in the hands of the last step that reads it."""

    _lowest: int | None = None

    def _reached(self, trace: int) -> None:
        lowest = self._lowest
        self._lowest = trace if lowest is None else min(lowest, trace)

    def read(self, start: int, stop: int) -> Block:
        self._reached(start)
        return super().read(start, stop)

    def read_at(self, indices: Integers) -> Block:
        self._reached(int(indices.min(initial=len(self))))
        return super().read_at(indices)

    def release(self) -> None:
        """Release the samples before all that were read since the last call, which spares halos and sorts."""
        lowest, self._lowest = self._lowest, None
        # From the start each time: a page that was still waiting for the disk could not go earlier.
        self.file.forget(self.layout.traces, 4 * self.axes.n_samples * (lowest or 0))
