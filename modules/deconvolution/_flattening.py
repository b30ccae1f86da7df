"""What the frequency-domain methods share: the data's mean spectrum, and its stable inverse."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Samples, Step

from .._numerics.spectra import power_spectra, smoothed, transform_length


class Windows:
    """Time windows of one length, whose power spectra are averaged over traces. Every live trace counts alike."""

    def __init__(self, starts: Sequence[int], length: int, dt: float, taper: float) -> None:
        self.starts, self.length, self.taper = starts, length, taper
        self.size = transform_length(2 * length, at_least=256)
        self.frequencies = np.fft.rfftfreq(self.size, dt)

    def power(self, samples: Samples) -> Floats:
        """Windows × frequencies, summed over the traces."""
        span = samples[:, self.starts[0] : self.starts[-1] + self.length]
        levels = np.sqrt(np.square(span, dtype=np.float64).mean(axis=1, keepdims=True))
        span = (span / np.where(levels > 0, levels, 1)).astype(np.float32)
        parts = (span[:, start - self.starts[0] :][:, : self.length] for start in self.starts)
        return np.array([power_spectra(part, self.size, self.taper).sum(axis=0) for part in parts])

    def scan(self, step: Step) -> Floats:
        """`power` of all the input's live traces."""
        return np.asarray(sum(step.scan(step.input, lambda block: self.power(block.live))))

    def smooth(self, power: Floats, hertz: float, frequencies: Floats) -> Floats:
        """Power spectra smoothed, and put on other frequencies."""
        rows = smoothed(power, hertz / self.frequencies[1])
        return np.array([np.interp(frequencies, self.frequencies, row) for row in rows])


def stable_inverse(spectrum: NDArray[Any], prewhitening: float) -> NDArray[Any]:
    """conj(W) / (|W|² + prewhitening · max|W|²) along the last axis, scaled to a gain of 1 at the peak of W."""
    unit = spectrum / np.abs(spectrum).max(axis=-1, keepdims=True)
    return np.asarray((1 + prewhitening) * unit.conj() / (np.abs(unit) ** 2 + prewhitening))
