import numpy as np
import pytest
from scipy import signal

from seisflow.authoring import InputError
from seisflow.modules import bandpass, decon, gabor_decon, mute
from seisflow.modules._numerics.spectra import smoothed
from seisflow.modules._numerics.wavelets import minimum_phase
from support import noise

CORNERS = [3, 8, 60, 75]


def absorbed(reflectivity, q, minimum):
    """Each reflection as its own wavelet: a source spectrum times exp(−πft/Q)."""
    f, t = np.fft.rfftfreq(2048, 0.004), 0.004 * np.arange(reflectivity.shape[1])[:, None]
    logs = -np.log1p(((f - 25) / 20) ** 2) - np.pi * f * t / q
    if minimum:
        logs = signal.hilbert(np.hstack([logs, logs[:, -2:0:-1]])).conj()[:, : len(f)]
    return np.fft.irfft(reflectivity @ np.exp(logs - 2j * np.pi * f * t))[:, : reflectivity.shape[1]]


def likeness(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def fade(length, over):
    return np.sin(np.pi / 2 * np.minimum(np.arange(length, 0, -1) / over, 1)) ** 2


def hyperbolic(power, shares, prewhitening):
    """A level for each hyperbola and each frequency, fitted together to the logarithms."""
    logs = np.log(smoothed(power, 5.12) / np.maximum(shares, 1e-9) + prewhitening / 100 * power.max() / shares.max())
    weights = (shares * power.sum(axis=0) / (power.sum(axis=0) + 1e-4 * power.sum(axis=0).max())).ravel()
    window, frequency = np.indices(power.shape).reshape(2, -1)
    cycles = (0.11 + 0.024 * window) * frequency
    places = 39 * np.sqrt(cycles / cycles.max())
    members = np.rint(places)[:, None] == np.arange(40)
    members = members[:, weights @ members > 1e-6 * (weights @ members).max()]
    terms, used = np.hstack([members, frequency[:, None] == np.arange(65)]), weights * members.any(axis=1)
    ridge = np.diag(np.r_[1e-6 * (used @ members), np.zeros(65)])
    source_free = (logs - (shares * logs).sum(axis=0) / shares.sum()).ravel()
    right = np.r_[(used * source_free) @ members, np.zeros(65)]
    levels = np.linalg.solve(terms.T * used @ terms + ridge, right)[:-65]
    absorption = np.exp(np.interp(places, (used * places) @ members / (used @ members), levels)).reshape(power.shape)
    return absorption * smoothed((power / absorption).sum(axis=0) / shares.sum(), 5.12)


def literal(trace, span, prewhitening):
    """In float64, for a delay of 0.11 s and a window of 18 samples: the hop is 6, and 10 Hz are 5.12 bins of 128."""
    first, n = np.flatnonzero(trace)[0], len(trace)
    away = np.arange(n) - np.arange(0, n + 5, 6)[:, None]
    windows, live = np.exp(-((away / 9) ** 2)) * (abs(away) <= 30), np.r_[np.zeros(first), fade(n - first, 6)]
    transforms = np.exp(-2j * np.pi * away[..., None] * np.arange(65) / 128)
    power = abs(np.einsum("wt,wtf->wf", windows * live * trace, transforms)) ** 2
    shares = ((windows * live) ** 2).sum(axis=1, keepdims=True)
    if span:
        total, weight = smoothed(power.T, span / 0.048).T, smoothed(shares.T, span / 0.048).T
        power = smoothed(total / (weight + 1e-3 * weight.max()), 5.12)
    else:
        power = hyperbolic(power, shares, prewhitening)
    spectra = np.einsum("wt,wtf->wf", windows / windows.sum(axis=0) * fade(n, 12) * trace, transforms)
    pieces = np.fft.irfft(spectra / minimum_phase(np.sqrt(power + prewhitening * power.max()), 1e-12))
    result = (np.take_along_axis(pieces, away % 128, 1) * ((away >= -63) & (away < 65))).sum(axis=0) * (live > 0)
    return result * np.linalg.norm(trace) / np.linalg.norm(result)


@pytest.mark.parametrize(("span", "prewhitening"), [(None, 1e-5), (None, 1e-12), (0.2, 1e-5)])
def test_it_is_the_literal_definition(span, prewhitening):
    traces = bandpass(noise(3, 144), 0.004, [5, 10, 30, 50]) * np.float32([[1], [1e-25], [1e25]])
    traces[0] *= np.hanning(146)[1:-1] ** 4  # which leaves nothing but round-off at high frequencies
    traces[1, :90] = 0
    results = gabor_decon(traces, 0.004, 0.072, span=span, prewhitening=prewhitening, t0=0.11)
    for trace, result in zip(traces.astype(float), results, strict=True):
        expected = literal(trace, span, prewhitening)
        np.testing.assert_allclose(result, expected, rtol=0, atol=3e-5 * abs(expected).max())


@pytest.mark.parametrize("span", [None, 0.8])
@pytest.mark.parametrize("phase", ["minimum", "zero"])
def test_recovers_reflectivity_through_absorption(phase, span):
    reflectivity = noise(6, 500)
    traces, truth = absorbed(reflectivity, 80, phase == "minimum"), bandpass(reflectivity, 0.004, CORNERS)
    result = gabor_decon(traces, 0.004, span=span, prewhitening=1e-9, phase=phase, corners=CORNERS)
    stationary = bandpass(decon(traces, 0.004), 0.004, CORNERS)
    deep = np.s_[:, 300:480]
    assert likeness(result[deep], truth[deep]) > 0.85 > 0.7 > likeness(stationary[deep], truth[deep])


def test_hyperbolic_smoothing_keeps_a_quiet_interval_quieter_than_a_span_does():
    reflectivity = noise(6, 750)
    reflectivity[:, 300:450] *= 0.2
    traces = absorbed(reflectivity, 100, True)
    results = (gabor_decon(traces, 0.004, span=span, corners=CORNERS) for span in (None, 0.4))
    kept, levelled = (result[:, 340:420].std() / result[:, 100:280].std() for result in results)
    assert kept < 0.35 < 0.5 < levelled


def test_keeps_rms_and_mutes_at_any_scale(process):
    traces = noise(1, 300) * np.array([1, 1e-12, 1e12, 0])[:, None]
    traces[:, :60] = 0
    result = process("gabor_decon", traces).open("out").traces[:].astype(float)
    np.testing.assert_allclose(np.linalg.norm(result, axis=1), np.linalg.norm(traces, axis=1), rtol=1e-5)
    np.testing.assert_allclose(result[1] * 1e12, result[2] / 1e12, atol=1e-4)
    assert not result[:, :60].any()


def test_refuses_a_span_shorter_than_the_window():
    with pytest.raises(InputError, match="shorter than the window"):
        gabor_decon(noise(1, 100), 0.004, span=0.1)


def test_the_edges_of_the_band_are_not_taken_for_absorption_under_a_deep_mute():
    traces = bandpass(noise(20, 1100), 0.002, [14, 45], phase="minimum")
    traces = mute(traces, 0.002, top=0.8)
    result = gabor_decon(traces, 0.002, corners=[5, 10, 60, 80])
    spectra = (signal.welch(result[:, start : start + 128], 500, nperseg=128) for start in (400, 900))
    early, late = (np.average(frequencies, weights=power.mean(axis=0)) for frequencies, power in spectra)
    assert early == pytest.approx(late, rel=0.12)
