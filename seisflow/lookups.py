"""Questions to the file system that decide which files a flow uses.

A finished run keeps them with their answers, and so notices a file that appears or a link that is pointed elsewhere.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Answers = dict[tuple[str, str], bool | str]

QUESTIONS: dict[str, Callable[[str], Any]] = {
    "is_file": os.path.isfile,
    "exists": os.path.lexists,
    "resolve": os.path.realpath,
}

_recordings: list[Answers] = []


def is_file(path: Path | str) -> bool:
    return bool(_ask("is_file", path))


def exists(path: Path | str) -> bool:
    return bool(_ask("exists", path))


def resolve(path: Path | str) -> Path:
    return Path(_ask("resolve", path))


def watch(files: Iterable[str]) -> None:
    """Note which of some files are there, where another piece of code will choose between them."""
    for answers in _recordings:
        for file in files:
            if ("is_file", file) not in answers:
                is_file(file)


def _ask(question: str, path: Path | str) -> Any:
    answer = QUESTIONS[question](os.fspath(path))
    for answers in _recordings:
        answers.setdefault((question, os.fspath(path)), answer)
    return answer


@contextmanager
def recorded() -> Iterator[Answers]:
    """The first answer to each question that is asked meanwhile."""
    _recordings.append({})
    try:
        yield _recordings[-1]
    finally:
        _recordings.pop()
