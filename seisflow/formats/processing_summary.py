"""A summary of the processing, for the cards of a SEG-Y text header."""

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..data.axes import Meta
from . import text_header
from .overrides import Warn

_TITLE = "PROCESSED WITH SEISFLOW:"
_WIDTH, _ROOM, _LAST_CARD = 80, 74, 38  # cards 39 and 40 are the standard's
_BLANK = re.compile(r"(C ?\d*)?[\s\0]*")

Steps = Sequence[tuple[str, Mapping[str, Any]]]


def with_summary(meta: Meta, steps: Steps, warn: Warn) -> Meta:
    """The steps go on blank cards, without their parameters if need be. Nothing is overwritten."""
    raw = text_header.for_writing(meta, 1)
    encoding = "cp037" if text_header.decoded(raw) == raw.decode("cp037") else "latin-1"
    cards = re.findall(rf"(?s).{{{_WIDTH}}}", raw.decode(encoding))
    flags = "".join("b" if _BLANK.fullmatch(card) else " " for card in cards[:_LAST_CARD])
    blank = max(re.finditer("b*", flags), key=lambda run: len(run[0])).span()
    full = [_TITLE, *(line for number, step in enumerate(steps, 1) for line in _wrapped(f"{number}. {_text(*step)}"))]
    for lines in (full, _wrapped(f"{_TITLE} {', '.join(module for module, _ in steps)}")):
        if len(lines) <= blank[1] - blank[0]:
            for at, line in enumerate(lines, blank[0]):
                cards[at] = f"C{at + 1:2} {line}".ljust(_WIDTH - 2) + re.sub(r"[^\r\n]", " ", cards[at][-2:])
            return replace(meta, text="".join(cards).encode(encoding))
    warn("the text header is full, so the summary is in an extended text header, which some programs cannot read")
    text = "".join(line.ljust(_WIDTH - 2) + "\r\n" for line in ["((seisflow: Processing))", *full[1:]])
    added = text.ljust(-(-len(text) // text_header.SIZE) * text_header.SIZE).encode(encoding)
    closed = text_header.SIZE * text_header.ends_text(meta.extended[-text_header.SIZE :])
    at = len(meta.extended) - closed
    return replace(meta, extended=meta.extended[:at] + added + meta.extended[at:])


def _text(module: str, parameters: Mapping[str, Any]) -> str:
    def plain(value: Any) -> str:
        return value if isinstance(value, str) else json.dumps(value).replace('"', "")

    return " ".join([module, *(f"{name}={plain(value)}" for name, value in parameters.items())])


def _wrapped(text: str) -> list[str]:
    """In characters that both encodings have."""
    return textwrap.wrap(re.sub(r"[^ -~]", "?", text), _ROOM, subsequent_indent="   ", max_lines=40)
