import csv
import subprocess
import sys

import numpy as np
import pytest
from made_files import packed_rsf, put, records, segy

from seisflow import InputError
from support import noise, statuses

TRACES = noise(12, 40)


@pytest.fixture
def after_reading(run_steps, tmp_path):
    def run(content, step=None, **params):
        put(tmp_path, content)
        return run_steps({"raw": {"module": "read", "path": "line.sgy", **params}} | ({"out": step} if step else {}))

    return run


ROW, COLUMN = np.divmod(np.arange(12), 4)
RAGGED = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])


@pytest.mark.parametrize(
    ("headers", "lines"),
    [
        ({}, [range(12)]),
        ({"cdp": [1, 2, 3, 4, 4, 5, 6, 7, 8, 9, 10, 11]}, [range(12)]),
        ({"iline": ROW[RAGGED] + 1, "xline": COLUMN[RAGGED] + 1}, [range(3), range(3, 7), range(7, 10)]),
        ({"iline": COLUMN + 1, "xline": ROW + 1}, [range(4), range(4, 8), range(8, 12)]),
    ],
    ids=["no line numbers", "repeated cdp", "ragged outline", "crossline-sorted"],
)
def test_every_trace_is_read_in_order_and_has_the_right_neighbours(after_reading, headers, lines):
    count = lines[-1].stop
    done = after_reading(
        segy(np.eye(count), **headers), {"module": "heal", "velocity": 1e9, "spacing": 25, "keep_time": True}
    )
    np.testing.assert_array_equal(done.open("raw").traces[:], np.eye(count))
    mixed = np.abs(done.open("out").traces[:]) > 0.01
    for line in lines:
        for trace in line:
            assert np.flatnonzero(mixed[trace]).tolist() == [other for other in line if abs(other - trace) <= 1]


def test_moved_line_numbers_bound_the_lines(after_reading):
    content = segy(np.eye(12), at={(221, "i"): ROW + 1, (225, "i"): COLUMN + 1})
    mixed = after_reading(content, {"module": "mix"}, headers={"iline": 221, "xline": [225, "int32"]}).open("out")
    assert np.flatnonzero(mixed.traces[3]).tolist() == [2, 3]


STEPS = np.arange(12)
SCALARS = np.array([-100, 1, 0, -10] * 3)


@pytest.mark.parametrize(
    ("headers", "metres"),
    [
        ({"cdpx": 1250 * STEPS, "scalco": -100}, 12.5),
        ({"cdpx": 25 * STEPS, "scalco": 0}, 25),
        ({"cdpx": 15 * STEPS, "cdpy": 20 * STEPS, "scalco": 1}, 25),
        ({"cdpx": (5000 + 25 * STEPS) * np.maximum(-SCALARS, 1), "scalco": SCALARS}, 25),
        ({"cdpx": 100 * STEPS, "binary": {"units": 2}}, 30.48),
        ({"cdpx": 50000 + 4 * STEPS, "cdpy": 600000, "scalco": -10000, "counit": 3}, 22.24),
        ({"cdpx": 3600 + STEPS, "cdpy": 0, "counit": 2}, 30.89),
        ({"cdpx": 500000 + 25 * STEPS, "cdpy": 6000000, "counit": 3}, 25),
        ({}, None),
    ],
)
def test_distances_are_right_or_asked_for(after_reading, headers, metres):
    content, heal = segy(TRACES, cdp=STEPS + 1, **headers), {"module": "heal", "velocity": 9000}
    if metres is None:
        with pytest.raises(InputError, match="spacing"):
            after_reading(content, heal)
    else:
        assert float(after_reading(content, heal).steps["out"].notes["spacing"].split()[0]) == pytest.approx(metres)


@pytest.mark.parametrize("delays", [[-40] * 3, [-40, 0, 24]])
def test_a_window_cuts_at_true_times(after_reading, delays):
    times = np.array(delays)[:, None] + 4.0 * np.arange(40)
    piece = after_reading(segy(times, delrt=delays), {"module": "select", "window": ["40ms", "60ms"]}).open("out")
    np.testing.assert_allclose(piece.traces[:], np.tile(1e3 * piece.times, (3, 1)))
    assert piece.t0 == pytest.approx(0.04)


