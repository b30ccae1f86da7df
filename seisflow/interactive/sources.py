"""Arrays where a flow reads a file. Each is saved under the digest of its content, so caching and replay hold."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..errors import InputError
from ..flow.source import Flow
from ..store.digests import file_digest
from ..store.files import move, temporary_beside


@contextmanager
def arrays_saved(flow: Flow, store: Path | None) -> Iterator[Flow]:
    """The flow with a file in place of each array: among a store's results, or else only for now."""
    steps, files = dict(flow.steps), list[Path]()

    def as_path(value: Any) -> Any:
        if isinstance(value, list):
            return [as_path(inner) for inner in value]
        if not (hasattr(value, "__array__") or hasattr(value, "to_xarray")):
            return value
        files.append(_saved(value, store / "results" if store else Path(cleanup.enter_context(TemporaryDirectory()))))
        return files[-1]

    with ExitStack() as cleanup:
        for name, step in flow.steps.items():
            if step.values.get("module") == "read" and "path" in step.values:
                try:
                    steps[name] = replace(step, values={**step.values, "path": as_path(step.values["path"])})
                except InputError as error:
                    raise step.place.error(str(error), "path") from error
        try:
            yield replace(flow, steps=steps)
        except InputError as error:
            for file in files:
                error.args = (str(error).replace(str(file), "the array"),)
            raise


def _saved(traces: Any, folder: Path) -> Path:
    import h5py

    from .inputs import as_input, has_axes
    from .saving import save_hdf5

    data = as_input(traces, None if has_axes(traces) else 1.0).data
    with temporary_beside(folder / "array", ".h5") as temporary:
        save_hdf5(data, temporary)
        if not has_axes(traces):  # so that `read` asks for it
            with h5py.File(temporary, "r+") as file:
                del file.attrs["dt"]
        digest = file_digest(temporary)
        path = folder.absolute() / f"{digest}.h5"
        if not (path.is_file() and file_digest(path) == digest):
            move(temporary, path)
    return path
