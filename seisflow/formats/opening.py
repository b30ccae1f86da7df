"""Opening trace files of any format."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import pipes
from ..data.axes import Integers
from ..data.headers import Headers
from ..data.kinds import are_mixed, marked
from ..data.traces import Block, Traces, first_not_finite
from ..errors import InputError, suggestion
from . import compressed, npy, rsf, rsf_axes, seg2, segy, su
from .domain import in_domain
from .header_hints import with_places
from .joining import Joined
from .layout import Source
from .overrides import TITLES, FileFormat, Overrides, Warn, WrittenFormat
from .records import Records
from .settling import headers_elsewhere, settle, settle_units

MAX_FILES = 100_000

SUFFIXES: dict[str, WrittenFormat] = {
    ".sgy": "segy",
    ".segy": "segy",
    ".su": "su",
    ".rsf": "rsf",
    ".npy": "npy",
    ".h5": "hdf5",
    ".hdf5": "hdf5",
}

_MARKS: dict[bytes, FileFormat] = {b"\x89HDF\r\n\x1a\n": "hdf5", npy.MARK: "npy"}
_TESTS: dict[FileFormat, Callable[[Source], bool]] = {
    "seg2": seg2.resembles,
    "rsf": rsf.resembles,
    "su": su.resembles,
    "segy": segy.resembles,
}
_STRANGERS = {
    b"BZh9": "compressed with bzip2; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
}
_NOT_TRACES = re.compile(r"(\.history\.json|@|_hdr\.rsf|\.backup-\d+)$")


def matching(path: Path) -> list[Path]:
    """The files that a pattern such as `shots/*.sgy` matches, with 2 before 10; or the one file that a path names."""
    if str(path) == pipes.PIPE and not os.path.lexists(path):
        return [pipes.standard_input()]
    if os.path.lexists(path) or not re.search(r"[*?\[]", str(path)):
        return [path]
    folder = next((parent for parent in path.parents if os.path.isdir(parent)), Path())
    try:
        found = [
            file
            for file in folder.glob(str(path.relative_to(folder)))
            if file.is_file() and not file.name.startswith(".") and not _NOT_TRACES.search(file.name)
        ]
    except (ValueError, OSError, re.error) as error:
        raise InputError(f"{path} is not a usable pattern: {error}", "path") from error
    if not 1 <= len(found) <= MAX_FILES:
        raise InputError(
            f"{len(found) or 'no'} files match {path}" + f"; the limit is {MAX_FILES}" * bool(found), "path"
        )
    return sorted(found, key=lambda file: (re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), str(file)), file))


def _source(path: Path) -> Source:
    if not os.path.isfile(path):
        beside = os.listdir(path.parent) if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK) else []
        missing = f"no such file: {path}.{suggestion(path.name, beside[:5000])}"
        raise InputError(f"{path} is not a regular file" if os.path.exists(path) else missing, "path")
    source = Source(path)
    return compressed.unpacked(source) if compressed.is_gzip(source) else source


def format_of(path: Path) -> FileFormat:
    """By the content, and where that could be either of two formats or is damaged, by the extension."""
    source, named = _source(path), SUFFIXES.get(compressed.plain_suffix(path))
    head = source.bytes_at(0, 32)
    if not head:
        raise InputError(f"{path} is empty", "path")
    if marked := next((kind for mark, kind in _MARKS.items() if head.startswith(mark)), None):
        return marked
    if named and named in _TESTS and _TESTS[named](source):
        return named
    for mark, problem in _STRANGERS.items():
        if head.startswith(mark):
            raise InputError(f"{path} is {problem}", "path")
    if found := next((kind for kind, resembles in _TESTS.items() if resembles(source)), None):
        return found
    if named is None:
        raise InputError(
            f"{path} does not look like any of {', '.join(TITLES.values())}. If it is one of them, set format", "path"
        )
    return named


def companions(path: Path, overrides: Overrides) -> list[Path]:
    """The other files that opening one reads."""
    return rsf.companions(_source(path)) if (overrides.format or format_of(path)) == "rsf" else []


def open_traces(
    paths: Path | Sequence[Path], overrides: Overrides | None = None, warn: Warn | None = None, thorough: bool = True
) -> Traces:
    """One file, or several as one data set. `warn` hears of whatever is doubtful about them.

    Unless `thorough`, only a sample of the trace headers is read, which may miss a few that differ.
    """
    overrides, warn = overrides or Overrides(), warn or (lambda _: None)
    files = [paths] if isinstance(paths, Path) else paths
    opened = [_open(path, overrides, warn, thorough) for path in files]
    codes = sum((Counter(part.code_counts()) for part in opened if thorough), Counter[int]())
    alike = all(isinstance(part, Records) for part in opened)
    moved = headers_elsewhere(opened[0], overrides) if alike else {}
    parts = [
        in_domain(with_places(part, moved), path, overrides, warn, seismic_headers=isinstance(part, Records))
        for part, path in zip(opened, files, strict=True)
    ]
    if overrides.nan != "keep":
        parts = [Finite(part, path, overrides.nan == "zero") for part, path in zip(parts, files, strict=True)]
    data = parts[0] if len(parts) == 1 else Joined(files, parts, warn)
    data.meta = marked(data.meta, are_mixed(codes))
    settle(data, overrides, moved)
    return data


def _open(path: Path, overrides: Overrides, warn: Warn, thorough: bool) -> Traces:
    source = _whole(_source(path), overrides, warn)
    data = _open_as(overrides.format or format_of(path), source, overrides, warn, thorough)
    settle_units(data, path, overrides, warn)
    return data


def _whole(source: Source, overrides: Overrides, warn: Warn) -> Source:
    if isinstance(source, compressed.Unpacked) and source.cut_short:
        cut = f"is cut short (truncated): its gzip stream ends after {source.size} bytes"
        if not overrides.salvage:
            raise InputError(f"{source.path} {cut}. salvage: true reads the whole traces", "path")
        warn(f"{source.path.name} {cut}")
    return source


def _open_as(kind: FileFormat, source: Source, overrides: Overrides, warn: Warn, thorough: bool) -> Traces:
    if kind == "segy":
        data = segy.open_segy(source, overrides, warn, thorough)
        rsf_axes.recall(data, keep_start=overrides.t0 is not None)
        return data
    if kind == "su":
        return su.open_su(source, overrides, warn, thorough)
    if kind == "rsf":
        return rsf.open_rsf(source, overrides, warn)
    if kind == "seg2":
        return seg2.open_seg2(source, overrides, warn)
    if kind == "npy":
        return npy.open_npy(source, overrides, warn)
    from .hdf5_foreign import Foreign

    overrides.refuse(source.path, "HDF5", "sample_format", "endian", "headers", "salvage")
    if isinstance(source, compressed.Unpacked):
        raise InputError(f"{source.path} is HDF5 compressed with gzip; unpack it first", "path")
    stored = Foreign(source.path, overrides.dt)
    return stored if overrides.t0 is None else _Restarted(stored, overrides.t0)


class _Restarted(Traces):
    """Traces that all start at another time."""

    def __init__(self, data: Traces, t0: float) -> None:
        extra = tuple(name for name in data.axes.extra_headers if name != "t0")
        super().__init__(len(data), replace(data.axes, t0=t0, spread=0.0, extra_headers=extra), data.meta)
        self.data = data

    def read_headers(self, start: int, stop: int) -> Headers:
        headers = self.data.read_headers(start, stop)
        return Headers(headers.raw, {name: headers[name] for name in self.axes.extra_headers}).stamped(self.axes)

    def read(self, start: int, stop: int) -> Block:
        return Block(self.data.read(start, stop).samples, self.read_headers(start, stop))


class Finite(Traces):
    """A file's traces, with NaN and infinite samples refused or made zero."""

    def __init__(self, data: Traces, path: Path, zero: bool) -> None:
        super().__init__(len(data), data.axes, data.meta)
        self.data, self.path, self.zero = data, path, zero

    def _checked(self, block: Block, numbers: range | Integers) -> Block:
        if (at := first_not_finite(block.samples)) is None:
            return block
        if self.zero:
            return Block(np.where(np.isfinite(block.samples), block.samples, np.float32(0)), block.headers)
        row, sample = at
        fault = "NaN" if np.isnan(block.samples[row, sample]) else "infinite, or beyond the range of float32"
        raise InputError(
            f"{self.path}: trace {numbers[row] + 1}, sample {sample + 1} is {fault}. "
            "nan: zero reads such samples as zeros; if there are many, check sample_format and endian",
            "path",
        )

    def read(self, start: int, stop: int) -> Block:
        return self._checked(self.data.read(start, stop), range(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return self._checked(self.data.read_at(indices), indices)

    def read_headers(self, start: int, stop: int) -> Headers:
        return self.data.read_headers(start, stop)

    def read_headers_at(self, indices: Integers) -> Headers:
        return self.data.read_headers_at(indices)
