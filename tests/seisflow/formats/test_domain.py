"""Depth and radar data, from reading to writing."""

import csv
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from made_files import packed_rsf, put, records, segy, text_block

import seisflow
from seisflow import InputError
from seisflow.declaration.registry import Registry
from support import invoke, noise

TRACES = noise(12, 300)


def made(folder, interval, text="C 1 A LINE", units=1, traces=TRACES, **headers):
    content = segy(traces, binary={"dt": interval, "units": units}, text=text_block(text), dt=interval, **headers)
    return put(folder, content)


@pytest.mark.parametrize(
    ("interval", "text", "advice"),
    [
        (5000, "PSDM STACK  DOMAIN: DEPTH", "domain: depth to read it at 5 m"),
        (10, "SAMPLE INTERVAL 10 M", "domain: depth to read it at 10 m"),
        (4000, "Depth min: -4502.00 max: -2.00", "domain: depth"),
        (5000, "LINE E5_MIG_FINAL_DEPTH", "domain: depth"),
        (97, "TIMES ARE IN PICOSECONDS", "dt: 97ps"),
        (4000, "PSDM STRETCHED TO TIME", None),
        (4000, "WATER DEPTH 100 M  SHOT DEPTH RANGE 5-9 M  SAMPLE INTERVAL 4 MS", None),
        (4000, "Trace start time/depth : bytes 109-110. COMMON DEPTH POINT STACK", None),
    ],
)
def test_a_text_header_that_declares_another_axis_gets_a_warning(tmp_path, interval, text, advice):
    path = made(tmp_path, interval, text)
    warned = invoke("info", path).stderr
    assert advice in warned if advice else "text header" not in warned
    assert "text header" not in invoke("info", path, "--domain", "time").stderr


@pytest.mark.parametrize(
    ("interval", "units", "setting", "axis", "dt", "t0"),
    [
        (5000, 1, {"domain": "depth"}, "300 samples at 5 m, 20 to 1515 m, Nyquist 100 cycles/km", 5, 20),
        (10000, 2, {"domain": "depth"}, "300 samples at 10 ft, 20 to 3010 ft", 3.048, 6.096),
        (2500, 1, {"dt": "2.5 m"}, "300 samples at 2.5 m, 20 to 767.5 m", 2.5, 20),
        (97, 1, {"dt": "97ps"}, "300 samples at 97 ps, 20 to 49.003 ns, Nyquist 5154.64 MHz", 97e-12, 20e-9),
    ],
)
def test_the_axis_survives_every_format(tmp_path, run_steps, interval, units, setting, axis, dt, t0):
    steps = {"raw": {"module": "read", "path": str(made(tmp_path, interval, units=units, delrt=20)), **setting}}
    done = run_steps(steps | {end: {"module": "write", "path": f"a.{end}"} for end in ("sgy", "rsf", "h5", "su")})
    for end in ("sgy", "rsf", "h5"):
        line = seisflow.open(f"a.{end}")
        assert (line.dt, line.t0) == pytest.approx((dt, t0), rel=1e-12, abs=0)
        assert axis in invoke("info", f"a.{end}").stdout
    written = Path("a.sgy").read_bytes()
    assert [struct.unpack_from(">H", written, at)[0] for at in (3216, 3708, 3716)] == [interval, 20, interval]
    advice = next(warning for warning in done.steps["su"].warnings if "set dt: " in warning).partition("set dt: ")[2]
    assert seisflow.open("a.su", dt=advice).times == pytest.approx(line.times, rel=1e-12, abs=0)
    with h5py.File("a.h5") as file:
        assert file.attrs["format_version"] == (2 if line.domain == "depth" else 1)


def test_an_interval_in_whole_metres_is_told_by_its_size(tmp_path):
    for path in (made(tmp_path, 10, delrt=40), put(tmp_path, packed_rsf(TRACES, "d1=10 o1=40"), "a.rsf")):
        with pytest.warns(UserWarning, match="taken to be 10 m"):
            assert seisflow.open(path, domain="depth").times[:2] == pytest.approx([40, 50])


@pytest.mark.parametrize(("step", "start"), [(12.5, 100), (0.0125, 0.1)])
def test_the_depth_axis_of_an_su_migration_is_in_d1(tmp_path, step, start):
    content = records(TRACES, "<", at={(29, "h"): 130, (181, "f"): step, (185, "f"): start})
    assert seisflow.open(put(tmp_path, content, "a.su"), domain="depth").times[:2] == pytest.approx([100, 112.5])


@pytest.mark.parametrize(("dt", "start", "t0"), [("100ps", "2.5ns", 2.5e-9), ("10 ft", "250 ft", 76.2)])
def test_a_later_start_is_written_in_the_files_own_unit(tmp_path, run_steps, dt, start, t0):
    steps = {"raw": {"module": "read", "path": str(made(tmp_path, 100)), "dt": dt}}
    steps["part"] = {"module": "select", "window": [start, "200 samples"]}
    run_steps(steps | {"out": {"module": "write", "path": "a.sgy"}})
    assert seisflow.open("a.sgy").t0 == pytest.approx(t0, rel=1e-9, abs=0)


