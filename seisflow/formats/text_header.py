"""SEG-Y's text headers: 40 cards of 80 characters, in EBCDIC or ASCII."""

import re

from ..data.axes import Meta
from ..text import terminal_text

SIZE = 3200

_HISTORY_CARD = "THE FILE BESIDE THIS ONE THAT ENDS IN .history.json SAYS HOW IT WAS MADE"
_ASCII = bytes(range(32, 127)) + b"\t\r\n"
_EBCDIC = _ASCII.decode().encode("cp037")
_PLAIN = " 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"


def _count(raw: bytes, characters: bytes) -> int:
    return len(raw) - len(raw.translate(None, characters))


def decoded(raw: bytes) -> str:
    is_ebcdic = _count(raw, _PLAIN.encode("cp037")) > _count(raw, _PLAIN.encode())
    return raw.decode("cp037" if is_ebcdic else "latin-1")


def is_text(raw: bytes) -> bool:
    """Whether a block is a text header, perhaps padded with zeros, and not traces."""
    body = raw.rstrip(b"\0")
    return len(body) > 0 and max(_count(body, _ASCII), _count(body, _EBCDIC)) >= 0.95 * len(body)


def ends_text(raw: bytes) -> bool:
    """Whether a block is the stanza that closes an uncounted run of extended headers."""
    return "((seg:endtext))" in re.sub(r"\s", "", decoded(raw)).lower()


def readable(raw: bytes) -> str:
    """Text headers as lines that are safe to print."""
    lines = []
    for start in range(0, len(raw), SIZE):
        text = decoded(raw[start : start + SIZE]).replace("\x85", "\n")
        cards = text.split("\n") if "\n" in text.rstrip("\0 \n") else re.findall(r"(?s).{1,80}", text)
        lines += [terminal_text(card).rstrip() for card in cards]
    return "\n".join(lines).rstrip()


def for_writing(meta: Meta, revision: int) -> bytes:
    """The source's own text header, or a plain one if it had none."""
    if len(meta.text) == SIZE:
        return meta.text
    cards = {
        1: "WRITTEN BY SEISFLOW",
        2: _HISTORY_CARD,
        4: "TRACE HEADER BYTES: CDP 21, OFFSET 37, INLINE 189, CROSSLINE 193",
        5: "COORDINATE SCALAR 71, SOURCE X Y 73 77, GROUP X Y 81 85, CDP X Y 181 185",
        39: "SEG Y REV1" if revision == 1 else "SEG-Y_REV2.1",
        40: "END TEXTUAL HEADER",
    }
    return "".join(f"C{number:2} {cards.get(number, ''):76}" for number in range(1, 41)).encode("cp037")


def without_history(start: bytes) -> bytes:
    """The start of a file that gets no history, without the card that points to one."""
    return start.replace(_HISTORY_CARD.encode("cp037"), (" " * len(_HISTORY_CARD)).encode("cp037"))
