"""The trace headers that decide a geometry: a bounded sample, without dead, auxiliary and stray traces."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..axes import Floats, Integers
from ..headers import Headers
from ..kinds import components_in, count_codes, roles_of
from ..traces import Traces
from .recent import Recent
from .strays import Flags, stray_values

RUNS, RUN = 4, 2048

_CHECKED = ("fldr", "ep", "cdp", "tracf", "iline", "xline", "offset", "gelev", "sx", "sy", "gx", "gy", "cdpx", "cdpy")
_MOST_STRAYS = 0.3  # beyond this share the headers are not damaged but irregular
_APART = 1 << 40

_recent: Recent["Sample"] = Recent()


@dataclass(frozen=True, eq=False)
class Sample:
    """`numbers` counts the places of the traces along the data set; between two runs it leaps.

    `whole` says that the sample was drawn from every trace, and `count` how many there are in all.
    `with_dead` also has the dead traces, if there are any: their numbers can bear out a pattern that the gaps hide.
    """

    headers: Headers
    numbers: Integers
    whole: bool
    count: int
    with_dead: "Sample | None" = None
    _columns: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, data: Traces) -> "Sample":
        """A recent one, if the headers are the same. Most steps hand them on unchanged."""
        runs = cls._runs(data)
        drawn = len(data), [(run.raw.tobytes(), {k: v.tobytes() for k, v in run.extra.items()}) for run in runs]
        return _recent.answer(drawn, lambda: cls.from_runs(runs, len(data), whole=len(data) <= RUNS * RUN))

    @staticmethod
    def _runs(data: Traces) -> list[Headers]:
        if len(data) <= RUNS * RUN:
            return [data.read_headers(0, len(data))]
        starts = np.linspace(0, len(data) - RUN, RUNS).astype(np.int64).tolist()
        runs = [data.read_headers(start, start + RUN) for start in starts]
        if sum(int((~run.dead).sum()) for run in runs) < RUN:  # padding, as round a survey's outline
            others = (np.linspace(0, len(data) - RUN, 4 * RUNS).astype(np.int64) + RUN // 2)[1:-1].tolist()
            runs = [data.read_headers(start, start + RUN // 2) for start in others]
        return runs

    @classmethod
    def from_runs(cls, runs: list[Headers], count: int, whole: bool = True) -> "Sample":
        headers = Headers.join(runs)
        codes, run = headers["trid"], np.repeat(np.arange(len(runs)), [len(run) for run in runs])
        main = np.flatnonzero(roles_of(codes) == components_in(count_codes(codes))[0])
        sample = cls(headers.rows(main), np.arange(len(main)) + _APART * run[main], whole, count)
        live = sample.where(~sample.headers.dead)
        return replace(live.where(~live._strays()), with_dead=None if live is sample else sample)

    def where(self, kept: Flags) -> "Sample":
        """Some of the traces; all of them if that would be none."""
        if kept.all() or not kept.any():
            return self
        return Sample(self.headers.rows(kept), self.numbers[kept], self.whole, self.count)

    def _strays(self) -> Flags:
        found = np.zeros(len(self), bool)
        each = (stray_values(self[name], self.numbers) for name in _CHECKED if self.varies(name))
        for flags in sorted(each, key=np.count_nonzero):
            if flags.mean() <= _MOST_STRAYS / 2 and (found | flags).mean() <= _MOST_STRAYS:
                found |= flags
        return found

    def __len__(self) -> int:
        return len(self.headers)

    def __getitem__(self, name: str) -> Floats:
        """A header with its scalar applied."""
        if name not in self._columns:
            self._columns[name] = np.nan_to_num(self.headers.scaled(name), posinf=0, neginf=0)
        return self._columns[name]

    @property
    def pairs(self) -> Flags:
        """For each trace but the last, whether the next is of the same run."""
        return np.asarray(np.diff(self.numbers) < _APART // 2)

    def differences(self, values: Floats) -> Floats:
        """Between each trace and the next of its run."""
        return np.diff(values, axis=0)[self.pairs]

    def steps(self, values: Floats) -> Floats:
        """As `differences`, for each place between the two."""
        return np.asarray((self.differences(values).T / np.diff(self.numbers)[self.pairs]).T)

    def varies(self, *names: str) -> bool:
        return any(np.ptp(self[name]) for name in names)

    def changes(self, *names: str) -> Flags:
        """For each pair of neighbours, whether they differ in any of some headers."""
        return np.asarray(np.any([self.differences(self[name]) != 0 for name in names], axis=0))

    def rate(self, *names: str) -> float:
        """The share of neighbours that differ."""
        return share(self.changes(*names))

    def counts_by(self, name: str) -> float:
        """The step by which a header counts from nearly every trace to the next, or 0."""
        steps = np.abs(self.steps(self[name]))
        usual = float(np.median(steps)) if len(steps) else 0.0
        return usual if share(steps == usual) >= 0.7 else 0.0


def share(flags: Flags) -> float:
    return float(flags.mean()) if len(flags) else 0.0
