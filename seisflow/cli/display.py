"""Progress, on standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from .. import jit
from ..execution.observer import Observer
from ..text import terminal_text
from .summary import warning_line

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_LOG_EVERY = 30.0  # seconds between a step's lines of progress where there is no terminal
_LOG_KERNELS_EVERY = 3.0
_KERNELS, _TASKS = "compiling kernels", "in all"  # rows that no step can be named


class Display(Observer):
    """On a terminal, a bar for each running step; elsewhere, a line now and then. Any thread may call it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.bars: Progress | None = None
        self.rows: dict[str, TaskID] = {}
        self.logged: dict[str, float] = {}
        self.untold: dict[str, str] = {}
        self.began = time.monotonic()
        self.kernels = self.tasks = self.tasks_begun = self.tasks_done = 0

    def _show(self, row: str, count: str = "", done: int = 0, total: int | None = None) -> bool:
        """Add a bar or move it, if there is a terminal."""
        if not self.bars and not sys.stderr.isatty():
            return False
        self.bars = self.bars or _bars()
        if row not in self.rows:
            self.rows[row] = self.bars.add_task(terminal_text(row), total=total, count=count)
        self.bars.update(self.rows[row], completed=done, total=total, count=count)
        return True

    def _log(self, row: str, line: str, every: float) -> None:
        if time.monotonic() - self.logged.setdefault(row, time.monotonic()) > every:
            self.logged[row] = time.monotonic()
            self.say(line)

    def started(self, step: str) -> None:
        with self.lock:
            self.logged[step] = time.monotonic()
            self._show(step)

    def progress(self, step: str, done: int, total: int) -> None:
        with self.lock:
            count = f"{done} of {total} traces"
            if step in self.rows:
                self._show(step, count, done, total)
            else:
                self._log(step, f"{step}: {count}", _LOG_EVERY)

    def finished(self, step: str) -> None:
        with self.lock:
            if self.bars and step in self.rows:
                self.bars.remove_task(self.rows.pop(step))
            if self.rows.keys() <= {_KERNELS}:
                self.close()

    def expect(self, tasks: int) -> None:
        """For a command that works through a known number of tasks."""
        with self.lock:
            self.tasks = tasks
            self._show(_TASKS, f"{self.tasks_done} of {tasks}", self.tasks_done, tasks)

    @contextmanager
    def task(self, title: str) -> Iterator[None]:
        """One of them. A log names it only once the run has proved slow, as a first run is."""
        with self.lock:
            self.tasks_begun += 1
            if not self._show(title):
                self.untold[title] = f"{title} ({self.tasks_begun} of {self.tasks})"
            self._log_tasks()
        yield
        with self.lock:
            self.untold.pop(title, None)
            self.tasks_done += 1
            self.expect(self.tasks)
            self.finished(title)

    def _log_tasks(self) -> None:
        if self.kernels or time.monotonic() - self.began > _LOG_EVERY:
            for line in self.untold.values():
                self.say(line)
            self.untold.clear()

    def close(self) -> None:
        """Take away the bars, and give the terminal its cursor back."""
        with self.lock:
            if self.bars:
                self.bars.stop()
            self.bars, self.rows = None, {}

    def warning(self, step: str, message: str) -> None:
        self.say(warning_line(step, message))

    def say(self, message: str) -> None:
        with self.lock:
            if self.bars:
                self.bars.console.out(terminal_text(message), highlight=False)
            else:
                click.echo(terminal_text(message), err=True)

    def compiling(self) -> None:
        with self.lock:
            if not self.kernels:
                self.say("compiling kernels for this machine, which can take a minute; later runs reuse them")
            if self.rows:
                self._show(_KERNELS, f"{self.kernels} so far")
            else:
                self._log(_KERNELS, f"compiled {self.kernels} kernels so far", _LOG_KERNELS_EVERY)
            self.kernels += 1
            self._log_tasks()


def _bars() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    name, count = (TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[count]}"))
    bars = Progress(name, BarColumn(), count, TimeRemainingColumn(), console=Console(stderr=True), transient=True)
    bars.start()
    return bars


@contextmanager
def displayed() -> Iterator[Display]:
    display = Display()
    jit.on_compile.append(display.compiling)
    try:
        yield display
    finally:
        jit.on_compile.remove(display.compiling)
        display.close()
