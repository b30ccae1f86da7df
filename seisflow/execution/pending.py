"""A step's result before it is stored."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ..data.axes import Integers
from ..data.headers import Headers
from ..data.traces import HEADER_CHUNK, Block, Traces
from ..data.views import Following
from ..passes import SHORT, Span
from .guarded import SAMPLED, work_of

Place = Span | Integers


class Pending(Traces):
    """To the next step it is just what its `file` will be, so that the step's result does not depend on which it has.

    Until then, traces come from the `view`, or in a pass from the block that was just written. A step that reads more
    than a sample on its own thread sets off `store`.
    """

    computes = False

    def __init__(self, view: Traces, file: Traces, store: Callable[[], None]) -> None:
        super().__init__(len(file), file.axes, file.meta)
        self.source = view
        self.store: Callable[[], None] | None = store
        self._thread, self._work, self._headers = threading.get_ident(), 0, 0
        self._carried: dict[int, tuple[Place, Block]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"store": None, "_carried": {}}

    def drawn_on(self) -> list[Traces]:
        return []

    def carry(self, place: Place, block: Block) -> None:
        """Give this thread a block if it asks for it, until `put_down`."""
        self._carried[threading.get_ident()] = place, self._as_stored(block)

    def put_down(self) -> None:
        self._carried.pop(threading.get_ident(), None)

    def _as_stored(self, block: Block) -> Block:
        return Block(np.ascontiguousarray(block.samples, np.float32), self._stored_headers(block.headers))

    def _stored_headers(self, headers: Headers) -> Headers:
        extra = {name: np.ascontiguousarray(headers.extra[name], np.float64) for name in self.axes.extra_headers}
        return Headers(np.ascontiguousarray(headers.raw), extra)

    def _in_hand(self, wanted: Place) -> Block | None:
        place, block = self._carried.get(threading.get_ident(), (None, None))
        same = place is wanted or (isinstance(place, tuple) and isinstance(wanted, tuple) and place == wanted)
        return block if same else None

    def _spend(self, numbers: range | Integers | None = None, headers: int = 0) -> None:
        if self.store and threading.get_ident() == self._thread:
            self._work += 0 if numbers is None else work_of(self.source, numbers)
            self._headers += headers  # which lie closer together in the store than in SEG-Y
            if self._work > SAMPLED * len(self) or self._headers > SHORT * HEADER_CHUNK:
                self.store()

    def read(self, start: int, stop: int) -> Block:
        if block := self._in_hand((start, stop)):
            return block
        self._spend(range(start, stop))
        return self._as_stored(self.source.read(start, stop))

    def read_at(self, indices: Integers) -> Block:
        if block := self._in_hand(indices):
            return block
        self._spend(indices)
        return self._as_stored(self.source.read_at(indices))

    def read_headers(self, start: int, stop: int) -> Headers:
        self._spend(headers=stop - start)
        return self._stored_headers(self.source.read_headers(start, stop))

    def read_headers_at(self, indices: Integers) -> Headers:
        self._spend(headers=len(indices))
        return self._stored_headers(self.source.read_headers_at(indices))


def follows(view: Traces, pending: Pending) -> bool:
    """Whether each block of a view takes just the same block of a pending result."""
    while isinstance(view, Following) and len(view) == len(pending):
        view = view.source
    return view is pending
