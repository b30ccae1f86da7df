import csv

import numpy as np
import pytest

from seisflow.authoring import InputError
from seisflow.modules import well_tie
from support import noise, public_data, save

DT, LENGTH = 0.004, 400
SERIES = 0.03 * noise(1, LENGTH, 2)[0] * (np.arange(LENGTH) > 40) * (np.arange(LENGTH) < 360)
LOG = 5e6 * np.cumprod((1 + SERIES) / (1 - SERIES))


def recorded(delay=0.0, degrees=0.0, dt=DT):
    """The log's reflections under a 25 Hz Ricker, summed in frequency."""
    f = np.fft.rfftfreq(4096, dt)
    earth = np.exp(-2j * np.pi * f[:, None] * (DT * np.arange(LENGTH) + delay)) @ SERIES
    return np.fft.irfft(earth * f**2 * np.exp(-((f / 25) ** 2) + 1j * np.radians(degrees)))[: round(LENGTH * DT / dt)]


def ricker(times):
    x = (np.pi * 25 * times) ** 2
    return (1 - 2 * x) * np.exp(-x)


@pytest.mark.parametrize(("delay", "degrees", "scale"), [(0, 0, 1), (0.0105, 40, 1e12), (-0.023, -150, 1e-12)])
def test_a_known_shift_and_phase_are_found(delay, degrees, scale):
    trace = scale * recorded(delay, degrees)
    exact = well_tie(trace, LOG, DT, wavelet=ricker(DT * np.arange(-30, 31)))
    assert (exact.shift, exact.phase) == (pytest.approx(delay), pytest.approx(degrees, abs=0.1))
    np.testing.assert_allclose(exact.synthetic, trace, atol=5e-3 * trace.max())
    assert exact.unadjusted == pytest.approx(np.corrcoef(trace, recorded())[0, 1], abs=1e-3)
    blind = well_tie(trace, LOG, DT)
    assert blind.correlation > 0.96
    assert (blind.shift, blind.phase) == (pytest.approx(delay, abs=6e-4), pytest.approx(degrees, abs=6))


def test_a_fixed_phase_and_shift_are_kept():
    tie = well_tie(-recorded(), LOG, DT, phase=0, max_shift=0, t0=1, window=(1.2, 2.4))
    assert (tie.phase, tie.shift, tie.window) == (0, 0, (1.2, 2.4))
    assert tie.correlation < -0.95


def test_the_errors_cover_the_truth_and_grow_as_the_band_narrows():
    def filtered(trace, low, high):
        frequencies = np.fft.rfftfreq(LENGTH, DT)
        return np.fft.irfft(np.fft.rfft(trace) * ((frequencies >= low) & (frequencies <= high)))

    clean, errors = recorded(0.006, 30), []
    for band in ((5, 60), (22, 32)):
        traces = [filtered(clean + clean.std() * hiss, *band) for hiss in noise(20, LENGTH, 4)]
        ties = [well_tie(trace, LOG, DT, max_shift=0.012) for trace in traces]
        assert sum(abs(tie.phase - 30) <= tie.phase_error for tie in ties) >= 17
        assert sum(abs(tie.shift - 0.006) <= tie.shift_error + 1e-9 for tie in ties) >= 17
        errors.append(np.median([tie.phase_error for tie in ties]))
    assert errors[0] < 25 < 40 < errors[1]


def test_noise_does_not_tie():
    assert max(well_tie(trace, LOG, DT).correlation for trace in noise(5, LENGTH, 9)) < 0.3


