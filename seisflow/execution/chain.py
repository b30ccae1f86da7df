"""Making steps of which each needs only the one before, in as few passes as they allow.

A step's module is run, and the step is left open: the next gets its result while that is still `Pending`. The open
steps are stored together, and then published in order, when the chain ends or a step wants more of them than its own
blocks and a sample.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .. import passes
from ..data.traces import Traces
from ..declaration.calling import run_module
from ..flow.steps import Node
from ..store.cleaning import discard_work
from . import page_cache
from .branches import may_join
from .context import UNFINISHED, RunningStep, Workspace
from .filling import Filling, Hdf5Filling
from .guarded import Guarded, blaming
from .pending import Pending, follows
from .pool import WorkerLost
from .publishing import publish, record
from .state import RunState
from .streaming import Link, LinkFailed, Streamer


@dataclass(eq=False)
class _Open:
    """A step that is begun and not yet published. `held` are its lock and its files."""

    node: Node
    reason: str
    key: str
    held: ExitStack
    step: RunningStep = field(init=False)
    count: int | None = None
    result: Hdf5Filling | None = None
    pending: Pending | None = None
    seconds: float = 0.0


class Chain:
    """`woken` is called whenever a step is done."""

    def __init__(self, state: RunState, woken: Callable[[], None]) -> None:
        self.state, self.status, self.store, self.woken = state, state.status, state.store, woken
        self.open: list[_Open] = []
        self.running: _Open | None = None
        self.failure: Exception | None = None
        self.last_uses: list[page_cache.LastUse] = []
        self.charged = 0.0
        self.streamer = Streamer(state.pool, self.store.jobs, self._progress)

    def make(self, nodes: Sequence[Node]) -> None:
        if (unread := self.status.unread) and unread.reader == nodes[0].name:
            self.streamer.unread = unread
        try:
            with passes.using(self._map):
                try:
                    for node in nodes:
                        self._take(node)
                except Exception as error:
                    if not isinstance(error, WorkerLost):
                        self._finish()  # the steps before the one that failed lose nothing
                    raise
                self._finish()
        finally:
            for entry in self.open:  # after Ctrl-C, their finished blocks are kept
                entry.held.close()

    def _progress(self, done: int, total: int) -> None:
        self.state.go_on()
        for entry in filter(None, (*self.open, self.running)):
            self.state.observer.progress(entry.node.name, done, total)

    def _map(self, task: Callable[[int, int], Any], spans: Sequence[passes.Span]) -> Iterator[Any]:
        if self.running:
            self.flush()
        with closing(self.state.pool.map(task, spans)) as results:
            for result in results:
                self.state.go_on()
                yield result

    def _take(self, node: Node) -> None:
        if not may_join(node):
            self.flush()
        key = self.status.work_key(node.name)
        with ExitStack() as held:
            held.enter_context(self._lock(node, key))
            if (unread := self.streamer.unread) and self.store.known_digest(unread.path):  # another run has read it
                self._find_true_keys()
            if reason := self._reason(node):
                entry = _Open(node, reason, key, held.pop_all())
        if not reason:
            self._finish()
            self.state.reuse(node)
            return self.woken()
        try:
            self._begin(entry)
        except BaseException as error:
            self._abandon(entry, error)
            raise
        self.open.append(entry)
        if not self._may_wait(entry):
            self._finish()

    def _lock(self, node: Node, key: str) -> AbstractContextManager[bool]:
        waiting = partial(self.state.observer.say, f"waiting for another run to finish step '{node.name}'")
        return self.store.lock(key, waiting, self.state.go_on)

    def _reason(self, node: Node) -> str | None:
        streams = not self.status.is_kept(node) and node.module.makes != "nothing" and not self.status.is_sound(node)
        return self.status.reason(node) or (self.status.due[node.name] if streams else None)

    def _may_wait(self, entry: _Open) -> bool:
        """Whether a step should stay open, for the next to join its pass."""
        node, forecast = entry.node, self.state.forecast
        if not entry.result:
            return entry.count is not None and (len(self.open) > 1 or self.streamer.unread is not None)
        if self._readers(node.name) > 1 and not forecast.is_large(node):
            return False  # the sooner they can all begin, side by side
        # A result that is replaced gives its room back only when it is published.
        replaced = [path for step in self.open if (path := self.status.result(step.node.name)).exists()]
        return not replaced or forecast.fits(entry.result.path, sum(path.stat().st_size for path in replaced))

    def _begin(self, entry: _Open) -> None:
        node, state, folder = entry.node, self.state, self.store.work(entry.key)
        if self.status.force:
            discard_work(folder)
        state.observer.started(node.name)
        entry.held.callback(state.observer.finished, node.name)
        self.running = entry
        try:
            with self._timing(entry), blaming(node.place):
                entry.step = self._step(node, Workspace(folder, str(self.status.flow), node.module.outputs()))
                view = run_module(node.module, entry.step)
                if self.failure:  # of an earlier step, which the module has taken for its own and got over
                    raise self.failure
                record(state, entry.step, None)
                if view is not None:
                    self._hand_on(entry, view)
        finally:
            self.running = None

    def _step(self, node: Node, workspace: Workspace) -> RunningStep:
        state, shared = self.state, self.state.needed_besides(node.name)
        results = {name: state.views[name] if name in state.views else self._stored(name) for name in node.needs}

        def say(text: str) -> None:
            state.observer.say(f"{node.name}: {text}")

        warn, history = partial(state.observer.warning, node.name), partial(record, state)
        return RunningStep(
            node, results, shared, self, workspace, state.scratch, state.forecast.fits, warn, say, history
        )

    def _stored(self, name: str) -> Traces:
        from ..formats.hdf5 import Stored

        path = self.status.result(name)
        if self._readers(name) > 1 or not page_cache.is_large(path):
            return Stored(path)
        self.last_uses.append(page_cache.LastUse(path))
        return self.last_uses[-1]

    def _readers(self, name: str) -> int:
        return sum(name in self.state.plan.nodes[later].needs for later in list(self.status.due))

    def _hand_on(self, entry: _Open, view: Traces) -> None:
        node, step, state = entry.node, entry.step, self.state
        entry.count = len(view)
        state.forecast.learn(node.name, len(view))
        if not self.status.is_kept(node):
            step.before_pass(view)
            state.views[node.name] = Guarded(view, node.place, is_source=not node.needs)
        elif not (self.status.record(node.name).get("digests") and self.status.is_sound(node)):
            step.before_pass(view)
            self._make_way(view)
            path = step.workspace.folder / f"result{UNFINISHED}"
            entry.result = Hdf5Filling(Guarded(view, node.place), path, step.workspace.journal(path))
            entry.held.callback(entry.result.close)
            state.views[node.name] = entry.pending = Pending(entry.result.data, entry.result.stored, self.flush)

    def _make_way(self, view: Traces) -> None:
        """Store the open steps, unless a view can join their pass."""
        waiting = [entry.pending for entry in self.open if entry.pending]
        if waiting and not follows(view, waiting[-1]):
            self.flush()

    def flush(self) -> None:
        """Store the open steps, so that they can be read in any way."""
        if any(entry.pending and entry.pending.store for entry in self.open):
            self._finish()

    def fill(self, filling: Filling, release: bool) -> None:
        """Fill a file of the running step, in one pass with the open steps if it can be."""
        assert self.running is not None
        self._make_way(filling.data)
        self._finish(Link(filling, None, self.running.step.say), release)
        self._find_true_keys()

    def _finish(self, last: Link | None = None, release: bool = True) -> None:
        """Fill the files of the open steps and publish them. If one fails, those before it are still finished."""
        running, self.running, error = self.running, self.running if last else None, None
        for pending in (entry.pending for entry in self.open if entry.pending):
            pending.store = None
        try:
            while True:
                stored = [entry for entry in self.open if entry.result]
                links = [Link(entry.result, entry.pending, entry.step.say) for entry in stored if entry.result]
                links += [last] if last and not error else []
                begun = (*stored, *filter(None, [running] if last and release else []))
                self.state.forecast.begun.update(entry.node.name for entry in begun)
                try:
                    if links:
                        self.streamer.fill(links, partial(self._release, links) if release else lambda: None)
                    break
                except LinkFailed as failed:
                    number, error = failed.args
                    if number < len(stored):
                        error = self._fail(stored[number], error)
            self.running = None
            while self.open:
                self._publish(self.open[0])
        finally:
            self.running = running
        if error:
            raise error

    def _release(self, links: Sequence[Link]) -> None:
        for data in self.last_uses:
            data.release()
        for entry in self.open:
            followed = entry.result and entry.result is not links[-1].filling
            if entry.result and followed and self._readers(entry.node.name) == 1:
                page_cache.release_behind(entry.result)

    def _publish(self, entry: _Open) -> None:
        node = entry.node
        try:
            with self._timing(entry), blaming(node.place):
                self._find_true_keys()
                if (key := self.status.keys[node.name]) != entry.key:
                    entry.held.enter_context(self._lock(node, key))
                publish(self.state, entry.step, entry.count, entry.result)
                if entry.pending:
                    entry.pending.source = self._stored(node.name)
                    del self.state.views[node.name]
        except WorkerLost:
            raise
        except Exception as error:
            raise self._fail(entry, error) from error.__cause__
        self.open.remove(entry)
        discard_work(self.store.work(entry.key))
        entry.held.close()
        shared = entry.result.seconds if entry.result else 0.0
        self.charged += shared
        self.state.conclude(node, "ran", entry.reason, max(0.0, entry.seconds + shared))
        self.woken()

    def _find_true_keys(self) -> None:
        if self.streamer.unread:
            self.streamer.unread = None
            self.status.read_source()
            self.state.keys_changed()

    def _fail(self, entry: _Open, error: Exception) -> Exception:
        """Give up an open step and those after it. Returns the error, which now names the step."""
        while entry in self.open:
            self._abandon(self.open.pop(), error)
        try:
            with blaming(entry.node.place):
                raise error
        except Exception as blamed:
            self.failure = blamed
        return self.failure

    def _abandon(self, entry: _Open, error: BaseException) -> None:
        with entry.held:
            if entry.result:
                entry.result.close()
            if isinstance(error, Exception) and not isinstance(error, WorkerLost):  # not Ctrl-C either
                discard_work(self.store.work(entry.key))

    @contextmanager
    def _timing(self, entry: _Open) -> Iterator[None]:
        """Give a step the time that passes, less what other steps are given meanwhile."""
        began, charged = time.perf_counter(), self.charged
        yield
        seconds = time.perf_counter() - began - (self.charged - charged)
        entry.seconds, self.charged = entry.seconds + seconds, self.charged + seconds
