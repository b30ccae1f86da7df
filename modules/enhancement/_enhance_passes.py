"""Which traces `enhance` measures, and its passes over a line or a volume."""

from collections.abc import Callable, Sequence

from seisflow.authoring import InputError, Integers, Samples, Traces, each_neighbourhood

from .._geometry.pairs import read_pair
from .._geometry.strips import Direction, choose_strips, find_directions, read_strips
from .._numerics.repair import Repair
from .._numerics.signal_noise import Analysis, too_small
from ._enhance_design import Choice, Wishes, choose
from ._enhance_filter import HALO, Enhancer


class _Sample:
    """The directions of a data set, some strips along the first, and how to repair its traces."""

    def __init__(self, data: Traces, gather: str) -> None:
        self.along, *self.others = find_directions(data, gather)
        self.picked = choose_strips(data, self.along)
        self.strips = read_strips(data, self.picked)
        if reason := too_small(self.strips):
            raise InputError(f"cannot tell signal from noise: {reason}")
        self.repair = Repair.suited_to(self.strips)


class Design:
    """The filters for the samples `span` of a data set. `analysis` and `choices` are those of the last pass.

    A volume has two passes, and the second is designed on the result of the first.
    """

    def __init__(
        self,
        source: Traces,
        span: slice,
        pair: Sequence[Traces],
        gather: str,
        wishes: Wishes,
        hold: Callable[[Traces], Traces],
    ) -> None:
        self.source, self.span, self.gather, self.hold = source, span, gather, hold
        self.sample = sample = _Sample(source, gather)
        self.cleaned: Traces | None = None
        strips = self._cut(sample.strips, sample.repair)
        if reason := too_small(strips):
            raise InputError(f"cannot tell signal from noise at these times: {reason}", "design")
        halves = [self._cut(part, Repair.suited_to(part)) for part in read_pair(pair, source, sample.picked)]
        self.delivered = self.analysis = Analysis(strips, pair=halves)
        for across in sample.others if wishes.strength else ():
            if not too_small(strips := self._read(source, choose_strips(source, across))):
                analysis = Analysis(strips, self.delivered.balance)
                self._across = analysis, choose(analysis, wishes, along=self.delivered)
                if any(choice.presence for choice in self._across[1]):
                    self.cleaned = self._passed(source, sample, across, *self._across)
                    self.analysis = self.delivered.after_cleaning(self._read(self.cleaned, sample.picked), analysis)
        self.choices = choose(self.analysis, wishes)

    def _cut(self, strips: Sequence[Samples], repair: Repair | None) -> list[Samples]:
        return [(repair(strip) if repair else strip)[:, self.span].copy() for strip in strips]

    def _read(self, data: Traces, picked: list[Integers]) -> list[Samples]:
        return self._cut(read_strips(data, picked), self.sample.repair if data is self.source else None)

    def applied(self, data: Traces) -> Traces:
        """The source, or other data with its sampling, under the filters."""
        sample = self.sample if data is self.source else _Sample(data, self.gather)
        cleaned = self.cleaned if data is self.source else None
        if data is not self.source and self.cleaned is not None and sample.others:
            cleaned = self._passed(data, sample, sample.others[0], *self._across)
        ready = data if cleaned is None else cleaned
        return self._passed(ready, sample, sample.along, self.analysis, self.choices, repaired=cleaned is not None)

    def _passed(
        self,
        data: Traces,
        sample: _Sample,
        direction: Direction,
        analysis: Analysis,
        choices: list[Choice],
        repaired: bool = False,
    ) -> Traces:
        axes, balance = data.axes, analysis.balance.suited_to(sample.strips)
        lead = self.span.start + (self.source.axes.t0 - axes.t0) / axes.dt
        enhancer = Enhancer(choices, balance, analysis.pilot, None if repaired else sample.repair, axes, lead)
        result = each_neighbourhood(
            direction.arrange(data), direction.lines, HALO, lambda piece: enhancer(piece.live, piece.core)
        )
        streams = direction is sample.along and direction.order is None
        return result if streams else direction.restore(self.hold(result))
