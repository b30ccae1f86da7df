"""The `quality` module."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seisflow.arrays.functions import adapted
from seisflow.arrays.inputs import data_set
from seisflow.arrays.running import named_data
from seisflow.authoring import (
    Axes,
    Decibels,
    Duration,
    Frequency,
    GatherKey,
    InputError,
    Module,
    Outline,
    OutputFile,
    Step,
    StepName,
    TimeWindow,
    Traces,
    Units,
    param,
    write_table,
)

from .._drawing.figure import check_picture
from .._earth.tie import match, span_of
from .._earth.well import At, well_at
from .._geometry.pairs import Pair, check_pair
from .._numerics.signal_noise import FEWEST_SAMPLES
from .._numerics.spectra import decibels
from ._assessment import Assessment, Gauge
from ._measures import MEASURES, Measured
from ._quality_picture import draw_quality

_NOTED_ROWS = 200


class Quality(Module):
    """Measure signal and noise by time window, and what processing did to them.

    The reference is the first input: the data before the processing that is to be judged. Its signal is measured as
    `enhance` does, from what still correlates far along the dips, with clipped samples rebuilt and nothing counted
    above a processing cut. Its noise is the rest. With a `pair`, signal is what the two share. Each other input is
    fitted, at each frequency, as a weighted sum of the reference's traces nearby. The weights carry the reference's
    signal and noise over, and what they do not explain counts as noise. So mixed noise stays noise, harmonics are not
    bandwidth, and a stationary filter leaves the ratio at each frequency alone. An input that proves to be no
    processing of the reference, such as a stack with other statics, is measured alone, with a warning.

    | column | meaning |
    |---|---|
    | `score`, `rank` | estimated correlation with the true reflectivity, and the order by it of inputs sampled alike |
    | `snr_db` | signal power over noise power |
    | `low_hz`, `high_hz` | the usable band, in which signal exceeds noise; for `all`, the windows' median |
    | `wavelet_ms` | width at half height of the zero-phase wavelet with the signal's spectrum |
    | `shift_ms`, `phase_deg` | delay and constant phase rotation against the reference |
    | `amplitude_error_db` | scatter of the local gain, from trace to trace and within a window; 0 for a filter |
    | `unexplained` | share of the power that no linear filter of the reference explains, local gain apart |
    | `traces_mixed` | how many traces it averages, in effect |
    | `tie` | correlation with the well's synthetic at the best shift and phase, as in `well_tie` |

    The score takes the reflectivity for white and the reference for zero-phase, so it counts any shift or
    rotation as harm, even a deconvolution's right one: judge those by the tie. Multiples count as signal.
    In depth, `_hz` means cycles/km, `_ms` metres and `_s` kilometres. A large file is measured on 500,000 samples,
    in strips spread over it. In a volume they run along inlines, so what wide smoothing across inlines gains is
    understated, and is in part unexplained.

    A limit (`min_…`, `max_…`) applies to the row `all` of every input but the reference, or of the only input.
    If one is not met, or its measure cannot be had, the run fails and the step writes nothing.
    """

    example = (
        "noisy: {module: synth, noise: 10}\n"
        "sharp: {module: enhance}\n"
        "judged: {module: quality, input: [noisy, sharp], table: out/quality.csv, path: out/qc.png, max_shift: 1ms}"
    )
    takes = (1, None)
    makes = "nothing"
    uses_labels = True
    works_in_depth = True

    reference: StepName | None = param(
        "The step to measure against, if not the first input.", default=None, also="baseline"
    )
    against: Literal["auto", "reference", "itself", "either"] = param(
        "`reference` fits every input to the reference, and `itself` measures each alone. `auto` measures alone those "
        "that are no processing of it, and `either` also those that differ in shape.",
        default="auto",
    )
    pair: Pair | None = param(
        "Two steps with the reference's signal and independent noise, such as stacks of odd and even offsets. The "
        "reference should be their mean, or one of them.",
        default=None,
    )
    window: TimeWindow | None = param("The times to measure; all if not given.", default=None, also="time_range")
    windows: int | list[TimeWindow] | None = param(
        "Into how many windows to cut them, or a list of windows. Up to six, of some 25 periods, if not given.",
        default=None,
    )
    gather: GatherKey = param("The header that bounds a gather or line; `none` for one line.", default="auto")
    well: StepName | None = param("A step that gives a well's impedance, for the tie.", default=None)
    at: At | None = param("Headers of the trace at the well, if the well does not say.", default=None)
    table: OutputFile | None = param("A CSV with a row for each input and window.", default=None)
    json_file: OutputFile | None = param(
        "A JSON file with those, the spectra and the warnings.", default=None, alias="json"
    )
    path: OutputFile | None = param("The picture: `.png`, `.pdf` or `.svg`.", default=None)
    min_score: float | None = param("Fail below this score.", default=None, ge=-1, le=1)
    min_snr: Decibels | None = param("Fail below this signal-to-noise ratio.", default=None)
    min_bandwidth: Frequency | None = param("Fail if the usable band is narrower.", default=None, ge=0)
    min_tie: float | None = param("Fail below this tie.", default=None, ge=-1, le=1)
    max_shift: Duration | None = param("Fail if events move further, either way.", default=None)
    max_phase: float | None = param("Fail if the phase turns by more degrees, either way.", default=None, ge=0, le=180)
    max_amplitude_error: Decibels | None = param("Fail above this amplitude error.", default=None, ge=0)
    max_unexplained: float | None = param("Fail above this unexplained share.", default=None, ge=0, le=1)

    def check(self, step: Outline) -> None:
        check_picture(self.path)
        alone = self.against == "itself" or (len(step.inputs) == 1 and not self.reference and self.against != "either")
        needs = {
            "a well": (not self.well, ("at", "min_tie")),
            "a comparison, and against is 'itself'": (self.against == "itself", ("reference",)),
            "an input to compare with a reference": (
                alone,
                ("max_shift", "max_phase", "max_amplitude_error", "max_unexplained"),
            ),
        }
        for need, (missing, names) in needs.items():
            for name in names:
                if missing and getattr(self, name) is not None:
                    raise InputError(f"it needs {need}", name)
        if self.window and isinstance(self.windows, list):
            raise InputError("a list of windows cannot be combined with window", "windows")
        if self.windows is not None and not 1 <= (n := _count(self.windows)) <= 100:
            raise InputError(f"there must be from 1 to 100 windows, not {n}", "windows")
        if self.max_shift and self.max_shift.value < 0:
            raise InputError(f"{self.max_shift} is negative; the limit holds both ways", "max_shift")
        reference = step.named[self.reference] if self.reference else step.input
        for axes in (reference, *step.inputs):
            self._spans(axes)
        check_pair(self.pair, step, reference)

    def _spans(self, axes: Axes) -> list[slice]:
        if isinstance(self.windows, list):
            return [window.slice(axes, "windows", FEWEST_SAMPLES) for window in self.windows]
        return [self.window.slice(axes, "window", FEWEST_SAMPLES) if self.window else slice(0, axes.n_samples)]

    def run(self, step: Step) -> None:
        inputs = dict(zip(step.labels, step.inputs, strict=True))
        if self.reference:
            inputs = {str(self.reference): step.result(self.reference)} | inputs
        assessments = list(self._assessments(step, inputs))
        for found in assessments:
            if self.well:
                self._tie(step.result(self.well), inputs[found.name], found)
            if self.windows and 0 < len(found.windows) < _count(self.windows):
                found.warnings.append(f"only {len(found.windows)} of the windows hold enough live samples to measure")
            for message in found.warnings:
                step.warn(f"{found.name}: {message}")
        # The band of the score depends on the sampling.
        ranked = [
            found for found in assessments if found.whole and inputs[found.name].dt == inputs[assessments[0].name].dt
        ]
        ranked.sort(key=lambda found: -(found.value("score") or 0))
        for rank, found in enumerate(ranked, 1):
            found.rank = rank
        judged = assessments if self.against == "itself" else assessments[1:] or assessments
        if failures := [f"{found.name}: {text}" for found in judged for text in self._failures(found, inputs)]:
            raise InputError("quality is outside its limits. " + "; ".join(failures[:20]))
        self._publish(step, assessments, ranked)

    def _assessments(self, step: Step, inputs: dict[str, Traces]) -> Iterator[Assessment]:
        (first, reference), *others = inputs.items()
        unlike = {
            name for name, data in others if len(data) != len(reference) or not data.axes.same_times(reference.axes)
        }
        if unlike and self.against in ("auto", "reference"):
            name = min(unlike)
            raise InputError(
                f"{name} has {len(inputs[name])} traces of {inputs[name].axes}, and the reference, {first}, "
                f"{len(reference)} of {reference.axes}. Cut both alike, or measure it alone with against: either",
                "input",
            )
        gauge = self._gauge(reference, [step.result(name) for name in self.pair or ()])
        if not gauge.obstacle:
            step.note("measured on", f"{gauge.traces} of {len(reference)} traces, along {gauge.direction.name}")
            if gauge.clipping:
                step.note("clipping", f"{gauge.clipped:.1%} of the samples, at {gauge.clipping}")
            if gauge.reference.analysis.looks_smoothed:
                step.note("smoothing", "the reference's noise is coherent over several traces")
        yield gauge.assess_itself(first)
        for name, data in others:
            if self.against == "itself" or name in unlike:
                found = self._gauge(data).assess_itself(name)
                if self.against == "either" and found.whole:
                    found.warnings.append("it differs in shape from the reference, so it was measured alone")
                yield found
            else:
                yield gauge.assess(name, data, or_alone=self.against != "reference")

    def _gauge(self, data: Traces, pair: Sequence[Traces] = ()) -> Gauge:
        return Gauge(data, self.gather, self._spans(data.axes), (self.windows and _count(self.windows)) or None, pair)

    def _tie(self, well: Traces, data: Traces, found: Assessment) -> None:
        site = well_at(well, data, self.at, found.warnings.append)

        def tie(start: float, end: float) -> float:
            span = span_of((start, end), data.axes)
            matched = match(site.trace, site.impedance, data.axes, span, None, 10 * data.dt, None)
            return round(matched.correlation, 3)

        times = np.concatenate([data.axes.times[span] for span in self._spans(data.axes)])
        found.tie = tie(float(times.min()), float(times.max()))
        for part in found.windows:
            with suppress(InputError):  # the log need not reach into every window
                part.values["tie"] = tie(part.start, part.end)

    def _failures(self, found: Assessment, inputs: dict[str, Traces]) -> Iterator[str]:
        shift = 1e3 * self.max_shift.seconds(inputs[found.name].dt) if self.max_shift else None
        width = (found.value("high_hz") or 0) - (found.value("low_hz") or 0)
        for name, limit, value, unit in (
            ("min_score", self.min_score, found.value("score"), ""),
            ("min_snr", self.min_snr, found.value("snr_db"), " dB"),
            ("min_bandwidth", self.min_bandwidth, width, " Hz"),
            ("min_tie", self.min_tie, found.value("tie"), ""),
            ("max_shift", shift, found.value("shift_ms"), " ms"),
            ("max_phase", self.max_phase, found.value("phase_deg"), "°"),
            ("max_amplitude_error", self.max_amplitude_error, found.value("amplitude_error_db"), " dB"),
            ("max_unexplained", self.max_unexplained, found.value("unexplained"), ""),
        ):
            if limit is not None and (value is None or (value < limit if name[:3] == "min" else abs(value) > limit)):
                got = "cannot be measured" if value is None else f"is {value:g}{unit}"
                yield f"{name[4:].replace('_', ' ')} {got}, and {name} is {limit:g}{unit}"

    def _publish(self, step: Step, assessments: list[Assessment], ranked: list[Assessment]) -> None:
        columns = [*MEASURES, *["tie"] * bool(self.well)]
        rows = [row for found in assessments for row in found.rows(columns)]
        for found in ranked[:12]:
            step.note(f"{found.rank}. {found.name}", _summary(found, step.input.axes.units))
        step.note("measures", [row for row in rows if row["window"] == "all"])
        if len(assessments) < len(rows) <= _NOTED_ROWS:
            step.note("by window", [row for row in rows if row["window"] != "all"])
        if self.table:
            write_table(step.output(self.table), rows)
        if self.json_file:
            inputs = {found.name: _described(found, columns) for found in assessments}
            reference = None if self.against == "itself" else assessments[0].name
            content = {"reference": reference, "ranking": [found.name for found in ranked], "inputs": inputs}
            step.output(self.json_file).write_text(json.dumps(content, indent=1, allow_nan=False) + "\n")
        if self.path:
            draw_quality(step.output(self.path), assessments, step.input.axes.units)


def _count(windows: int | list[TimeWindow]) -> int:
    return len(windows) if isinstance(windows, list) else windows


def _summary(found: Assessment, units: Units) -> str:
    score, snr, low, high, width, tie = map(found.value, ("score", "snr_db", "low_hz", "high_hz", "wavelet_ms", "tie"))
    band = "no usable band"
    if low is not None and high is not None and width is not None:
        band = f"usable {units.frequency.span(low, high, '.0f')}, wavelet {units.length(width / 1e3, '.1f')}"
    parts = f"score {score:.3f}", snr is not None and f"S/N {snr:.1f} dB", band, tie is not None and f"tie {tie:.2f}"
    return ", ".join(part for part in parts if part)


def _described(found: Assessment, columns: list[str]) -> dict[str, Any]:
    def of(part: Measured) -> dict[str, Any]:
        spectra = {"frequency_hz": part.frequencies}
        spectra |= {f"{name}_db": decibels(np.sqrt(getattr(part, name)), 1.0, -400) for name in ("signal", "noise")}
        values = {"start_s": part.start, "end_s": part.end} | {name: part.values.get(name) for name in columns}
        return values | {"spectra": {name: np.round(curve, 2).tolist() for name, curve in spectra.items()}}

    whole = (of(found.whole) if found.whole else {}) | {name: found.value(name) for name in columns}
    windows = list(map(of, found.windows))
    return {"rank": found.rank, "all": whole, "windows": windows, "warnings": found.warnings}


@adapted(Quality, "traces, dt, reference, *, t0, window, pair, against")
def quality(
    module: Quality, traces: ArrayLike, dt: float, reference: ArrayLike | None = None, t0: float = 0.0
) -> dict[str, Any]:
    """Measure a line or a volume against the `reference` that it was made from, or else alone.

    Returns the measures over all windows, with `spectra`, `windows` (the same for each) and `warnings`.
    """
    if np.ndim(traces) not in (2, 3):
        raise InputError(f"this takes a line or a volume with time last, not an array of shape {np.shape(traces)}")
    if reference is not None and np.shape(reference) != np.shape(traces):
        raise InputError(
            f"the reference has shape {np.shape(reference)}, and the traces {np.shape(traces)}", "reference"
        )
    data, alone = data_set(traces, dt, t0), reference is None or module.against == "itself"
    named = named_data(module, [data])
    module.check(Outline([data.axes], {name: part.axes for name, part in named.items()}))
    gauge = module._gauge(data if reference is None or alone else data_set(reference, dt, t0), list(named.values()))
    if gauge.obstacle:
        raise InputError(f"cannot tell signal from noise: {gauge.obstacle}")
    found = gauge.assess_itself("") if alone else gauge.assess("", data, module.against != "reference")
    described = _described(found, list(MEASURES))
    return {**described["all"], "windows": described["windows"], "warnings": described["warnings"]}
