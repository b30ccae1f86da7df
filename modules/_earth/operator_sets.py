"""Sets of restoration operators, and how they are stored as traces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisflow.authoring import Axes, Floats, Headers, InMemory, InputError, Meta, Traces

from .._numerics.sinc import windowed_sinc
from .._numerics.wavelets import lags

COLUMNS = {"node_time": "nodes", "depth": "depths", "first_break": "first_breaks", "tstar": "tstar", "q": "q"}
"""Extra header → field of `Operators`."""

_CROSSINGS = 12  # on each side of the sinc that resamples operators


@dataclass(frozen=True, eq=False)
class Operators:
    """One operator for each depth: `taps` is depths × lags, `dt` apart, with lag zero in the middle.

    `nodes` are their two-way times on the surface seismic. `tstar` is the one-way attenuation below the
    reference, ∫dt/Q; `q` is the interval Q, and `overall_q` that of the whole depth range. Times are in
    seconds and depths in metres.
    """

    taps: Floats
    dt: float
    nodes: Floats
    depths: Floats
    first_breaks: Floats
    tstar: Floats
    q: Floats
    overall_q: float

    def sampled(self, dt: float, half: int | None = None) -> Floats:
        """The taps at another interval, with the same gain at every frequency that both intervals hold."""
        own = self.taps.shape[1] // 2
        same, coarser = abs(dt / self.dt - 1) < 1e-9, max(dt, self.dt)
        if half is None:
            half = own if same else int(own * self.dt / dt) + 1
        if same and half == own:
            return self.taps
        distances = np.round((lags(half, dt)[:, None] - lags(own, self.dt)) / coarser, 9)
        return np.asarray(np.einsum("nk,mk->nm", self.taps, windowed_sinc(distances, _CROSSINGS, 7.0)) * dt / coarser)


@dataclass(frozen=True, eq=False)
class OperatorSet:
    """The operators from one source at one well.

    The well is at the header values `at`, if the user gave them, or else at `position`, in metres.
    `shift` is what the nodes were moved by, in seconds.
    """

    operators: Operators
    offset: float
    at: Mapping[str, float] | None
    position: Sequence[float] | None
    shift: float = 0.0


def rising(times: Floats) -> Floats:
    """The nearest times that rise strictly, as nodes must and jittery picks may not."""
    from scipy.optimize import isotonic_regression

    return times if (np.diff(times) > 0).all() else isotonic_regression(times).x + 1e-7 * np.arange(len(times))


def operator_axes(half: int, dt: float) -> Axes:
    return Axes(2 * half + 1, dt, -half * dt).with_headers(*COLUMNS)


def as_result(sets: Sequence[OperatorSet], **attrs: Any) -> Traces:
    """A trace for each operator. Header `fldr` numbers the sets, and `attrs["hfr"]` describes them."""
    parts = [one.operators for one in sets]
    taps, sizes = np.concatenate([part.taps for part in parts]), [len(part.taps) for part in parts]
    headers = Headers.blank(len(taps)).replace(
        fldr=np.repeat(np.arange(1, len(sets) + 1), sizes),
        offset=np.repeat([one.offset for one in sets], sizes),
        **{name: np.concatenate([getattr(part, field) for part in parts]) for name, field in COLUMNS.items()},
    )
    described = [
        {"offset": one.offset, "at": one.at, "position": one.position, "shift": one.shift, "q": one.operators.overall_q}
        for one in sets
    ]
    dt = parts[0].dt
    return InMemory(taps, dt, -(taps.shape[1] // 2) * dt, headers, Meta(attrs={"hfr": {**attrs, "sets": described}}))


def check_operators(axes: Axes, name: str, parameter: str) -> None:
    if not set(COLUMNS) <= set(axes.extra_headers):
        raise InputError(
            f"{name} holds no operators: it must be an hfr_design step, or one that reads such a result from a "
            ".h5 file (other formats drop the node times)",
            parameter,
        )
    if axes.n_samples % 2 == 0 or abs(axes.t0 + axes.t_end) > 1e-3 * axes.dt:
        raise InputError(f"the operators of {name} must have lag zero in the middle, but have {axes}", parameter)


def read_sets(data: Traces, name: str, parameter: str) -> list[OperatorSet]:
    block, described = data.read(0, len(data)), data.meta.attrs.get("hfr", {}).get("sets", [])
    numbers, sets = block.headers["fldr"], []
    if not (np.isin(numbers, range(1, len(described) + 1)).all() and np.isfinite(block.headers["node_time"]).all()):
        raise InputError(f"{name} is not a set of operators as hfr_design made it", parameter)
    for number in np.unique(numbers):
        rows = np.flatnonzero(numbers == number)
        rows = rows[np.unique(block.headers["node_time"][rows], return_index=True)[1]]
        about, columns = described[number - 1], {field: block.headers[key][rows] for key, field in COLUMNS.items()}
        operators = Operators(block.samples[rows].astype(np.float64), data.dt, overall_q=about["q"], **columns)
        sets.append(OperatorSet(operators, about["offset"], about["at"], about["position"], about["shift"]))
    return sets


def only_set(data: Traces, name: str, parameter: str) -> Operators:
    sets = read_sets(data, name, parameter)
    if len(sets) > 1:
        raise InputError(
            f"{name} holds the operators of {len(sets)} sources; select one, as with where: {{fldr: 1}}", parameter
        )
    return sets[0].operators
