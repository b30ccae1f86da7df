import numpy as np
import pytest

from seisflow.authoring import Axes, InputError
from seisflow.modules import semblance
from seisflow.modules._numerics.sinc import interpolate
from seisflow.modules.gathers._scan import Hyperbolas
from support import noise

DT = 0.004
TIMES = DT * np.arange(400)
OFFSETS = np.arange(100, 1300, 100)
EVENTS = ((0.6, 1800), (1.1, 2400))


def wavefield(times):
    """Rickers on two hyperbolas, at a row of times for each offset."""
    phases = [(np.pi * 25 * (times - np.hypot(t0, OFFSETS[:, None] / speed))) ** 2 for t0, speed in EVENTS]
    return sum((1 - 2 * x) * np.exp(-x) for x in phases) + 0.01 * np.sin(90 * times + OFFSETS[:, None])


def test_it_matches_the_definition_on_an_analytic_wavefield():
    result = semblance(wavefield(TIMES), DT, OFFSETS, (1600, 2600), 200, window=0.024, stretch_mute=None)
    for row, speed in zip(result, range(1600, 2601, 200), strict=True):
        for centre in range(100, 320, 7):
            along = wavefield(np.hypot(TIMES[centre - 3 : centre + 4], OFFSETS[:, None] / speed))
            assert row[centre] == pytest.approx((along.sum(0) ** 2).sum() / (12 * (along**2).sum()), abs=2e-3)


@pytest.mark.parametrize(("t0", "limit"), [(0, 1.3), (-0.1, None), (0.3, 2)])
def test_the_sums_leave_out_exactly_what_is_muted_or_off_the_trace(t0, limit):
    traces, times, speeds = wavefield(TIMES), t0 + TIMES, np.arange(1510.0, 2600, 100)
    traces[3] = 0
    sums = Hyperbolas.of(Axes(400, DT, t0), speeds, limit).sums(np.float32(traces), -OFFSETS)
    for (total, energy, fold), speed in zip(sums.transpose(1, 0, 2), speeds, strict=True):
        arrivals = np.hypot(times, OFFSETS[:, None] / speed)
        live = (times > -1e-9) & (arrivals <= times[-1]) & (arrivals <= (limit * times if limit else np.inf))
        along = interpolate(traces, (arrivals - t0) / DT) * live
        # Straight lines between eighths of a sample are out by up to 0.001 in each trace.
        np.testing.assert_allclose([total, energy], [along.sum(0), (along**2).sum(0)], atol=0.02)
        assert np.array_equal(fold, np.delete(live, 3, axis=0).sum(0))


def test_panels_peak_at_the_true_velocities_whatever_a_dead_trace_holds(process):
    traces = np.tile(wavefield(TIMES), (2, 1))
    traces[3] = 100 * noise(1, 400)
    headers = {"cdp": np.repeat([4, 5], 12), "offset": np.tile(OFFSETS, 2), "trid": np.where(np.arange(24) == 3, 2, 1)}
    result = process("semblance", traces, headers=headers, velocities=[1500, 3000], step=50).open("out")
    assert result.headers["cdp"].tolist() == [4] * 31 + [5] * 31
    for panel, speeds in zip(
        result.traces[:].reshape(2, 31, -1), result.headers["velocity"].reshape(2, 31), strict=True
    ):
        for t0, speed in EVENTS:
            assert speeds[panel[:, round(t0 / DT)].argmax()] == speed
            assert 0.9 < panel[:, round(t0 / DT)].max() <= 1


def test_the_few_traces_that_the_mute_spares_do_not_look_coherent():
    assert semblance(noise(48, 200), DT, 50 * np.arange(1, 49), step=200).max() < 0.4


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"velocities": [3000, 2000]}, "lowest"),
        ({"step": 0.1}, "2 to 2000"),
        ({"window": "9s"}, "window"),
        ({}, "not sorted"),
    ],
)
def test_bad_input_is_refused(process, params, words):
    with pytest.raises(InputError, match=words):
        process("semblance", noise(3, 50), headers={"cdp": [1, 2, 1], "offset": 50}, **params)
