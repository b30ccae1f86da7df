"""The logarithmic time-frequency transform."""

from typing import Any, Literal

import numpy as np

from seisflow.arrays.functions import array_function
from seisflow.authoring import Decibels, Duration, InputError, Module, Outline, Samples, Step, Traces, each_trace, param

from .._numerics.spectra import gaussian_taper, transform_length

LOWEST_FLOOR = -300.0  # dB; float64's round-off, which is all that bounds the logarithm when there is no floor

_SINGLE_PRECISION_FLOOR = -80.0
_SHORTEST = 4
_BATCH = 1 << 18  # samples transformed at once: few enough for the cache, and enough to let go of the GIL


class LogStft(Module):
    """Widen the band by replacing each short-time amplitude spectrum with its logarithm.

    This uses a short-time Fourier transform (STFT). The zero-padded trace is cut into overlapping frames of
    2·(`window` // 2) + 1 samples, centred on 0, `hop`, 2·`hop` and so on. Each frame is tapered by g = exp(−½ (2.5 k
    / half-length)²) and transformed at the next power of two. Its amplitude spectrum A is limited below by `floor`,
    relative to its maximum, and is replaced by

        c · (log A − min log A)

    where c keeps the frame's energy. The phase is kept, and the output trace is Σ g·frame / Σ g². A frame with a flat
    spectrum, such as that of a single spike, is unchanged. `window: none` gives the paper's first variant, which is
    one transform of the whole trace. The trace is then padded to at least twice its length to avoid wraparound.

    The paper's settings are `hop: 1 sample` and `floor: none`. The default hop gives nearly the same result in a
    fraction of the time. A lower floor sharpens more. With no floor at all, the result depends on the weakest
    frequency, which in clean data is only rounding error.

    The method is nonlinear, so do not use its output for AVO or inversion. It boosts noise, especially at frequencies
    with no signal, so follow it with `bandpass`. Strong events leave faint echoes up to a window's length away, even
    in muted zones.

    Reference: Roshandel Kahoo and Gholtashi, Iranian Journal of Oil & Gas Science and Technology, 2015.
    """

    example = "sharp: {module: log_stft, window: 400ms, floor: -40 dB}"
    uses_times = False
    works_in_depth = True

    window: Duration | Literal["auto"] | None = param(
        "The length of a frame. `auto` is a quarter of the trace, and `none` makes one transform of the whole trace.",
        default="auto",
    )
    hop: Duration | None = param(
        "The time from one frame to the next. The default is a sixteenth of the window.", default=None
    )
    floor: Decibels | None = param(
        "Amplitudes further than this below a frame's peak are raised to this level. `none` sets no floor.",
        default=-60,
        lt=0,
        ge=LOWEST_FLOOR,
    )

    def check(self, step: Outline) -> None:
        self._lengths(step.input.n_samples, step.input.dt)

    def run(self, step: Step) -> Traces:
        half, hop = self._lengths(step.input.axes.n_samples, step.input.dt)
        if half:
            step.note("frames", f"{2 * half + 1} samples, every {hop}")
        return each_trace(step.input, lambda block: _log_stft(block.samples, half, hop, self.floor))

    def _lengths(self, n_samples: int, dt: float) -> tuple[int, int]:
        """Half a frame, which is 0 for one transform of the whole trace, and the hop."""
        hop = self.hop.samples(dt, "hop") if self.hop else None
        if self.window is None:
            if hop is not None:
                raise InputError("there is no hop with window: none, which is one transform of the trace", "hop")
            return 0, n_samples
        length = self.window.samples(dt) if isinstance(self.window, Duration) else n_samples // 4
        if not _SHORTEST <= length <= n_samples:
            raise InputError(
                f"a window of {length} samples must be from {_SHORTEST} to the traces' length, {n_samples}", "window"
            )
        if hop is not None and hop > length // 2:
            raise InputError(f"a hop of {hop} samples is more than half the window, which has {length}", "hop")
        return length // 2, hop or max(1, length // 16)


def _log_stft(samples: Samples, half: int, hop: int, floor: float | None) -> Samples:
    from .._numerics._lanes import LANES
    from ._log_stft_kernel import cut, overlap_add, take_logarithms

    n = samples.shape[1]
    level = LOWEST_FLOOR if floor is None else floor
    real: Any = np.float32 if level >= _SINGLE_PRECISION_FLOOR else np.float64
    taper = (gaussian_taper(half) if half else np.ones(n)).astype(real)
    size, count = transform_length(len(taper) if half else 2 * n), -(-n // hop)
    rows = max(1, _BATCH // size)
    group = max(1, min(len(samples), rows // count))
    batch = np.zeros((min(rows, group * count), size), real)
    padded, weight = np.zeros((group, n + 2 * half), np.float32), np.zeros(n + 2 * half, real)
    for centre in range(0, n, hop):
        weight[centre : centre + len(taper)] += taper**2
    share, result = 1 / weight[half : half + n], np.empty_like(samples)
    power = np.zeros((size // 2 // LANES + 1) * LANES)
    work = power, power.view(np.int64), power.astype(np.float32), power.astype(np.float32)
    for start in range(0, len(samples), group):
        out = result[start : start + group]
        padded[: len(out), half : half + n] = samples[start : start + group]
        totals = np.zeros((len(out), n + 2 * half), real)
        for first in range(0, len(out) * count, len(batch)):
            pieces = batch[: len(out) * count - first]
            cut(padded, first, count, hop, taper, pieces)
            spectra = np.fft.rfft(pieces, norm="ortho")  # the default norm would work in double precision
            take_logarithms(spectra.view(real), 10 ** (level / 10), *work)
            overlap_add(np.fft.irfft(spectra, norm="ortho"), first, count, hop, taper, totals)
        np.multiply(totals[:, half : half + n], share, out=out, casting="same_kind")
    return result


log_stft = array_function(LogStft, "traces, window, hop, floor", bare="samples")
