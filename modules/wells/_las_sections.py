"""The sections of a LAS file, of version 1.2, 2.0 or 3.0.

lasio reads the header lines. The rows are read here, since lasio takes only one set of data, and takes it as one
stream of values, so that a short row would move every later value to another curve.
"""

import csv
import io
import logging
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from seisflow.authoring import InputError, read_text

MAX_BYTES = 256 << 20
MAX_SECTIONS = 1000
MAX_HEADER_LINES = 10_000
MAX_LINE = 1 << 16

_DELIMITERS = {"COMMA": ",", "TAB": "\t"}

Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class Item:
    """One header line."""

    name: str
    unit: str
    value: Any
    description: str


@dataclass(eq=False)
class DataSet:
    """Rows of data and the curves that they hold. `kind` is `log`, or else the start of the section's title.

    `ends_file` is whether nothing follows the rows, so that the last may have been cut.
    """

    path: Path
    kind: str
    curves: list[Item]
    lines: Lines
    delimiter: str
    wrapped: bool
    ends_file: bool
    lost_row: bool = False

    def cells(self, line: str) -> list[str]:
        if not self.delimiter and len(cells := line.split()) == len(self.curves):
            return cells
        if (delimiter := self.delimiter or ",") in line:  # some files of version 2 have commas, and do not say so
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            while len(cells) > len(self.curves) and not cells[-1].strip():
                cells.pop()
            if self.delimiter == "," or (len(cells) == len(self.curves) and (self.delimiter or "." in line)):
                return [cell.strip() for cell in cells]
        # Quoted text, or numbers of fixed width that run together.
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', re.sub(r"(?<=\d)-(?=\d)", " -", line))]

    @cached_property
    def rows(self) -> list[list[str]]:
        """The lines that make up each row."""
        width, count = len(self.curves), 0
        rows: list[list[str]] = []
        for number, line in self.lines:
            if not count:
                rows.append([])
            rows[-1].append(line)
            count += (values := len(self.cells(line)))
            is_last = self.ends_file and number == self.lines[-1][0] and len(rows) > 1
            if count > width or (count < width and not (self.wrapped or is_last)):
                raise InputError(
                    f"{self.path}, line {number}: there are {values} values where ~C lists {width} curves", "path"
                )
            count %= width
        if count:
            rows.pop()
            self.lost_row = True
        return rows

    def column(self, at: int) -> list[str]:
        return [self.cells(row[0])[at] if len(row) == 1 else self._joined(row)[at] for row in self.rows]

    def _joined(self, row: list[str]) -> list[str]:
        return [cell for line in row for cell in self.cells(line)]


def read_sections(path: Path) -> tuple[dict[str, Item], list[DataSet]]:
    """The items that describe the well, by name, and each set of data."""
    text = re.sub("[\xa0\u202f]", " ", read_text(path, MAX_BYTES)).replace("−", "-")
    sections = _split(path, text)
    version = next((lines for title, lines in sections if title.startswith("v")), [])
    settings = {item.name: str(item.value).upper() for item in _items(path, [], "~V", version)}
    delimiter, wrapped = _DELIMITERS.get(settings.get("DLM", ""), ""), settings.get("WRAP") == "YES"
    about: dict[str, Item] = {}
    definitions: dict[str, Lines] = {}
    sets = []
    for title, lines in sections:
        name, _, named = (part.strip() for part in title.partition("|"))
        word = re.split(r"\s", name)[0]
        if "_definition" in word or (word.startswith("c") and "_" not in word) or word.startswith("curve"):
            definitions[word if "_definition" in word else "log_definition"] = lines
        elif "_data" in word or (word.startswith("a") and "_parameter" not in word):
            own = re.sub(r"\[.*", "", word).replace("_data", "_definition")
            names = [named, word.replace("_data", "_definition"), own, *["log_definition"] * ("_data" not in word)]
            definition = next((definitions[name] for name in names if name in definitions), [])
            if curves := _items(path, version, "~C", definition):
                kind = word.partition("_")[0] if "_data" in word and not word.startswith("a") else "log"
                sets.append(DataSet(path, kind, curves, lines, delimiter, wrapped, lines is sections[-1][1]))
        elif word.startswith(("w", "log_parameter", "param")) or word == "p":
            for item in _items(path, version, "~W" if word.startswith("w") else "~P", lines):
                about.setdefault(item.name.partition(":")[0], item)
    if not sets:
        raise InputError(f"{path} cannot be read as LAS: it has no curves (~C) with data (~A)", "path")
    return about, sets


def _split(path: Path, text: str) -> list[tuple[str, Lines]]:
    """Each section's title, in lower case, and its lines that are not blank or comments."""
    sections: list[tuple[str, Lines]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE:
            raise InputError(f"{path}, line {number}: the line is over the limit of {MAX_LINE} characters", "path")
        if (start := line.lstrip()[:1]) == "~":
            sections.append((line.strip()[1:].strip().lower(), []))
            if len(sections) > MAX_SECTIONS:
                raise InputError(f"{path} is over the limit of {MAX_SECTIONS} sections", "path")
        elif sections and start not in ("", "#"):
            sections[-1][1].append((number, line))
    return sections


def _items(path: Path, version: Lines, title: str, lines: Lines) -> list[Item]:
    """A header section, read as lasio would in a file of that version."""
    import lasio

    if len(lines) > MAX_HEADER_LINES:
        raise InputError(f"{path}, line {lines[0][0]}: a header is over the limit of {MAX_HEADER_LINES} lines", "path")
    old = any(re.match(r"(?i)\s*VERS\s*\.\s*1", line) for _, line in version)
    head = [] if title == "~V" else ["~V", f"VERS. {1.2 if old else 2.0} :"]
    body = (re.sub(r"(?i)\.(0?\.1) ?(in\w*)", r".0.1\2", line[:500], count=1) for _, line in lines)
    logging.getLogger("lasio").setLevel(logging.ERROR)
    try:
        # A stream, since lasio would take a string for a file's name or an address.
        file = lasio.read(
            io.StringIO("\n".join([*head, title, *body, ""])), ignore_header_errors=True, ignore_data=True
        )
    except Exception as error:  # it raises many kinds on a damaged file
        reason = (str(error).strip("'").splitlines() or [type(error).__name__])[-1]
        raise InputError(f"{path} cannot be read as LAS: {reason[:200]}", "path") from error
    section = {"~V": file.version, "~W": file.well, "~C": file.curves, "~P": file.params}[title]
    return [Item(item.mnemonic, item.unit, item.value, item.descr) for item in section]
