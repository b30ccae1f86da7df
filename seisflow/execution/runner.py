"""Running a plan: making the steps that are out of date."""

import os
from collections.abc import Hashable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import passes
from ..flow.plan import Plan
from ..flow.steps import Node
from ..store.cleaning import claim, discard_leftovers, note_sources, results_among
from ..store.outputs import backup_for, moved_aside
from ..store.store import NO_LOCKS, Store
from .branches import Branch, Scheduler, branches
from .chain import Chain
from .forecast import size_text
from .observer import Observer
from .outcome import Run
from .pool import Pool, Threads
from .state import RunState
from .status import Status, with_sidecar


class Runner:
    def __init__(
        self, plan: Plan, store: Store, steps: Sequence[str] = (), force: bool = False, limit: int | None = None
    ) -> None:
        self.plan, self.store, self.limit = plan, store, limit
        self.status = Status(plan, store, steps, force)
        self.pool: Pool = Threads(store.jobs)
        self.observer = Observer()
        self.cleanup = ExitStack()
        self._folders: list[Path] = []

    @cached_property
    def state(self) -> RunState:
        return RunState(self.status, self.limit, self.pool, self.observer, self.scratch, self._claim_keys)

    def dry_run(self) -> Run:
        with passes.using(self.pool.map):
            self.status.find_keys()
            self.status.find_due()
            for line in self.state.forecast.lines():
                self.observer.say(line)
            for node in self.status.nodes:
                reason = self.status.due.get(node.name)
                for path in (path for file in node.module.outputs() for path in with_sidecar(node, file) if reason):
                    if backup := backup_for(path, self.store):
                        self.state.tell_of_move(node, moved_aside(path, backup, "would be"))
                self.state.conclude(node, "would run" if reason else "cached", reason)
        return Run(self.state.outcomes)

    def run(self) -> Run:
        status = self.status
        with self.cleanup, passes.using(self.pool.map):
            status.find_keys()
            with suppress(OSError):  # a store that cannot be written may still hold all that is wanted
                if not self.store.has_locks:
                    self.observer.warning("store", NO_LOCKS.format(self.store.root))
                discard_leftovers(self.store, str(status.flow), set(map(status.work_key, status.keys)))
                sources = (file.path for node in self.plan.nodes.values() for file in node.module.sources())
                note_sources(self.store, status.flow, sources)
                self._claim_keys()
            status.find_due()
            self.state.forecast.make_room()
            for node in (node for node in status.nodes if node.name not in status.due):
                self.state.reuse(node)
            self._make_all([node for node in status.nodes if node.name in status.due])
            if excess := self.state.forecast.make_room():
                self.observer.warning("store", f"it is {size_text(excess)} over its limit, and all of it is in use")
        status.save()
        return Run({node.name: self.state.outcomes[node.name] for node in status.nodes})

    def _make_all(self, due: Sequence[Node]) -> None:
        status, state = self.status, self.state

        def claims(branch: Branch) -> set[Hashable]:
            """Equal steps, a view that holds itself when it is first read whole, and the memory of a large step."""
            views = {name for node in branch.nodes for name in status.streams(node) if self.plan.nodes[name].needs}
            keys = {("key", status.keys[node.name]) for node in branch.nodes}
            computes = any(node.module.makes != "nothing" for node in branch.nodes)
            return {*views, *keys, *[("large",)] * (computes and state.forecast.is_large(branch.nodes[0]))}

        scheduler = Scheduler(
            branches(self.plan, due, status.streams),
            lambda branch: not any(name in status.due for name in branch.nodes[0].needs),
            claims,
            lambda branch: Chain(state, scheduler.wake).make(branch.nodes),
        )
        scheduler.run(self.store.jobs, state.stop, self.observer.say)

    def _claim_keys(self) -> None:
        """While the run lasts, other commands spare the results that it needs."""
        keys = [*self.status.keys.values(), *(file.stem for file in results_among(self.status.signatures))]
        self._folders.append(self.cleanup.enter_context(claim(self.store, keys)))

    def scratch(self) -> Path:
        """A new file name in a folder that lasts as long as the run."""
        if not self._folders:
            self._claim_keys()
        return self._folders[0] / f"{os.urandom(8).hex()}.scratch"

    def history(self, name: str, files: Sequence[Mapping[str, Any]] = ()) -> dict[str, Any]:
        return self.state.history(name, files)
