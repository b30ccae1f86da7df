"""The last few answers to a question, for steps that ask it of the same evidence."""

from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    """Unlike `lru_cache`, it needs the evidence only to be comparable. Any thread may use it."""

    def __init__(self) -> None:
        self._answers: deque[tuple[object, T]] = deque(maxlen=3)

    def answer(self, evidence: object, work_out: Callable[[], T]) -> T:
        for earlier, found in self._answers.copy():
            if earlier == evidence:
                return found
        self._answers.append((evidence, found := work_out()))
        return found
