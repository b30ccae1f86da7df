"""Running a plan: deciding which steps are out of date, and making those."""

import json
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ..code import loaded_besides
from ..data.traces import Traces
from ..declaration.calling import run_module
from ..declaration.module import values_of
from ..declaration.references import OutputFile
from ..declaration.registry import module_files
from ..errors import InputError, SeisflowError
from ..flow.plan import SIDECAR, Plan
from ..flow.steps import Node
from ..provenance import history
from ..store.cleaning import claim, discard_leftovers, discard_work, note_sources, results_among, trim
from ..store.digests import file_digest
from ..store.files import mark_used
from ..store.keys import Recipe, loaded_code, recipes
from ..store.outputs import backup_for, moved_aside, put
from ..store.signatures import signature
from ..store.store import NO_LOCKS, Store, Written
from .context import UNFINISHED, RunningStep, Workspace
from .forecast import file_sizes, refuse_overflow, room, size_text, trace_counts
from .guarded import Guarded, blaming
from .observer import Observer
from .outcome import Run, StepOutcome
from .pool import Pool, Threads, WorkerLost
from .streaming import Streamer


class Runner:
    """`limit` is the most bytes of results that the store should hold."""

    def __init__(
        self, plan: Plan, store: Store, steps: Sequence[str] = (), force: bool = False, limit: int | None = None
    ) -> None:
        self.plan, self.store, self.force, self.limit = plan, store, force, limit
        self.targets = set(plan.targets(steps))
        self.nodes = plan.upstream(self.targets)
        self.last_readers = {name: node.name for node in self.nodes for name in node.needs}
        self.flow = plan.flow.file or plan.flow.folder
        self.signatures = {file.path: signature(file.path) for node in self.nodes for file in node.module.sources()}
        self.recipes = recipes(self.nodes, store, plan.flow.folder)
        self.keys = {name: recipe.key for name, recipe in self.recipes.items()}
        self.code = {kind: module_files(kind) for kind in {type(node.module) for node in self.nodes}}
        self.earlier: dict[str, Any] = store.load("flows", self.flow) or {}
        self.due: dict[str, str] = {}
        self.counts: dict[str, int] = {}
        self.records: dict[str, dict[str, Any]] = {}
        self.outcomes: dict[str, StepOutcome] = {}
        self.moved: dict[str, list[str]] = {}
        self.views: dict[str, Traces] = {}
        self.pool: Pool = Threads(store.jobs)
        self.observer = Observer()
        self.cleanup = ExitStack()

    def is_kept(self, node: Node) -> bool:
        return node.module.makes != "nothing" and (node.keep or node.name in self.targets)

    def reason(self, node: Node) -> str | None:
        """Why a step must run for its own sake, or None."""
        recipe = self.recipes[node.name]
        if self.force:
            return "forced"
        if self.store.load("records", recipe.key) is None:
            earlier = Recipe(**self.earlier[node.name]) if node.name in self.earlier else recipe
            return "it is not in the store" if earlier.key == recipe.key else recipe.difference(earlier)
        if self.is_kept(node) and (fault := self.store.fault(self.store.result(recipe.key), recipe.key)):
            return f"its stored result {fault}"
        for number, file in enumerate(node.module.outputs()):
            for path in _with_sidecar(node, file, (self.store.load("made", file.path) or {}).get("cuts")):
                if fault := self.store.fault(path, f"{recipe.key}:{number}"):
                    return f"{path.name} {fault}"
        return None

    def dry_run(self) -> Run:
        self._find_due()
        for node in self.nodes:
            for file in node.module.outputs() if node.name in self.due else ():
                for path in (file.path, Path(f"{file}{SIDECAR}")):
                    if backup := backup_for(path, self.store):
                        self._moved(node, moved_aside(path, backup, "would be"))
            self._conclude(node, "would run" if node.name in self.due else "cached", self.due.get(node.name))
        for folder, needed, free in room(self._forecast()):
            self.observer.say(
                f"this run would need about {size_text(needed)} in {folder}, where {size_text(free)} is free"
            )
        return Run(self.outcomes)

    def run(self) -> Run:
        with self.cleanup:
            with suppress(OSError):  # a store that cannot be written may still hold all that is wanted
                if not self.store.has_locks:
                    self.observer.warning("store", NO_LOCKS.format(self.store.root))
                discard_leftovers(self.store, str(self.flow), set(self.keys.values()))
                sources = (file.path for node in self.plan.nodes.values() for file in node.module.sources())
                note_sources(self.store, self.flow, sources)
                self.scratch()
            self._find_due()
            self._make_room()
            for node in self.nodes:
                if reason := self.reason(node):
                    self._make(node, reason)
                elif node.name in self.due and not self._is_stored(node):
                    self._make(node, self.due[node.name], streaming=True)
                else:
                    self._reuse(node)
            if self.limit is not None and (size := trim(self.store, self.limit, self.keys.values())) > self.limit:
                self.observer.warning("store", f"it holds {size_text(size)}, over its limit, and all of that is in use")
        latest = self.earlier | {name: asdict(recipe) for name, recipe in self.recipes.items()}
        if latest != self.earlier:
            self.store.save("flows", self.flow, latest)
        return Run({node.name: self.outcomes[node.name] for node in self.nodes})

    @cached_property
    def _claimed(self) -> Path:
        """The run's own folder. While it lasts, other commands spare the results that the run needs."""
        keys = [*self.keys.values(), *(file.stem for file in results_among(self.signatures))]
        return self.cleanup.enter_context(claim(self.store, keys))

    def scratch(self) -> Path:
        """A new file name in a folder that lasts as long as the run."""
        return self._claimed / f"{os.urandom(8).hex()}.scratch"

    def history(self, name: str, files: Sequence[Mapping[str, Any]] = ()) -> dict[str, Any]:
        return history.assemble(self.plan, name, self.recipes, self.records, files)

    def _find_due(self) -> None:
        """Which steps will run, and how many traces each is known to make."""
        records = {name: self.store.load("records", key) or {} for name, key in self.keys.items()}
        self.counts = {name: record["count"] for name, record in records.items() if record.get("count")}
        self.due = {node.name: reason for node in self.nodes if (reason := self.reason(node))}
        for node in reversed(self.nodes):
            for name in node.needs if node.name in self.due else ():
                if name not in self.due and not self._is_stored(self.plan.nodes[name]):
                    self.due[name] = f"it streams into {node.name}"

    def _forecast(self) -> dict[Path, int]:
        """The size of each file of traces that is still to be written. One that is resumed already has its room."""
        coming = [name for name in self.due if not any(self.store.work(self.keys[name]).glob("*.journal"))]
        results = {name: self.store.result(self.keys[name]) for name in coming if self.is_kept(self.plan.nodes[name])}
        return file_sizes(self.plan, coming, results, self.counts, guess=self.store.read_only)

    def _make_room(self) -> None:
        sizes = self._forecast()
        if self.limit is not None:
            coming = sum(size for path, size in sizes.items() if path.is_relative_to(self.store.root))
            trim(self.store, self.limit - coming, self.keys.values())
        refuse_overflow(sizes)

    def _fits(self, size: int) -> bool:
        return all(needed <= free for _, needed, free in room(self._forecast() | {self.scratch(): size}))

    def _is_stored(self, node: Node) -> bool:
        key = self.keys[node.name]
        return self.is_kept(node) or (not self.force and not self.store.fault(self.store.result(key), key))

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
            self.records[node.name] = self.store.load("records", key) or {}
        record = self.records[node.name]
        self.outcomes[node.name] = StepOutcome(
            node.module_name,
            status,
            key,
            reason,
            seconds,
            record.get("warnings", []),
            record.get("notes", {}),
            self.store.result(key) if self.is_kept(node) and status != "would run" else None,
            [file.path for file in node.module.outputs()],
            self.moved.get(node.name, []),
        )
        if not self.store.read_only:
            self.due.pop(node.name, None)
            mark_used(self.store.root, key)

    def _moved(self, node: Node, message: str) -> None:
        self.moved.setdefault(node.name, []).append(message)
        self.observer.warning(node.name, message)

    def _traces(self, name: str, consumer: str) -> Traces:
        from ..formats.hdf5 import Stored
        from .page_cache import LastUse, is_large

        node = self.plan.nodes[name]
        if name not in self.views and self._is_stored(node):
            path = self.store.result(self.keys[name])
            return LastUse(path) if self.last_readers[name] == consumer and is_large(path) else Stored(path)
        if name not in self.views:
            self._make(node, f"it streams into {consumer}", streaming=True)
        return self.views[name]

    def _make(self, node: Node, reason: str, streaming: bool = False) -> None:
        key = self.keys[node.name]
        results = {name: self._traces(name, node.name) for name in node.needs}
        with self.store.lock(key, partial(self.observer.say, f"waiting for another run to finish step '{node.name}'")):
            if not streaming and not self.reason(node):
                return self._reuse(node)
            began, folder = time.perf_counter(), self.store.work(key)
            if self.force:
                discard_work(folder)
            self.observer.started(node.name)
            try:
                with blaming(node.place):
                    self._execute(node, results, Workspace(folder, str(self.flow), node.module.outputs()))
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
        shared = {name for later in self.due.keys() - {node.name} for name in self.plan.nodes[later].needs}
        step = RunningStep(node, results, shared, streamer, workspace, self.scratch, self._fits, warn, record)
        view = run_module(node.module, step)
        if view is not None and len(view) != trace_counts(self.plan, self.counts).get(node.name):
            self.counts[node.name] = len(view)
            self._make_room()
        stored, content = None, (self.store.load("records", key) or {}).get("digests")
        if view is not None and not self.is_kept(node):
            step.before_pass(view)
            self.views[node.name] = Guarded(view, node.place, is_source=not node.needs)
        elif view is not None and (self.force or not content or self.store.fault(self.store.result(key), key)):
            step.before_pass(view)
            path = workspace.folder / f"result{UNFINISHED}"
            stored = streamer.to_hdf5(Guarded(view, node.place), path, workspace.journal(path), partial(record, step))
            content = stored.content
        record(step, content)
        for name in results.keys() - shared:
            self.views.pop(name, None)  # with it goes any file that held it
        self.records[node.name] |= {"loaded": self._loaded(node), "count": None if view is None else len(view)}

        for path, before in self.signatures.items():
            if signature(path) != before:
                raise InputError(f"{path} changed while the flow was running; run it again")
        for number, file in enumerate(node.module.outputs()):
            self._publish_output(node, step, file, f"{key}:{number}")
        self.store.save("records", key, self.records[node.name])
        if stored:
            self.store.publish(stored, self.store.result(key), key)

    def _loaded(self, node: Node) -> dict[str, str]:
        """The code that a step or any before it was seen to load, now or in an earlier run, besides that in its key."""
        files = [
            file for step in self.plan.upstream([node.name]) for file in loaded_besides(self.code[type(step.module)])
        ]
        for name in (node.name, *node.needs):
            files += (self.store.load("records", self.keys[name]) or {}).get("loaded", ())
        return loaded_code(files, self.plan.flow.folder)

    def _publish_output(self, node: Node, step: RunningStep, file: OutputFile, key: str) -> None:
        path = step.output(file)
        if file not in step.exported and not path.exists():
            raise SeisflowError(f"{node.module_name} did not write its output {file}")
        written = step.exported.get(file) or Written(path, file_digest(path))
        put(written, file.path, partial(self._moved, node), self.store, key)
        for beside in _with_sidecar(node, file, written.cuts)[1:]:
            sidecar = step.workspace.folder / "history.json"
            described = self.history(node.name, [{"path": str(file), "digest": written.digest}])
            sidecar.write_bytes(json.dumps(described, indent=1).encode() + b"\n")
            put(Written(sidecar, file_digest(sidecar)), beside, partial(self._moved, node), self.store, key)


def _release(inputs: Iterable[Traces]) -> None:
    from .page_cache import LastUse

    for data in inputs:
        if isinstance(data, LastUse):
            data.release()


def _with_sidecar(node: Node, file: OutputFile, cuts: Sequence[int] | None) -> list[Path]:
    """An output and its history. HDF5 (the one format digested in runs) holds its own, and a companion needs none."""
    alone = cuts or file not in values_of(node.module, OutputFile)
    return [file.path] if alone else [file.path, Path(f"{file}{SIDECAR}")]
