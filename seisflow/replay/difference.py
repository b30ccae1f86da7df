"""Comparing two data sets, a block at a time."""

import math
from dataclasses import dataclass

import numpy as np

from ..data.headers import FIELDS
from ..data.traces import Traces, spans

_FILE_HEADERS = {"text": "the text header", "binary": "the binary header", "extended": "the extended text headers"}


@dataclass(frozen=True)
class Difference:
    """`largest` is a share of the peak of both, `rms` of the first one. `mismatch` is why they cannot be compared.

    `headers` are the named trace headers that differ, and `other_bytes` says where else the headers do.
    """

    mismatch: str | None = None
    samples: int = 0
    absolute: float = 0.0
    largest: float = 0.0
    rms: float = 0.0
    where: str = ""
    headers: tuple[str, ...] = ()
    other_bytes: tuple[str, ...] = ()

    def within(self, tolerance: float) -> bool:
        return self.mismatch is None and self.largest <= tolerance

    def __str__(self) -> str:
        if self.mismatch:
            return self.mismatch
        text = "the traces are identical"
        if self.samples:
            text = (
                f"{self.samples} samples differ: by at most {self.absolute:.3g} ({self.largest:.3g} of the peak, "
                f"{self.where}), and by {self.rms:.3g} in relative RMS"
            )
        names = (*self.headers, *self.other_bytes)
        return text + (f"\nthese headers differ: {', '.join(names)}" if names else "")


def difference(first: Traces, second: Traces) -> Difference:
    if len(first) != len(second) or not first.axes.same_times(second.axes):
        return Difference(f"the shapes differ: {len(first)} traces of {first.axes}; {len(second)} of {second.axes}")
    count, worst, peak, error, energy, where = 0, 0.0, 0.0, 0.0, 0.0, ""
    extra = {*first.axes.extra_headers, *second.axes.extra_headers}
    headers = extra - {*FIELDS} - (set(first.axes.extra_headers) & set(second.axes.extra_headers))
    same_bytes = True
    for start, stop in spans(len(first), first.block_traces()):
        a, b = first.read(start, stop), second.read(start, stop)
        same_bytes &= np.array_equal(a.headers.raw, b.headers.raw)
        if extra or not same_bytes:
            names = {*FIELDS, *extra} - headers
            headers |= {name for name in names if not np.array_equal(a.headers[name], b.headers[name], equal_nan=True)}
        x, y = a.samples.astype(np.float64), b.samples.astype(np.float64)
        gap = np.abs(x - y)
        count += int(np.count_nonzero(gap))
        peak = max(peak, float(np.abs(x).max()), float(np.abs(y).max()))
        error, energy = error + float((gap**2).sum()), energy + float((x**2).sum())
        if gap.max() > worst:
            row, sample = divmod(int(gap.argmax()), gap.shape[1])
            began = a.headers["t0"][row] if "t0" in a.headers.extra else first.axes.t0
            position = first.axes.units.position(began + sample * first.dt)
            worst, where = float(gap.max()), f"in trace {start + row + 1} at {position}"
    if "t0" in headers:
        return Difference("the traces start at different times")
    other: tuple[str, ...] = () if same_bytes or headers else ("unnamed bytes of the trace headers",)
    other += tuple(
        name for part, name in _FILE_HEADERS.items() if getattr(first.meta, part) != getattr(second.meta, part)
    )
    if not count:
        return Difference(headers=tuple(sorted(headers)), other_bytes=other)
    largest, rms = worst / peak, math.sqrt(error / energy) if energy else math.inf
    return Difference(None, count, worst, largest, rms, where, tuple(sorted(headers)), other)
