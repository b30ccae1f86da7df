"""The lines of a text table, and the cells in them."""

import csv
import re
from collections.abc import Sequence

from .numerals import looks_numeric

Line = tuple[int, str]
Row = tuple[int, list[str]]
"""Both start with the line's number in the file."""

COMMENT = re.compile(r"\"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|!)+")  # but not a spreadsheet's #N/A or #REF!
REMARK = re.compile(r"\s(?:#|//)(?!N/A|[A-Z/0]+[!?]).*")
EMPTY = re.compile(r"[\s,;|\"]*|(?=.*[-=_]{3})[-=_+\s,;|:]*|\"?sep=.\"?|```\w*")
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def split(line: str, separator: str) -> list[str]:
    if separator == "  ":
        cells = re.split(r"\s{2,}", line.strip())
    elif separator == " ":
        cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^()\[\]]*[)\]])?', line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def all_numeric(line: str) -> bool:
    return all(map(looks_numeric, filter(None, re.split(r"[\s;|\"]+|,(?![0-9])", REMARK.sub("", line).lstrip(",")))))


def separator_of(lines: Sequence[str], most_columns: int = 2) -> str:
    """What parts the values of some rows of numbers. Commas between digits yield to any other separator."""
    text = re.sub(r'"[^"]*"', "0", "\n".join(lines[:1000]))
    for separator in ";|":
        if separator in text:
            return separator
    if "," in text and not re.search(r"[0-9.][ \t]+[-+−.0-9]", text):
        return ";" if most_columns == 1 and not re.search(r"\.|,\s|,.*,", text) else ","
    return "\t" if "\t" in text else " "
