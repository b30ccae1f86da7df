import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisflow.authoring import Headers, InMemory, InputError, Meta
from seisflow.formats.hdf5 import Stored
from seisflow.modules._geometry.selection import Condition, selected
from support import noise, save

SAMPLES = noise(40, 50)
SHOT, CHANNEL = np.divmod(np.arange(40), 8)
HEADERS = {"fldr": SHOT + 1, "offset": 100 * CHANNEL, "sx": 1005 * SHOT, "scalco": -10}


def result(run):
    data = Stored(run.steps["out"].result)
    return data.axes, data.read(0, len(data))


@pytest.mark.parametrize(
    ("params", "kept"),
    [
        ({"traces": [3, 6]}, [2, 3, 4, 5]),
        ({"traces": [31, 1000, 4]}, [30, 34, 38]),
        ({"where": {"fldr": 2}}, SHOT == 1),
        ({"where": {"fldr": [2, 4]}}, (SHOT >= 1) & (SHOT <= 3)),
        ({"where": {"fldr": {"values": [5, 1]}, "offset": {"max": "0.2 km"}}}, (SHOT % 4 == 0) & (CHANNEL <= 2)),
        ({"where": {"offset": {"min": 100, "step": 300}}}, CHANNEL % 3 == 1),
        ({"where": {"sx": 301.5}}, SHOT == 3),
        ({"traces": [5, 20], "where": {"offset": 0}}, [8, 16]),
    ],
)
def test_the_chosen_traces_come_with_their_headers(process, params, kept):
    _, block = result(process("select", SAMPLES, headers=HEADERS, **params))
    assert np.array_equal(block.samples, SAMPLES[kept])
    assert np.array_equal(block.headers["tracl"], np.arange(1, 41)[kept])


def test_a_window_keeps_true_times(process):
    axes, block = result(process("select", SAMPLES, t0=-0.02, window=["-9ms", "0.1s"]))
    assert np.array_equal(block.samples, SAMPLES[:, 3:31])
    assert (axes.t0, block.headers["delrt"][0], block.headers["ns"][0]) == (-0.008, -8, 28)


def test_traces_with_different_delays(run_steps, tmp_path):
    import h5py

    delays = np.array([0, 0.02, 0.04])
    times = (delays[:, None] + 0.004 * np.arange(50)).astype(np.float32)
    with h5py.File(save(tmp_path / "in.h5", times), "r+") as file:
        file["headers/t0"], file.attrs["spread"] = delays, 0.04

    def chosen(**params):
        return result(run_steps({"in": {"module": "read", "path": "in.h5"}, "out": {"module": "select", **params}}))[1]

    assert chosen(window=["60ms", "68ms"]).samples == pytest.approx(np.tile([0.06, 0.064, 0.068], (3, 1)))
    untouched = chosen(traces=[2, 3])
    assert np.array_equal(untouched.samples, times[1:])
    assert np.array_equal(untouched.headers["t0"], delays[1:])


def test_a_listed_value_that_no_trace_has_is_a_warning(process):
    run = process("select", SAMPLES, headers=HEADERS, where={"fldr": {"values": [2, 9]}})
    assert run.steps["out"].warnings == ["no selected trace has fldr 9"]


def test_lengths_in_a_file_of_feet():
    data = InMemory(SAMPLES, 0.004, headers=Headers.blank(40).replace(**HEADERS), meta=Meta(feet=True))
    for wanted in ("300 ft", [90, 92]):
        assert (
            selected(data, None, {"offset": Condition.model_validate(wanted)}).data.column("offset").tolist()
            == [300] * 5
        )


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({}, "say what to keep"),
        ({"traces": [41, 50]}, "starts at trace 41, and the data has 40"),
        ({"traces": [5, 2]}, "before it starts"),
        ({"traces": [0, 2]}, "traces"),
        ({"window": ["1s", "2s"]}, "holds 0 samples"),
        ({"where": {"fldr": 9}}, "no trace has fldr 9; fldr runs from 1 to 5"),
        ({"where": {"ofset": 9}}, "Did you mean 'offset'"),
        ({"where": {"fldr": [1, 2, 3]}}, r"write \{values: \[1, 2, 3\]\}"),
        ({"where": {"fldr": [3, 1]}}, "below its start"),
        ({"where": {"fldr": {"values": [1], "min": 1}}}, "either"),
    ],
)
def test_refusals(process, params, message):
    with pytest.raises(InputError, match=message):
        process("select", SAMPLES, headers=HEADERS, **params)


NUMBERS = np.random.default_rng(1).integers(0, 50, 40_000) * (np.arange(40_000) // 17_000 != 1)
MANY = InMemory(np.arange(40_000)[:, None], 0.004, headers=Headers.blank(40_000).replace(cdp=NUMBERS))


@given(st.integers(1, 49), st.integers(0, 20), st.floats(0, 0.99))
def test_any_span_of_a_large_selection_is_that_of_a_plain_mask(low, width, share):
    expected = np.flatnonzero(np.isin(NUMBERS, range(low, low + width + 1)))
    data = selected(MANY, None, {"cdp": Condition(min=low, max=low + width)}).data
    start = int(share * len(expected))
    assert len(data) == len(expected)
    assert np.array_equal(data.read(start, len(data)).samples[:, 0], expected[start:])
