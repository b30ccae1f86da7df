"""Running the flows of `seisflow compare`, two at a time, and saying how far they are."""

import re
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from importlib import import_module
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..execution.observer import Observer
from ..execution.pool import default_jobs, keep_freed_memory
from .assistant import Assistant
from .display import Display, displayed

if TYPE_CHECKING:
    from ..data.traces import Traces

Steps = Mapping[str, Any]
Prepare = Callable[[Mapping[str, Any]], None]

_BRACES = re.compile(r"\$\{[^{}]*\}")


class Trials:
    """Flows that share a store, so that each finds the results of those before it, whichever process made them."""

    def __init__(self, store: str, jobs: int, display: Display, cleanup: ExitStack) -> None:
        self.store, self.jobs, self.display = store, jobs, display
        self.caller = cleanup.enter_context(ThreadPoolExecutor(1))
        self.assistant: Assistant | None = None
        self.lent = 0  # of the jobs, to the assistant
        if jobs > 1:
            with suppress(OSError):  # then this process does it all
                self.assistant = Assistant(store, display.compiling)
                cleanup.callback(self.assistant.close)

    def expect(self, tasks: int) -> None:
        """Say how many tasks there will be in all. Each shared flow is one."""
        self.display.expect(tasks)

    def task(self, title: str) -> AbstractContextManager[None]:
        return self.display.task(title)

    def preload(self, *modules: str) -> None:
        """Have the assistant import some Python modules while it has nothing else to do."""
        if self.assistant:
            self.caller.submit(self.assistant.call, _import, modules)

    def run(self, steps: Steps, prepare: Prepare | None = None) -> Mapping[str, Any]:
        """The outcome of each step. `prepare` is first given their modules."""
        return _run(steps, self.store, self.jobs - self.lent, prepare, self.display)

    def results(self, steps: Steps) -> dict[str, "Traces"]:
        """The traces of each step that keeps them, on one time axis."""
        from ..data.alignment import aligned
        from ..formats.hdf5 import Stored

        return {name: aligned(Stored(step.result)) for name, step in self.run(steps).items() if step.result}

    @contextmanager
    def sharing(
        self, flows: Mapping[str, Steps], prepare: Prepare | None = None
    ) -> Iterator[Iterator[tuple[str, InputError | None]]]:
        """Run flows, given by title. It gives each title as its flow ends, with the error if it was refused.

        The assistant starts at once, with the last. Whenever none is ready, this process runs the first that is left.
        """
        waiting = deque(flows)
        ended: SimpleQueue[tuple[str, bool]] = SimpleQueue()

        def assist(assistant: Assistant) -> None:
            while title := _taken(waiting.pop):
                succeeded = False
                try:
                    with self.task(title):
                        succeeded = assistant.call(_run, flows[title], self.store, self.jobs // 2, prepare)
                finally:
                    ended.put((title, succeeded))

        def following() -> tuple[str, InputError | None]:
            if ended.empty() and (title := _taken(waiting.popleft)):
                with self.task(title):
                    return title, self._refusal(flows[title], prepare)
            title, succeeded = ended.get()
            return title, None if succeeded else self._refusal(flows[title], prepare)

        if self.assistant:
            self.caller.submit(assist, self.assistant)
            self.lent = self.jobs // 2
        try:
            yield (following() for _ in flows)
        finally:
            waiting.clear()
            self.lent = 0

    def _refusal(self, steps: Steps, prepare: Prepare | None) -> InputError | None:
        try:
            self.run(steps, prepare)
        except InputError as error:
            return error
        return None


@contextmanager
def trials(jobs: int | None) -> Iterator[Trials]:
    keep_freed_memory()
    with tempfile.TemporaryDirectory(prefix="seisflow-") as store, displayed() as display, ExitStack() as cleanup:
        found = Trials(store, jobs or default_jobs(), display, cleanup)
        found.preload("seisflow.api", "seisflow.formats.hdf5", "numba")
        yield found


def literal(value: Any) -> Any:
    """Steps in which a `${` in a file's name is not taken for a param."""
    if isinstance(value, dict):
        return {name: literal(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return [literal(inner) for inner in value]
    return _BRACES.sub(r"$\g<0>", value) if isinstance(value, str) else value


class _Quiet(Observer):
    """The trials' warnings come with their measures, and their steps are too short for bars."""

    def __init__(self, display: Display | None) -> None:
        self.display = display

    def warning(self, step: str, message: str) -> None:
        pass

    def say(self, message: str) -> None:
        if self.display:
            self.display.say(message)


def _run(
    steps: Steps, store: str, jobs: int, prepare: Prepare | None, display: Display | None = None
) -> Mapping[str, Any]:
    from ..api import execute
    from ..flow.plan import make_plan
    from ..flow.source import FlowError

    try:
        plan = make_plan({"steps": literal(steps)})
        if prepare:
            prepare({name: node.module for name, node in plan.nodes.items()})
        return execute(plan, _Quiet(display), jobs=jobs, store=store).steps
    except FlowError as error:  # the user wrote no flow, and knows none of its steps
        raise InputError(re.sub(r"^flow: step '[^']*': (path: )?", "", str(error), flags=re.M)) from error


def _import(modules: tuple[str, ...]) -> None:
    for name in modules:
        import_module(name)


def _taken(take: Callable[[], str]) -> str | None:
    with suppress(IndexError):
        return take()
    return None
