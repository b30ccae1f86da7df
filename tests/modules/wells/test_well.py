from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisflow.authoring import InputError
from seisflow.modules import well
from seisflow.modules.wells._las import Logs
from support import public_data

# Two layers: 1000 to 1100 m at 2000 m/s (0.1 s), then to 1250 m at 3000 m/s (0.1 s).
DEPTH = np.arange(1000, 1250.1, 0.5)
SPEED, MASS = np.where(DEPTH < 1100, 2000.0, 3000.0), np.where(DEPTH < 1100, 2100.0, 2400.0)
METRIC = {"DEPT.M": DEPTH, "DT.US/M": 1e6 / SPEED, "RHOB.KG/M3": MASS}


def las(curves, wrap=False):
    rows = [[f"{value:.4f}" for value in row] for row in np.nan_to_num(np.transpose([*curves.values()]), nan=-1234.5)]
    lines = [f"{row[0]}\n{' '.join(row[1:])}" if wrap else " ".join(row) for row in rows]
    head = f"~V\nVERS. 2.0:\nWRAP. {'YES' if wrap else 'NO'}:\n~W\nNULL. -1234.5:\nWELL. Test 1:\n~C\n"
    return head + "".join(f"{name} :\n" for name in curves) + "~A\n" + "\n".join(lines) + "\n"


@pytest.fixture
def read(run_steps):
    def run(text, checkshots="1000 0.9\n", encoding="utf-8", **params):
        Path("w.las").write_text(text, encoding)
        Path("c.txt").write_text(checkshots or "")
        done = run_steps({"w": {"module": "well", "path": "w.las", "checkshots": checkshots and "c.txt", **params}})
        return done.open("w"), done.steps["w"].warnings

    return run


def assert_layers(result, top=0.9, boundary=1.0, base=1.1, values=(4.2e6, 7.2e6)):
    times, log = result.times, result.traces[0]
    expected = np.select([times < top, times < boundary, times < base], [0, *values], 0)
    clear = np.abs(times[:, None] - [top, boundary, base]).min(axis=1) > 0.0011
    np.testing.assert_allclose(log[clear], expected[clear], rtol=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        las(METRIC),
        las(METRIC, wrap=True),
        las(METRIC).lower().replace("~", "  ~"),
        las({name: values[::-1] for name, values in METRIC.items()}),
        las(
            {
                "DEPTH.F": DEPTH / 0.3048,
                "DTS.US/F": 6e5 / SPEED,
                "DTCO.usec/ft": 304800 / SPEED,
                "ZDEN.G/C3": MASS / 1e3,
            }
        ),
        las({"MD.metres": DEPTH, "VP.km/s": SPEED / 1e3, "RHO_ED.": MASS / 1e3, "DT.US/M": DEPTH * np.nan}),
    ],
    ids=["metric", "wrapped", "lower case", "upwards", "feet", "velocity"],
)
def test_the_same_rocks_however_they_are_written(read, text):
    result, warnings = read(text, "1050 0.95\n")
    assert_layers(result)
    assert not warnings


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_units_with_signs_in_any_encoding(read, encoding):
    assert_layers(read(las({"DEPT.m": DEPTH, "DT.µs/m": 1e6 / SPEED, "RHOB.g/cm³": MASS / 1e3}), encoding=encoding)[0])


@pytest.mark.parametrize(
    "table",
    ["0 0\n1000 0.8\n1100 0.91\n1250 1.005\n2000 1.5\n", "OWT (ms);MD (km)\n502,5;1,25\n455;1,1\n399;1\n401;1\n"],
)
def test_the_sonic_is_stretched_through_the_checkshots(read, table):
    assert_layers(read(las(METRIC), table)[0], 0.8, 0.91, 1.005)


@pytest.mark.parametrize(
    ("sonic", "density"),
    [("DT.uSec/Foot", "RHOB.gm/cc"), ("DT.microseconds_per_ft", "RHOB.g.cm-3"), ("DT.[US/F]", "RHOB.G/CM**3")],
)
def test_spellings_of_units(read, sonic, density):
    assert_layers(read(las({"DEPT.Meters": DEPTH, sonic: 304800 / SPEED, density: MASS / 1e3}))[0])


def test_a_unit_can_be_stated(read):
    assert_layers(read(las(METRIC).replace("US/M", ""), units={"dt": "us/m"})[0])


def test_shear_and_matrix_curves_are_passed_over(read):
    decoys = {"DT_SLOW.US/M": 1.8e6 / SPEED, "DT_FAST.US/M": 1.7e6 / SPEED, "RHO_MA.KG/M3": 2650 + 0 * MASS}
    text = las({"DEPT.M": DEPTH, **decoys, "DT_2.US/M": 2e6 / SPEED, "XX.US/M": 1e6 / SPEED, "RHO_ED.KG/M3": MASS})
    text = text.replace("DT_2.US/M :", "DT_2.US/M : Shear slowness")
    with pytest.raises(InputError, match="no usual sonic"):
        read(text)
    assert_layers(read(text.replace("XX.US/M :", "XX.US/M : 5 Compressional sonic"))[0])


