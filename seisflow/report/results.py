"""Finding the traces of a finished step."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TypeVar

from ..data.alignment import aligned
from ..data.traces import Block, Traces
from ..declaration.references import OutputFile
from ..declaration.step import Encoder, Step
from ..errors import InputError
from ..execution.outcome import Run
from ..flow.plan import Plan
from ..formats.hdf5 import Stored
from ..formats.opening import open_traces

T = TypeVar("T")


class _NotJustASource(Exception):
    pass


class _Reopening(Step):
    """Lets a source give its lazy view again, with all its overrides. One that would do real work is stopped."""

    inputs = labels = ()

    def warn(self, message: str) -> None:
        """The run has shown it already."""

    def note(self, name: str, value: object) -> None:
        """The run has recorded it already."""

    def result(self, name: str) -> NoReturn:
        raise _NotJustASource

    def scan(self, data: Traces, function: Callable[[Block], T]) -> Iterator[T]:
        raise _NotJustASource

    def hold(self, data: Traces) -> NoReturn:
        raise _NotJustASource

    def output(self, file: OutputFile) -> Path:
        raise _NotJustASource

    def export(self, data: Traces, file: OutputFile, encoder: Encoder | None = None) -> None:
        raise _NotJustASource


def traces_of(name: str, plan: Plan, run: Run) -> Traces | None:
    """A step's stored result. With `keep: false`, its source or a file that was written from it, if there is one."""
    node, stored = plan.nodes[name], run.steps[name].result
    if stored is not None:
        return aligned(Stored(stored))
    if not node.needs:
        with suppress(_NotJustASource):
            if (view := node.module.run(_Reopening())) is not None:
                return aligned(view)
    writers = [
        outcome
        for user in plan.nodes.values()
        if user.needs == (name,) and user.module.makes == "nothing" and (outcome := run.steps.get(user.name))
    ]
    for path in (path for outcome in writers for path in outcome.files):
        with suppress(InputError):  # a picture or a table
            if (written := open_traces(path)).axes.same_times(plan.axes[name]):
                return aligned(written)
    return None
