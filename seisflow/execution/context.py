"""The engine's side of a running step."""

import json
import os
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..data.axes import Integers
from ..data.headers import Headers
from ..data.traces import BLOCK_BYTES, Block, Traces, spans
from ..declaration.calling import on_one_axis
from ..declaration.references import OutputFile
from ..declaration.step import Encoder, Step
from ..errors import InputError, SeisflowError
from ..flow.source import Place
from ..flow.steps import Node
from ..store.files import PARTIAL, save_checked
from ..store.store import Written
from .forecast import existing_folder
from .streaming import Streamer

T = TypeVar("T")

UNFINISHED = ".partial"


class Workspace:
    """A step's unfinished files. Each is on the file system of the file that it will become."""

    def __init__(self, folder: Path, flow: str, outputs: list[OutputFile]) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.partials = {file: self._partial(number, file.path) for number, file in enumerate(outputs)}
        elsewhere = [
            f"{path}{end}" for path in self.partials.values() if path.parent != folder for end in ("", UNFINISHED)
        ]
        save_checked(folder / "owner.json", {"elsewhere": elsewhere, "flow": flow})

    def _partial(self, number: int, path: Path) -> Path:
        nearest = existing_folder(path)
        if os.stat(nearest).st_dev == os.stat(self.folder).st_dev:
            return self.folder / f"output-{number}{path.suffix}"
        store = os.stat(self.folder.parent).st_ino
        return nearest / f"{PARTIAL}{store:x}-{self.folder.name}-{number}{path.suffix}"

    def journal(self, partial: Path) -> Path:
        return self.folder / f"{partial.name}.journal"


class RunningStep(Step):
    def __init__(
        self,
        node: Node,
        results: Mapping[str, Traces],
        streamer: Streamer,
        workspace: Workspace,
        scratch: Callable[[], Path],
        on_warning: Callable[[str], None],
        history: Callable[["RunningStep", Mapping[str, str]], Any],
    ) -> None:
        self.results, self.streamer, self.workspace = results, streamer, workspace
        self.scratch, self.on_warning, self.history = scratch, on_warning, history
        self.warnings: list[str] = []
        self.notes: dict[str, Any] = {}
        self.exported: dict[OutputFile, Written] = {}
        self.labels = node.inputs
        self.inputs = [results[name] for name in node.inputs]

    def result(self, name: str) -> Traces:
        return on_one_axis(self.results[name], self.warn)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.on_warning(message)

    def note(self, name: str, value: Any) -> None:
        plain = json.dumps(value, default=lambda item: item.tolist())
        self.notes[name] = json.loads(plain, parse_constant=lambda _: None)

    def scan(self, data: Traces, function: Callable[[Block], T]) -> Iterator[T]:
        size = max(1, BLOCK_BYTES // (4 * data.axes.n_samples + 240))
        return self.streamer.each(
            lambda start, stop: function(data.read(start, stop)), spans(len(data), size), len(data)
        )

    def hold(self, data: Traces) -> Traces:
        from ..formats.hdf5 import Stored

        path = self.scratch()
        # The step may read its inputs again after this pass, so their cached pages stay.
        replace(self.streamer, release=lambda: None).to_hdf5(data, path, path.with_suffix(".journal"))
        held = Stored(path)
        weakref.finalize(held, _discard, path)
        return held

    def output(self, file: OutputFile) -> Path:
        if file not in self.workspace.partials:
            raise SeisflowError(f"the module writes {file}, which is not among its outputs")
        return self.workspace.partials[file]

    def export(self, data: Traces, file: OutputFile, encoder: Encoder | None = None) -> None:
        path = Path(f"{self.output(file)}{UNFINISHED}")
        journal = self.workspace.journal(path)
        if encoder:
            self.exported[file] = self.streamer.to_records(data, path, journal, encoder)
        else:
            self.exported[file] = self.streamer.to_hdf5(data, path, journal, lambda made: self.history(self, made))


def _discard(path: Path) -> None:
    with suppress(OSError):  # it goes at the end of the run in any case
        path.unlink()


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


class Guarded(Traces):
    """A module's view, which answers for its own errors and non-finite samples even inside a later step."""

    def __init__(self, data: Traces, place: Place) -> None:
        super().__init__(len(data), data.axes, data.meta)
        self.data, self.place = data, place

    def _finite(self, block: Block, numbers: range | Integers) -> Block:
        if not np.isfinite(block.samples).all():
            row, sample = np.argwhere(~np.isfinite(block.samples))[0]
            raise InputError(f"the result is NaN or infinite, first in trace {numbers[row] + 1}, sample {sample + 1}")
        return block

    def read(self, start: int, stop: int) -> Block:
        with blaming(self.place):
            return self._finite(self.data.read(start, stop), range(start, stop))

    def read_at(self, indices: Integers) -> Block:
        with blaming(self.place):
            return self._finite(self.data.read_at(indices), indices)

    def read_headers(self, start: int, stop: int) -> Headers:
        with blaming(self.place):
            return self.data.read_headers(start, stop)

    def read_headers_at(self, indices: Integers) -> Headers:
        with blaming(self.place):
            return self.data.read_headers_at(indices)

    def block_traces(self) -> int:
        return self.data.block_traces()

    def blocks(self, size: int) -> list[tuple[int, int]]:
        return self.data.blocks(size)
