"""Writing a trace file that may go through gzip or a pipe."""

import zlib
from functools import partial
from pathlib import Path

from ..data.traces import Block, Traces
from ..declaration.references import OutputFile
from ..declaration.step import Encoder, Step
from ..pipes import is_output as is_pipe
from .compressed import SUFFIX
from .raw import as_bytes

__all__ = ["export", "is_pipe", "is_stream"]


def is_stream(path: Path) -> bool:
    return is_pipe(path) or path.suffix.lower() == SUFFIX


def export(step: Step, data: Traces, file: OutputFile, encoder: Encoder) -> None:
    """Gzip members joined end to end are one file, so each block is compressed by itself, in parallel."""
    if file.path.suffix.lower() != SUFFIX:
        return step.export(data, file, encoder)
    with open(step.output(file), "wb") as stream:
        stream.write(_member(encoder.prefix))
        stream.writelines(step.scan(data, partial(_encoded, encoder)))


def _member(content: bytes | memoryview) -> bytes:
    return zlib.compress(content, level=1, wbits=31)


def _encoded(encoder: Encoder, block: Block) -> bytes:
    return _member(as_bytes(encoder.encode(block)))
