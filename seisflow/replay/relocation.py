"""Finding the files that a history names, when they have moved."""

import ntpath
import os
import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import Any

from .. import passes
from ..errors import InputError
from ..execution.pool import Threads
from ..store.digests import file_digest


def recorded_path(text: str) -> PurePath:
    """A path from a history, by the rules of the system that wrote it."""
    return PureWindowsPath(text) if re.match(r"[A-Za-z]:[\\/]|\\\\", text) else PurePosixPath(text)


class Relocator:
    """Each hint is a file, a folder, or `OLD=NEW` for a path or the start of one."""

    def __init__(self, hints: Sequence[str], result: Path, history: Mapping[str, Any], jobs: int = 1) -> None:
        self.result, self.jobs = result.absolute(), jobs
        self.renames: list[tuple[str, Path]] = []
        self.places: list[Path] = []
        self._digests: dict[Path, str] = {}
        for hint in hints:
            old, equals, new = hint.partition("=")
            if equals and not os.path.exists(hint):
                self.renames.append((old, Path(new).absolute()))
            elif os.path.exists(hint):
                self.places.append(Path(hint).absolute())
            else:
                raise InputError(f"--source {hint}: no such file or folder")
        outputs = history["steps"][history["result"]]["outputs"]
        self.old_folder = recorded_path(outputs[0]).parent if outputs else None

    def digest(self, path: Path) -> str:
        if path not in self._digests:
            with passes.using(Threads(self.jobs).map):
                self._digests[path] = file_digest(path)
        return self._digests[path]

    def find(self, path: str, digest: str | None) -> Path | None:
        """The file with that content, or else the likeliest with that name."""
        then = recorded_path(path)
        for old, new in self.renames:
            if old == then.name:
                return new
            if then.is_relative_to(old):
                return new.joinpath(*then.relative_to(old).parts)
        named = [place for place in self._by_name(path) if os.path.isfile(place)]
        others = [file for place in self.places for file in (sorted(place.iterdir()) if place.is_dir() else [place])]
        for place in (*named, *filter(os.path.isfile, others)) if digest else ():
            if self.digest(place) == digest:
                return place
        return named[0] if named else None

    def _by_name(self, path: str) -> Iterator[Path]:
        name = recorded_path(path).name
        for place in self.places:
            if place.is_dir() or place.name == name:
                yield place / name if place.is_dir() else place
        yield Path(path)
        if self.old_folder:  # the whole project may have moved
            rules = ntpath if isinstance(self.old_folder, PureWindowsPath) else posixpath
            with suppress(ValueError):  # it was on another drive
                steps = rules.relpath(path, str(self.old_folder)).split(rules.sep)
                yield Path(os.path.normpath(self.result.parent.joinpath(*steps)))
        yield self.result.parent / name
