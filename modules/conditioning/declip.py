"""Rebuilding clipped samples."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from seisflow.arrays.functions import array_function
from seisflow.authoring import InputError, Module, Outline, Step, Traces, each_trace, param

from .._numerics.repair import Clipping, Repair
from .._numerics.signal_noise import FEWEST_SAMPLES

_SAMPLE = 1_000_000  # samples, from which the levels and the spectrum are found
_UNSURE = 0.2  # share of the samples clipped, beyond which too few are left to pin the rest down


class Declip(Module):
    """Rebuild clipped samples, such as those of a volume that was stored in 8 bits.

    Clipping adds harmonics that follow the reflections, so any sharpening takes them for signal. The clipped samples
    are given the values that minimise ∫ |X(f)|² / P(f) df, where P is the data's own power spectrum, and are never
    made smaller. That is band-limited least squares. No other sample changes.

    The levels are found from the pile of samples at the greatest and the least value. That fails once clipped data
    have been gained, filtered or resampled, so `declip` comes first. `enhance` does this by itself.
    """

    example = "whole: {module: declip}"
    uses_times = False
    works_in_depth = True

    clip: Annotated[float, Field(gt=0)] | tuple[float, float] | None = param(
        "The amplitude at which the samples were clipped, or [low, high]. Found from the data if not given.",
        default=None,
    )
    dropouts: bool = param(
        "Also rebuild up to five zeros in a row that the samples round them contradict.", default=False
    )

    def check(self, step: Outline) -> None:
        if isinstance(self.clip, tuple) and not self.clip[0] < 0 < self.clip[1]:
            raise InputError(f"the low level must be negative and the high one positive, not {list(self.clip)}", "clip")
        if step.input.n_samples < FEWEST_SAMPLES:
            raise InputError(
                f"it takes traces of at least {FEWEST_SAMPLES} samples, and these have {step.input.n_samples}"
            )

    def run(self, step: Step) -> Traces:
        data = step.input
        count = min(len(data), math.ceil(_SAMPLE / data.axes.n_samples))
        sample = [data.read_at(np.linspace(0, len(data) - 1, count).astype(np.int64)).live]
        if self.clip is None:
            clipping = Clipping.find(sample)
        else:
            clipping = Clipping(*self.clip) if isinstance(self.clip, tuple) else Clipping(-self.clip, self.clip)
        share = clipping.share(sample)
        step.note("clipping", f"{share:.2%} of the samples, at {clipping}" if clipping else "none found")
        if share > _UNSURE:
            step.warn(f"{share:.0%} of the samples are clipped, so the rebuilt peaks are only rough")
        if not (sample[0].any() and (clipping or self.dropouts)):
            return data
        repair = Repair(sample, clipping, self.dropouts)
        return each_trace(data, lambda block: repair(block.samples))


declip = array_function(Declip, "traces")
