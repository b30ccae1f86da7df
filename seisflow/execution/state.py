"""What the chains of one run share."""

import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..data.traces import Traces
from ..flow.steps import Node
from ..provenance import history
from ..store.cleaning import discard_work
from ..store.files import mark_used
from .forecast import Forecast
from .observer import Observer
from .outcome import StepOutcome
from .pool import Pool
from .status import Status


class RunState:
    """`views` are the results that are not in the store. `stop` is set on Ctrl-C, for the threads that do not get it.

    `scratch` gives a new file name, and `keys_changed` is called when the keys of some steps have.
    """

    def __init__(
        self,
        status: Status,
        limit: int | None,
        pool: Pool,
        observer: Observer,
        scratch: Callable[[], Path],
        keys_changed: Callable[[], None],
    ) -> None:
        self.status, self.plan, self.store = status, status.plan, status.store
        self.pool, self.observer, self.scratch, self.keys_changed = pool, observer, scratch, keys_changed
        self.forecast = Forecast(status, limit)
        self.records: dict[str, dict[str, Any]] = {}
        self.outcomes: dict[str, StepOutcome] = {}
        self.moved: dict[str, list[str]] = {}
        self.views: dict[str, Traces] = {}
        self.stop = threading.Event()

    def go_on(self) -> None:
        if self.stop.is_set():
            raise KeyboardInterrupt

    def history(self, name: str, files: Sequence[Mapping[str, Any]] = ()) -> dict[str, Any]:
        return history.assemble(self.plan, name, self.status.recipes, self.records, files)

    def needed_besides(self, step: str) -> set[str]:
        """The steps whose results are still wanted by others than one."""
        return {name for later in list(self.status.due) if later != step for name in self.plan.nodes[later].needs}

    def readers(self, name: str) -> int:
        """How many steps that are still due need a step."""
        return sum(name in self.plan.nodes[later].needs for later in list(self.status.due))

    def tell_of_move(self, node: Node, message: str) -> None:
        self.moved.setdefault(node.name, []).append(message)
        self.observer.warning(node.name, message)

    def reuse(self, node: Node) -> None:
        self.conclude(node, "cached")
        for message in self.outcomes[node.name].warnings:
            self.observer.warning(node.name, message)
        if self.store.work(key := self.status.work_key(node.name)).exists():
            with self.store.lock(key) as free:
                if free:
                    discard_work(self.store.work(key))

    def conclude(self, node: Node, status: str, reason: str | None = None, seconds: float = 0.0) -> None:
        key = self.status.keys[node.name]
        if status != "ran":
            self.records[node.name] = self.status.record(node.name)
        record = self.records[node.name]
        self.outcomes[node.name] = StepOutcome(
            node.module_name,
            status,
            key,
            reason,
            seconds,
            record.get("warnings", []),
            record.get("notes", {}),
            self.store.result(key) if self.status.is_kept(node) and status != "would run" else None,
            [file.path for file in node.module.outputs()],
            self.moved.get(node.name, []),
        )
        self.status.due.pop(node.name, None)
        for name in (name for name in node.needs if not self.readers(name)):
            self.views.pop(name, None)  # with it goes any file that held it
        if not self.store.read_only:
            mark_used(self.store.root, key)
