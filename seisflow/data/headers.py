"""Trace headers: every original byte, addressed by Seismic Unix names."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, suggestion
from .axes import Axes, Floats
from .fields import FIELDS as FIELDS

TIMES = ("sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "delrt", "muts", "mute")
"""The fields in milliseconds, bytes 95 to 114."""

SCALARS = {
    **dict.fromkeys(("sx", "sy", "gx", "gy", "cdpx", "cdpy"), "scalco"),
    **dict.fromkeys(("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep"), "scalel"),
    **dict.fromkeys(TIMES, "sctrh"),
    "sp": "scalsp",
}
TIME_SCALARS = (-10, -100, -1000, -10000, 10, 100, 1000, 10000)
_NEWER_SCALARS = ("sctrh", "scalsp")  # older files hold other things there, so only a power of ten counts

# The first extension of a revision 2 header repeats some fields in 8 bytes, and outranks them unless it holds 0.
_EXTENDED = {
    **{name: (offset, ">i8") for name, offset in {"tracl": 240, "tracr": 248, "fldr": 256, "cdp": 264}.items()},
    **{
        name: (offset, ">f8")
        for names, first in (
            ("gelev", 272),
            ("selev sdepth gdel sdel swdep gwdep sx sy gx gy offset", 288),
            ("cdpx cdpy", 400),
        )
        for name, offset in zip(names.split(), range(first, 480, 8), strict=False)
    },
}
DEAD = 2


def check_header_name(name: str, extra: Iterable[str], parameter: str | None = None) -> None:
    known = [*FIELDS, *extra]
    if name not in known:
        raise InputError(
            f"there is no trace header '{name}'.{suggestion(name, known)} Headers go by their "
            "Seismic Unix names, such as cdp, offset, fldr, iline and xline",
            parameter,
        )


@dataclass(frozen=True, eq=False)
class Headers:
    """The headers of some traces.

    `raw` is traces × bytes, in big-endian SEG-Y layout. `extra` holds named numbers that have no
    place there; one with a standard name hides that field. Never change either in place.
    """

    raw: NDArray[np.uint8]
    extra: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def blank(cls, count: int, first: int = 0) -> "Headers":
        """Headers of live traces numbered from `first` + 1."""
        number = np.arange(first + 1, first + count + 1)
        return cls(np.zeros((count, 240), np.uint8)).replace(tracl=number, tracr=number, trid=1)

    @classmethod
    def join(cls, parts: Sequence["Headers"]) -> "Headers":
        if len(parts) == 1:
            return parts[0]
        extra = {name: np.concatenate([part.extra[name] for part in parts]) for name in parts[0].extra}
        return cls(np.concatenate([part.raw for part in parts]), extra)

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, name: str) -> NDArray[Any]:
        """One header of every trace, as stored: int64 if standard, float64 if extra."""
        if name in self.extra:
            return self.extra[name]
        if name not in FIELDS:
            check_header_name(name, self.extra)
        return _field(self.raw, name).astype(np.int64)

    def rows(self, which: slice | NDArray[Any]) -> "Headers":
        return Headers(self.raw[which], {name: values[which] for name, values in self.extra.items()})

    def scaled(self, name: str) -> Floats:
        """A header with its trace's own scalar applied. Still in the file's units: see `Meta.feet`."""
        values = self[name].astype(np.float64)
        if name not in SCALARS:
            return values
        scalar = self[SCALARS[name]]
        return apply_scalar(values, in_force(scalar) if SCALARS[name] in _NEWER_SCALARS else scalar)

    @property
    def dead(self) -> NDArray[np.bool_]:
        return np.asarray(self["trid"] == DEAD)

    def replace(self, **columns: ArrayLike) -> "Headers":
        """A copy with headers set. Standard ones are rounded to whole numbers; other names become extra."""
        raw, extra = self.raw.copy(), dict(self.extra)
        for name, column in columns.items():
            values = np.broadcast_to(np.asarray(column, np.float64), len(self))
            if name not in FIELDS:
                extra[name] = values.copy()
                continue
            limits, whole = np.iinfo(FIELDS[name][1]), np.rint(values)
            misfit = ~((whole >= limits.min) & (whole <= limits.max))
            if misfit.any():
                raise InputError(
                    f"header {name} cannot hold {values[misfit][0]:g}: "
                    f"it takes whole numbers from {limits.min} to {limits.max}"
                )
            _field(raw, name)[:] = whole
            extra.pop(name, None)
        result = Headers(raw, extra)
        if raw.shape[1] > 240:
            result._update_extension(self, columns)
        return result

    def _update_extension(self, before: "Headers", changed: Collection[str]) -> None:
        """Where a field has changed, so must its long form, which other programs would believe instead."""
        for name, (offset, dtype) in _EXTENDED.items():
            if name in changed or SCALARS.get(name) in changed:
                long, now = self.raw[:, offset : offset + 8].view(dtype)[:, 0], self.scaled(name)
                outdated = (long != 0) & (now != before.scaled(name))
                long[outdated] = now[outdated]

    def stamped(self, axes: Axes) -> "Headers":
        """A copy whose `ns`, `dt` and `delrt` describe these axes, as nearly as the fields allow.

        A count or interval too large for its field becomes 0. A delay that is already right keeps its bytes.
        Where it needs another time scalar, the statics and mute times are rewritten under that too.
        """
        micro = round(axes.dt * 1e6)
        columns: dict[str, ArrayLike] = {
            "ns": axes.n_samples if axes.n_samples < 1 << 16 else 0,
            "dt": micro if micro < 1 << 16 else 0,
        }
        wanted = 1e3 * np.broadcast_to(self.extra.get("t0", axes.t0), len(self))
        wrong = np.abs(self.scaled("delrt") - wanted) > 1e-6
        stamped = self.replace(**columns)
        if not wrong.any():
            return stamped
        times = {name: self.scaled(name) for name in TIMES if self[name].any()} | {"delrt": wanted}
        present = in_force(self["sctrh"])
        return stamped.with_times(times, np.where(wrong, _time_scalar(times.values(), present), present))

    def with_times(self, milliseconds: Mapping[str, Floats], scalar: NDArray[Any]) -> "Headers":
        """A copy with time fields set under a time scalar, as nearly as their two bytes allow."""
        stored = {name: np.clip(apply_scalar(values, -scalar), -32768, 32767) for name, values in milliseconds.items()}
        return self.replace(**stored, sctrh=np.where(scalar == in_force(self["sctrh"]), self["sctrh"], scalar))


def in_force(scalar: NDArray[Any]) -> NDArray[Any]:
    """A time or shotpoint scalar, with 1 in place of junk."""
    return np.where(np.isin(scalar, TIME_SCALARS), scalar, 1)


def apply_scalar(values: Floats, scalar: NDArray[Any]) -> Floats:
    """SEG-Y's rule: a positive scalar multiplies, a negative one divides, and 0 means 1."""
    return np.asarray(values * np.maximum(scalar, 1) / np.maximum(-scalar, 1))


def _time_scalar(times: Iterable[Floats], present: NDArray[Any]) -> NDArray[Any]:
    """For each trace, the scalar under which two bytes hold its times best; the present one wins a tie."""
    options = np.stack([present, *(np.full_like(present, scalar) for scalar in (1, *TIME_SCALARS))])
    error = np.zeros(options.shape)
    for milliseconds in times:
        stored = np.clip(np.rint(apply_scalar(milliseconds, -options)), -32768, 32767)
        error += np.abs(apply_scalar(stored, options) - milliseconds)
    return np.take_along_axis(options, np.round(error, 6).argmin(axis=0)[None], axis=0).ravel()


def _field(raw: NDArray[np.uint8], name: str) -> NDArray[Any]:
    offset, dtype = FIELDS[name]
    return raw[:, offset : offset + dtype.itemsize].view(dtype)[:, 0]
