"""Running the flows of `seisflow compare`, two at a time, and saying how far they are."""

import re
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from ..errors import InputError
from ..execution.observer import Observer
from ..execution.pool import default_jobs, keep_freed_memory
from .assistant import Assistant
from .display import Display, displayed

Steps = Mapping[str, Any]

_BRACES = re.compile(r"\$\{[^{}]*\}")


class Trials:
    """Flows that share a store, so that each finds the results of those before it, whichever process made them."""

    def __init__(self, store: str, jobs: int, display: Display, cleanup: ExitStack) -> None:
        self.store, self.jobs, self.display = store, jobs, display
        self.caller = cleanup.enter_context(ThreadPoolExecutor(1))
        self.assistant: Assistant | None = None
        if jobs > 1:
            with suppress(OSError):  # then this process does it all
                self.assistant = Assistant(store, display.compiling)
                cleanup.callback(self.assistant.close)

    def expect(self, tasks: int) -> None:
        """Say how many flows with a title there will be, in all."""
        self.display.expect(tasks)

    def preload(self, *modules: str) -> None:
        """Have the assistant import some Python modules while it has nothing else to do."""
        if self.assistant:
            self.caller.submit(self.assistant.call, _import, modules)

    def run(self, steps: Steps, title: str | None = None) -> Mapping[str, Any]:
        """The outcome of each step."""
        with self.display.task(title) if title else ExitStack():
            return _run(steps, self.store, self.jobs, _Quiet(self.display))

    def run_each(self, flows: Mapping[str, Steps]) -> dict[str, InputError]:
        """Run flows, given by title, and return the errors of those that were refused.

        This process starts with the first, and the assistant with the last.
        """
        waiting, refused = deque(flows), {}
        theirs = self.jobs // 2 if self.assistant and len(flows) > 1 else 0

        def run_here(title: str, jobs: int) -> None:
            try:
                _run(flows[title], self.store, jobs, _Quiet(self.display))
            except InputError as error:
                refused[title] = error

        def assist(assistant: Assistant) -> list[str]:
            failed = []
            for title in _taken(waiting.pop):
                with self.display.task(title):
                    failed += [title] * (not assistant.call(_run, flows[title], self.store, theirs))
            return failed

        assisting = self.caller.submit(assist, self.assistant) if self.assistant and theirs else None
        try:
            for title in _taken(waiting.popleft):
                with self.display.task(title):
                    run_here(title, self.jobs - theirs)
        finally:
            waiting.clear()
        for title in assisting.result() if assisting and not assisting.cancel() else ():
            run_here(title, self.jobs)
        return refused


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

    def __init__(self, display: Display | None = None) -> None:
        self.display = display

    def warning(self, step: str, message: str) -> None:
        pass

    def say(self, message: str) -> None:
        if self.display:
            self.display.say(message)


def _run(steps: Steps, store: str, jobs: int, observer: Observer | None = None) -> Mapping[str, Any]:
    from ..api import execute
    from ..flow.plan import make_plan
    from ..flow.source import FlowError

    try:
        return execute(make_plan({"steps": literal(steps)}), observer or _Quiet(), jobs=jobs, store=store).steps
    except FlowError as error:  # the user wrote no flow, and knows none of its steps
        raise InputError(re.sub(r"^flow: step '[^']*': (path: )?", "", str(error), flags=re.M)) from error


def _import(modules: tuple[str, ...]) -> None:
    for name in modules:
        import_module(name)


def _taken(take: Callable[[], str]) -> Iterator[str]:
    with suppress(IndexError):
        while True:
            yield take()
