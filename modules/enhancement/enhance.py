"""Automatic enhancement."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from seisflow.arrays.functions import array_function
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
    combine,
    param,
)

from .._drawing.figure import check_picture
from .._geometry.pairs import Pair, check_pair
from .._numerics.signal_noise import FEWEST_SAMPLES
from ._enhance_design import Wishes
from ._enhance_passes import Design
from ._enhance_record import Record

Limit = Annotated[Frequency, Field(gt=0)]


class Enhance(Module):
    """Suppress noise along the structure, and widen the band as far as there is signal.

    It needs no parameters, and is made for stacks as they are delivered: migrated, mixed, filtered, gained or clipped.

    1. Clipped samples and dropouts are rebuilt, as by `declip`.
    2. Means of 3 to 63 traces are taken along the dips. A neighbour that differs by much more than usual is left
       out, so the means stop at faults. Their differences split the data into six lateral scales.
    3. Signal is measured by time and frequency, from what still correlates 9 to 23 traces away. Noise that
       processing has smoothed does not reach so far. Nothing above a processing cut counts as signal.
    4. Each scale is multiplied by its share of signal, and the signal's spectrum is widened with a gentle top. So
       a strong frequency keeps its lateral detail, a weak one is stacked widely, and an empty one is not lifted.
    5. The change is held back where nothing continues, at splices and spikes, and wherever it would make a
       part of the section more than 3 dB louder.

    Every filter is zero-phase, so times and phase are kept, and so are lateral changes of amplitude except where
    step 5 acts. Mutes stay zero, and dead traces come out as zeros. A volume, in any trace order, is first cleaned
    along crosslines; that takes scratch space the size of the data, or twice that if it is not sorted by inline.
    What was found and chosen is in the step's notes and history, and in the picture.

    On pure noise it warns and changes nothing. It does not correct the wavelet's phase, and it takes for signal
    whatever follows the reflections, multiples too. It takes for noise trace-to-trace statics, dips steeper than about
    half a period a trace, and the weaker of two crossing events, so use it on stacks or flattened gathers.

    It follows no one paper: the means are an edge-avoiding à trous transform, and the gains are Wiener's.
    """

    example = "sharp: {module: enhance, max_frequency: [[0.5s, 90], [2s, 60]], path: out/choices.png}"
    works_in_depth = True

    strength: float = param(
        "Below 1, that share of the change. Above 1, smoother, bluer and further into the noise.", default=1, ge=0, le=2
    )
    widen: bool = param("`false` only suppresses noise, and leaves the signal's spectrum as it is.", default=True)
    max_frequency: Limit | Annotated[list[tuple[Duration, Limit]], Field(min_length=1)] | None = param(
        "Nothing above it is lifted: a frequency, or [time, frequency] pairs with straight lines between.", default=None
    )
    gain_limit: Decibels = param("The most that any frequency is lifted.", default=36, ge=0, le=60)
    design: TimeWindow | None = param(
        "Times from which one filter is designed for the whole trace. Without it, the filter changes with time.",
        default=None,
    )
    design_from: StepName | None = param(
        "A step to design the filters on, in place of the input; it gives several data sets the same ones.",
        default=None,
    )
    pair: Pair | None = param(
        "Two steps with the same signal and independent noise, such as stacks of odd and even offsets. Signal is then "
        "what they share. The data designed on should be their mean, or one of them.",
        default=None,
    )
    output: Literal["enhanced", "removed"] = param(
        "`removed` gives what is suppressed as noise: the input less the result of `widen: false`.", default="enhanced"
    )
    gather: GatherKey = param("The header that bounds a gather or line; `none` for one line.", default="auto")
    path: OutputFile | None = param("A picture of what it found and chose.", default=None)

    def check(self, step: Outline) -> None:
        check_picture(self.path)
        axes = step.named[self.design_from] if self.design_from else step.input
        if not replace(axes, n_samples=1, t0=0).same_times(replace(step.input, n_samples=1, t0=0)):
            raise InputError(f"it has {axes}, and the input {step.input}; resample one of them", "design_from")
        self._span(axes)
        check_pair(self.pair, step, axes)
        if self.max_frequency:
            times, frequencies = self._limits(axes)
            axes.check_frequency("max_frequency", *frequencies)
            if any(late <= early for early, late in pairwise(times)):
                raise InputError("the times of the pairs must rise", "max_frequency")

    def _span(self, axes: Axes) -> slice:
        return self.design.slice(axes, "design", FEWEST_SAMPLES) if self.design else slice(0, axes.n_samples)

    def _limits(self, axes: Axes) -> tuple[list[float], list[float]]:
        if isinstance(self.max_frequency, list):
            return [time.time(axes) for time, _ in self.max_frequency], [limit for _, limit in self.max_frequency]
        return [axes.t0], [self.max_frequency or np.inf]

    def run(self, step: Step) -> Traces:
        data = step.input
        source = step.result(self.design_from) if self.design_from else data
        span, (times, frequencies) = self._span(source.axes), self._limits(source.axes)
        wishes = Wishes(
            strength=self.strength,
            widen=self.widen and self.output == "enhanced",
            most_gain=10 ** (self.gain_limit / 20),
            limit_samples=(np.array(times) - source.axes.t0) / data.dt - span.start,
            limits=np.array(frequencies) * data.dt,
            stationary=self.design is not None,
        )
        design = Design(source, span, [step.result(name) for name in self.pair or ()], self.gather, wishes, step.hold)
        record = Record(design, min(self.strength, 1))
        for name, value in record.notes().items():
            step.note(name, value)
        for message in record.doubts():
            step.warn(message)
        if self.path:
            record.draw(step.output(self.path))
        result = design.applied(data) if record.found.any() and self.strength else data
        share = np.float32(min(self.strength, 1))
        if self.output == "removed":
            return combine([data, result], lambda old, new: share * (old.live - new.live))
        if 0 < share < 1:
            return combine([data, result], lambda old, new: share * new.samples + (1 - share) * old.live)
        return result


enhance = array_function(Enhance, "traces, dt, strength")