def test_rsf_and_xarray_carry_the_unit(tmp_path):
    path = put(tmp_path, packed_rsf(TRACES, "d1=0.01 o1=1 unit1=km"), "a.rsf")
    depth = seisflow.open(path).to_xarray()["depth"]
    assert (depth.attrs["units"], depth.values[:2].tolist()) == ("m", pytest.approx([1000, 1010]))
    assert seisflow.open(path, domain="time").to_xarray()["time"].values[1] == 1.01


STEPS = {
    "agc": ({"window": "200 m"}, {"window": "200ms"}, {"window": "200ns"}),
    "bandpass": (
        {"corners": [5, 10, "40 cycles/km", 50]},
        {"corners": [5, 10, 40, 50]},
        {"corners": [5e6, 1e7, "40 MHz", 5e7]},
    ),
    "mute": ({"top": "100 m"}, {"top": "100ms"}, {"top": "100ns"}),
    "select": ({"window": ["0.1 km", "600 m"]}, {"window": ["0.1s", "600ms"]}, {"window": ["100ns", "600ns"]}),
    "resample": ({"dt": "2 m"}, {"dt": "2ms"}, {"dt": "2000ps"}),
    **dict.fromkeys(("vre", "whiten", "fx_decon", "spectral_decon", "wavelet_scale", "scaling_filter"), ({},) * 3),
    "wavelet": ({"length": "200 m"}, {"length": "200ms"}, {"length": "200ns"}),
}


@pytest.mark.parametrize("module", STEPS)
def test_a_metre_or_a_nanosecond_does_what_a_millisecond_does(tmp_path, run_steps, module):
    path, results = str(made(tmp_path, 4000)), []
    for dt, params in zip(("4 m", "4ms", "4ns"), STEPS[module], strict=True):
        if dt == "4ns" and module in ("wavelet_scale", "scaling_filter"):
            continue  # the wavelet's default length is in samples there
        done = run_steps({"raw": {"module": "read", "path": path, "dt": dt}, "out": {"module": module, **params}})
        results.append(done.open("out"))
    assert [result.domain for result in results[:2]] == ["depth", "time"]
    for result in results:
        np.testing.assert_allclose(result.traces[:], results[1].traces[:], atol=1e-4)


@pytest.mark.parametrize(
    ("dt", "heading", "peak", "labels"),
    [
        ("5 m", "wavenumber (cycles/km)", "peak 20.0 cycles/km", ["Depth (m)", "Wavenumber (cycles/km)"]),
        ("100ps", "frequency (MHz)", "peak 1000.0 MHz", ["Time (ns)", "Frequency (MHz)"]),
    ],
)
def test_spectra_and_pictures_have_the_right_units(tmp_path, run_steps, dt, heading, peak, labels):
    tone = np.tile(np.sin(2 * np.pi * np.arange(1000) / 10), (6, 1))
    steps = {"raw": {"module": "read", "path": str(made(tmp_path, 1000, traces=tone)), "dt": dt}}
    steps |= {"qc": {"module": "spectrum", "table": "s.csv", "path": "1.svg"}, "p": {"module": "plot", "path": "0.svg"}}
    assert run_steps(steps).steps["qc"].notes["raw"].startswith(peak)
    (title, _), *rows = csv.reader(Path("s.csv").read_text().splitlines())
    assert (title, float(max(rows, key=lambda row: float(row[1]))[0])) == (
        heading,
        pytest.approx(float(peak.split()[1])),
    )
    assert all(label in Path(f"{number}.svg").read_text() for number, label in enumerate(labels))


@pytest.mark.parametrize(
    ("read", "step", "words"),
    [
        ({"domain": "depth"}, {"module": "nmo", "velocity": 2000}, "nmo needs traces in time, and these are in depth"),
        ({"domain": "depth"}, {"module": "agc", "window": "200ms"}, "window: it is in units of time.*200 m"),
        ({"domain": "depth"}, {"module": "bandpass", "corners": [5, "40 Hz"]}, "corners: it is in units of time"),
        (
            {"domain": "depth"},
            {"module": "bandpass", "corners": [5, 400]},
            "above the Nyquist wavenumber, 125 cycles/km",
        ),
        ({"domain": "depth"}, {"module": "mute", "velocity": 2000}, "a velocity gives a time"),
        ({"domain": "depth"}, {"module": "plot", "input": ["raw", "other"], "path": "a.png"}, "time together with"),
        ({}, {"module": "agc", "window": "200 m"}, "it is in units of depth.*domain: depth"),
        ({}, {"module": "synth", "dt": "5 m"}, "dt: it is in units of depth"),
        ({"domain": "depth", "dt": "4ms"}, {"module": "agc"}, "the domain is depth, so dt must be too"),
    ],
)
def test_time_and_depth_are_not_mixed(tmp_path, run_steps, read, step, words):
    source = {"module": "read", "path": str(made(tmp_path, 4000))}
    with pytest.raises(InputError, match=words):
        run_steps({"other": source, "raw": source | read, "out": step})


def test_a_plugin_is_refused_depth_unless_it_says_otherwise():
    assert not Registry([Path(__file__).parents[2] / "kinds.py"])["times"].works_in_depth


def test_a_depth_result_replays_though_its_history_spells_defaults_in_seconds(tmp_path, run_steps):
    source = {"module": "read", "path": str(made(tmp_path, 4000)), "domain": "depth"}
    run_steps({"raw": source, "even": {"module": "agc"}, "out": {"module": "write", "path": "a.sgy"}})
    assert invoke("replay", "a.sgy").exit_code == 0
