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


class Display(Observer):
    """On a terminal, a bar for each running step; elsewhere, a line now and then. Any thread may call it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.bars: Progress | None = None
        self.rows: dict[str, TaskID] = {}
        self.logged: dict[str, float] = {}
        self.told_of_compiling = False

    def started(self, step: str) -> None:
        with self.lock:
            self.logged[step] = time.monotonic()
            if sys.stderr.isatty() and step not in self.rows:
                self.bars = self.bars or _bars()
                self.rows[step] = self.bars.add_task(terminal_text(step), total=None, count="")

    def progress(self, step: str, done: int, total: int) -> None:
        with self.lock:
            count = f"{done} of {total} traces"
            if self.bars and step in self.rows:
                self.bars.update(self.rows[step], completed=done, total=total, count=count)
            elif time.monotonic() - self.logged.setdefault(step, time.monotonic()) > _LOG_EVERY:
                self.logged[step] = time.monotonic()
                self.say(f"{step}: {count}")

    def finished(self, step: str) -> None:
        with self.lock:
            if self.bars and step in self.rows:
                self.bars.remove_task(self.rows.pop(step))
            if not self.rows:
                self.close()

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
            if not self.told_of_compiling:
                self.told_of_compiling = True
                self.say("compiling kernels for this machine, which can take a minute; later runs reuse them")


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
