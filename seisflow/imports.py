"""Imports from several threads, one at a time.

Steps import their libraries late. Where two threads enter a library at once, through modules that import each other,
Python raises an error or hands one of them a module that is only half made.
"""

import builtins
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_LONGEST = 30.0  # seconds; then the other thread is taken to be waiting for this one

_turn, _swapping = threading.RLock(), threading.Lock()
_users: list[Callable[..., Any]] = []  # for each, the function that was replaced


@contextmanager
def imports_in_turn() -> Iterator[None]:
    with _swapping:
        usual = _users[0] if _users else builtins.__import__
        _users.append(usual)

        def in_turn(*arguments: Any, **named: Any) -> Any:
            mine = _turn.acquire(timeout=_LONGEST)
            try:
                return usual(*arguments, **named)
            finally:
                if mine:
                    _turn.release()

        builtins.__import__ = in_turn
    try:
        yield
    finally:
        with _swapping:
            _users.pop()
            if not _users:
                builtins.__import__ = usual
