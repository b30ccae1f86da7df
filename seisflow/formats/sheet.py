"""Finding a table in a text file: its header row, its rows of cells, and the place of each wanted column."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from ..errors import InputError
from ..text import read_text
from . import exports
from .cells import COMMENT, EMPTY, FULL_WIDTH, REMARK, Line, Row, all_numeric, separator_of, split
from .headings import KNOWN_UNITS, Fit, Wanted, are_units, readings
from .numerals import looks_numeric

MAX_BYTES = 64 << 20
MAX_TITLE_LINES = 500
MAX_LINE = 1 << 16

_SEPARATORS = (";", "\t", "|", ",", "  ", " ")
_FOOTER = re.compile(r"(?i)\W*(?:end|eo[fd]|[^\W\d]+(?: +[^\W\d]+){2}.*)\W*")


@dataclass(frozen=True)
class Sheet:
    """`titles` are the lines above the rows, comments included."""

    rows: list[Row]
    places: dict[str, Fit]
    separator: str
    titles: list[str]


class Finder:
    """`text` names the wanted columns that hold text."""

    def __init__(self, path: Path, wanted: Wanted, text: Collection[str]) -> None:
        self.path, self.wanted, self.text = path, wanted, text
        self.lines: list[Line] = []
        for number, line in enumerate(read_text(path, MAX_BYTES).translate(FULL_WIDTH).split("\n"), 1):
            if len(line) > MAX_LINE:
                raise self.error(number, f"the line is over the limit of {MAX_LINE} characters")
            if not EMPTY.fullmatch(line):
                self.lines.append((number, line.lstrip("\ufeff")))
        self.plain = [(at, REMARK.sub("", line)) for at, line in self.lines if not COMMENT.match(line.lstrip())]
        self.all_comments = bool(self.lines) and not self.plain
        if self.all_comments:  # as some reports are pasted. They count only if one of them is a header
            bare = ((at, COMMENT.sub("", line.lstrip(), 1).lstrip()) for at, line in self.lines)
            self.lines = self.plain = [(at, line) for at, line in bare if not EMPTY.fullmatch(line)]

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")

    def sheet(self) -> Sheet:
        top = self.lines[:MAX_TITLE_LINES]
        first = next((at for at, (_, line) in enumerate(top) if all_numeric(line)), len(top))
        if export := exports.recognised(self.path, self.lines, first):
            return self.exported(export)
        return self.by_name(first) or self.by_position(first)

    def titles(self, before: int) -> list[str]:
        return [line for at, line in self.lines[:MAX_TITLE_LINES] if at < before]

    def body(self, start: int) -> list[Line]:
        """The lines from one on, without their comments."""
        if start >= len(self.lines) or not (lines := self.plain[bisect_left(self.plain, (self.lines[start][0],)) :]):
            raise InputError(f"{self.path} holds no rows of numbers")
        return lines

    def exported(self, export: exports.Export) -> Sheet:
        if not export.rows:
            raise InputError(f"{self.path} holds no rows of numbers")
        if missing := self.wanted.missing(self.wanted.fits(export.header)):
            raise self.error(export.start, self.lacking(missing, export.header))
        places = self.places(export.header, export.start)
        rows = self.same_width(export.rows, len(export.header), places)
        return Sheet(rows, places, " ", self.titles(export.start))

    def lacking(self, missing: Sequence[str], header: Sequence[str]) -> str:
        listed = ", ".join(f"{at} '{cell[:40]}'" for at, cell in enumerate(header[:30], 1))
        return f"no column is {' or '.join(missing)}; they are {listed}{self.wanted.advice()}"

    def by_name(self, first: int) -> Sheet | None:
        """The rows under the header: the last line above the numbers that names the columns, even as a comment."""
        wanted, above = self.wanted, [(at, line.strip(" ")) for at, (_, line) in enumerate(self.lines[:first])]
        for at, line in sorted(above, key=lambda entry: (bool(COMMENT.match(entry[1])), -entry[0])):
            mark = COMMENT.match(line)
            words = split(line, own := separator_of([line]))
            if own != " " and any(map(looks_numeric, words)):
                continue  # a row with a label, which may hold a word such as Top
            if (not wanted.required or wanted.by_number) and (
                any(map(looks_numeric, words)) or (at and are_units(words))
            ):
                continue  # with no name to look for, any row that holds a remark would pass for the header
            for separator in _SEPARATORS:
                header = split(line[mark.end() :].lstrip("\t") if mark else line, separator)
                found = wanted.fits(header)
                if wanted.missing(found) or not (found or wanted.others) or any(map(looks_numeric, header)):
                    continue
                (_, sample), *_ = body = self.body(at + 1)
                if separator.isspace() and not own.isspace() and own in sample:
                    continue  # its words are those of one cell
                if len(header) == 1 and len(split(body[-1][1], separator_of([body[-1][1]], 1))) > 1:
                    continue
                width = len(split(sample, separator_of([sample])))
                if (mark and width < len(header)) or (wanted.by_number and width != len(header)):
                    continue
                if len(header) > 1 and separator not in sample:  # as when a header was typed above exported numbers
                    separator = separator_of([text for _, text in body])
                return self.under(header, body, separator, self.lines[at][0])
        return None

    def places(self, header: Sequence[str], line: int) -> dict[str, Fit]:
        found = self.wanted.fits(header)
        taken = {fit.place for fits in found.values() for fit in fits}
        for at, cell in enumerate(header if self.wanted.others else ()):
            name, unit = next(readings(cell))
            if cell and at not in taken and name not in self.wanted.chosen:
                found.setdefault(name, []).append(Fit(0, at, unit, name))
        places = {}
        for name, fits in found.items():
            places[name], *rest = sorted(fits)
            if rest and rest[0].rank == places[name].rank:
                one, other = (f"'{header[fit.place][:40]}' (column {fit.place + 1})" for fit in (places[name], rest[0]))
                advice = self.wanted.advice(places[name].alias, places[name].place)
                raise self.error(line, f"both {one} and {other} could be {name}{advice}")
        return places

    def under(self, header: list[str], body: list[Line], separator: str, line: int) -> Sheet:
        rows = [(at, split(text, separator)) for at, text in body]
        if separator.isspace() and any(len(row) != len(header) for _, row in rows):
            loose = [(at, split(text, " ")) for at, text in body]  # lined up with a mix of tabs and spaces
            if separator == "\t":
                rows = loose if all(len(row) == len(header) for _, row in loose) else rows
            else:
                rows = [one if len(one[1]) == len(header) else other for one, other in zip(rows, loose, strict=True)]
        period = _period(header)
        if any(isinstance(where, int) for where, _, _ in self.wanted.chosen.values()):
            period = len(header)  # the user has picked from among the sets
        places, spaced = self.places(header[:period], line), separator in ("  ", " ")
        units = [cell.strip("()[] -").lower() for cell in (body[0][1].split() if spaced else rows[0][1])]
        if len(rows) > 1 and set(units) & KNOWN_UNITS and not any(map(looks_numeric, units)):
            if len(units) > len(header) or (spaced and len(units) < len(header)):
                raise self.misfit((rows[0][0], units), len(header))
            for name, fit in places.items():
                if fit.place < len(units) and units[fit.place] and not (fit.rank < 0 and fit.unit):
                    places[name] = replace(fit, unit=units[fit.place])
            rows = rows[1:]
        rows = [(at, row) for at, row in rows if row != header] or rows  # files joined end to end repeat it
        rows = self.without_footer(rows)
        if period < len(header):
            rows = self.unfolded(rows, len(header), period)
        return Sheet(self.same_width(rows, period, places, not spaced), places, separator, self.titles(line))

    def without_footer(self, rows: list[Row]) -> list[Row]:
        """Closing sentences go. A last row with a cell that starts as a number stays, to be read or refused."""
        while len(rows) > 1 and _FOOTER.fullmatch(" ".join(last := rows[-1][1])[:200]):
            if any(re.match(r"\W*\d", cell) for cell in last):
                break
            rows.pop()
        return rows

    def unfolded(self, rows: list[Row], width: int, period: int) -> list[Row]:
        """Sets of columns that stand side by side, as one: across the page, or down it if the values run that way."""
        for row in rows:
            if len(row[1]) > width:
                raise self.misfit(row, width)
        pieces = [(start, at, row[start : start + period]) for at, row in rows for start in range(0, width, period)]
        across = [piece for piece in pieces if any(piece[2])]
        down = sorted(across, key=lambda piece: piece[0])
        try:
            firsts = [float(cells[0].replace(",", ".")) for _, _, cells in down]
        except ValueError:
            firsts = []
        in_order = firsts and all(earlier <= later for earlier, later in pairwise(firsts))
        return [(at, cells) for _, at, cells in (down if in_order else across)]

    def misfit(self, row: Row, width: int) -> InputError:
        number, cells = row
        return self.error(
            number, f"there are {len(cells)} values ({' | '.join(cells)[:80]}) where the table has {width} columns"
        )

    def same_width(
        self, rows: Iterable[Row], width: int, places: dict[str, Fit], may_be_short: bool = False
    ) -> list[Row]:
        """A row that is too long may have a remark at its end, or a label of several words."""
        named, fitted = {fit.place for name, fit in places.items() if name in self.text}, []
        for number, row in rows:
            cells = row
            if len(row) > width and not may_be_short:
                cells = _with_labels_joined(row, width, named)
            if len(cells) > width and _is_remark(cells[width:]):
                cells = cells[:width]
            if len(cells) > width or (len(cells) < width and not may_be_short):
                raise self.misfit((number, row), width)
            fitted.append((number, cells))
        return fitted

    def first_labelled(self) -> int | None:
        """Where rows start that all have labels and numbers in the same columns."""
        top = self.plain[:MAX_TITLE_LINES]
        separator = separator_of([line for _, line in top[-20:]])
        shapes = [[*map(looks_numeric, split(line, separator))] for _, line in top]
        numbers = [name for name in self.wanted.required if name not in self.text]
        if not shapes or self.wanted.others or sum(shapes[-1]) < max(1, len(numbers)):
            return None
        first = top[shapes.index(shapes[-1])]
        return bisect_left(self.lines, (first[0],)) if self.text or first != top[-1] else None

    def by_position(self, first: int) -> Sheet:
        wanted = self.wanted
        labelled = self.first_labelled() if first == min(len(self.lines), MAX_TITLE_LINES) else None
        first = first if labelled is None else labelled
        titles = [entry for entry in self.lines[:first] if not COMMENT.match(entry[1].lstrip())]
        if first == min(len(self.lines), MAX_TITLE_LINES) or self.all_comments:
            problem = f"no header row that names {wanted}, and " if titles and wanted.aliases else ""
            raise InputError(f"{self.path} has {problem}no rows of numbers" + " but in comments" * self.all_comments)
        body = self.body(first)
        separator = separator_of([line for _, line in body], len(wanted.aliases) - len(self.text))
        rows = [(at, split(line, separator)) for at, line in body]
        if separator == "\t" and labelled is None and not all(looks_numeric(c) for _, row in rows for c in row):
            rows = [(at, split(line, " ")) for at, line in body]
        width = len(rows[0][1])
        for number, line in titles:
            cells = split(line, " " if separator == "\t" and "\t" not in line else separator)
            if 2 * sum(map(looks_numeric, cells)) >= len(cells) and not wanted.by_number:
                raise self.error(number, f"'{line.strip()[:80]}' is neither a header nor a row of numbers")
        for number, line in () if wanted.by_number else reversed(titles):
            cells = split(line, " " if separator == "\t" and "\t" not in line else separator)
            if (len(cells) == width and separator in line) or wanted.fits(cells) or width == len(cells) == 1:
                lacking = wanted.missing(wanted.fits(cells))
                absent = [f"'{wanted.chosen[name][0]}'" for name in lacking if name in wanted.chosen]
                problem = f"has no column {' or '.join(absent)}" if absent else f"must name the columns {wanted}"
                raise self.error(number, f"the header '{line.strip()[:200]}' {problem}{wanted.advice()}")
        for row in rows:
            if len(row[1]) != width:
                raise self.misfit(row, width)
        return Sheet(rows, self.unnamed(rows), separator, self.titles(rows[0][0]))

    def unnamed(self, rows: Sequence[Row]) -> dict[str, Fit]:
        """The places of columns that have no headings: as the user says, or else in the module's order."""
        wanted, (line, cells) = self.wanted, rows[0]
        if wanted.chosen:
            found = wanted.fits([""] * len(cells))
            if missing := wanted.missing(found):
                problem = f"there are {len(cells)} columns and no header row, so columns must give a number for "
                raise self.error(line, f"{problem}{' and '.join(missing)}, from 1 to {len(cells)}")
            return {name: fits[0] for name, fits in found.items()}
        numbers = [at for at in range(len(cells)) if any(looks_numeric(row[at]) for _, row in rows)]
        names = [name for name in wanted.aliases if name not in self.text]
        labels = sorted(set(self.text), key=lambda name: name in wanted.optional)
        places = dict(zip(labels, (at for at in range(len(cells)) if at not in numbers), strict=False))
        if wanted.others and len(numbers) > len(names):
            raise self.error(line, f"the table needs a header row above this, to name its columns{wanted.advice()}")
        spare = len(numbers) - sum(name not in wanted.optional for name in names)
        dropped = [name for name in names if name in wanted.optional][max(spare, 0) :]
        places |= zip((name for name in names if name not in dropped), numbers, strict=False)
        if len(numbers) > len(names) or wanted.missing(places):
            problem = f"there are {len(cells)} values in a row and no header row; the columns are {wanted}"
            raise self.error(line, problem + wanted.advice())
        return {name: Fit(0, at, "", "") for name, at in places.items()}


