"""A step's result as a view, not yet computed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..data.axes import Integers
from ..data.headers import Headers
from ..data.traces import Block, Traces, first_not_finite
from ..data.views import Following
from ..errors import InputError
from ..flow.source import Place
from ..formats.opening import Finite

SAMPLED = 0.1
"""The share of the work of computing a streamed result that a step may spend on reading pieces of it."""


@contextmanager
def blaming(place: Place) -> Iterator[None]:
    """Give an error the step that it came from."""
    try:
        yield
    except InputError as error:
        raise place.blame(error) from error
    except Exception as error:
        if not getattr(error, "__notes__", None):
            error.add_note(f"in step '{place.step}'")
        raise


def work_of(view: Traces, numbers: range | Integers) -> int:
    """How many traces must be worked on to get some of a view's."""
    return len(numbers) + view.overhead() * (1 + int(np.count_nonzero(np.diff(numbers) != 1)))


class Guarded(Following):
    """A module's view, which answers for its own errors and non-finite samples even inside a later step."""

    def __init__(self, data: Traces, place: Place, is_source: bool = False) -> None:
        super().__init__(data, data.axes)
        self.place, self.computes = place, not is_source and _computes(data)
        self.when_costly(None)

    def when_costly(self, action: Callable[[], None] | None) -> None:
        """Call `action` before the read, on this thread, that takes the work done beyond `SAMPLED`."""
        self._action, self._thread, self._work = action, threading.get_ident(), 0

    def settle(self, stored: Traces) -> None:
        """Read from a file of these traces from now on."""
        self.source, self.computes = stored, False

    def overhead(self) -> int:
        return self.source.overhead() if self.computes else 0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_action": None}

    def _samples(self, read: Callable[[], Block], numbers: range | Integers) -> Block:
        if self._action and threading.get_ident() == self._thread:
            self._work += work_of(self, numbers)
            if self._work > SAMPLED * len(self):
                self._action()
        with blaming(self.place):
            block = read()
            if not isinstance(self.source, Finite) and (at := first_not_finite(block.samples)):
                row, sample = at
                raise InputError(
                    f"the result is NaN or infinite, first in trace {numbers[row] + 1}, sample {sample + 1}"
                )
        return block

    def read(self, start: int, stop: int) -> Block:
        return self._samples(lambda: self.source.read(start, stop), range(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return self._samples(lambda: self.source.read_at(indices), indices)

    def read_headers(self, start: int, stop: int) -> Headers:
        with blaming(self.place):
            return self.source.read_headers(start, stop)

    def read_headers_at(self, indices: Integers) -> Headers:
        with blaming(self.place):
            return self.source.read_headers_at(indices)


def _computes(view: Traces) -> bool:
    """Whether a view does more to samples than read them."""
    if isinstance(view, Guarded):
        return view.computes
    return any(view.computes or _computes(inner) for inner in view.drawn_on())
