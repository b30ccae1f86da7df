import subprocess
import sys

import numpy as np
import pytest
from pictures import panels, saved_figures, value_at
from scipy.signal.windows import tukey

from seisflow.authoring import InputError
from seisflow.modules import spectrum
from support import noise, save


def ricker(dt, peak=30.0):
    squared = (np.pi * peak * np.arange(-0.2, 0.2, dt)) ** 2
    return (1 - 2 * squared) * np.exp(-squared)


def table(path="out.csv"):
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    """Large data have a transform of their own."""
    if request.param == "large":
        monkeypatch.setattr("seisflow.modules.qc.spectrum._WORTH_A_KERNEL", 0)


@pytest.mark.parametrize("n, length", [(7, 512), (513, 540), (729, 750), (1001, 1024), (1250, 1250)])
@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_measures_hold_at_any_length_and_scale(process, either_size, n, length, unit):
    samples = noise(37, n) * 10.0 ** -(np.arange(37) % 4)[:, None]
    samples[20] = 0
    process("spectrum", unit * samples, table="out.csv", taper=0)
    expected = np.abs(np.fft.rfft(samples, length)).mean(axis=0)
    assert table()["in"] == pytest.approx(20 * np.log10(expected / expected.max()), abs=0.001)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_table_is_the_mean_amplitude_of_live_traces_in_the_window(process, either_size, unit):
    samples = np.cumsum(noise(900, 700), axis=1)
    dead = np.arange(900) % 7 == 0
    samples[dead] = 1e3
    params = {"window": ["0.3s", "2696ms"], "table": "out.csv", "normalise": "none"}
    process("spectrum", unit * samples, t0=0.1, headers={"trid": 1 + dead}, **params)
    weights = tukey(1201, 0.2)[1::2]
    expected = np.abs(np.fft.rfft(samples[~dead, 50:650] * weights)).mean(axis=0)
    assert table()["frequency"] == pytest.approx(np.fft.rfftfreq(600, 0.004))
    assert table()["in"] == pytest.approx(20 * np.log10(unit * expected), abs=0.001)


def test_the_measures_of_a_ricker_are_the_analytic_ones(process):
    notes = process("spectrum", ricker(0.002), dt=0.002).steps["out"].notes
    (row,) = notes["spectral measures"]
    # The amplitude is u²·exp(1 − u²), with u the frequency over the peak's.
    assert row["peak (Hz)"] == pytest.approx(30, abs=0.1)
    assert row["centroid (Hz)"] == pytest.approx(30 * 8 / (3 * np.sqrt(2 * np.pi)), abs=0.1)
    for drop in (6, 20):
        u = np.array([row[f"{edge} at −{drop} dB (Hz)"] for edge in ("low", "high")]) / 30
        assert 20 * np.log10(u**2 * np.exp(1 - u**2)) == pytest.approx(-drop, abs=0.2)
    assert notes["in"].startswith("peak 30.0 Hz, centroid 31.9 Hz")


def test_a_filter_that_starts_at_its_peak_is_not_tapered():
    frequencies, amplitude = spectrum(0.5 ** np.arange(60), 0.004)
    assert amplitude == pytest.approx(1 / np.abs(1 - 0.5 * np.exp(-2j * np.pi * frequencies * 0.004)), rel=1e-5)


def test_the_taper_does_not_change_the_level_of_an_event_between_its_ends():
    assert spectrum(ricker(0.004), 0.004, taper=0.1)[1] == pytest.approx(spectrum(ricker(0.004), 0.004, 0)[1], abs=1e-5)


def test_data_that_is_cut_off_does_not_leak():
    frequencies, amplitude = spectrum(np.cos(2 * np.pi * 20.3 * 0.004 * np.arange(500)), 0.004)
    assert amplitude[frequencies > 60].max() < 1e-4 * amplitude.max()


def test_smoothing_spreads_a_line_over_its_width():
    frequencies, amplitude = spectrum(np.cos(2 * np.pi * 50 * 0.004 * np.arange(4000)), 0.004, 0.5, smoothing=6)
    assert np.ptp(frequencies[amplitude > amplitude.max() / 2]) == pytest.approx(6, abs=0.2)


def test_inputs_of_unlike_sampling_share_a_table_and_keep_their_levels(run_steps):
    steps = {
        "coarse": {"module": "read", "path": str(save("a.h5", ricker(0.004), 0.004))},
        "fine": {"module": "read", "path": str(save("b.h5", 2 * ricker(0.001), 0.001))},
    }
    run_steps(
        steps | {"out": {"module": "spectrum", "input": [*steps, "fine"], "normalise": "first", "table": "out.csv"}}
    )
    levels = table()
    band = (levels["frequency"] > 15) & (levels["frequency"] < 70)
    assert levels.dtype.names == ("frequency", "coarse", "fine", "fine_2")
    assert levels["fine"][band] - levels["coarse"][band] == pytest.approx(6.02, abs=0.05)
    assert np.array_equal(np.isnan(levels["coarse"]), levels["frequency"] > 125)
    assert levels["frequency"][-1] == 500


def test_the_picture_shows_the_table(process, monkeypatch):
    figures = saved_figures(monkeypatch)
    process("spectrum", ricker(0.001), dt=0.001, path="out.png", table="out.csv")
    (panel,) = panels(figures[0])
    assert panel.lines[0].get_ydata() == pytest.approx(table()["in"], abs=1e-3)
    assert 90 < panel.get_xlim()[1] < 120, "the axis ends where the spectrum does, not at Nyquist"


def test_the_sectional_display_follows_the_frequency_of_each_trace(process, monkeypatch):
    figures = saved_figures(monkeypatch)
    tones = np.linspace(10, 100, 70)
    samples = np.cos(2 * np.pi * tones[:, None] * 0.004 * np.arange(300))
    process("spectrum", samples, headers={"cdp": 201 + np.arange(70)}, style="sectional", path="out.png")
    (panel,) = panels(figures[0])
    grid = np.arange(1, 110, 0.25)
    for trace in (0, 33, 69):
        assert grid[np.argmax([value_at(panel, 201 + trace, f) for f in grid])] == pytest.approx(tones[trace], abs=2)


@pytest.mark.parametrize("style", ["mean", "sectional"])
def test_silence_is_a_warning(process, style):
    run = process("spectrum", np.zeros((1, 1)), path="out.png", table="out.csv", style=style)
    assert run.steps["out"].warnings == ["in has no energy, so it has no spectrum"]
    assert np.isfinite(table()["in"]).all()


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"style": "sectional", "table": "a.csv"}, "there is no path"),
        ({"path": "a.png", "max_frequency": 200}, "above the Nyquist"),
        ({"path": "a.png", "horizontal": "cdp"}, "only to style: sectional"),
        ({"window": ["0s", "1ms"]}, "needs at least 2"),
    ],
)
def test_refusals(process, params, message):
    with pytest.raises(InputError, match=message):
        process("spectrum", noise(2, 50), **params)


def test_a_table_alone_loads_no_matplotlib(tmp_path):
    save(tmp_path / "a.h5", noise(2, 50))
    steps = {"in": {"module": "read", "path": "a.h5"}, "out": {"module": "spectrum", "table": "out.csv"}}
    code = f"import sys, seisflow; seisflow.run({ {'steps': steps} }); sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
