import shutil
from pathlib import Path

import numpy as np
import pytest

import seisflow
from seisflow import flows
from seisflow.authoring import InputError
from seisflow.modules import stack, synth
from support import noise, public_data


def literal(gather):
    return [np.mean([value for value in column if value] or [0]) for column in gather.astype(float).T]


def test_mutes_and_dead_traces_are_not_in_the_fold(process):
    traces = noise(7, 20)
    traces[1, :8] = traces[2, :12] = traces[:3, :2] = 0
    headers = {"cdp": [9, 9, 9, 4, 4, 4, 6], "trid": [1, 1, 1, 2, 1, 1, 2]}
    result = process("stack", traces, headers=headers).open("out")
    np.testing.assert_allclose(result.traces[:], [literal(traces[:3]), literal(traces[4:6]), np.zeros(20)], rtol=1e-6)
    assert [result.headers[name].tolist() for name in ("cdp", "nhs", "trid")] == [[9, 4, 6], [3, 2, 0], [1, 1, 2]]


def test_the_function_takes_any_order():
    traces, keys = noise(6, 9), np.array([5, 2, 5, 2, 2, 7])
    np.testing.assert_allclose(stack(traces, keys), [literal(traces[keys == key]) for key in (2, 5, 7)], rtol=1e-6)
    np.testing.assert_allclose(stack(traces), literal(traces), rtol=1e-6)


def test_a_stacked_trace_stands_at_the_midpoint(process):
    headers = {"cdp": 3, "sx": [1000, 90], "gx": [1400, 154], "scalco": [-10, 1], "offset": [40, 64], "fldr": [1, 2]}
    result = process("stack", noise(2, 4), headers=headers).open("out").headers
    assert [result[name][0] for name in ("sx", "gx", "cdpx", "offset", "fldr")] == [1210, 1210, 1210, 0, 0]


def test_a_gather_larger_than_a_block_is_streamed(process, monkeypatch):
    monkeypatch.setattr("seisflow.data.traces.BLOCK_BYTES", 1000)
    traces, offsets = noise(90, 5), np.repeat([100, 200, 300], [2, 80, 8])
    result = process("stack", traces, headers={"offset": offsets}, by="offset").open("out")
    assert np.array_equal(result.traces[:], stack(traces, offsets))
    assert (result.headers["offset"].tolist(), result.headers["nhs"].tolist()) == ([100, 200, 300], [2, 80, 8])


@pytest.mark.parametrize("chunk", [2, 1000])
def test_unsorted_input_is_refused(process, monkeypatch, chunk):
    monkeypatch.setattr("seisflow.data.traces.HEADER_CHUNK", chunk)
    headers = {"cdp": [1, 1, 2, 2, 1, 1], "iline": [7, 7, 7, 7, 8, 8]}
    with pytest.raises(InputError, match="not sorted: cdp 1 comes back at trace 5"):
        process("stack", noise(6, 4), headers=headers)
    assert len(process("stack", noise(6, 4), headers=headers, by=["iline", "cdp"]).open("out")) == 3


@pytest.mark.parametrize(("cdp", "words"), [(0, "is 0 in every trace"), ([1, 2, 3], "only one trace")])
def test_a_header_that_makes_no_gathers_is_pointed_out(process, cdp, words):
    assert words in process("stack", noise(3, 4), headers={"cdp": cdp}).steps["out"].warnings[0]


def test_the_shipped_flow_recovers_the_zero_offset_section(tmp_path):
    for file in Path(flows.__file__).parent.glob("stack*"):
        shutil.copy(file, tmp_path)
    section = seisflow.run(tmp_path / "stack.yaml", steps=["section"]).open("section").traces[40:90, 100:450]
    assert np.corrcoef(section.ravel(), synth(traces=126)[40:90, 100:450].ravel())[0, 1] > 0.95


def test_a_land_gather_stacks_best_at_its_own_velocities(run_steps):
    def power(scale):
        pairs = [[f"{time}s", scale * speed] for time, speed in ((0.3, 2700), (0.9, 3150), (1.1, 3450), (1.5, 4100))]
        steps = {
            "raw": {"module": "read", "path": str(public_data("field/cdp700.su"))},
            "flat": {"module": "nmo", "velocity": pairs},
            "trace": {"module": "stack"},
        }
        return np.mean(run_steps(steps).open("trace").traces[0, 400:600] ** 2)

    assert power(1) > 2 * max(power(0.8), power(1.25))


@pytest.mark.parametrize("block", [1, 1000])
def test_the_parts_take_every_second_live_trace_by_offset(process, monkeypatch, block):
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", str(block))
    traces = np.eye(8) + 1
    headers = {"cdp": [1] * 5 + [2] * 2 + [3], "offset": [300, 100, 200, -50, 400, 20, 10, 5], "trid": [1] * 8}
    headers["trid"][2] = 2
    whole, odd, even = (process("stack", traces, headers=headers, part=p).open("out") for p in ("all", "odd", "even"))
    np.testing.assert_allclose(odd.traces[:], [traces[[3, 0]].mean(axis=0), traces[6], traces[7]])
    np.testing.assert_allclose(even.traces[:], [traces[[1, 4]].mean(axis=0), traces[5], np.zeros(8)])
    for name in ("cdp", "nhs", "trid"):
        assert odd.headers[name].tolist() == even.headers[name].tolist() == whole.headers[name].tolist()


@pytest.mark.parametrize(
    ("headers", "x"),
    [
        ({"sx": 500_000, "sy": 6_000_000}, 500_000),
        ({"gx": [500_100, 500_200, 500_300, 500_400]}, 500_250),
        ({"sx": [0, -50, -100, -150], "gx": [100, 150, 200, 250]}, 50),  # a source that is truly at the origin
        ({"sx": [499_950, 0, 499_850, 499_800], "gx": [500_050, 500_100, 500_150, 500_200]}, 500_000),
        ({"sx": [7, 499_900, 499_850, 499_800], "gx": [9, 500_100, 500_150, 500_200], "trid": [2, 1, 1, 1]}, 500_000),
    ],
)
def test_missing_coordinates_and_dead_traces_do_not_move_the_midpoint(process, headers, x):
    done = process("stack", np.ones((4, 3)), headers={"cdp": 1, "offset": [100, 200, 300, 400], **headers})
    assert done.open("out").headers["cdpx"].tolist() == [x]


def test_a_dead_trace_with_blank_headers_stays_in_its_gather(process):
    headers = {"cdp": [5, 0, 5, 6, 6, 0], "trid": [1, 2, 1, 1, 1, 2]}
    stacked = process("stack", np.ones((6, 3)), headers=headers).open("out")
    assert (stacked.headers["cdp"].tolist(), stacked.headers["nhs"].tolist()) == ([5, 6], [2, 2])


@pytest.mark.parametrize("junk", [None, 0, 2_000_000_000])
def test_a_trace_that_a_stray_number_takes_from_its_gather_is_told(run_steps, junk):
    formula = "cdp + 500" if junk is None else f"where(trace == 40, {junk}, cdp + 500)"
    steps = {"shots": {"module": "synth", "model": "shots", "shots": 8, "traces": 12, "samples": 20}}
    steps |= {
        "damaged": {"module": "set_headers", "values": {"cdp": formula}},
        "sorted": {"module": "sort", "by": "cdp"},
    }
    warnings = run_steps(steps | {"out": {"module": "stack"}}).steps["out"].warnings
    assert ["missing from other gathers" in message for message in warnings] == [True] * (junk is not None)
