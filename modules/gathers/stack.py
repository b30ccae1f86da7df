"""Stacking gathers."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from seisflow.arrays.inputs import as_traces
from seisflow.authoring import (
    Block,
    Floats,
    HeaderName,
    Headers,
    InputError,
    Integers,
    Module,
    Outline,
    Samples,
    Step,
    Traces,
    param,
)

from ._keys import STACKED, gathers_by, listed, sorted_as

_BINS = {"cdp", "iline", "xline", "cdpx", "cdpy"}
_OF_ONE_TRACE = ("offset", "fldr", "tracf", "ep", "cdpt")


class Stack(Module):
    """Average each gather into one trace.

    Every sample is the sum over the gather divided by its live fold: the number of traces that are not dead
    and not exactly zero at that time. A mute therefore leaves no step in amplitude. The traces of a gather must
    be together, in any order of gathers; input that is not sorted is refused. A gather may be of any size.

    A stacked trace has the headers of its gather's first, except that `tracl` and `tracr` count from 1, `nhs`
    is the number of live traces, and `offset`, `fldr`, `tracf`, `ep` and `cdpt` are 0 unless they are in `by`.
    In a stack by bin, source and receiver move to the gather's mean midpoint, which also fills `cdpx` and
    `cdpy` if those are empty. A gather with no live trace gives a dead one.
    """

    example = """\
shots:   {module: synth, model: shots}
gathers: {module: sort, by: [cdp, offset]}
flat:    {module: nmo, velocity: [[0s, 1800], [2s, 2425]]}
section: {module: stack, by: cdp}"""
    works_in_depth = True

    by: HeaderName | list[HeaderName] = param(
        "The header that a gather's traces share, or several, such as `[iline, xline]`.", default="cdp"
    )

    def check(self, step: Outline) -> None:
        listed(self.by)

    def run(self, step: Step) -> Traces:
        names = listed(self.by)
        gathers = gathers_by(step, step.input, names)
        step.note("fold", f"{gathers.sizes.min()} to {gathers.sizes.max()}, in {gathers}")
        return _Stacked(step.input, gathers.bounds, names)


def stack(traces: ArrayLike, by: ArrayLike | None = None) -> Samples:
    """The stack of a gather (traces × samples), normalised by live fold.

    With `by`, a number for each trace in any order, there is a stacked trace for each number, lowest first.
    """
    from ._stack_kernel import accumulate

    samples = as_traces(traces)
    keys = np.zeros(len(samples)) if by is None else np.asarray(by, np.float64)
    if keys.shape != (len(samples),) or not np.isfinite(keys).all():
        raise InputError(f"by must be {len(samples)} finite numbers, one for each trace, not {keys.shape}", "by")
    if by is None and np.ndim(traces) > 2:
        raise InputError(f"a gather is traces × samples, not of shape {np.shape(traces)}; give by for several")
    numbers, rows = np.unique(keys, return_inverse=True)
    total = np.zeros((len(numbers), samples.shape[1]))
    fold = np.zeros(total.shape, np.float32)
    accumulate(samples, rows, total, fold)
    mean = (total / np.maximum(fold, 1)).astype(np.float32)
    return mean[0] if by is None else mean


class _Stacked(Traces):
    """Gathers are summed as they stream past, since one (a common offset, say) may not fit in memory."""

    def __init__(self, source: Traces, bounds: Integers, by: Sequence[str]) -> None:
        super().__init__(len(bounds) - 1, source.axes, sorted_as(source.meta, STACKED))
        self.source, self.bounds, self.by = source, bounds, by

    def _pieces(self, start: int, stop: int) -> Iterator[tuple[int, int, Integers]]:
        """Bounded spans of the input to some gathers, and the gather of each trace, counted from `start`."""
        edges = self.bounds[start : stop + 1]
        for first, end in pairwise([*range(edges[0], edges[-1], 2 * self.source.block_traces()), int(edges[-1])]):
            yield first, end, np.searchsorted(edges, np.arange(first, end), "right") - 1

    def read(self, start: int, stop: int) -> Block:
        from ._stack_kernel import accumulate

        total = np.zeros((stop - start, self.axes.n_samples))
        fold, summary = np.zeros(total.shape, np.float32), _Summary(stop - start)
        for first, end, rows in self._pieces(start, stop):
            block = self.source.read(first, end)
            accumulate(block.samples, np.where(block.headers.dead, -1, rows), total, fold)
            summary.add(block.headers, rows)
        total /= np.maximum(fold, 1)
        return Block(total.astype(np.float32), summary.headers(start, self.by))

    def read_headers(self, start: int, stop: int) -> Headers:
        summary = _Summary(stop - start)
        for first, end, rows in self._pieces(start, stop):
            summary.add(self.source.read_headers(first, end), rows)
        return summary.headers(start, self.by)

    def block_traces(self) -> int:
        return self.source.block_traces()

    def blocks(self, size: int) -> list[tuple[int, int]]:
        firsts = np.unique(np.searchsorted(self.bounds, np.arange(0, self.bounds[-1], size), "right") - 1)
        return list(pairwise([*firsts.tolist(), self.count]))


class _Summary:
    """The headers of some stacked traces, built up from those of their gathers."""

    def __init__(self, count: int) -> None:
        self.firsts: list[Headers] = []
        self.sizes, self.live = np.zeros(count, np.int64), np.zeros(count, np.int64)
        self.midpoints: dict[str, Floats] = {"x": np.zeros(count), "y": np.zeros(count)}

    def add(self, headers: Headers, rows: Integers) -> None:
        present, places = np.unique(rows, return_index=True)
        self.firsts.append(headers.rows(places[self.sizes[present] == 0]))
        np.add.at(self.sizes, rows, 1)
        np.add.at(self.live, rows, (~headers.dead).astype(np.int64))
        for axis, total in self.midpoints.items():
            np.add.at(total, rows, (headers.scaled("s" + axis) + headers.scaled("g" + axis)) / 2)

    def headers(self, start: int, by: Sequence[str]) -> Headers:
        first = Headers.join(self.firsts)
        numbers = start + 1 + np.arange(len(first))
        columns: dict[str, ArrayLike] = dict.fromkeys(_OF_ONE_TRACE, 0)
        columns |= {"tracl": numbers, "tracr": numbers, "nhs": np.minimum(self.live, 32767)}
        columns["trid"] = np.where(self.live == 0, 2, np.where(first.dead, 1, first["trid"]))
        if set(by) <= _BINS:
            unit = first.replace(sx=1).scaled("sx")
            empty = (first["cdpx"] == 0) & (first["cdpy"] == 0)
            for axis, total in self.midpoints.items():
                middle = total / self.sizes / unit
                columns |= {"s" + axis: middle, "g" + axis: middle}
                columns["cdp" + axis] = np.where(empty, middle, first["cdp" + axis])
        return first.replace(**{name: values for name, values in columns.items() if name not in by})
