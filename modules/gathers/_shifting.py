"""Applying statics."""

from collections.abc import Callable

import numpy as np

from seisflow.authoring import Block, Floats, Headers, Samples, Traces, each_trace, with_headers

from ._moveout import delayed

Seconds = Callable[[Headers], Floats]


def shifted(data: Traces, seconds: Seconds) -> Traces:
    """Each trace later by what a function gives for its header."""
    dt = data.dt

    def shift(block: Block) -> Samples:
        return delayed(block.samples, np.round(seconds(block.headers) / dt, 9))  # a whole number stays whole

    return each_trace(data, shift)


def recorded(data: Traces, seconds: Seconds) -> Traces:
    """With the statics added to `tstat`, the total applied."""

    def record(headers: Headers, _: object) -> Headers:
        applied = headers["tstat"] + 1e3 * seconds(headers) / headers.replace(tstat=1).scaled("tstat")
        return headers.replace(tstat=np.clip(applied, -32768, 32767))

    return with_headers(data, record)
