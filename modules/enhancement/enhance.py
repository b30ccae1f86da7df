"""Automatic enhancement."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import (
    GatherKey,
    InMemory,
    InputError,
    Module,
    Outline,
    OutputFile,
    Samples,
    Step,
    Traces,
    each_neighbourhood,
    param,
)

from .._drawing.figure import check_picture
from .._geometry.strips import Direction, choose_strips, find_directions, line_or_volume, live_only, read_strips
from .._numerics.arguments import declared
from .._numerics.signal_noise import Survey, too_small
from .._numerics.structure import HALO
from ._enhance_design import Choice, Enhancer, choose
from ._enhance_record import Record


@dataclass
class _Account:
    notes: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    record: Record | None = None


class Enhance(Module):
    """Suppress incoherent noise along the structure, and widen the band as far as there is signal.

    It needs no parameters. On a sample of the data it finds the dips and measures, by time and frequency,
    the noise N: what a trace's neighbours fail to predict. Then, for every trace:

    1. Means over 3, 7, 15 and 31 traces are taken along the dips. A neighbour that differs by more than
       the noise explains is left out, so the means stop at faults.
    2. Their differences split the data into five lateral scales. A scale with signal S is multiplied by
       S / (S + N). So a strong frequency keeps its lateral detail, and a weak one is stacked widely.
    3. The signal's smooth spectrum is shaped to f^0.25, about that of reflectivity, with a taper up to
       the frequency at which even the widest mean is noise. High frequencies gain about 40 dB at most
       and low ones 15 dB, against the peak. The signal's power at each time stays as it was.

    Every filter is zero-phase and the same for all traces, so times, phase and lateral changes of
    amplitude are kept. Mutes stay zero, and dead traces come out as zeros. A volume, in any trace order,
    is first cleaned along crosslines; that takes scratch space the size of the data, or twice that if it
    is not sorted by inline. What was chosen is in the step's notes and history, and in the picture.

    On pure noise it warns and changes nothing; times of only noise among others with signal are halved
    and not smoothed, which would make false reflections. It does not correct the wavelet's phase, and it takes
    whatever is coherent for signal: multiples, migration smiles, footprint. It takes for noise trace-to-trace
    statics, dips steeper than about half a period a trace, and the weaker of two crossing events, so use it on
    stacks or flattened gathers. Run it before any lateral mixing.

    It follows no one paper: the means are an edge-avoiding à trous transform, and the gains are Wiener's.
    """

    example = "sharp: {module: enhance, path: out/choices.png}"

    strength: float = param(
        "Below 1, that share of the change. Above 1, smoother, bluer and further into the noise.", default=1, ge=0, le=2
    )
    gather: GatherKey = param("The header that bounds a gather or line; `none` for one line.", default="auto")
    path: OutputFile | None = param("A picture of what it found and chose.", default=None)

    def check(self, step: Outline) -> None:
        check_picture(self.path)

    def run(self, step: Step) -> Traces:
        account = _Account()
        result = self._enhanced(step.input, step.hold, account)
        for name, value in account.notes.items():
            step.note(name, value)
        for message in account.warnings:
            step.warn(message)
        if self.path and account.record:
            account.record.draw(step.output(self.path))
        return result

    def _enhanced(self, data: Traces, hold: Callable[[Traces], Traces], account: _Account) -> Traces:
        along, *others = find_directions(data, self.gather)
        picked = choose_strips(data, along)
        strips = read_strips(data, picked)
        if reason := too_small(strips):
            raise InputError(f"cannot tell signal from noise: {reason}")
        account.notes["along"] = along.name
        account.notes["measured on"] = f"{sum(map(len, picked))} of {len(data)} traces"
        if along.lines.prestack:
            account.warnings.append(
                "these are gathers: steep and crossing events count as noise and are weakened, so flatten them first"
            )
        survey, untouched = Survey(strips), data
        for across in others if self.strength else ():
            if (cleaned := self._cleaned(data, across, survey)) is not None:
                data = across.restore(hold(cleaned))
                survey = Survey(read_strips(data, picked))
                account.notes["along"] = f"{across.name}, then {along.name}"
                account.notes["measured on"] += f"; the choices are for the data once cleaned along {across.name}"

        choices = choose(survey, self.strength)
        record = account.record = Record(survey, choices, data.axes, min(self.strength, 1))
        account.notes["signal band"] = record.summary() if record.found.any() else "no usable band"
        account.notes["choices"] = record.table()
        account.warnings += _doubts(choices, record)
        if not (record.found.any() and self.strength):
            return untouched
        result = self._applied(data, along, survey, choices, widen=True)
        return result if along.order is None else along.restore(hold(result))

    def _cleaned(self, data: Traces, direction: Direction, other: Survey) -> Traces | None:
        """A volume with less noise, arranged along a direction; None if nothing continues that way."""
        strips = read_strips(data, choose_strips(data, direction))
        if too_small(strips):
            return None
        survey = Survey(strips, other.balance)
        choices = choose(survey, self.strength, across=other)
        useful = any(choice.band.any() for choice in choices)
        return self._applied(data, direction, survey, choices, widen=False) if useful else None

    def _applied(
        self, data: Traces, direction: Direction, survey: Survey, choices: list[Choice], widen: bool
    ) -> Traces:
        enhancer = Enhancer(survey, choices, data.axes.n_samples, min(self.strength, 1), widen)
        arranged = direction.arrange(data)
        return each_neighbourhood(arranged, direction.lines, HALO, lambda piece: enhancer(live_only(piece), piece.core))


def _doubts(choices: list[Choice], record: Record) -> list[str]:
    if not record.found.any():
        mixed = sum(choice.spectra.fleeting for choice in choices) > len(choices) / 2
        cause = "what is coherent dies within a few traces, like mixed noise" if mixed else "the data look like noise"
        return [f"no usable band: no signal continues from trace to trace, and {cause}. The traces are unchanged"]
    empty = ~record.found & [choice.spectra.total.any() for choice in choices]
    runs = np.flatnonzero(np.diff(np.r_[False, empty, False])).reshape(-1, 2)
    spans = ", ".join(f"{record.times[first]:.3g}–{record.times[stop - 1]:.3g} s" for first, stop in runs)
    return [f"no usable band in {spans}; there the traces are only halved"] if spans else []


def enhance(traces: ArrayLike, dt: float, strength: float = 1) -> Samples:
    """Enhance a line (traces × samples) or a volume (inlines × crosslines × samples). `dt` is in seconds."""

    def hold(view: Traces) -> Traces:
        block = view.read(0, len(view))
        return InMemory(block.samples, view.dt, headers=block.headers)

    account = _Account()
    result = declared(Enhance, strength=strength)._enhanced(line_or_volume(traces, dt), hold, account)
    for message in account.warnings:
        warnings.warn(message, stacklevel=2)
    return np.array(result.read(0, len(result)).samples).reshape(np.shape(traces))
