import numpy as np
import pytest
from scipy.linalg import toeplitz

from seisflow.authoring import InputError
from seisflow.modules import fx_decon
from seisflow.modules._numerics.wavelets import ricker
from support import noise

TIMES, PLACES = 0.004 * np.arange(250), np.arange(70)[:, None]
DIPS = ricker(TIMES - 0.2 - 0.006 * PLACES, 25) - ricker(TIMES - 0.7 + 0.003 * PLACES, 25) + ricker(TIMES - 0.8, 25)


def error(result):
    return np.linalg.norm(result - DIPS) / np.linalg.norm(DIPS)


def predicted(series, order):
    count = len(series)
    lags = np.array([np.vdot(series[: count - k], series[k:]) for k in range(order + 1)])
    taps = np.linalg.solve(toeplitz(lags[:-1]) + 0.01 * lags[0] * np.eye(order), lags[1:])
    left = {n: taps @ series[n - order : n][::-1] for n in range(order, count)}
    right = {n: taps.conj() @ series[n + 1 : n + 1 + order] for n in range(count - order)}
    return np.array([np.mean([side[n] for side in (left, right) if n in side]) for n in range(count)])


@pytest.mark.parametrize(("order", "scale"), [(1, 1), (4, 1e-25), (5, 1e25)])
def test_it_is_the_literal_definition(order, scale):
    line, dead = np.float32(scale * noise(17, 15)), np.arange(17) == 2
    across, down = np.sin(np.pi * (np.arange(10)[:, None] + 0.5) / 10) ** 2, np.sin(np.pi * (np.arange(10) + 0.5) / 10)
    padded = np.pad(line * ~dead[:, None], ((0, 0), (5, 5))).astype(float)
    total, weight = np.zeros_like(padded), np.zeros((17, 1))
    for rows in (slice(start, start + 10) for start in (0, 5, 7)):
        weight[rows] += across
        for times in (slice(start, start + 10) for start in (0, 5, 10, 15)):
            spectra = np.fft.rfft(padded[rows, times] * down, 16)
            for series in spectra.T[1:7]:
                for _ in range(3 * dead[rows].any()):
                    series[dead[rows]] = predicted(series, order)[dead[rows]]
                series[:] = predicted(series, order)
            total[rows, times] += np.fft.irfft(spectra)[:, :10] * down * across
    result = fx_decon(line, 0.004, 10, order, 0.04, (10, 100), dead=dead)
    np.testing.assert_allclose(result, (total / weight * ~dead[:, None])[:, 5:-5], rtol=0, atol=1e-6 * scale)


def test_crossing_dips_pass_and_noise_does_not():
    noisy = DIPS + DIPS.std() * noise(70, 250)
    assert error(fx_decon(DIPS, 0.004)) < 0.1
    assert error(fx_decon(noisy, 0.004)) < 0.45 * error(noisy)
    assert fx_decon(noise(70, 250), 0.004).std() < 0.3


def test_frequencies_outside_the_band_pass():
    traces = noise(30, 250)
    change = np.abs(np.fft.rfft((fx_decon(traces, 0.004, band=(0, 40)) - traces) * np.hanning(250)))
    assert change[:, 55:].max() < 0.02 * change[:, :35].max()


def test_a_dead_trace_stays_dead_and_spares_its_neighbours():
    dead, spoilt = PLACES[:, 0] == 33, DIPS.copy()
    spoilt[33] = 1e3
    result = fx_decon(spoilt, 0.004, dead=dead)
    assert not result[33].any()
    assert np.linalg.norm((result - DIPS)[[32, 34]]) < 0.1 * np.linalg.norm(DIPS[[32, 34]])


def test_lines_are_separate_and_mutes_kept_whatever_the_blocks(process, monkeypatch):
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "7")
    traces, sizes = noise(61, 90), [55, 5, 1]
    traces[:, :20] = 0
    run = process("fx_decon", traces, headers={"fldr": np.repeat([1, 2, 3], sizes)}, gather="fldr", traces=16)
    result = run.open("out").traces[:]
    np.testing.assert_array_equal(result, np.vstack([fx_decon(line, 0.004, 16) for line in np.split(traces, [55, 60])]))
    assert not result[:, :20].any()
    assert "2 of 3 lines" in run.steps["out"].warnings[0]


@pytest.mark.parametrize(("options", "message"), [({"traces": 6}, "at least 8"), ({"band": (50, 10)}, "must rise")])
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        fx_decon(DIPS, 0.004, **options)
