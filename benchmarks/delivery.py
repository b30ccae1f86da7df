"""What processors do to a section before they deliver it. Plain NumPy and SciPy: nothing here comes from seisflow.

Arrays are lines or volumes, with time last.
"""

import numpy as np
from earths import DT
from scipy.ndimage import uniform_filter1d

ALONE = ("migrated", "smiles", "mixed", "f-x", "cut", "AGC", "clipped", "8 bits", "muted", "footprint")
COMBINED = (
    ("migrated", "smiles", "cut", "AGC"),
    ("mixed", "cut", "clipped", "8 bits"),
    ("migrated", "f-x", "cut", "muted"),
    ("footprint", "mixed", "AGC", "muted"),
    ("migrated", "mixed", "cut", "AGC", "clipped", "8 bits", "muted"),
)
DELIVERIES = (*((name,) for name in ALONE), *COMBINED)


def deliver(signal, noise, steps, seed, width=None):
    """Signal and noise after some of `ALONE`, in the order of a processing sequence. `width` is that of a mix."""
    rng = np.random.default_rng([seed, 2026])
    if "migrated" in steps:
        noise = _migrated(rng, noise)
    if "smiles" in steps:
        noise = (noise + _smiles(rng, noise)) / np.sqrt(2)
    data = signal + noise
    if "footprint" in steps:
        data = _footprint(rng, data, noise)
    if "mixed" in steps:
        width = width or rng.choice([3, 5, 7, 9])
        for axis in range(data.ndim - 1):
            data = uniform_filter1d(data, width, axis=axis)
    if "f-x" in steps:
        data = np.reshape([_predicted(line) for line in data.reshape(-1, *data.shape[-2:])], data.shape)
    if "cut" in steps:
        corner = rng.uniform(45, 85)
        data = filtered(data, lambda f: np.interp(f, (corner, corner * rng.uniform(1.08, 1.25)), (1, 0)))
    if "AGC" in steps:
        data = data / np.sqrt(uniform_filter1d(data**2, round(rng.uniform(0.2, 0.6) / DT), axis=-1))
    if "clipped" in steps:
        level = np.quantile(np.abs(data), 1 - rng.uniform(0.005, 0.04))
        data = np.clip(data, -level, level)
    if "8 bits" in steps:
        data = np.round(data * 127 / np.abs(data).max())
    if "muted" in steps:
        data = _muted(rng, data)
    return data.astype(np.float32)


def filtered(data, response):
    n = data.shape[-1]
    return np.fft.irfft(np.fft.rfft(data, 2 * n) * response(np.fft.rfftfreq(2 * n, DT)))[..., :n]


def _migrated(rng, noise):
    """Migration passes no dip beyond a limit, which falls with time. The noise keeps its spectrum and power."""
    lateral = np.meshgrid(*map(np.fft.fftfreq, noise.shape[:-1]), indexing="ij")
    wavenumber, f = np.sqrt(sum(k**2 for k in lateral))[..., None], np.fft.rfftfreq(noise.shape[-1])
    steepest, ends = rng.uniform(1.5, 4), []  # samples a trace
    for limit in (steepest, steepest / 2.5):
        fan = np.cos(np.pi / 2 * np.minimum(wavenumber / (limit * f + 0.01), 1))
        fan /= np.sqrt(np.mean(fan**2, axis=tuple(range(noise.ndim - 1))))
        ends.append(np.fft.irfftn(np.fft.rfftn(noise) * fan, noise.shape, range(noise.ndim)))
    made = ends[0] + np.linspace(0, 1, noise.shape[-1]) * (ends[1] - ends[0])
    return made * noise.std() / made.std()


def _smiles(rng, noise):
    """Bursts that migration has spread over half ellipses, with the spectrum and power of the noise."""
    n, places = noise.shape[-1], np.indices(noise.shape[:-1])
    f, spectra = np.fft.rfftfreq(2 * n), 0
    for _ in range(40):
        apex, centre = rng.uniform(0.2, 1.2) * n, [rng.uniform(0, size) for size in noise.shape[:-1]]
        distance = np.sqrt(sum((x - c) ** 2 for x, c in zip(places, centre, strict=True)))
        sine = np.minimum(distance / (0.4 * apex), 1)[..., None]
        spectra = spectra + rng.laplace() * (1 - sine**2) ** 3 * np.exp(-2j * np.pi * f * apex * np.sqrt(1 - sine**2))
    colour = np.sqrt(np.mean(np.abs(np.fft.rfft(noise, 2 * n).reshape(-1, n + 1)) ** 2, axis=0))
    made = np.fft.irfft(spectra * uniform_filter1d(colour, 9))[..., :n]
    return made * noise.std() / made.std()


def _footprint(rng, data, noise):
    """Stripes of amplitude and of noise that repeat with the spread, and fade with time."""
    period, fade = rng.integers(3, 9), np.linspace(1, 0.3, data.shape[-1])
    place = np.arange(data.shape[-2]) % period
    repeated = noise.reshape(-1, noise.shape[-1])[:: noise.shape[-2] // period][:period]
    stripes = np.cos(2 * np.pi * place / period)[:, None]
    return data * (1 + 0.25 * fade * stripes) + 0.5 * fade * (repeated - repeated.mean(axis=0))[place]


def _predicted(line, length=4, width=30, duration=64):
    """f-x prediction filtering, forward and backward, in overlapping windows."""
    padded = np.pad(line, ((0, 0), (duration, duration)))
    total, weight = np.zeros_like(padded), np.zeros_like(padded) + 1e-12
    width = min(width, len(line))
    across, along = np.hanning(width + 2)[1:-1, None], np.hanning(duration + 1)[:-1]
    for x in {*range(0, len(line) - width, width // 2), len(line) - width}:
        for t in range(0, padded.shape[1] - duration, duration // 2):
            window = np.s_[x : x + width, t : t + duration]
            spectra = np.fft.rfft(padded[window] * along).T
            made, count = np.zeros_like(spectra), np.zeros(width)
            for way in (1, -1):
                rows = np.lib.stride_tricks.sliding_window_view(spectra[:, ::way], length + 1, axis=1)
                past, adjoint = rows[..., :-1], rows[..., :-1].conj().transpose(0, 2, 1)
                gram = adjoint @ past
                gram += (0.01 * gram[:, :1, :1].real + 1e-20) * np.eye(length)
                made[:, ::way][:, length:] += (past @ np.linalg.solve(gram, adjoint @ rows[..., -1:]))[..., 0]
                count[::way][length:] += 1
            total[window] += across * np.fft.irfft((made / count).T)
            weight[window] += across * along
    return (total / weight)[:, duration:-duration]


def _muted(rng, data):
    """A hard top mute that deepens towards one end, a short one at the bottom, and a few samples lost."""
    x, t = np.linspace(0, 1, data.shape[-2])[:, None], np.arange(data.shape[-1])
    top = data.shape[-1] * (0.04 + rng.uniform(0.05, 0.3) * x**4)
    return data * ((t >= top) & (t < len(t) - rng.integers(1, 6))) * (rng.random(data.shape) > 0.001)
