"""Other programs' exports that are not plain tables: Petrel's header blocks, and velocity functions on cards."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..data.axes import Floats
from ..errors import InputError
from .cells import COMMENT, REMARK, Line, Row, separator_of, split
from .headings import METRES, SECONDS, key_of

MAX_COLUMNS = 1000

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})(?:[eE][-+]?[0-9]{1,2})?")
_FUNCTION = re.compile(r"\s*(HANDVEL|VFUNC)(?![A-Z])(.*)", re.IGNORECASE)
_PETREL_UNIT = re.compile(r"(?i)unit (?:in|of) (depth|time|x and y)\b[^:]*:\W*(\w+)")
_PETREL_TYPES = ("float", "double", "int", "string", "bool", "continuous", "discrete", "datetime")
_LATEST = 60  # seconds; later picks are in milliseconds
_COORDINATE = 1e5  # larger than any number of a line or, nearly always, of a CDP
_VELOCITIES = (100, 30_000)  # m/s or ft/s


@dataclass(frozen=True)
class Export:
    """An export as the table that it stands for. `start` is the first line that is not one of its titles."""

    header: list[str]
    rows: list[Row]
    start: int


def recognised(path: Path, lines: Sequence[Line], top: int) -> Export | None:
    """The export that some lines are, going by the first `top` of them."""
    for at, (_, line) in enumerate(lines[:top]):
        if len(line) < 100 and key_of(line) == "beginheader":
            return _petrel(path, lines, at)
        if (card := _FUNCTION.fullmatch(line)) and not re.search(r"[A-Za-z]{3}", card[2]):
            return _functions(path, lines[at:])
        if line.startswith("V2") and sum(bool(_NUMBER.fullmatch(word)) for word in line[2:].split()) >= 3:
            return _esso(path, lines[at:])
    return None


def _petrel(path: Path, lines: Sequence[Line], begin: int) -> Export:
    """One heading a line between BEGIN HEADER and END HEADER. Times are in ms unless a comment says otherwise."""
    block = lines[begin : begin + MAX_COLUMNS]
    end = next((begin + at for at, (_, line) in enumerate(block) if key_of(line) == "endheader"), None)
    if end is None:
        raise InputError(f"{path}, line {lines[begin][0]}: BEGIN HEADER has no END HEADER within {MAX_COLUMNS} lines")
    stated = {found[1].lower(): found[2].lower() for _, line in lines[:begin] if (found := _PETREL_UNIT.search(line))}
    noted = " ".join(line for _, line in lines[:begin]).lower()
    header = []
    for _, line in lines[begin + 1 : end]:
        kind, _, rest = line.strip(' \t,;"').partition(",")
        name = rest if rest and kind.lower() in _PETREL_TYPES else kind
        word = re.split(r"[^a-z]", name.lower())[0]
        about = "time" if word in ("twt", "owt") else "x and y" if word in ("x", "y") else "depth"
        unit = stated.get(about, "") if word in ("twt", "owt", "x", "y", "z", "md", "tvd", "tvdss") else ""
        if own := re.search(rf"\b{word}\b[\w ]{{0,20}}\((\w+)\)", noted) if word else None:
            unit = own[1] if own[1] in (SECONDS if about == "time" else METRES) else unit
        unit = unit or "ms" * (about == "time")
        header.append(f"{name} ({unit})" if unit and not name.endswith((")", "]")) else name)
    body = [(at, line) for at, line in lines[end + 1 :] if not COMMENT.match(line.lstrip())]
    separator = separator_of([line for _, line in body]).replace("\t", " ")
    return Export(header, [(at, split(line, separator)) for at, line in body], lines[begin][0])


def _numbers(path: Path, line: Line, text: str) -> list[str]:
    words = text.replace(",", " ").replace(";", " ").split()
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"{path}, line {line[0]}: '{word[:40]}' is not a number")
    return words


def _time_heading(times: Sequence[str]) -> str:
    return "time (ms)" if max(abs(float(time)) for time in times) > _LATEST else "time (s)"


def _place_headings(places: Floats) -> list[str]:
    """For the numbers that say where each function is: a CDP, or an inline and a crossline, then any others."""
    is_line = [at == 0 or np.abs(column).max() < _COORDINATE for at, column in enumerate(places.T)]
    names = ["iline", "xline"] if is_line[:2] == [True, True] else ["cdp"]
    return [names[at] if at < len(names) else f"key {at + 1}" for at in range(len(is_line))]


def _functions(path: Path, lines: Sequence[Line]) -> Export:
    """A HANDVEL or VFUNC card that says where, then pairs of time and velocity on any number of lines."""
    functions: list[tuple[int, list[str], list[tuple[int, str]]]] = []
    for line in lines:
        number, text = line[0], REMARK.sub("", line[1]).strip()
        if card := _FUNCTION.fullmatch(text):
            functions.append((number, _numbers(path, line, card[2]), []))
        elif not (COMMENT.match(text) or text.startswith("*") or key_of(text) in ("end", "eof")):
            functions[-1][2].extend((number, word) for word in _numbers(path, line, text))
    width, rows = len(functions[0][1]), []
    for number, place, values in functions:
        if len(place) != width or width > 8:
            raise InputError(
                f"{path}, line {number}: this card has {len(place)} numbers, and the first has {width}; 8 is the limit"
            )
        if not values or len(values) % 2:
            raise InputError(
                f"{path}, line {number}: this function has {len(values)} values, not pairs of time and velocity"
            )
        rows += [(at, [*place, time, speed]) for (at, time), (_, speed) in zip(values[::2], values[1::2], strict=True)]
    places = _place_headings(np.array([place for _, place, _ in functions], np.float64))
    return Export([*places, _time_heading([row[-2] for _, row in rows]), "velocity"], rows, lines[0][0])


def _esso(path: Path, lines: Sequence[Line]) -> Export | None:
    """One pick on each V2 card. Writers differ in the fields' places, so those are told by how the values change."""
    cards = [(at, line[2:].rstrip()) for at, line in lines if line.startswith("V2")]
    strays = [at for at, line in lines if not line.startswith("V2") and re.match(r"[\sVv]*[-+.0-9]", line)]
    rows = [(at, text.split()) for at, text in cards]
    if len({len(row) for _, row in rows}) > 1:
        rows = _aligned(path, cards)
    numeric = [at for at in range(len(rows[0][1])) if all(_NUMBER.fullmatch(row[at]) for _, row in rows)]
    if strays or len(numeric) < 2:
        return None  # a plain table, with V2 for a label
    values = {at: np.array([float(row[at]) for _, row in rows]) for at in numeric}
    steps = {at: np.diff(column) for at, column in values.items()}
    varying = [at for at in numeric if np.count_nonzero(steps[at]) > len(rows) / 2]
    time = next((at for at in varying if np.count_nonzero(steps[at] > 0) >= (len(rows) - 1) / 2), None)
    header = [f"field {at + 1}" for at in range(len(rows[0][1]))]
    if time is not None:
        within = steps[time] > 0
        places = [at for at in numeric if at < time and not steps[at][within].any()]
        if places:
            names = _place_headings(np.column_stack([values[at] for at in places]))
            header = [names[places.index(at)] if at in places else name for at, name in enumerate(header)]
        header[time] = _time_heading([row[time] for _, row in rows])
        for at in numeric:
            if at > time and _VELOCITIES[0] <= values[at].min() <= values[at].max() <= _VELOCITIES[1]:
                header[at] = "velocity" if steps[at][within].any() or at == numeric[-1] == time + 1 else header[at]
    if 0 not in numeric and len(names := list(dict.fromkeys(row[0] for _, row in rows))) > 1:
        raise InputError(f"{path} holds {len(names)} lines ({', '.join(names[:5])[:200]}); keep the cards of one")
    return Export(header, rows, lines[0][0])


def _aligned(path: Path, cards: Sequence[Line]) -> list[Row]:
    """Fields of fixed width, some of them blank, between the columns that are blank on every card."""
    width = max(len(text) for _, text in cards)
    if width > 200:
        raise InputError(f"{path} has V2 cards of {width + 2} characters, that differ in their fields; cards have 80")
    used = {at for _, text in cards for at, character in enumerate(text) if not character.isspace()}
    edges = [*(at for at in sorted(used) if at - 1 not in used), width]
    return [(at, [text[start:stop].strip() for start, stop in pairwise(edges)]) for at, text in cards]
