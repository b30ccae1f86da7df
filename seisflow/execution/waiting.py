"""The steps of a chain whose modules have run, and whose traces are stored together in one pass."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from ..data.traces import Traces
from ..flow.steps import Node
from ..passes import Span
from ..store.cleaning import discard_work
from .context import RunningStep
from .filling import Filling, Hdf5Filling
from .guarded import blaming
from .pending import Pending, follows
from .pool import WorkerLost
from .publishing import publish
from .state import RunState
from .streaming import Link, LinkFailed, Streamer

if TYPE_CHECKING:
    from .page_cache import LastUse


@dataclass(eq=False)
class Begun:
    """A step that is not yet published. `held` are its lock, which is that of `key`, and its files."""

    node: Node
    reason: str
    key: str
    held: ExitStack
    step: RunningStep = field(init=False)
    count: int | None = None
    result: Hdf5Filling | None = None
    pending: Pending | None = None
    seconds: float = 0.0


class Waiting:
    """`running` is the step after them, while its module runs. `woken` is called whenever a step is done.

    `failure` is the error of a waiting step, which the running module may have taken for its own and got over.
    """

    def __init__(self, state: RunState, woken: Callable[[], None]) -> None:
        self.state, self.woken = state, woken
        self.steps: list[Begun] = []
        self.running: Begun | None = None
        self.failure: Exception | None = None
        self.streamer = Streamer(state.pool, state.store.jobs, self._progress)
        self._last_uses: list[LastUse] = []
        self._charged = 0.0

    def _progress(self, done: int, total: int) -> None:
        self.state.go_on()
        for entry in filter(None, (*self.steps, self.running)):
            self.state.observer.progress(entry.node.name, done, total)

    def map(self, task: Callable[[int, int], Any], spans: Sequence[Span]) -> Iterator[Any]:
        """For passes over headers and files."""
        if self.running:
            self.flush()
        with closing(self.state.pool.map(task, spans)) as results:
            for result in results:
                self.state.go_on()
                yield result

    def stored(self, name: str) -> Traces:
        """A step's result, from the store."""
        from ..formats.hdf5 import Stored
        from .page_cache import LastUse, is_large

        path = self.state.status.result(name)
        if self.state.readers(name) > 1 or not is_large(path):
            return Stored(path)
        self._last_uses.append(LastUse(path))
        return self._last_uses[-1]

    def make_way(self, view: Traces) -> None:
        """Store the steps, unless a view can join their pass."""
        results = [entry.pending for entry in self.steps if entry.pending]
        if results and not follows(view, results[-1]):
            self.flush()

    def flush(self) -> None:
        """Store the steps, so that they can be read in any way."""
        if any(entry.pending and entry.pending.store for entry in self.steps):
            self.finish()

    def fill(self, filling: Filling, release: bool) -> None:
        """Fill a file of the running step, in one pass with the steps if it can be."""
        assert self.running is not None
        self.make_way(filling.data)
        if release:  # an output, not a scratch file
            self.state.forecast.begun.add(self.running.node.name)
        self.finish(Link(filling, None, self.running.step.say), release)
        self.find_true_keys()

    def finish(self, last: Link | None = None, release: bool = True) -> None:
        """Fill the steps' files and publish them. If one fails, those before it are still finished."""
        running, self.running = self.running, self.running if last else None
        for pending in (entry.pending for entry in self.steps if entry.pending):
            pending.store = None
        try:
            error = self._pass(last, release)
            self.running = None
            while self.steps:
                self._publish(self.steps[0])
        finally:
            self.running = running
        if error:
            raise error

    def _pass(self, last: Link | None, release: bool) -> Exception | None:
        stored = [entry for entry in self.steps if entry.result]
        links = [Link(entry.result, entry.pending, entry.step.say) for entry in stored if entry.result]
        links += [last] if last else []
        if not links:
            return None
        self.state.forecast.begun.update(entry.node.name for entry in stored)
        try:
            self.streamer.fill(links, partial(self._release, links[-1].filling) if release else lambda: None)
        except WorkerLost:
            raise
        except Exception as failed:
            number, error = failed.args if isinstance(failed, LinkFailed) else (0, failed)
        else:
            return None
        error = self._fail(stored[number], error) if number < len(stored) else error
        self.tell_of(error)
        return self._pass(None, release) or error

    def tell_of(self, error: Exception) -> None:
        """The error will be raised only when the steps before it are stored, which may take long."""
        if any(entry.result and self.state.forecast.is_large(entry.node) for entry in self.steps):
            self.state.observer.say(f"{error}\nfinishing the steps before that one; Ctrl-C keeps what is done so far")

    def _release(self, last: Filling) -> None:
        from .page_cache import release_behind

        for data in self._last_uses:
            data.release()
        for entry in self.steps:
            if entry.result and entry.result is not last and self.state.readers(entry.node.name) == 1:
                release_behind(entry.result)

    def _publish(self, entry: Begun) -> None:
        node, state = entry.node, self.state
        try:
            with self.timing(entry), blaming(node.place):
                self.find_true_keys()
                if (key := state.status.keys[node.name]) != entry.key:
                    entry.held.enter_context(self.lock(node, key))
                publish(state, entry.step, entry.count, entry.result)
                if entry.pending:
                    del state.views[node.name]
                if entry.pending and state.readers(node.name):
                    entry.pending.source = self.stored(node.name)
        except WorkerLost:
            raise
        except Exception as error:
            self._fail(entry, error)
            raise
        self.steps.remove(entry)
        discard_work(state.store.work(entry.key))
        entry.held.close()
        in_passes = entry.result.seconds if entry.result else 0.0
        self._charged += in_passes
        state.conclude(node, "ran", entry.reason, max(0.0, entry.seconds + in_passes))
        self.woken()

    def lock(self, node: Node, key: str) -> AbstractContextManager[bool]:
        waiting = partial(self.state.observer.say, f"waiting for another run to finish step '{node.name}'")
        return self.state.store.lock(key, waiting, self.state.go_on)

    def find_true_keys(self) -> None:
        if self.streamer.unread:
            self.streamer.unread = None
            self.state.status.read_source()
            self.state.keys_changed()

    def _fail(self, entry: Begun, error: Exception) -> Exception:
        """Give up a step and those after it. Returns the error, which now names the step."""
        while entry in self.steps:
            self.abandon(self.steps.pop(), error)
        try:
            with blaming(entry.node.place):
                raise error
        except Exception as blamed:
            self.failure = blamed
        return self.failure

    def abandon(self, entry: Begun, error: BaseException) -> None:
        """After Ctrl-C or the loss of the cluster, its finished blocks are kept."""
        with entry.held:
            if entry.result:
                entry.result.close()
            if isinstance(error, Exception) and not isinstance(error, WorkerLost):
                discard_work(self.state.store.work(entry.key))

    @contextmanager
    def timing(self, entry: Begun) -> Iterator[None]:
        """Give a step the time that passes, less what other steps are given meanwhile."""
        began, charged = time.perf_counter(), self._charged
        yield
        seconds = time.perf_counter() - began - (self._charged - charged)
        entry.seconds, self._charged = entry.seconds + seconds, self._charged + seconds
