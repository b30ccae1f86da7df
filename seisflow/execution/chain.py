"""Making steps of which each needs only the one before, in as few passes as they allow.

A step's module is run, and the step is left `Waiting`: the next gets its result while that is still `Pending`. The
waiting steps are stored when the chain ends, or when a step wants more of them than its own blocks and a sample.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial

from .. import passes
from ..data.traces import Traces
from ..declaration.calling import run_module
from ..flow.steps import Node
from ..store.cleaning import discard_work
from .branches import may_join
from .context import UNFINISHED, RunningStep, Workspace
from .filling import Hdf5Filling
from .guarded import Guarded, blaming
from .pending import Pending
from .pool import WorkerLost
from .publishing import history_of, record
from .state import RunState
from .waiting import Begun, Waiting

MOST_WAITING = 12
"""Steps. Each holds four files open."""


class Chain:
    """`woken` is called whenever a step is done."""

    def __init__(self, state: RunState, woken: Callable[[], None]) -> None:
        self.state, self.status, self.store = state, state.status, state.store
        self.waiting = Waiting(state, woken)

    def make(self, nodes: Sequence[Node]) -> None:
        if (unread := self.status.unread) and unread.reader == nodes[0].name:
            self.waiting.streamer.unread = unread
        try:
            with passes.using(self.waiting.map):
                try:
                    for node in nodes:
                        self._take(node)
                except Exception as error:
                    if not isinstance(error, WorkerLost):
                        self.waiting.tell_of(error)
                        self.waiting.finish()  # the steps before the one that failed lose nothing
                    raise
                self.waiting.finish()
        finally:
            for entry in self.waiting.steps:
                entry.held.close()

    def _take(self, node: Node) -> None:
        waiting = self.waiting
        if not may_join(node):
            waiting.flush()
        key = self.status.work_key(node.name)
        with ExitStack() as held:
            held.enter_context(waiting.lock(node, key))
            if (unread := waiting.streamer.unread) and self.store.known_digest(unread.path):  # by another run
                waiting.find_true_keys()
            entry = Begun(node, reason, key, held.pop_all()) if (reason := self._reason(node)) else None
        if entry is None:
            waiting.finish()
            self.state.reuse(node)
            return waiting.woken()
        try:
            self._begin(entry)
        except BaseException as error:
            waiting.abandon(entry, error)
            raise
        waiting.steps.append(entry)
        if not self._may_wait(entry):
            waiting.finish()

    def _reason(self, node: Node) -> str | None:
        streams = not self.status.is_kept(node) and node.module.makes != "nothing" and not self.status.is_sound(node)
        return self.status.reason(node) or (self.status.due[node.name] if streams else None)

    def _may_wait(self, entry: Begun) -> bool:
        """Whether it is worth waiting for the next step to join the pass."""
        node, forecast, steps = entry.node, self.state.forecast, self.waiting.steps
        if len(steps) >= MOST_WAITING:
            return False
        if not entry.result:
            return entry.count is not None and (len(steps) > 1 or self.waiting.streamer.unread is not None)
        if self.state.readers(node.name) > 1 and not forecast.is_large(node):
            return False  # the sooner they can all begin, side by side
        # A result that is replaced gives its room back only when it is published.
        replaced = [path for step in steps if (path := self.status.result(step.node.name)).exists()]
        return not replaced or forecast.fits(entry.result.path, sum(path.stat().st_size for path in replaced))

    def _begin(self, entry: Begun) -> None:
        node, state, waiting, folder = entry.node, self.state, self.waiting, self.store.work(entry.key)
        if self.status.force:
            discard_work(folder)
        state.observer.started(node.name)
        entry.held.callback(state.observer.finished, node.name)
        waiting.running = entry
        try:
            with waiting.timing(entry), blaming(node.place):
                entry.step = self._step(node, Workspace(folder, str(self.status.flow), node.module.outputs()))
                view = run_module(node.module, entry.step)
                if waiting.failure:
                    raise waiting.failure
                record(state, entry.step, None)
                if view is not None:
                    self._hand_on(entry, view)
        finally:
            waiting.running = None

    def _step(self, node: Node, workspace: Workspace) -> RunningStep:
        state, views = self.state, self.state.views
        return RunningStep(
            node,
            {name: views[name] if name in views else self.waiting.stored(name) for name in node.needs},
            state.needed_besides(node.name),
            self.waiting,
            workspace,
            state.scratch,
            state.forecast.fits,
            partial(state.observer.warning, node.name),
            lambda text: state.observer.say(f"{node.name}: {text}"),
            partial(history_of, state),
        )

    def _hand_on(self, entry: Begun, view: Traces) -> None:
        node, step, state = entry.node, entry.step, self.state
        entry.count = len(view)
        state.forecast.learn(node.name, len(view))
        if not self.status.is_kept(node):
            step.before_pass(view)
            state.views[node.name] = Guarded(view, node.place, is_source=not node.needs)
        elif not (self.status.record(node.name).get("digests") and self.status.is_sound(node)):
            step.before_pass(view)
            self.waiting.make_way(view)
            path = step.workspace.folder / f"result{UNFINISHED}"
            result = entry.result = Hdf5Filling(Guarded(view, node.place), path, step.workspace.journal(path))
            entry.held.callback(result.close)
            state.views[node.name] = entry.pending = Pending(result.data, result.stored, self.waiting.flush)
