"""Standard input and output as files, for the path `-`.

Flows read and write at any offset, so the input is taken whole before the run, and the output is sent after it.
"""

import shutil
import sys
from functools import cache
from pathlib import Path
from typing import TextIO

from . import scratch
from .errors import InputError

PIPE = "-"
_INPUT, _OUTPUT = "standard input", "standard output"


@cache
def standard_input() -> Path:
    if sys.stdin is None or not hasattr(sys.stdin, "buffer") or sys.stdin.isatty():
        raise InputError("the path - means standard input, and nothing is piped to it", "path")
    scratch.spool(sys.stdin.buffer.read, path := scratch.folder() / _INPUT, _INPUT)
    if not path.stat().st_size:
        raise InputError("the path - means standard input, which is empty; did the program before it fail?", "path")
    return path


def standard_output() -> Path:
    return scratch.folder() / _OUTPUT


def is_input(path: Path) -> bool:
    return path.name == _INPUT and path.parent == scratch.folder()


def is_output(path: Path) -> bool:
    return path.name == _OUTPUT and path.parent == scratch.folder()


def check_output(stream: TextIO) -> None:
    if not hasattr(stream, "buffer") or stream.isatty():
        raise InputError("the path - means standard output; pipe it to a program, or redirect it to a file")


def send_output() -> None:
    """Pass on what a finished run has written to `-`, if anything."""
    if (path := standard_output()).exists():
        try:
            with open(path, "rb") as file:
                sys.stdout.flush()
                shutil.copyfileobj(file, sys.stdout.buffer, 1 << 20)
                sys.stdout.buffer.flush()
        finally:
            path.unlink()