@pytest.fixture
def tie(run_steps, tmp_path):
    """Ties a line, whose CDP 12 is at the well, and the same trace alone at 2 ms."""
    line = np.array([noise(1, LENGTH)[0], recorded(0.008), np.zeros(LENGTH), np.zeros(LENGTH)])
    headers = {"cdp": [11, 12, 13, 14], "cdpx": [1000, 1250, 1500, 1750], "scalco": -10, "trid": [1, 1, 1, 2], "ep": 1}
    files = {
        "log": save(tmp_path / "log.h5", LOG, cdp=12),
        "pulse": save(tmp_path / "pulse.h5", ricker(0.001 * np.arange(-80, 120)), 0.001, -0.08),
        "line": save(tmp_path / "line.h5", line, **headers),
        "=$fine$": save(tmp_path / "fine.h5", recorded(-0.004, 90, 0.002), 0.002),
    }
    steps = {name: {"module": "read", "path": str(path)} for name, path in files.items()}
    return lambda **params: run_steps(steps | {"tie": {"module": "well_tie", "input": "line", "well": "log", **params}})


def test_several_inputs_give_a_table_and_a_picture(tie, tmp_path):
    run = tie(input=["line", "=$fine$"], wavelet="pulse", table="tie.csv", path="tie.png")
    with open("tie.csv") as file:
        rows = list(csv.DictReader(file))
    assert [(row["input"], row["trace"], row["shift_ms"]) for row in rows] == [
        ("line", "2", "8"),
        ("'=$fine$", "1", "-4"),
    ]
    assert [float(row["phase_degrees"]) for row in rows] == pytest.approx([0, 90], abs=0.5)
    assert min(row["correlation"] for row in run.steps["tie"].notes["ties"]) > 0.999
    assert (tmp_path / "tie.png").read_bytes().startswith(b"\x89PNG")


def test_coordinates_find_the_nearest_trace(tie):
    assert tie(at={"cdpx": 131, "cdpy": 4}).steps["tie"].notes["ties"][0]["trace"] == 2


@pytest.mark.parametrize(
    ("params", "words"), [({"at": {"cdp": 11}}, "the tie is poor"), ({"max_shift": "4ms"}, "limit of max_shift")]
)
def test_a_doubtful_tie_is_pointed_out(tie, params, words):
    assert words in tie(**params).steps["tie"].warnings[0]


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"at": {"cdp": 99}}, "no trace is at the well, cdp 99; the nearest has cdp 14"),
        ({"at": {"cdpx": 9000}}, "no trace is at the well"),
        ({"at": {"cpd": 12}}, "Did you mean 'cdp'"),
        ({"at": {"ep": 1}}, "4 traces have ep 1"),
        ({"at": {"cdp": 13}}, "no signal"),
        ({"at": {"cdp": 14}}, "is dead"),
        ({"well": "pulse"}, "not acoustic impedance"),
        ({"wavelet": "line"}, "one trace"),
        ({"window": ["5s", "6s"]}, "holds 0 samples"),
    ],
)
def test_bad_input_is_refused(tie, params, words):
    with pytest.raises(InputError, match=words):
        tie(**params)


def test_a_lone_trace_from_another_place_is_refused(run_steps, tmp_path):
    steps = {
        name: {"module": "read", "path": str(save(tmp_path / f"{name}.h5", samples, cdp=cdp))}
        for name, samples, cdp in (("log", LOG, 12), ("trace", recorded(), 40))
    }
    with pytest.raises(InputError, match="cdp 12; the nearest has cdp 40"):
        run_steps(steps | {"tie": {"module": "well_tie", "well": "log"}})


def test_a_log_outside_the_window_is_refused():
    with pytest.raises(InputError, match=r"it covers 0 to 0\.396 s"):
        well_tie(recorded(), np.where(np.arange(LENGTH) < 100, LOG, np.nan), DT, window=(1, 1.5))


def test_torosa_ties_with_a_wavelet_from_the_seismic_alone(run_steps):
    run = run_steps(
        {
            "trace": {"module": "read", "path": str(public_data("wells/Torosa1_seismic_alongwell_0_0.sgy"))},
            "logs": {"module": "well", "path": str(public_data("wells/Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"))},
            "tie": {"module": "well_tie", "well": "logs", "window": ["2.46s", "2.98s"]},
        }
    )
    (row,) = run.steps["tie"].notes["ties"]
    assert (row["start_s"], row["end_s"]) == (2.46, 2.98)
    assert row["correlation"] >= 0.85
    assert abs(row["phase_degrees"]) < 30