@pytest.mark.parametrize(("header", "lost"), [("", 12), ("STRT.M 1000:\nSTOP.M 1300:\n", 0)])
def test_a_file_cut_short_is_read_with_a_warning(read, header, lost):
    text = las(METRIC).replace("NULL", header + "NULL")
    result, (warning,) = read(text[: len(text) - lost])
    assert_layers(result)
    assert "was it cut short?" in warning


def test_a_time_curve_serves_for_checkshots(read):
    milliseconds = np.interp(DEPTH, [1000, 1100, 1250], [700, 800, 900])
    assert_layers(read(las(METRIC | {"TWT.MS": milliseconds}), None)[0], 0.7, 0.8, 0.9)


def test_nulls_and_impossible_values_are_bridged_and_reported(read):
    sonic, mass = 1e6 / SPEED, MASS.copy()
    sonic[40:80], sonic[300], sonic[310], mass[:50] = np.nan, 0, -999.25, np.nan
    result, warnings = read(las(METRIC | {"DT.US/M": sonic, "RHOB.KG/M3": mass}), interval=[0, 1220])
    assert_layers(result, top=0.925, base=1.08)
    assert ["1 values of DT" in warnings[0], "widest is 20 m" in warnings[1]] == [True, True]


def test_gardner_stands_in_for_density(read):
    result, warnings = read(las({"DEPT.M": DEPTH, "DT.US/M": 1e6 / SPEED}))
    assert_layers(result, values=(310 * 2000**1.25, 310 * 3000**1.25))
    assert "Gardner" in warnings[0]


@pytest.mark.parametrize(
    ("text", "params", "words"),
    [
        (las(METRIC), {"checkshots": None}, "no time curve"),
        (las(METRIC), {"checkshots": "1000 0.45\n1250 0.55\n"}, "0.50 times as long.*one-way"),
        (las(METRIC), {"checkshots": "md, twt (s)\n1000, 900\n1250, 1100\n"}, "implies a velocity of 2.5 m/s"),
        (las(METRIC), {"checkshots": "1000 0.9\n1250 0.8\n"}, "line 2: 0.8 s at 1250 m is no later"),
        (las(METRIC), {"checkshots": "100 0.1\n200 0.2\n"}, "do not reach the logs"),
        (las(METRIC), {"checkshots": "1000 990 0.9\n"}, "two columns, or a header row"),
        (las(METRIC), {"density": "RHOC"}, "Did you mean 'RHOB'"),
        (las(METRIC), {"interval": [10, 20]}, "0 depths"),
        (las(METRIC).replace("US/M", ""), {}, "DT has no unit"),
        (las(METRIC).replace("KG/M3", "G/CC"), {}, "is its unit really 'g/cc'"),
        (las(METRIC).replace("RHOB.KG/M3", "DT.US/M"), {}, "DT:1 and DT:2"),
        (las(METRIC).replace("DT.", "DT_S."), {}, "no usual sonic"),
        (las(METRIC).replace("1001.0000 500.0000", "1001.0000"), {}, "line 14: there are 2 values"),
        (las(METRIC).replace("1001.0000 500.0000", "1001.0000 5OO"), {}, "row 3 of curve DT is not a number"),
        ("depth,dt\n1,2\n", {}, "cannot be read as LAS"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "~" not in value else "",
)
def test_bad_logs_are_refused(read, text, params, words):
    with pytest.raises(InputError, match=words):
        read(text, **params)


@given(st.lists(st.tuples(st.integers(0, 190), st.text('~ACV.:#, \n-"9', max_size=3)), min_size=1, max_size=4))
def test_a_damaged_file_gives_only_our_own_errors(tmp_path, edits):
    text = las({name: values[:4] for name, values in METRIC.items()})
    for at, new in edits:
        text = text[:at] + new + text[at + 2 :]
    (tmp_path / "w.las").write_text(text)
    try:
        logs = Logs(tmp_path / "w.las")
        curves = [logs.index, *(logs.curve(name, "sonic") for name in logs.names)]
    except InputError:
        return
    assert len({len(curve.values) for curve in curves}) == 1


def test_the_function_puts_a_contrast_at_its_time_without_aliasing_thin_beds():
    depth = np.arange(0, 1000, 0.1)
    mass = np.where(depth < 500, 2000, 2400) * np.exp(0.1 * np.sin(2 * np.pi * depth / 4.7))  # beds at 213 Hz
    log = well(depth, np.full(len(depth), 2000), mass, [(0, 0.1)], 0.004, 300)
    contrasts = np.diff(np.log(log[40:260]))
    np.testing.assert_allclose(contrasts, np.log(1.2) * (np.arange(41, 260) == 150), atol=4e-3)
    assert np.flatnonzero(log)[[0, -1]].tolist() == [25, 274]


def test_torosa_matches_the_impedance_in_its_own_file(run_steps):
    import lasio

    path = public_data("wells/Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS")
    result = run_steps({"w": {"module": "well", "path": str(path), "sonic": "dtc_cs"}}).open("w")
    file = lasio.read(path)
    for start in np.arange(2.4, 2.91, 0.05):
        rows = (file["TIME"] >= 1e3 * start) & (file["TIME"] < 1e3 * start + 50)
        theirs = np.average(np.log(file["AIMP_CS"][rows]), weights=file["DTC_CS"][rows])
        assert np.log(result.traces[0, round(start / result.dt) :][:100]).mean() == pytest.approx(theirs, abs=0.003)
