"""Measuring data sets against a reference, window by window, and saying in words what is wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seisflow.authoring import Axes, Integers, Samples, Traces

from .._geometry.pairs import pair_doubts, read_pair
from .._geometry.strips import choose_strips, find_directions, read_beside, read_strips
from .._numerics.frames import Frames, live_samples
from .._numerics.repair import Clipping, Repair
from .._numerics.signal_noise import too_small
from ._explanation import FEWEST_ROWS, Reference
from ._measures import MEASURES, Measured, measure

_SAMPLE = 500_000  # samples; the fit takes some 250 bytes for each
_FRAMES, _ROWS, _MOST_WINDOWS = 7, 200, 6  # the first two are the least in a window of our own choosing
_NO_FILTER = 0.35  # of the band unexplained. Stacks with other statics leave 0.5, and adaptive filters 0.1 to 0.3
_PEAKIER = 1.2  # times the reference's kurtosis: what is unexplained is then harmonics, and not another recording
_COMPARED = ("shift_ms", "phase_deg", "amplitude_error_db", "unexplained")


@dataclass
class Assessment:
    """One input. `whole` is over all its windows, and is None if it could not be measured."""

    name: str
    whole: Measured | None = None
    windows: list[Measured] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rank: int | None = None
    tie: float | None = None
    """Over all the windows. It needs only one trace, so even what cannot be measured may have one."""

    def value(self, measure: str) -> float | None:
        if measure == "tie":
            return self.tie
        return self.whole.values[measure] if self.whole else None

    def rows(self, columns: Sequence[str] = tuple(MEASURES)) -> list[dict[str, Any]]:
        """The whole first, and then each window if there are several."""
        spans = [("all", self.whole), *enumerate(self.windows if len(self.windows) > 1 else (), 1)]
        return [
            {"input": self.name, "window": str(window), "start_s": part and part.start, "end_s": part and part.end}
            | {"rank": self.rank if window == "all" else None}
            | {name: self.value(name) if window == "all" else part and part.values.get(name) for name in columns}
            for window, part in spans
        ]


def ranked(assessments: Sequence[Assessment]) -> list[Assessment]:
    """Those that could be measured, from the best score down. Each is given its `rank`."""
    order = sorted((found for found in assessments if found.whole), key=lambda found: -(found.value("score") or 0))
    for rank, found in enumerate(order, 1):
        found.rank = rank
    return order


class Gauge:
    """A sample of a reference, against which others of its shape are measured.

    One span of samples is cut into windows; several are the windows. `obstacle` says why nothing can be measured.
    """

    def __init__(
        self,
        data: Traces,
        gather: str,
        spans: Sequence[slice],
        count: int | None = None,
        pair: Sequence[Traces] = (),
        frames: Frames | None = None,
    ) -> None:
        self.gather, self.spans, self.count = gather, spans, count
        self.data, self.direction = data, find_directions(data, gather)[0]
        self.picked = choose_strips(data, self.direction, _SAMPLE)
        strips = read_strips(data, self.picked)
        self.obstacle = too_small(strips)
        if self.obstacle:
            return
        self.traces = sum(map(len, strips))
        self.clipping = Clipping.find(strips)
        repair = Repair(strips, self.clipping)
        self.clipped, strips = self.clipping.share(strips), [repair(strip) for strip in strips]
        frames = frames or Frames.suited_to(strips, spans)
        windows = self._windows(frames, len(spans), count)
        beside = [list(map(repair, read_beside(data, self.direction, strip))) for strip in self.picked]
        every = max(1, round(sum(strip.size for strip in strips) / _SAMPLE))  # above 1 only for very long traces
        halves = [list(map(Repair.suited_to(part), part)) for part in read_pair(pair, data, self.picked)]
        self.reference = Reference(strips, beside, frames, [chosen[::every] for chosen in windows], halves)
        if all(window.rows < FEWEST_ROWS for window in self.reference.windows):
            self.obstacle = f"{self.traces} traces hold too few live samples in a window"
        edges = [(span.start, span.stop - 1) for span in spans]
        if len(spans) == 1:
            cuts = [frames.centres[[chosen[0] - 1, chosen[0]]].mean() for chosen in windows[1:]]
            edges = list(zip([edges[0][0], *cuts], [*cuts, edges[0][1]], strict=True))
        self.times = np.round(data.axes.t0 + data.dt * np.rint(edges), 15).tolist()
        self.itself = self._measured("", data, compared=False)

    def notes(self) -> dict[str, str]:
        """What a run's summary says of the reference."""
        if self.obstacle:
            return {}
        notes = {"measured on": f"{self.traces} of {len(self.data)} traces, along {self.direction.name}"}
        if self.clipping:
            notes["clipping"] = f"{self.clipped:.1%} of the samples, at {self.clipping}"
        if self.reference.analysis.looks_smoothed:
            notes["smoothing"] = "the reference's noise is coherent over several traces"
        return notes

    def _windows(self, frames: Frames, spans: int, count: int | None) -> list[Integers]:
        if spans > 1:
            return [np.flatnonzero(frames.span == span) for span in range(spans)]
        total = len(frames.starts)
        count = count or min(round(total / _FRAMES), total * self.traces // _ROWS, _MOST_WINDOWS)
        return np.array_split(np.arange(total), min(max(count, 1), total))

    def _measured(self, name: str, data: Traces, compared: bool) -> Assessment:
        parts = self.reference.explain(read_strips(data, self.picked))
        live = [(part, times) for part, times in zip(parts, self.times, strict=True) if part]
        if not live:
            return Assessment(name)
        start, end = min(times[0] for _, times in live), max(times[1] for _, times in live)
        whole = measure([part for part, _ in live], start, end, data.dt, compared)
        return Assessment(name, whole, [measure([part], t[0], t[1], data.dt, compared) for part, t in live])

    def assess_itself(self, name: str) -> Assessment:
        if self.obstacle:
            return Assessment(name, warnings=[f"it cannot be measured: {self.obstacle}"])
        found = Assessment(name, self.itself.whole, self.itself.windows, _without_band(self.itself, self.data.axes))
        analysis = self.reference.analysis
        if self.clipping:
            found.warnings.append(f"{self.clipped:.1%} of its samples are clipped, and the distortion counts as noise")
        if analysis.pair:
            found.warnings += pair_doubts(analysis.pair.alike)
        elif analysis.looks_smoothed:
            found.warnings.append(
                "these data look smoothed across traces, by mixing or migration. Smoothed noise cannot be told from "
                "geology in the strongest band, so the signal-to-noise ratio shown may be too high"
            )
        if self.direction.lines.prestack:
            found.warnings.append("these are gathers, in which steep and crossing events count as noise")
        return found

    def assess(self, name: str, data: Traces, or_alone: bool = False) -> Assessment:
        """With `or_alone`, data that prove to be no processing of the reference are measured by themselves."""
        if self.obstacle:
            return Assessment(name)
        found = self._measured(name, data, compared=True)
        if found.value("unexplained") is None:
            found.warnings.append("it is all zero where it was measured")
        elif or_alone and self._is_other(found, data) and (alone := self._alone(found, data)).whole:
            return alone
        elif found.value("shift_ms") is None:
            found.warnings += [
                *_without_band(found, data.axes),
                "it has little in common with the reference; check that it was made from the reference",
            ]
        else:
            found.warnings += _without_band(found, data.axes, self.itself) + _changes(found, self.itself, data.axes)
        return found

    def _is_other(self, found: Assessment, data: Traces) -> bool:
        if found.value("shift_ms") is None:
            return True
        # Any filter that lifts the weak band of a clipped reference lifts its distortion, which is unexplained too.
        if self.clipping or not found.whole or found.whole.foreign < _NO_FILTER:
            return False
        frames = self.reference.frames
        return _kurtosis(read_strips(data, self.picked), frames) < _PEAKIER * _kurtosis(self.reference.strips, frames)

    def _alone(self, compared: Assessment, data: Traces) -> Assessment:
        """In the reference's frames, so that the scores are for the same band."""
        found = Gauge(data, self.gather, self.spans, self.count, frames=self.reference.frames).assess_itself(
            compared.name
        )
        known = {(part.start, part.end): part for part in (*compared.windows, compared.whole) if part}
        for part in filter(None, (*found.windows, found.whole)):
            if before := known.get((part.start, part.end)):
                part.values.update({name: before.values[name] for name in _COMPARED})
        found.warnings.append(
            "it is not a filtered version of the reference, which fails to explain much of its band, so it was "
            "measured on its own"
        )
        return found


def _kurtosis(strips: Sequence[Samples], frames: Frames) -> float:
    """The mean over whole frames, so that no gain changes it."""
    rows = np.concatenate([frames.cut(strip)[frames.cut(live_samples(strip)).all(axis=-1)] for strip in strips])
    power = np.square(rows, dtype=np.float64)
    return float(np.mean(np.mean(power**2, axis=1) / np.mean(power, axis=1) ** 2)) if len(rows) else 3.0


def _without_band(found: Assessment, axes: Axes, reference: Assessment | None = None) -> list[str]:
    if found.value("high_hz") is None:
        return ["no usable band: at no frequency is there more signal than noise"]
    known = {part.start for part in reference.windows if part.values["high_hz"] is None} if reference else ()
    empty = [part for part in found.windows if part.values["high_hz"] is None and part.start not in known]
    return (
        ["no usable band in " + ", ".join(axes.units.position.span(part.start, part.end) for part in empty)]
        if empty
        else []
    )


def _changes(found: Assessment, reference: Assessment, axes: Axes) -> list[str]:
    assert found.whole and reference.whole
    shift, phase, scatter, unexplained, mixed = (
        found.value(name) or 0.0
        for name in ("shift_ms", "phase_deg", "amplitude_error_db", "unexplained", "traces_mixed")
    )
    before, after = reference.value("snr_db"), found.value("snr_db")
    loss = 0.0 if before is None or after is None or after > 20 else before - after
    outside = found.whole.outside if found.value("high_hz") else 0.0
    doubts = (
        (
            unexplained > 0.05,
            f"no linear filter of the reference explains {unexplained:.0%} of its power; that part counts as noise",
        ),
        (loss > 3, f"its signal-to-noise ratio is {loss:.1f} dB lower than the reference's"),
        (outside > reference.whole.outside + 0.1, f"{outside:.0%} of its power lies outside its usable band"),
        (
            abs(shift) > 250 * axes.dt,
            f"its events are {axes.units.length(abs(shift) / 1e3, '.3g')} {'later' if shift > 0 else 'earlier'}",
        ),
        (abs(phase) > 10, f"its phase is rotated by {phase:.0f}°"),
        (scatter > 1.5, f"it changes relative amplitudes by {scatter:.1f} dB"),
        (
            mixed > 2,
            f"it is an average of about {mixed:.0f} traces, so its noise looks coherent; the measures allow for that",
        ),
    )
    return [text for holds, text in doubts if holds]
