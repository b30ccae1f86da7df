"""The weighting factor, the time and shotpoint scalars, and the fields that a step outdates."""

import numpy as np
import pytest
import segyio
from made_files import REVISION_1, REVISION_2, put, records, segy

import seisflow

TRWF, SSTAT, GSTAT, MUTE, SP, SCALSP = (169, "h"), (99, "h"), (101, "h"), (113, "h"), (197, "i"), (201, "h")


@pytest.fixture
def flow(run_steps, tmp_path):
    def run(content, *steps, **reading):
        source = {"module": "read", "path": str(put(tmp_path, content, "in.dat")), **reading}
        return run_steps({f"s{number}": step for number, step in enumerate((source, *steps))})

    return run


def integers(peaks, factors):
    return segy(np.outer(peaks, [1, -1]), dtype="i2", binary={"format": 3}, at={TRWF: factors})


def test_integers_are_weighted_once(flow):
    content = integers([1000, 2000, 4000, 16000], [0, 1, 2, 4])
    done = flow(content, {"module": "write", "path": "out.sgy"})
    assert done.open("s0").traces[:, 0].tolist() == seisflow.open("out.sgy").traces[:, 0].tolist() == [1000] * 4
    assert not seisflow.open("out.sgy").headers["trwf"].any() and not done.steps["s0"].warnings
    assert flow(content, weighting=False).open("s0").traces[:, 0].tolist() == [1000, 2000, 4000, 16000]


@pytest.mark.parametrize("factors", [[850] * 40, 3 * np.arange(40)])
def test_junk_factors_are_not_applied(flow, factors):
    done = flow(integers([8] * 40, factors))
    assert (done.open("s0").traces[:, 0] == 8).all() and "junk" in done.steps["s0"].warnings[0]


def test_one_junk_factor_leaves_the_others_applied(flow):
    done = flow(integers([8] * 40, [2] * 39 + [850]))
    assert done.open("s0").traces[:, 0].tolist() == [2] * 39 + [8] and "850" in done.steps["s0"].warnings[0]


def test_floats_are_not_weighted(flow):
    done = flow(segy(np.ones((3, 2)), at={TRWF: 10}))
    assert (done.open("s0").traces[:] == 1).all() and not done.steps["s0"].warnings


@pytest.mark.parametrize("name", [None, "out.sgy", "out.su"])
def test_statics_survive_a_change_of_the_time_scalar(flow, run_steps, name):
    spike = np.eye(200)[[60] * 3]
    content = segy(spike, binary={"dt": 500, **REVISION_1}, dt=500, at={SSTAT: 12, GSTAT: 8})
    cut, shift = {"module": "select", "window": ["10.5ms", "90ms"]}, {"module": "statics", "header": ["sstat", "gstat"]}
    if name:
        flow(content, cut, {"module": "write", "path": name})
        done = run_steps({"s1": {"module": "read", "path": name}, "s2": shift})
    else:
        done = flow(content, cut, shift)
    assert done.open("s2").traces[0].argmax() - done.open("s1").traces[0].argmax() == 40
    if name == "out.sgy":
        with segyio.open(name, ignore_geometry=True) as file:
            assert [file.header[0][byte] for byte in (99, 101, 109, 215)] == [120, 80, 105, -10]


def test_a_mute_time_too_long_for_a_finer_scalar_is_kept(flow):
    content = segy(np.ones((2, 50)), binary={"dt": 500, **REVISION_1}, dt=500, at={MUTE: 4000})
    done = flow(content, {"module": "select", "window": ["10.5ms", "20ms"]}, {"module": "write", "path": "out.sgy"})
    assert seisflow.open("out.sgy").headers["mute"].tolist() == [4000, 4000]
    assert "10.5 ms" in done.steps["s2"].warnings[0]


def test_a_time_scalar_that_revision_0_does_not_define_scales_no_static(flow):
    done = flow(segy(np.eye(50)[[5]], sctrh=10, at={SSTAT: 8}), {"module": "statics", "header": "sstat"})
    assert done.open("s1").traces[0].argmax() == 7 and "time scalar" in done.steps["s0"].warnings[0]


def test_the_shotpoint_has_its_scalar(flow):
    content = segy(np.eye(3), binary=REVISION_1, at={SP: [1000, 1005, 1010], SCALSP: -10})
    done = flow(
        content, {"module": "select", "where": {"sp": 100.5}}, {"module": "set_headers", "values": {"sp": "sp + 1"}}
    )
    assert done.open("s1").headers["sp"].tolist() == [1005] and done.open("s2").headers["sp"].tolist() == [1015]


def test_the_long_form_of_a_header_follows_it(flow, tmp_path):
    long = {(265, "q"): 7, (337, "d"): 1234.56, (345, "d"): 99.25}
    content = segy(np.ones((2, 4)), binary={"extra": 1, **REVISION_2}, extra=bytes(240), cdp=7, sx=1235, at=long)
    steps = {"module": "set_headers", "values": {"cdp": 8, "sx": 50, "gx": 60}}, {"module": "write", "path": "out.sgy"}
    flow(content, *steps)
    raw = (tmp_path / "out.sgy").read_bytes()[3600:]
    assert np.frombuffer(raw, ">i8", 1, 264) == 8
    assert np.frombuffer(raw, ">f8", 3, 336).tolist() == [50, 99.25, 0]


@pytest.mark.parametrize("code", [111, 113, 114, 202])
def test_complex_and_packed_su_traces_are_refused(flow, code):
    with pytest.raises(seisflow.InputError, match=f"trid {code}"):
        flow(records(np.ones((3, 8)), "<", at={(29, "h"): code}))
