"""Running a plan: making the steps that are out of date."""

import json
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ..data.traces import Traces
from ..declaration.calling import run_module
from ..declaration.references import OutputFile
from ..errors import InputError, SeisflowError
from ..flow.plan import Plan
from ..flow.steps import Node
from ..provenance import history
from ..store.cleaning import claim, discard_leftovers, discard_work, note_sources, results_among
from ..store.digests import file_digest
from ..store.files import mark_used
from ..store.outputs import backup_for, moved_aside, put
from ..store.signatures import signature
from ..store.store import NO_LOCKS, Store, Written
from .context import UNFINISHED, RunningStep, Workspace
from .forecast import Forecast, size_text
from .guarded import Guarded, blaming
from .observer import Observer
from .outcome import Run, StepOutcome
from .pool import Pool, Threads, WorkerLost
from .status import Status, with_sidecar
from .streaming import Streamer


class Runner:
    def __init__(
        self, plan: Plan, store: Store, steps: Sequence[str] = (), force: bool = False, limit: int | None = None
    ) -> None:
        self.plan, self.store = plan, store
        self.signatures = {
            file.path: signature(file.path)
            for node in plan.upstream(plan.targets(steps))
            for file in node.module.sources()
        }
        self.status = Status(plan, store, steps, force)
        self.keys, self.forecast = self.status.keys, Forecast(self.status, limit)
        self.records: dict[str, dict[str, Any]] = {}
        self.outcomes: dict[str, StepOutcome] = {}
        self.moved: dict[str, list[str]] = {}
        self.views: dict[str, Traces] = {}
        self.pool: Pool = Threads(store.jobs)
        self.observer = Observer()
        self.cleanup = ExitStack()

    def dry_run(self) -> Run:
        self.status.find_due()
        for line in self.forecast.lines():
            self.observer.say(line)
        for node in self.status.nodes:
            reason = self.status.due.get(node.name)
            for path in (path for file in node.module.outputs() for path in with_sidecar(node, file) if reason):
                if backup := backup_for(path, self.store):
                    self._moved(node, moved_aside(path, backup, "would be"))
            self._conclude(node, "would run" if reason else "cached", reason)
        return Run(self.outcomes)

    def run(self) -> Run:
        status = self.status
        with self.cleanup:
            with suppress(OSError):  # a store that cannot be written may still hold all that is wanted
                if not self.store.has_locks:
                    self.observer.warning("store", NO_LOCKS.format(self.store.root))
                discard_leftovers(self.store, str(status.flow), set(self.keys.values()))
                sources = (file.path for node in self.plan.nodes.values() for file in node.module.sources())
                note_sources(self.store, status.flow, sources)
                self.scratch()
            status.find_due()
            self.forecast.make_room()
            for node in status.nodes:
                if reason := status.reason(node):
                    self._make(node, reason)
                elif node.name in status.due and not status.is_sound(node) and node.module.makes != "nothing":
                    self._make(node, status.due[node.name], streaming=True)
                else:
                    self._reuse(node)
                mark_used(self.store.root, self.keys[node.name])
            if excess := self.forecast.make_room():
                self.observer.warning("store", f"it is {size_text(excess)} over its limit, and all of it is in use")
        status.save()
        return Run({node.name: self.outcomes[node.name] for node in status.nodes})

    @cached_property
    def _claimed(self) -> Path:
        """The run's own folder. While it lasts, other commands spare the results that the run needs."""
        keys = [*self.keys.values(), *(file.stem for file in results_among(self.signatures))]
        return self.cleanup.enter_context(claim(self.store, keys))

    def scratch(self) -> Path:
        """A new file name in a folder that lasts as long as the run."""
        return self._claimed / f"{os.urandom(8).hex()}.scratch"

    def history(self, name: str, files: Sequence[Mapping[str, Any]] = ()) -> dict[str, Any]:
        return history.assemble(self.plan, name, self.status.recipes, self.records, files)

    def _reuse(self, node: Node) -> None:
        self._conclude(node, "cached")
        for message in self.outcomes[node.name].warnings:
            self.observer.warning(node.name, message)
        if self.store.work(key := self.keys[node.name]).exists():
            with self.store.lock(key) as free:
                if free:
                    discard_work(self.store.work(key))

    def _conclude(self, node: Node, status: str, reason: str | None = None, seconds: float = 0.0) -> None:
        key = self.keys[node.name]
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

    def _moved(self, node: Node, message: str) -> None:
        self.moved.setdefault(node.name, []).append(message)
        self.observer.warning(node.name, message)

    def _traces(self, name: str, consumer: str) -> Traces:
        from ..formats.hdf5 import Stored
        from .page_cache import LastUse, is_large

        node, path = self.plan.nodes[name], self.status.result(name)
        if name not in self.views and (self.status.is_kept(node) or self.status.is_sound(node)):
            return LastUse(path) if name not in self._needed_after(consumer) and is_large(path) else Stored(path)
        if name not in self.views:
            self._make(node, f"it streams into {consumer}", streaming=True)
        return self.views[name]

    def _needed_after(self, step: str) -> set[str]:
        return {name for later in self.status.due if later != step for name in self.plan.nodes[later].needs}

    def _make(self, node: Node, reason: str, streaming: bool = False) -> None:
        key = self.keys[node.name]
        results = {name: self._traces(name, node.name) for name in node.needs}
        with self.store.lock(key, partial(self.observer.say, f"waiting for another run to finish step '{node.name}'")):
            if not streaming and not self.status.reason(node):
                return self._reuse(node)
            began, folder = time.perf_counter(), self.store.work(key)
            if self.status.force:
                discard_work(folder)
            self.observer.started(node.name)
            try:
                with blaming(node.place):
                    self._execute(node, results, Workspace(folder, str(self.status.flow), node.module.outputs()))
            except WorkerLost:
                raise
            except Exception:  # not Ctrl-C, after which the finished blocks are kept
                discard_work(folder)
                raise
            finally:
                self.observer.finished(node.name)
            discard_work(folder)
        self._conclude(node, "ran", reason, time.perf_counter() - began)

    def _execute(self, node: Node, results: Mapping[str, Traces], workspace: Workspace) -> None:
        key, shown = self.keys[node.name], self.records.get(node.name, {}).get("warnings", [])

        def record(step: RunningStep, content: Mapping[str, str] | None) -> dict[str, Any]:
            self.records[node.name] = history.record(node, step.warnings, step.notes, content, self.store)
            return self.history(node.name)

        def warn(message: str) -> None:
            if message not in shown:
                self.observer.warning(node.name, message)

        def say(text: str) -> None:
            self.observer.say(f"{node.name}: {text}")

        progress = partial(self.observer.progress, node.name)
        streamer = Streamer(self.pool, self.store.jobs, progress, say, partial(_release, results.values()))
        shared = self._needed_after(node.name)
        step = RunningStep(node, results, shared, streamer, workspace, self.scratch, self.forecast.fits, warn, record)
        view = run_module(node.module, step)
        stored, content = None, self.status.record(node.name).get("digests")
        if view is not None:
            self.forecast.learn(node.name, len(view))
        if view is not None and not self.status.is_kept(node):
            step.before_pass(view)
            self.views[node.name] = Guarded(view, node.place, is_source=not node.needs)
        elif view is not None and not (content and self.status.is_sound(node)):
            step.before_pass(view)
            path = workspace.folder / f"result{UNFINISHED}"
            stored = streamer.to_hdf5(Guarded(view, node.place), path, workspace.journal(path), partial(record, step))
            content = stored.content
        record(step, content)
        for name in results.keys() - shared:
            self.views.pop(name, None)  # with it goes any file that held it
        self.records[node.name] |= {"loaded": self.status.loaded(node), "count": None if view is None else len(view)}

        for path, before in self.signatures.items():
            if signature(path) != before:
                raise InputError(f"{path} changed while the flow was running; run it again")
        for number, file in enumerate(node.module.outputs()):
            self._publish_output(node, step, file, f"{key}:{number}")
        self.store.save("records", key, self.records[node.name])
        if stored:
            self.store.publish(stored, self.store.result(key), key)

    def _publish_output(self, node: Node, step: RunningStep, file: OutputFile, key: str) -> None:
        path = step.output(file)
        if file not in step.exported and not path.exists():
            raise SeisflowError(f"{node.module_name} did not write its output {file}")
        written = step.exported.get(file) or Written(path, file_digest(path))
        put(written, file.path, partial(self._moved, node), self.store, key)
        for beside in with_sidecar(node, file, written.cuts)[1:]:
            sidecar = step.workspace.folder / "history.json"
            described = self.history(node.name, [{"path": str(file), "digest": written.digest}])
            sidecar.write_bytes(json.dumps(described, indent=1).encode() + b"\n")
            put(Written(sidecar, file_digest(sidecar)), beside, partial(self._moved, node), self.store, key)


def _release(inputs: Iterable[Traces]) -> None:
    from .page_cache import LastUse

    for data in inputs:
        if isinstance(data, LastUse):
            data.release()
