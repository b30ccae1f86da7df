"""The engine's side of a running step."""

import json
import os
import weakref
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ..data.traces import BLOCK_BYTES, Block, Traces, spans
from ..declaration.calling import on_one_axis
from ..declaration.references import OutputFile
from ..declaration.step import Encoder, Step
from ..errors import SeisflowError
from ..flow.steps import Node
from ..store.files import PARTIAL, save_checked
from ..store.store import Written
from .filling import Filling, Hdf5Filling, RecordsFilling
from .forecast import existing_folder
from .guarded import Guarded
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


class Passes(Protocol):
    """The steps of its chain that wait before a step."""

    streamer: Streamer

    def flush(self) -> None:
        """Store them."""

    def fill(self, filling: Filling, release: bool) -> None:
        """With `release`, the step will not read its inputs again."""


@dataclass
class RunningStep(Step):
    """`shared` are the needed steps that later ones need too. `fits` says if a scratch file of some size would."""

    node: Node
    results: Mapping[str, Traces]
    shared: Collection[str]
    chain: Passes
    workspace: Workspace
    scratch: Callable[[], Path]
    fits: Callable[[Path, int], bool]
    on_warning: Callable[[str], None]
    say: Callable[[str], None]
    history: Callable[["RunningStep", Mapping[str, str]], Any]

    def __post_init__(self) -> None:
        self.warnings: list[str] = []
        self.notes: dict[str, Any] = {}
        self.exported: dict[OutputFile, Written] = {}
        self.labels, self.inputs = self.node.inputs, [self.results[name] for name in self.node.inputs]
        self.streamed = {
            name: data for name, data in self.results.items() if isinstance(data, Guarded) and data.computes
        }
        self.scans = 0
        for name, data in self.streamed.items():
            data.when_costly(partial(self._hold_input, name))

    def _hold_input(self, name: str) -> None:
        data = self.streamed.pop(name)
        data.when_costly(None)
        if self.fits(self.scratch(), 4 * len(data) * data.axes.n_samples):
            data.settle(self._held(data))
        else:
            self.say(f"there is no room to hold the traces of '{name}', so some are computed again")

    def before_pass(self, view: Traces | None, again: bool = False) -> None:
        """Hold each input with `keep: false` that would otherwise be computed more than once.

        `view` is about to be computed in its own blocks; with None, the pass is cut up otherwise.
        """
        followed = []
        while view is not None:
            followed.append(view)
            view = view.leader()
        for name, data in list(self.streamed.items()):
            if again or name in self.shared or (data.overhead() and data not in followed):
                self._hold_input(name)
            data.when_costly(None)

    def result(self, name: str) -> Traces:
        return on_one_axis(self.results[name], self.warn)

    def processing(self) -> list[tuple[str, dict[str, Any]]]:
        found = []
        for name, step in self.history(self, {})["steps"].items():
            files = [source["path"] for source in step["sources"]] + step["outputs"]
            unused: tuple[Any, ...] = (None, False, [], files, *files)
            kept = {key: value for key, value in step["params"].items() if not any(_same(value, v) for v in unused)}
            found += [(step["module"], kept)] * (name != self.node.name)
        return found

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.on_warning(message)

    def note(self, name: str, value: Any) -> None:
        plain = json.dumps(value, default=lambda item: item.tolist())
        self.notes[name] = json.loads(plain, parse_constant=lambda _: None)

    def scan(self, data: Traces, function: Callable[[Block], T]) -> Iterator[T]:
        if self.streamed and 4 * len(data) > min(map(len, self.streamed.values())):  # it is no mere sample
            self.before_pass(None, again=self.node.module.makes == "traces" or self.scans > 0)
            self.scans += 1
        self.chain.flush()
        size = max(1, BLOCK_BYTES // (4 * data.axes.n_samples + 240))
        return self.chain.streamer.each(
            lambda start, stop: function(data.read(start, stop)), spans(len(data), size), len(data)
        )

    def tasks(self, function: Callable[[int], T], count: int) -> Iterator[T]:
        self.before_pass(None, again=True)
        self.chain.flush()
        return self.chain.streamer.each(lambda number, _: function(number), spans(count, 1), count)

    def hold(self, data: Traces) -> Traces:
        self.before_pass(data)
        return self._held(data)

    def _held(self, data: Traces) -> Traces:
        from ..formats.hdf5 import Stored

        path = self.scratch()
        with closing(Hdf5Filling(data, path, path.with_suffix(".journal"))) as filling:
            self.chain.fill(filling, release=False)
        held = Stored(path)
        weakref.finalize(held, _discard, path)
        return held

    def output(self, file: OutputFile) -> Path:
        if file not in self.workspace.partials:
            raise SeisflowError(f"the module writes {file}, which is not among its outputs")
        return self.workspace.partials[file]

    def export(self, data: Traces, file: OutputFile, encoder: Encoder | None = None) -> None:
        if not self.exported:  # a companion file holds only headers
            self.before_pass(data)
        path = Path(f"{self.output(file)}{UNFINISHED}")
        journal = self.workspace.journal(path)
        if encoder:
            with closing(RecordsFilling(data, path, journal, encoder)) as records:
                self.chain.fill(records, release=True)
                self.exported[file] = records.finish()
        else:
            with closing(Hdf5Filling(data, path, journal)) as filling:
                self.chain.fill(filling, release=True)
                self.exported[file] = filling.finish(lambda made: self.history(self, made))


def _same(one: Any, other: Any) -> bool:
    return type(one) is type(other) and bool(one == other)


def _discard(path: Path) -> None:
    with suppress(OSError):  # it goes at the end of the run in any case
        path.unlink()
