import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisflow.authoring import InputError
from seisflow.modules import agc
from support import noise


def literal(traces, half):
    result = np.zeros(traces.shape)
    for t in range(traces.shape[1]):
        rms = np.sqrt(np.mean(traces[:, max(t - half, 0) : t + half + 1].astype(float) ** 2, axis=1))
        np.divide(traces[:, t], rms, out=result[:, t], where=rms > 0)
    return result


@given(st.integers(1, 120), st.integers(2, 260), st.integers(1, 35))
def test_matches_the_definition(n, window, count):
    traces = noise(count, n)
    np.testing.assert_allclose(agc(traces, 0.004, window * 0.004), literal(traces, window // 2), rtol=1e-6)


def test_is_exact_after_mutes_spikes_and_quiet_zones():
    traces = noise(18, 600)
    traces[:, :100], traces[:, 200], traces[:, 300:450] = 0, 1e30, 1e-30 * traces[:, 300:450]
    traces[3] = 0
    np.testing.assert_allclose(agc(traces, 0.004, 0.2), literal(traces, 25), rtol=1e-6, atol=1e-18)


def test_as_a_step(process):
    traces = noise(40, 300)
    np.testing.assert_allclose(
        process("agc", traces, window="80ms").open("out").traces[:], literal(traces, 10), rtol=1e-6
    )


@pytest.mark.parametrize("window", [0.004, -1, float("nan"), "1 Hz"])
def test_refuses_an_unusable_window(window):
    with pytest.raises(InputError) as refusal:
        agc(noise(1, 50), 0.004, window)
    assert refusal.value.parameter == "window"
