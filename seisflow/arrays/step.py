"""A step whose inputs, scratch results and result are all in memory."""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from traceback import walk_stack
from typing import Any, TypeVar

import numpy as np

from ..data.headers import Headers
from ..data.traces import BLOCK_BYTES, Block, Traces, first_not_finite, spans
from ..declaration.calling import on_one_axis
from ..declaration.references import OutputFile
from ..declaration.step import Encoder, Step
from ..errors import InputError

T = TypeVar("T")

_AT_ONCE = 1 << 22  # samples


class MemoryStep(Step):
    """Warnings become Python's. It writes no files."""

    def __init__(self, inputs: Sequence[Traces], named: Mapping[str, Traces], labels: Sequence[str] = ()) -> None:
        self.inputs, self.named = inputs, named
        self.labels = labels or [f"input {number}" for number in range(1, len(inputs) + 1)]
        self.notes: dict[str, Any] = {}
        self.warned: set[str] = set()

    def result(self, name: str) -> Traces:
        return on_one_axis(self.named[name], self.warn)

    def warn(self, message: str) -> None:
        if message not in self.warned:
            self.warned.add(message)
            warn_caller(message)

    def note(self, name: str, value: Any) -> None:
        self.notes[name] = value

    def scan(self, data: Traces, function: Callable[[Block], T]) -> Iterator[T]:
        size = max(1, BLOCK_BYTES // (4 * data.axes.n_samples + 240))  # as in a flow, for the same bits
        return (function(data.read(*span)) for span in spans(len(data), size))

    def hold(self, data: Traces) -> Traces:
        return Computed(data)

    def output(self, file: OutputFile) -> Path:
        raise InputError(f"an array function writes no files; seisflow.apply can write {file}")

    def export(self, data: Traces, file: OutputFile, encoder: Encoder | None = None) -> None:
        self.output(file)


class Computed(Traces):
    """A view, worked out into arrays of its own. A small one is read at once, which saves copying it."""

    def __init__(self, view: Traces) -> None:
        super().__init__(len(view), view.axes, view.meta)
        if len(view) * view.axes.n_samples <= _AT_ONCE:
            block = view.read(0, len(view))
            self.samples, self.headers = np.require(block.samples, requirements=["O", "W", "C"]), block.headers
        else:
            self.samples, parts = np.empty((len(view), view.axes.n_samples), np.float32), []
            bricks = view.bricks(size := view.block_traces())
            for rows in bricks or [np.arange(*span) for span in view.blocks(size)]:
                block = view.read_at(rows) if bricks else view.read(int(rows[0]), int(rows[-1]) + 1)
                self.samples[rows] = block.samples
                parts.append(block.headers)
            self.headers = Headers.join(parts)
            if bricks:
                self.headers = self.headers.rows(np.argsort(np.concatenate(bricks)))
        if (at := first_not_finite(self.samples)) is not None:
            raise InputError(f"the result is NaN or infinite, first at index {at}")

    def read(self, start: int, stop: int) -> Block:
        return Block(self.samples[start:stop], self.headers.rows(slice(start, stop)))


def same_traces(result: Traces, source: Traces) -> bool:
    """Whether a result has a trace for each of its source's, in the same order."""
    return len(result) == len(source) and bool((result.column("tracl") == source.column("tracl")).all())


def warn_caller(message: str) -> None:
    """A Python warning that points at the line that called seisflow."""
    ours = [frame.f_globals.get("__name__", "").startswith("seisflow.") for frame, _ in walk_stack(sys._getframe())]
    warnings.warn(message, stacklevel=len(ours) - ours[::-1].index(True) + 1)
