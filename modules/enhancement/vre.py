"""Virtual resolution enhancement."""

import numpy as np

from seisflow.arrays.functions import array_function
from seisflow.authoring import Duration, InputError, Module, Outline, Samples, Step, Traces, each_trace, param

MAX_POWER = 100


class Vre(Module):
    """Virtual resolution enhancement: narrow every peak and trough.

    A window slides down the trace. Within it, each sample a ≥ 0 becomes p·(a/p)^`power`, where p is the window's
    maximum. Negative samples are treated in the same way, using the minimum. The output at each sample is the mean
    over all the windows that cover it. No sample changes sign or grows.

    The windows start at 0, `step`, 2·`step` and so on, and lie wholly inside the trace. If the last one stops short,
    one more is added at the end. The paper's settings of (`window`, `power`) are (40, 1.8), (35, 2.7) and (24, 1.6),
    with the window in samples. The result is the same as the paper's, but the run time does not depend on the window.

    The effect is cosmetic. The added high frequencies are harmonics, and no thin bed is resolved that was not
    resolved in the input. The method is nonlinear, so do not use its output for AVO or inversion.

    Reference: Rashed and Atef, Open Geosciences 12, 2020.
    """

    example = "sharp: {module: vre, window: 40 samples, power: 1.8}"
    uses_times = False
    works_in_depth = True

    window: Duration = param("Length of the sliding window.", default="40 samples")
    power: float = param(
        "The exponent. A larger value gives narrower peaks, and 1 changes nothing.", default=1.8, ge=1, le=MAX_POWER
    )
    step: Duration = param(
        "The time from one window to the next. It can be at most `window`.", default="1 sample", also="hop"
    )

    def check(self, step: Outline) -> None:
        (window, hop), n = self._lengths(step.input.dt), step.input.n_samples
        if window > n:
            raise InputError(f"a window of {window} samples is longer than the traces, which have {n}", "window")
        if hop > window:
            raise InputError(
                f"a step of {hop} samples is longer than the window, {window}, and would leave gaps", "step"
            )

    def run(self, step: Step) -> Traces:
        window, hop = self._lengths(step.input.dt)
        return each_trace(step.input, lambda block: _vre(block.samples, window, self.power, hop))

    def _lengths(self, dt: float) -> tuple[int, int]:
        return self.window.samples(dt, "window"), self.step.samples(dt, "step")


def _vre(samples: Samples, window: int, power: float, step: int) -> Samples:
    from ._vre_kernel import sharpen

    n = samples.shape[1]
    used = np.zeros(n - window + 1)
    used[::step] = used[-1] = 1
    opened = np.cumsum(np.pad(used, (window, window - 1)))
    share, out = 1 / (opened[window:] - opened[:-window]), np.empty_like(samples)
    work = np.zeros(n), np.zeros((3, 2, n)), np.zeros((2, n + window))
    sharpen(samples, samples.view(np.int32), window, power, used, share, *work, out)
    return out


vre = array_function(Vre, "traces, window, power, step", bare="samples")