def test_a_spectrum_window_is_at_true_times(after_reading):
    times = np.array([[-0.4], [0.0], [0.4]]) + 0.004 * np.arange(400)
    traces = np.where((times > 0.4) & (times < 0.8), np.sin(2 * np.pi * 30 * times), 5 * np.sin(2 * np.pi * 80 * times))
    after_reading(
        segy(traces, delrt=[-400, 0, 400]), {"module": "spectrum", "window": ["0.41s", "0.79s"], "table": "s.csv"}
    )
    with open("s.csv") as file:
        frequency, level = np.array(list(csv.reader(file))[1:], float).T
    assert frequency[level.argmax()] == pytest.approx(30, abs=2)


def test_a_late_trace_that_check_does_not_sample_is_still_timed(after_reading):
    delays = np.where(np.arange(3000) == 1001, 8, 0)
    piece = after_reading(segy(np.ones((3000, 4)), delrt=delays), {"module": "select", "window": ["0s", "4ms"]})
    assert np.flatnonzero(~piece.open("out").traces[:].any(axis=1)).tolist() == [1001]


def test_nan_is_an_error_that_says_where_or_becomes_zero(after_reading, tmp_path):
    traces = TRACES.copy()
    traces[4, 6], traces[4, 9], traces[7, 0] = np.nan, np.inf, np.nan
    write = {"module": "write", "path": "out.sgy"}
    with pytest.raises(InputError, match=r"line\.sgy: trace 5, sample 7 is NaN. nan: zero"):
        after_reading(segy(traces), write, keep=False)
    assert not (tmp_path / "out.sgy").exists()
    done = after_reading(segy(traces), nan="zero")
    np.testing.assert_array_equal(done.open("raw").traces[:], np.nan_to_num(traces, posinf=0))
    assert "3 NaN or infinite sample(s), in 2 trace(s)" in done.steps["raw"].warnings[0]


def test_a_truncated_file_fails_the_check_and_can_be_salvaged(after_reading, run_steps):
    done = after_reading(segy(TRACES)[:-50], salvage=True)
    assert len(done.open("raw")) == 11
    assert "11 whole traces" in done.steps["raw"].warnings[0]
    with pytest.raises(InputError, match="11 whole traces"):
        run_steps({"raw": {"module": "read", "path": "line.sgy"}}, dry_run=True)


def test_a_pattern_notices_a_new_file(run_steps, tmp_path):
    steps = {"raw": {"module": "read", "path": "shot?.su"}}
    for number in (1, 2, 3):
        put(tmp_path, records(TRACES, fldr=number), f"shot{number}.su")
        assert run_steps(steps).open("raw").headers["fldr"][::12].tolist() == list(range(1, number + 1))
    assert statuses(run_steps({"raw": {"module": "read", "path": ["shot1.su", "shot[23].su"]}})) == {"raw": "cached"}


def test_a_change_to_the_data_behind_an_rsf_header_is_noticed(run_steps, tmp_path):
    put(tmp_path, b"n1=40 n2=12 d1=0.004 in=line.rsf@", "line.rsf")
    for traces in (TRACES, -TRACES):
        put(tmp_path, traces.astype("<f4").tobytes(), "line.rsf@")
        np.testing.assert_array_equal(
            run_steps({"raw": {"module": "read", "path": "line.rsf"}}).open("raw").traces, traces
        )
    with pytest.raises(InputError, match="would overwrite"):
        run_steps(
            {
                "raw": {"module": "read", "path": "line.rsf"},
                "out": {"module": "write", "path": "line.rsf@", "format": "su"},
            }
        )


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"dt": 4}, "needs a number and a unit"),
        ({"dt": "2 samples"}, "must be a time"),
        ({"sample_format": "iee"}, "Did you mean 'ieee'"),
        ({"headers": {"iline": "nine"}}, "first byte"),
        ({"headers": {"ILINE": 9}}, "Did you mean 'iline'"),
        ({"path": "*.segy"}, "no files match"),
        ({"path": []}, "names no file"),
        ({"endian": "little"}, "check endian"),
    ],
)
def test_bad_parameters(after_reading, params, message):
    with pytest.raises(InputError, match=message):
        after_reading(segy(TRACES), **params)


def test_checking_and_info_load_neither_numba_nor_scipy(tmp_path):
    put(tmp_path, segy(np.full((3, 9), 0x41100000), dtype="u4", binary={"format": 1}))
    put(tmp_path, packed_rsf(TRACES), "a.rsf")
    put(tmp_path, b"steps: {a: {module: read, path: line.sgy}, b: {module: write, path: b.su}}", "flow.yaml")
    script = (
        "import sys; from seisflow.cli.main import cli\n"
        "for words in (['check', 'flow.yaml'], ['info', 'line.sgy'], ['info', 'a.rsf']):\n"
        "    assert not cli(words, standalone_mode=False)\n"
        "assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
