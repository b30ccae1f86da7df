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
from .._earth.horizon_windows import Horizons, Hung, horizon_parameter, offsets_of, window_slice
from .._earth.tie import match, span_of
from .._earth.well import At, well_at
from .._geometry.pairs import Pair, check_pair
from .._numerics.signal_noise import FEWEST_SAMPLES
from .._numerics.spectra import decibels
from ._assessment import Assessment, Gauge, ranked
from ._measures import MEASURES, Measured
from ._quality_picture import draw_quality

_NOTED_ROWS = 200


class Quality(Module):
    """Measure signal and noise in time windows, and show what processing did to them.

    The first input is the **reference**: the data before the processing that you want to judge. Its signal is
    measured as in `enhance`, as the part that still correlates between distant traces along the dips. Clipped samples
    are rebuilt first, and nothing above an earlier high-cut filter counts as signal. The rest is noise. If you give a
    `pair`, signal is what those two steps have in common.

    Each other input is then fitted, at each frequency, as a weighted sum of nearby traces of the reference. The same
    weights, applied to the reference's signal and noise, give the signal and noise of that input. Whatever the fit
    does not explain counts as noise. So mixed noise is still counted as noise, harmonics do not count as bandwidth,
    and a stationary filter does not change the signal-to-noise ratio at any frequency. An input that turns out not to
    be made from the reference, such as a stack with different statics, is measured on its own, with a warning.

    | column | meaning |
    |---|---|
    | `score` | the estimated correlation with the true reflectivity |
    | `rank` | the order by score, among inputs with the same sampling |
    | `snr_db` | signal power over noise power |
    | `low_hz`, `high_hz` | the usable band, in which signal exceeds noise; the row `all` has the windows' median |
    | `wavelet_ms` | the width at half height of a zero-phase wavelet with the signal's spectrum |
    | `shift_ms`, `phase_deg` | the delay and the constant phase rotation, relative to the reference |
    | `amplitude_error_db` | how much the gain varies from trace to trace and within a window; 0 for a filter |
    | `unexplained` | the fraction of the power that no linear filter and local gain of the reference explains |
    | `traces_mixed` | how many traces the processing has averaged, in effect |
    | `tie` | the correlation with the well's synthetic at the best shift and phase, as in `well_tie` |

    The score assumes a white reflectivity and a zero-phase reference. Any shift or rotation therefore lowers it, even
    when a deconvolution has corrected the phase, so judge such methods by the well tie. Multiples count as signal.
    For depth data, the columns ending in `_hz` are in cycles/km, `_ms` in metres and `_s` in kilometres.

    A large file is measured on 500,000 samples, in strips spread over it. In a volume the strips run along inlines,
    so the benefit of wide smoothing across inlines is underestimated, and part of it is reported as unexplained.

    The parameters `min_…` and `max_…` turn the step into a pass-or-fail check. They apply to the row `all` of every
    input except the reference, or to the only input. If a limit is not met, or cannot be measured, the run fails and
    the step writes nothing.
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
        "How to measure the inputs. `reference` fits every input to the reference, and `itself` measures each on its "
        "own. `auto` fits those that were made from the reference, and measures the others on their own. `either` is "
        "like `auto`, but also accepts inputs with different traces or sampling.",
        default="auto",
    )
    pair: Pair | None = param(
        "Two steps with the reference's signal and independent noise, such as stacks of odd and even offsets. The "
        "reference should be their mean, or one of them.",
        default=None,
    )
    window: TimeWindow | None = param(
        "The times to measure. By default it is the whole trace.", default=None, also="time_range"
    )
    windows: int | list[TimeWindow] | None = param(
        "The number of time windows, or a list of windows. By default there are up to six, each about 25 dominant "
        "periods long.",
        default=None,
    )
    horizon: Horizons | None = horizon_parameter("window")
    gather: GatherKey = param(
        "The header that identifies each gather or line, or `none` to treat the data as one line.", default="auto"
    )
    well: StepName | None = param("A step that gives a well's impedance, for the tie.", default=None)
    at: At | None = param("Header values of the trace at the well, if the well step does not give them.", default=None)
    table: OutputFile | None = param("A CSV with a row for each input and window.", default=None)
    json_file: OutputFile | None = param(
        "A JSON file with the measures, the spectra and the warnings.", default=None, alias="json"
    )
    path: OutputFile | None = param("The picture: `.png`, `.pdf` or `.svg`.", default=None)
    min_score: float | None = param("Fail below this score.", default=None, ge=-1, le=1)
    min_snr: Decibels | None = param("Fail below this signal-to-noise ratio.", default=None)
    min_bandwidth: Frequency | None = param("Fail if the usable band is narrower.", default=None, ge=0)
    min_tie: float | None = param("Fail below this correlation with the well's synthetic.", default=None, ge=-1, le=1)
    max_shift: Duration | None = param("Fail if events move by more than this, either way.", default=None)
    max_phase: float | None = param(
        "Fail if the phase is rotated by more degrees than this, either way.", default=None, ge=0, le=180
    )
    max_amplitude_error: Decibels | None = param("Fail above this amplitude error.", default=None, ge=0)
    max_unexplained: float | None = param(
        "Fail if more than this fraction of the power is unexplained.", default=None, ge=0, le=1
    )

    _found: tuple[dict[str, str], list[Assessment]] | None = None
    """The notes and the assessments, if `seisflow compare` has made them already and needs only the files."""

    def check(self, step: Outline) -> None:
        check_picture(self.path)
        alone = self.against == "itself" or (len(step.inputs) == 1 and not self.reference and self.against != "either")
        needs = {
            "a well": (not self.well, ("at", "min_tie")),
            "a comparison, but against is 'itself'": (self.against == "itself", ("reference",)),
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
        if self.horizon and self.well:
            raise InputError("a tie is measured at the log's own times, so it cannot hang on a horizon", "horizon")
        if isinstance(self.horizon, list) and isinstance(self.windows, list):
            raise InputError("a list of windows can hang on one horizon, not on two", "windows")
        reference = step.named[self.reference] if self.reference else step.input
        for axes in (reference, *step.inputs):
            self._spans(axes)
        check_pair(self.pair, step, reference)

    def _spans(self, axes: Axes) -> list[slice]:
        if isinstance(self.windows, list):
            return [window_slice(window, self.horizon, axes, "windows", FEWEST_SAMPLES) for window in self.windows]
        return [window_slice(self.window, self.horizon, axes, "window", FEWEST_SAMPLES)]

    def run(self, step: Step) -> None:
        inputs = dict(zip(step.labels, step.inputs, strict=True))
        if self.reference:
            inputs = {str(self.reference): step.result(self.reference)} | inputs
        pair = [step.result(name) for name in self.pair or ()]
        if self.horizon:
            return self._judge_on(self.horizon, step, inputs, pair)
        return self._judge(step, inputs, pair)

    def _judge_on(self, horizon: Horizons, step: Step, inputs: dict[str, Traces], pair: list[Traces]) -> None:
        """Judge the traces once they are flattened on the horizon and cut to the window."""
        listed = self.windows if isinstance(self.windows, list) else []
        offsets = np.array([offsets_of(window, step.input.dt) for window in listed])
        window = TimeWindow(Duration(offsets.min()), Duration(offsets.max())) if listed else self.window
        hung: dict[tuple[int, Axes], Hung] = {}

        def cut(data: Traces) -> Traces:
            if (shape := (len(data), data.axes)) not in hung:
                hung[shape] = Hung.of(step, data, horizon, window, FEWEST_SAMPLES, aligned=True)
            return hung[shape].cut(data)

        inputs, pair = {name: cut(data) for name, data in inputs.items()}, list(map(cut, pair))
        windows = [TimeWindow(*map(Duration, ends)) for ends in offsets + next(iter(hung.values())).datum]
        plain = self.model_copy(update={"horizon": None, "window": None, "windows": windows or self.windows})
        plain._judge(step, inputs, pair)

    def _judge(self, step: Step, inputs: dict[str, Traces], pair: list[Traces]) -> None:
        notes, assessments = self._found or self._measured(inputs, pair)
        for note in notes.items():
            step.note(*note)
        for found in assessments:
            if self.well:
                self._tie(step.result(self.well), inputs[found.name], found)
            if self.windows and 0 < len(found.windows) < _count(self.windows):
                found.warnings.append(f"only {len(found.windows)} of the windows hold enough live samples to measure")
            for message in found.warnings:
                step.warn(f"{found.name}: {message}")
        # The band of the score depends on the sampling.
        order = ranked([found for found in assessments if inputs[found.name].dt == inputs[assessments[0].name].dt])
        judged = assessments if self.against == "itself" else assessments[1:] or assessments
        if failures := [f"{found.name}: {text}" for found in judged for text in self._failures(found, inputs)]:
            raise InputError("quality is outside its limits. " + "; ".join(failures[:20]))
        self._publish(step, assessments, order)

    def _measured(self, inputs: dict[str, Traces], pair: list[Traces]) -> tuple[dict[str, str], list[Assessment]]:
        (first, reference), *others = inputs.items()
        unlike = {
            name for name, data in others if len(data) != len(reference) or not data.axes.same_times(reference.axes)
        }
        if unlike and self.against in ("auto", "reference"):
            name = min(unlike)
            raise InputError(
                f"{name} has {len(inputs[name])} traces of {inputs[name].axes}, but the reference, {first}, has "
                f"{len(reference)} of {reference.axes}. Select the same part of both, or measure it on its own with "
                "against: either",
                "input",
            )
        gauge = self._gauge(reference, pair)
        assessments = [gauge.assess_itself(first)]
        for name, data in others:
            if self.against == "itself" or name in unlike:
                found = self._gauge(data).assess_itself(name)
                if self.against == "either" and found.whole:
                    found.warnings.append("it differs in shape from the reference, so it was measured on its own")
            else:
                found = gauge.assess(name, data, or_alone=self.against != "reference")
            assessments.append(found)
        return gauge.notes(), assessments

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

    def _publish(self, step: Step, assessments: list[Assessment], order: list[Assessment]) -> None:
        columns = [*MEASURES, *["tie"] * bool(self.well)]
        rows = [row for found in assessments for row in found.rows(columns)]
        for found in order[:12]:
            step.note(f"{found.rank}. {found.name}", _summary(found, step.input.axes.units))
        step.note("measures", [row for row in rows if row["window"] == "all"])
        if len(assessments) < len(rows) <= _NOTED_ROWS:
            step.note("by window", [row for row in rows if row["window"] != "all"])
        if self.table:
            write_table(step.output(self.table), rows)
        if self.json_file:
            inputs = {found.name: _described(found, columns) for found in assessments}
            reference = None if self.against == "itself" else assessments[0].name
            content = {"reference": reference, "ranking": [found.name for found in order], "inputs": inputs}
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
