"""One faulted earth at 2 ms, and some ways in which a processor might deliver it. Nothing here comes from seisflow."""

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d

DT, TRACES, SAMPLES = 0.002, 120, 560
HERTZ = np.fft.rfftfreq(2048, DT)


def filtered(samples, gain):
    return np.fft.irfft(np.fft.rfft(samples, 2048) * gain)[..., :SAMPLES]


def ricker(peak):
    return (HERTZ / peak) ** 2 * np.exp(-((HERTZ / peak) ** 2))


def beds(times, strengths):
    """Spectra of reflections whose times and strengths are given as beds × traces."""
    return np.einsum("bx,bxf->xf", strengths, np.exp(-2j * np.pi * times[..., None] * HERTZ[:450]))


def section(spectra, wavelet):
    return np.fft.irfft(spectra * wavelet[:450], 2048)[:, :SAMPLES]


@cache
def _earth():
    rng, x = np.random.default_rng(11), np.arange(TRACES)
    depths = rng.uniform(-0.05, 1.2, (160, 1))
    times = depths + 0.015 * np.cos(x / 30 + 2 * depths) + 0.012 * (x > 45 + 25 * depths)
    return beds(times, rng.laplace(size=(160, 1)) * (1 + 0.3 * np.cos(x / 20 + rng.uniform(0, 6, (160, 1)))))


def truth():
    return section(_earth(), np.interp(HERTZ, (2, 6, 80, 100), (0, 1, 1, 0)))


def clean():
    samples = section(_earth(), ricker(25))
    return samples / samples.std()


def noise(snr, gain=1, seed=0):
    samples = filtered(np.random.default_rng(seed).standard_normal((TRACES, 2048)), gain)
    return samples / samples.std() * 10 ** (-snr / 20)


def high_cut():
    return filtered(clean() + noise(14), np.interp(HERTZ, (45, 55), (1, 0)))


def eight_bits(samples, rms=50):
    return np.round(np.clip(samples * rms / samples.std(), -127, 127))


def gained(samples, length=100):
    return samples / np.sqrt(uniform_filter1d(samples**2, length, axis=1))


def mixed(traces=7):
    return uniform_filter1d(clean() + noise(3), traces, axis=0)


def clipped_then_gained():
    return eight_bits(clean() + noise(20), 60) * np.linspace(1, 1.5, SAMPLES)


def most_growth(after, before, dt):
    """In dB, over every window of 60 traces × 400 ms that is mostly live."""

    def means(values):
        return uniform_filter1d(uniform_filter1d(np.float64(values), 60, axis=0), round(0.4 / dt), axis=1)

    live = means(before != 0) > 0.5
    return 10 * np.log10((means(after**2)[live] / means(before**2)[live]).max())