def _period(header: Sequence[str]) -> int:
    """The width of a set of two or more columns that the header repeats, or else its own."""
    names = [cell.lower().rstrip("# ") for cell in header]
    for period in range(2, (len(names) + 1) // 2 + 1):
        if all(name == names[at % period] for at, name in enumerate(names)) and len(set(names[:period])) == period:
            left_out = names[len(names) % period or period : period]  # a blank column may part the sets
            return len(names) if any(left_out) else period
    return len(names)


def _is_remark(cells: Sequence[str]) -> bool:
    """Not the rest of a number that a separator has cut in two, and not its unit."""
    return not (re.search(r"\d", cells[0]) or are_units(cells[:1]) or any(map(looks_numeric, cells)))


def _with_labels_joined(row: list[str], width: int, named: Collection[int]) -> list[str]:
    """Neighbouring words made one cell. A label that is asked for, at a place in `named`, may hold numbers too."""
    cells: list[str] = []
    excess = len(row) - width
    for at, cell in enumerate(row):
        follows_word = bool(cells) and not looks_numeric(row[at - 1])
        if excess and follows_word and not looks_numeric(cell):
            cells[-1] += " " + cell
            excess -= 1
        else:
            cells.append(cell)
    for at in [at for at in named if at < len(cells) and not looks_numeric(cells[at])][: len(named) == 1]:
        cells[at : at + excess + 1] = [" ".join(cells[at : at + excess + 1])]
    return cells
