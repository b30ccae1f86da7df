"""Which traces `enhance` measures, and its passes over a line or a volume.

Only a bounded sample is measured, and that is done `elsewhere`: on a cluster, the starting process loads no kernels.
"""

from collections.abc import Callable, Sequence

from seisflow.authoring import InputError, Samples, Traces, each_neighbourhood, elsewhere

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
        self.repair = elsewhere(Repair.suited_to, self.strips)


def _cut(strips: Sequence[Samples], span: slice, repair: Repair | None = None) -> list[Samples]:
    return [(repair(strip) if repair else strip)[:, span].copy() for strip in strips]


def _analyse(strips: Sequence[Samples], span: slice, repair: Repair, pair: Sequence[Sequence[Samples]]) -> Analysis:
    if reason := too_small(strips := _cut(strips, span, repair)):
        raise InputError(f"cannot tell signal from noise at these times: {reason}", "design")
    return Analysis(strips, pair=[_cut(part, span, Repair.suited_to(part)) for part in pair])


def _prepare(
    strips: Sequence[Samples], span: slice, repair: Repair, along: Analysis, wishes: Wishes
) -> tuple[Analysis, list[Choice]] | None:
    """The pass across a volume, or None if that direction is too short or has no signal."""
    if too_small(strips := _cut(strips, span, repair)):
        return None
    choices = choose(analysis := Analysis(strips, along.balance), wishes, along)
    return (analysis, choices) if any(choice.presence for choice in choices) else None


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
        halves = read_pair(pair, source, sample.picked)
        self.delivered = self.analysis = elsewhere(_analyse, sample.strips, span, sample.repair, halves)
        for across in sample.others if wishes.strength else ():
            strips = read_strips(source, choose_strips(source, across))
            if prepared := elsewhere(_prepare, strips, span, sample.repair, self.delivered, wishes):
                self._across, self.cleaned = prepared, self._passed(source, sample, across, *prepared)
                strips = _cut(read_strips(self.cleaned, sample.picked), span)
                self.analysis = elsewhere(self.delivered.after_cleaning, strips, prepared[0])
        self.choices = elsewhere(choose, self.analysis, wishes)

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
