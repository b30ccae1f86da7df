"""What a text header says of the geometry. It is often a blank form or out of date, so each claim is only evidence."""

import re
from dataclasses import dataclass

from ..data.axes import FOOT, Meta
from . import text_header

Place = tuple[int, int]
"""An offset from 0, and a width."""

_LONGEST_TEXT = 4 * text_header.SIZE
_NAMES = {
    "iline": r"in-?lines?|in lines?|i-?lines?|inl|il|3-?d line|sub-?lines?",
    "xline": r"cross[- ]?lines?|x[- ]?lines?|crl|xl|3-?d trace",
    "x": r"(?:(?:cdp|cmp|bin|ensemble)[- ]?(?:utm-?)?x|(?<!source )(?<!group )(?<!receiver )(?<!shot )x[- ]?coord\w*)",
}
_BYTES = r"(?<![\d.])(\d{1,3})(?: ?- ?(\d{1,3}))?(?![\d.])"
_UNIT = r"(m|met(?:er|re)s?|ft|feet|')(?![a-z/])"
_SIZE = r"(\d{1,4}(?:\.\d+)?) ?"
_SPACING = r"(?:cdp|cmp|trace|bin|cell|grid) ?(?:size|spacing|interval|int|distance|dimensions?)\b"
_SIZES = rf"{_SIZE}(?:{_UNIT} ?)?(?:(?:x|\*|by) ?{_SIZE})?{_UNIT}"
_SPACING_AFTER = re.compile(rf"\b{_SPACING}[ .:=(]*{_SIZES}")
_SPACING_BEFORE = re.compile(rf"(?<![\d.]){_SIZES} (?:bins?\b|{_SPACING}(?![ .:=(]*\d))")
_FEET = re.compile(
    r"\b(?:measurement system|(?:coord\w*|x/?y|horizontal|distance|map|grid|survey) units?|coordinates)"
    r"[ .:=]*(?:(?:are|is|in) )*(?:us |u\.s\. )?(?:survey )?(?:feet|foot|ft)\b"
)


@dataclass(frozen=True)
class Claims:
    """`spacings` are in metres. `places` holds where `iline`, `xline` and the bin's `x` may be."""

    spacings: tuple[float, ...]
    feet: bool
    places: dict[str, list[Place]]


def claims_of(meta: Meta) -> Claims:
    text = text_header.readable((meta.text + meta.extended)[:_LONGEST_TEXT]).lower()
    cards = [re.sub(r"[ _]+", " ", re.sub(r"^c ?\d{1,2}\b", "", card)) for card in text.splitlines()]
    text = "\n".join(cards)
    spacings = []
    for first, _, second, unit in _SPACING_AFTER.findall(text) + _SPACING_BEFORE.findall(text):
        spacings += [float(size) * (1 if unit[0] == "m" else FOOT) for size in (first, second) if size and float(size)]
    places = {name: _places(text, words) if "byte" in text else [] for name, words in _NAMES.items()}
    return Claims(tuple(dict.fromkeys(spacings)), bool(_FEET.search(text)), places)


def _places(text: str, words: str) -> list[Place]:
    """The bytes that are named just after some words, and then those just before."""
    after, before = rf"\b(?:{words})\b[^\d\n]{{0,40}}{_BYTES}", rf"{_BYTES}[^\d\n]{{0,25}}\b(?:{words})\b"
    found = []
    for first, last in re.findall(after, text) + re.findall(before, text):
        width = int(last) - int(first) + 1 if last else 4
        if width in (2, 4) and int(first) % 2 == 1 and int(first) + width <= 241:
            found.append((int(first) - 1, width))
    return list(dict.fromkeys(found))[:4]
