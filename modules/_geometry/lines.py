"""What the modules that look along lines and gathers have in common."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.authoring import InputError, Lines, Samples, Step, find_lines

from .._numerics.arrays import as_traces


def lines_of(step: Step, gather: str) -> Lines:
    """The input's lines or gathers, with a note of what was chosen."""
    lines = find_lines(step.input, gather)
    if len(lines) == len(step.input) > 1:
        raise InputError(f"{lines.by} changes at every trace, so none would have a neighbour; sort first", "gather")
    step.note("along", str(lines))
    return lines


def one_line(traces: ArrayLike, dead: ArrayLike | None) -> tuple[Samples, NDArray[Any]]:
    """A plain function's line or gather, and which of its traces are dead."""
    if np.ndim(traces) != 2:
        raise InputError(f"this takes one line or gather of traces × samples, not an array of shape {np.shape(traces)}")
    samples = as_traces(traces)
    flags = np.zeros(len(samples), bool) if dead is None else np.asarray(dead, bool)
    if flags.shape != (len(samples),):
        raise InputError(f"dead needs one flag for each of the {len(samples)} traces, not {flags.shape}", "dead")
    return samples, flags
