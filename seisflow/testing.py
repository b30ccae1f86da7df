"""Checks for the tests of a new module."""

import importlib.util
import pickle
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from .arrays.inputs import Columns
from .arrays.running import named_data, view_of
from .data.traces import Block, Traces, spans
from .declaration.module import Module
from .interactive.applying import PathLike, prepared
from .interactive.saving import SavingStep

__all__ = ["check_block_invariance"]

_SIZES = (1, 7, 16)


def check_block_invariance(
    module: str | type[Module],
    *traces: Any,
    dt: float | str | None = None,
    t0: float | str | None = None,
    headers: Columns | None = None,
    plugins: Sequence[PathLike] = (),
    **parameters: Any,
) -> None:
    """Raise AssertionError unless each trace of a module's result has the same bits however it is asked for.

    The arguments are those of `seisflow.apply`. Give a few dozen traces, all different. The result is read whole,
    in blocks of several sizes from last to first, as scattered traces, from a second run and, if cloudpickle is
    installed, as a cluster's worker would get it. The inputs must be left as they were.
    """
    checked, inputs = prepared(module, traces, dt, t0, headers, plugins, parameters)
    name, data = checked.module_name(), [given.data for given in inputs]
    if checked.makes == "nothing":
        raise AssertionError(f"{name} makes no traces to compare")
    before = [_whole(one) for one in data]

    def run() -> Traces:
        with ExitStack() as finish:
            view = view_of(checked, SavingStep(data, named_data(checked, data), checked.outputs(), finish))
        assert view is not None
        return view

    view = run()
    whole = _whole(view)
    for one, original in zip(data, before, strict=True):
        if fault := _difference(_whole(one), original, np.arange(len(one))):
            raise AssertionError(f"{name} changes its input, which other steps may share: {fault}")
    for how, rows, block in _readings(view, run()):
        if fault := _difference(block, whole.rows(rows), rows):
            raise AssertionError(f"{name} gives another result when {how} than when read whole: {fault}")


def _whole(data: Traces) -> Block:
    """A copy."""
    return data.read(0, len(data)).rows(np.arange(len(data)))


def _readings(view: Traces, again: Traces) -> Iterator[tuple[str, Any, Block]]:
    every = np.arange(len(view))
    yield "run again", every, _whole(again)
    for size in _SIZES:
        for start, stop in reversed(spans(len(view), size)):
            yield f"read {size} trace(s) at a time", every[start:stop], (block := view.read(start, stop))
            yield "read for its headers", every[start:stop], Block(block.samples, view.read_headers(start, stop))
    scattered = np.random.default_rng(0).integers(len(view), size=len(view) // 2 + 1)
    yield "read in scattered traces", scattered, view.read_at(scattered)
    if importlib.util.find_spec("cloudpickle"):
        import cloudpickle

        yield "sent to a worker", every, _whole(pickle.loads(cloudpickle.dumps(view)))


def _difference(found: Block, expected: Block, rows: Any) -> str | None:
    if found.samples.shape != expected.samples.shape:
        return f"its shape is {found.samples.shape}, not {expected.samples.shape}"
    if (unequal := np.argwhere(found.samples.view(np.uint32) != expected.samples.view(np.uint32))).size:
        row, sample = unequal[0]
        return f"at index [{rows[row]}, {sample}], {found.samples[row, sample]} against {expected.samples[row, sample]}"
    ours, theirs = found.headers, expected.headers
    same_extra = ours.extra.keys() == theirs.extra.keys() and all(
        np.array_equal(ours[name], theirs[name], equal_nan=True) for name in ours.extra
    )
    return None if same_extra and np.array_equal(ours.raw, theirs.raw) else "the headers differ"
