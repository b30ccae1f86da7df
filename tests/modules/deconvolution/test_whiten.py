import tracemalloc

import numpy as np
import pytest
from scipy import signal

from seisflow.authoring import InputError
from seisflow.modules import whiten
from support import noise


def fading(count=60):
    """Blue and loud at the top, red and quiet below."""
    white, late = noise(count, 1000), np.linspace(0, 1, 1000)
    return (1 - late) ** 2 * 4 * signal.lfilter([1, -0.8], 1, white) + late * signal.lfilter([1], [1, -0.8], white)


def ripple(traces):
    frequencies, power = signal.welch(traces, 250, nperseg=64)
    return np.ptp(10 * np.log10(power.mean(axis=0)[(frequencies > 15) & (frequencies < 90)]))


@pytest.mark.parametrize("window", [slice(60, 260), slice(740, 940)])
def test_flattens_early_and_late_and_keeps_their_levels(process, window):
    traces = fading()
    result = process("whiten", traces, corners=[2, 6, 100, 120]).open("out").traces[:]
    assert ripple(result[:, window]) < 2 < 9 < ripple(traces[:, window])
    assert result[:, window].std() == pytest.approx(traces[:, window].std(), rel=0.15)


def test_keeps_phase_and_lateral_amplitudes():
    pulse = np.exp(-((np.arange(-100, 101) / 3) ** 2))
    result = whiten([pulse, -5 * pulse], 0.004, window=None)
    np.testing.assert_allclose(result[0], result[0, ::-1], atol=1e-5)
    np.testing.assert_allclose(result[1], -5 * result[0], atol=1e-4)
    assert np.count_nonzero(result[0] > result[0].max() / 2) < np.count_nonzero(pulse > 0.5)


def test_keeps_mutes():
    traces = fading(4)
    traces[:, :400] = traces[1, 900:] = traces[2] = 0
    np.testing.assert_array_equal(whiten(traces, 0.004) == 0, traces == 0)


def test_refuses_a_window_too_short_for_a_spectrum():
    with pytest.raises(InputError, match="at least 16"):
        whiten(noise(1, 100), 0.004, window=0.02)


def test_long_traces_are_whitened_in_little_memory():
    red = signal.lfilter([1], [1, -0.9], noise(4, 20_000)).astype(np.float32)
    whiten(red[:, :3000], 0.002)  # so that loading the kernels is not counted
    tracemalloc.start()
    white = whiten(red, 0.002, smoothing=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
    power = signal.welch(white, nperseg=32)[1].mean(axis=0)[2:-1]
    assert power.max() < 2 * power.min()
