"""A step in memory that may write files."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from ..arrays.step import MemoryStep
from ..data.traces import Traces
from ..declaration.references import OutputFile
from ..declaration.step import Encoder
from ..errors import InputError
from ..flow.plan import SIDECAR
from ..formats.raw import RawFile, as_bytes
from ..formats.text_header import without_history
from ..store.outputs import replacing


class SavingStep(MemoryStep):
    """Its files take their places, in the order given, when `finish` closes without an error."""

    def __init__(
        self, inputs: Sequence[Traces], named: Mapping[str, Traces], files: Sequence[OutputFile], finish: ExitStack
    ) -> None:
        super().__init__(inputs, named)
        self.unfinished = {}
        for file in reversed(files):
            if file.path.exists() and not file.path.is_file():
                raise InputError(f"{file} exists and is not a regular file")
            finish.push(lambda failure, *_, file=file: None if failure else _forget_history(file))
            self.unfinished[file] = finish.enter_context(replacing(file.path, self.warn))

    def output(self, file: OutputFile) -> Path:
        return self.unfinished[file]

    def export(self, data: Traces, file: OutputFile, encoder: Encoder | None = None) -> None:
        if encoder is None:
            return save_hdf5(data, self.output(file))
        with open(self.output(file), "wb") as stream:
            stream.write(without_history(encoder.prefix))
            for span in data.blocks(data.block_traces()):
                stream.write(as_bytes(encoder.encode(data.read(*span))))


def _forget_history(file: OutputFile) -> None:
    """One left by a flow would describe a file that is gone."""
    Path(f"{file}{SIDECAR}").unlink(missing_ok=True)


def save_hdf5(data: Traces, path: Path) -> None:
    """seisflow's own format, with no history."""
    from ..formats import hdf5

    hdf5.create(path, data)
    stored = hdf5.Stored(path)
    with closing(stored.file), closing(RawFile(path, writable=True)) as file:
        for start, stop in data.blocks(data.block_traces()):
            for (offset, width), array in zip(stored.runs(), stored.layout.parts(data.read(start, stop)), strict=True):
                file.write(offset + start * width, as_bytes(array))
        hdf5.finish(stored, None)
