"""A seismic processing flow engine.

`run` runs a flow and `apply` one module. `open` opens a trace file and `write` writes one. The operators
are also plain functions in `seisflow.modules`, and `seisflow.authoring` is what a new module imports.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, SeisflowError

if TYPE_CHECKING:
    from .api import run
    from .dataset import open
    from .interactive.applying import apply
    from .interactive.writing import write

__version__ = "0.1.0"
__all__ = ["InputError", "SeisflowError", "apply", "open", "run", "write"]

_HOMES = {"run": ".api", "open": ".dataset", "apply": ".interactive.applying", "write": ".interactive.writing"}


def __getattr__(name: str) -> Any:
    # Lazy, so that `seisflow --help` does not wait for NumPy.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
