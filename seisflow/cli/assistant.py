"""A second process that runs flows. Compiling and drawing hold Python's lock, so threads cannot share them.

It is a new interpreter, so it neither forks this one nor runs its main script again. It ends when its input does.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .. import jit

_START = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {} import serve; serve()"
_COMPILING, _DONE, _FAILED = b"c", b"d", b"f"
_PATIENCE = 0.2  # seconds that it has to end by itself


class Assistant:
    """Its temporary files go in `folder`. Only one thread at a time may `call` it."""

    def __init__(self, folder: str, on_compile: Callable[[], None]) -> None:
        self.on_compile = on_compile
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START.format(__name__)],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"TMPDIR": folder},
        )
        self._send(sys.path)

    def call(self, function: Callable[..., object], *arguments: Any) -> bool:
        """Whether the call succeeded. To learn why it did not, make it again in this process."""
        assert self.process.stdout
        self._send((function, arguments))
        with suppress(ValueError):  # it has been closed
            while (answer := self.process.stdout.read(1)) == _COMPILING:
                self.on_compile()
            return bool(answer == _DONE)
        return False

    def _send(self, value: object) -> None:
        assert self.process.stdin
        with suppress(OSError, ValueError):  # it has gone, and will not answer
            self.process.stdin.write(pickle.dumps(value))

    def close(self) -> None:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_PATIENCE)
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


def serve() -> None:
    from ..execution.pool import keep_freed_memory
    from .main import set_up_process

    set_up_process()
    keep_freed_memory()
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def answer(code: bytes) -> None:
        os.write(answers, code)

    jit.on_compile.append(lambda: answer(_COMPILING))
    try:
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                function(*arguments)
            except Exception:
                answer(_FAILED)
            else:
                answer(_DONE)
    finally:
        os._exit(0)  # its parent waits, and clears up
