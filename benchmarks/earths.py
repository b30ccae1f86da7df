"""Seeded earths whose true reflectivity is known. Plain NumPy: nothing here comes from seisflow."""

from dataclasses import dataclass, replace

import numpy as np

DT = 0.004
FINE = 8  # reflections are placed on a grid this much finer than the samples
TRUTH_BAND = (2, 6, 80, 100)
SNRS = (3.0, 9.5, 14.0, 21.0)
WAVELETS = ("ricker", "ormsby", "butterworth")
NOISES = ("white", "band-limited", "red", "like the signal")


@dataclass(frozen=True)
class Earth:
    """Arrays are traces × samples, or a stack of those. `near_fault` marks the samples within two traces of a fault."""

    truth: np.ndarray
    signal: np.ndarray
    noise: np.ndarray
    near_fault: np.ndarray
    snr: float
    wavelet: str
    colour: str
    q: float

    @property
    def data(self):
        return (self.signal + self.noise).astype(np.float32)


def correlation(a, b):
    a, b = np.asarray(a, np.float64), np.asarray(b, np.float64)
    return float(np.sum(a * b) / np.sqrt(np.sum(a * a) * np.sum(b * b)))


def make_earth(seed, traces=200, samples=450, snr=None, wavelet=None, colour=None, q=None):
    """Any 48 consecutive seeds hold every combination of noise level, noise colour and wavelet."""
    rng = np.random.default_rng([seed, 2024])
    snr = SNRS[seed % 4] if snr is None else snr
    colour = colour or NOISES[seed // 4 % 4]
    wavelet = wavelet or WAVELETS[seed % 3]
    drawn_q = float(rng.choice([np.inf, 200, 120, 80]))
    q = q or drawn_q
    spikes, near_fault = _reflectivity(rng, traces, samples)
    f = np.fft.rfftfreq(2048, DT / FINE)
    source = _source(rng, wavelet, f)
    times = np.arange(samples) * DT
    spectra = source * np.exp(-np.pi * f * times[:, None] / q)
    spectra /= np.sqrt(np.sum(spectra**2, axis=1, keepdims=True))  # as after gain recovery
    signal = _convolved(spikes, spectra)
    truth = _convolved(spikes, np.tile(np.interp(f, TRUTH_BAND, [0, 1, 1, 0]), (samples, 1)))
    shape = {
        "white": np.ones_like(f),
        "band-limited": np.interp(f, (3, 8, 60, 100), (0.05, 1, 1, 0.05)),
        "red": 1 / np.sqrt(1 + (f / 15) ** 2),
        "like the signal": spectra[samples // 2] / spectra[samples // 2].max() + 0.03,
    }[colour]
    gain = np.interp(np.fft.rfftfreq(2 * samples, DT), f, shape)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((traces, 2 * samples))) * gain)[:, :samples]
    signal /= signal.std()
    return Earth(truth, signal, noise / noise.std() * 10 ** (-snr / 20), near_fault, snr, wavelet, colour, q)


def make_volume(seed, lines=20, traces=56, samples=250):
    """An earth whose strike runs diagonally across a volume, bent by a dome. Every trace has noise of its own."""
    margin = 8
    earth = make_earth(seed, lines + traces, samples + 2 * margin)
    rng, (inline, crossline) = np.random.default_rng([seed, 3]), np.indices((lines, traces))
    dome = margin * np.cos(inline / 14 + rng.uniform(0, 6)) * np.cos(crossline / 30 + rng.uniform(0, 6)) / 2
    size = 2 * earth.signal.shape[1]
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(size) * dome[..., None])
    truth, signal = (
        np.fft.irfft(np.fft.rfft(line, size)[inline + crossline] * delay)[..., margin : margin + samples]
        for line in (earth.truth, earth.signal)
    )
    colour = np.sqrt(np.mean(np.abs(np.fft.rfft(earth.noise * np.hanning(size // 2), size)) ** 2, axis=0))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((lines, traces, size))) * colour)[..., :samples]
    noise *= signal.std() / noise.std() * 10 ** (-earth.snr / 20)
    return replace(earth, truth=truth, signal=signal, noise=noise, near_fault=np.zeros(truth.shape, bool))


def _source(rng, wavelet, f):
    peak = rng.uniform(20, 35)
    if wavelet == "ricker":
        return (f / peak) ** 2 * np.exp(-((f / peak) ** 2))
    if wavelet == "ormsby":
        return np.interp(f, (4, 10, 1.2 * peak, 2.4 * peak), (0, 1, 1, 0))
    return (f / 10) ** 2 / np.sqrt(1 + (f / 10) ** 4) / np.sqrt(1 + (f / (1.3 * peak)) ** 10)


def _wander(rng, rows, traces, length):
    """Rows of unit variance that vary smoothly over about `length` traces."""
    phases = rng.uniform(0, 2 * np.pi, (rows, 6, 1))
    return np.cos(rng.normal(0, 1 / length, (rows, 6, 1)) * np.arange(traces) + phases).sum(axis=1) / np.sqrt(3)


def _reflectivity(rng, traces, samples):
    """Folded, tilted and faulted beds that change in thickness and strength along the line, on the fine grid."""
    x = np.arange(traces) - traces / 2
    count = int((samples + 600) * rng.uniform(0.25, 0.8))
    depth = np.sort(rng.uniform(-300, samples + 300, count))[:, None]
    strength = rng.laplace(size=(count, 1)) * (1 + rng.uniform(0.1, 0.4) * _wander(rng, count, traces, 25))
    shallow, deep = _wander(rng, 2, traces, rng.uniform(20, 45)) * rng.uniform(3, 16, (2, 1))
    share = np.clip(depth / samples, 0, 1)
    time = depth + (1 - share) * shallow + share * deep + rng.uniform(-0.6, 0.6) * x
    time += rng.uniform(0, 0.4) * _wander(rng, count, traces, 20)
    beds, near_fault = [(time, strength)], np.zeros((traces, samples), bool)
    for _ in range(rng.integers(0, 4)):
        place, lean = rng.uniform(-0.4, 0.4) * traces, rng.uniform(-0.15, 0.15)
        throw = rng.uniform(2, 12) * rng.choice([-1, 1])
        beds = [
            (t + moved * throw, r * ((x > place + lean * (t + moved * throw - samples / 2)) == moved))
            for t, r in beds
            for moved in (False, True)
        ]
        near_fault |= np.abs(x[:, None] - place - lean * (np.arange(samples) - samples / 2)) <= 2
    spikes = np.zeros((traces, samples * FINE))
    for t, r in beds:
        inside = (t >= 0) & (t < samples - 1) & (r != 0)
        at, trace = t[inside] * FINE, np.nonzero(inside)[1]
        np.add.at(spikes, (trace, at.astype(int)), r[inside] * (1 - at % 1))
        np.add.at(spikes, (trace, at.astype(int) + 1), r[inside] * (at % 1))
    return spikes, near_fault


def _convolved(spikes, spectra):
    """Each output sample under the zero-phase wavelet of its own time."""
    wavelets = np.fft.fftshift(np.fft.irfft(spectra), axes=1)
    half = wavelets.shape[1] // 2
    padded = np.pad(spikes, ((0, 0), (half, half)))
    return np.column_stack([padded[:, t * FINE : t * FINE + 2 * half] @ w for t, w in enumerate(wavelets)])
