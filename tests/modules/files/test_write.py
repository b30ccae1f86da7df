import re
import shutil

import numpy as np
import obspy
import pytest
import segyio
from made_files import REVISION_1, REVISION_2, packed_rsf, put, segy, text_block

import seisflow
from seisflow import InputError
from support import noise, public_data, save, statuses

TRACES = noise(12, 40)


@pytest.fixture
def convert(run_steps):
    """Read one file and write another, and give the warnings of writing."""

    def run(source, path, read=None, between=None, **params):
        steps = {"raw": {"module": "read", "path": str(source), "keep": False, **(read or {})}, **(between or {})}
        return run_steps(steps | {"out": {"module": "write", "path": path, **params}}).steps["out"].warnings

    return run


def random_headers(width=240):
    """Every byte but those of the time axis."""
    random = np.random.default_rng(1)
    fixed = (*range(109, 111), *range(115, 119), *range(377, 381), *range(385, 393))
    return {(byte, "B"): random.integers(0, 256, 12) for byte in range(1, width + 1) if byte not in fixed}


def rsf_keys(path):
    return dict(re.findall(r'(\w+)="?([^"\n]*)', path.read_bytes().partition(b"\f")[0].decode()))


@pytest.mark.parametrize(
    ("middle", "params"),
    [
        ("a.sgy", {}),
        ("a.sgy", {"endian": "little"}),
        ("a.h5", {}),
        ("a.su", {}),
        ("a.su", {"endian": "big"}),
        ("a.rsf", {}),
        ("a.rsf", {"endian": "big", "packed": True}),
        ("a.dat", {"format": "segy"}),
    ],
)
def test_every_header_byte_and_the_text_survive(convert, tmp_path, middle, params):
    text = bytes(range(64, 192)) * 25
    content = segy(TRACES, text=text, at=random_headers())
    assert not convert(
        put(tmp_path, content), middle, {"headers": {"iline": 9}} if "rsf" not in middle else {}, **params
    )
    convert(middle, "back.sgy")
    back = (tmp_path / "back.sgy").read_bytes()
    assert back[3600:] == content[3600:]
    assert (back[:3200] == text) == (middle != "a.su")


@pytest.mark.parametrize("endian", ["big", "little"])
def test_extended_text_and_extra_trace_headers_survive(convert, tmp_path, endian):
    binary = {**REVISION_2, "extra": 2, "text_blocks": 1}
    content = segy(TRACES, binary=binary, extended=text_block("((A: b))"), extra=bytes(480), at=random_headers(720))
    assert "extra trace headers" in convert(put(tmp_path, content), "a.sgy", endian=endian)[0]
    convert("a.sgy", "back.sgy")
    assert (tmp_path / "back.sgy").read_bytes()[3600:] == content[3600:]


@pytest.mark.filterwarnings("ignore:Trace starttime")
@pytest.mark.parametrize(
    ("path", "params"),
    [("a.sgy", {}), ("a.sgy", {"sample_format": "ibm"}), ("a.sgy", {"endian": "little"}), ("a.su", {})],
)
@pytest.mark.parametrize("source", [None, "viking_small.segy", "31_81_PR.SGY", "ozdata.16"])
def test_output_opens_in_segyio_and_obspy(convert, tmp_path, source, path, params):
    source = public_data(f"field/{source}") if source else save(tmp_path / "in.h5", TRACES, 0.002, -0.1, cdp=range(12))
    convert(source, path, between={"few": {"module": "select", "traces": [1, 12]}}, **params)
    right, is_su = seisflow.open(source), path.endswith(".su")
    tolerance = 2**-21 if "sample_format" in params else 0
    endian = "little" if is_su else params.get("endian", "big")
    with (segyio.su if is_su else segyio).open(path, ignore_geometry=True, endian=endian) as file:
        np.testing.assert_allclose(file.trace.raw[:], right.traces[:12], rtol=tolerance)
        np.testing.assert_allclose(file.samples, 1e3 * right.times, atol=1e-9)
        np.testing.assert_array_equal(file.attributes(21)[:], right.headers["cdp"][:12])
        assert is_su or int(file.format) == (1 if tolerance else 5)
    stream = obspy.read(path, format="SU" if is_su else "SEGY")
    np.testing.assert_allclose([trace.data for trace in stream], right.traces[:12], rtol=tolerance)
    assert stream[0].stats.delta == right.dt


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("suffix", ["sgy", "su", "rsf"])
@pytest.mark.parametrize(
    ("traces", "micro"),
    [
        *((TRACES, micro) for micro in (20, 1999, 50000)),
        (noise(33000, 2), 4000),
        (noise(2, 40000), 4000),
        (np.zeros((3, 5)), 4000),
        (noise(1, 1), 4000),
    ],
    ids=lambda value: str(getattr(value, "shape", value)),
)
def test_odd_sizes_and_intervals_read_back(convert, tmp_path, suffix, traces, micro):
    warnings = convert(save(tmp_path / "in.h5", traces, micro / 1e6), f"a.{suffix}")
    assert bool(warnings) == ((suffix, micro) == ("sgy", 50000))
    back = seisflow.open(f"a.{suffix}")
    assert back.dt == micro / 1e6
    np.testing.assert_array_equal(back.traces[:], traces)
    assert back.headers["tracl"][-1] == len(traces)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("length", "dt"), [(70000, 0.001), (9, 62.5e-6), (9, 0.1), (9, 2e-7)])
def test_what_needs_revision_2(convert, tmp_path, length, dt):
    source = save(tmp_path / "in.h5", noise(2, length), dt)
    assert "revision 2" in convert(source, "a.sgy")[0]
    back = seisflow.open("a.sgy")
    assert back.dt == pytest.approx(dt, rel=1e-12)
    np.testing.assert_array_equal(back.traces[:], noise(2, length))
    with pytest.raises(InputError, match="SU holds"):
        convert(source, "a.su")


@pytest.mark.parametrize(
    ("t0", "suffix", "held"),
    [(-0.0105, "sgy", -0.0105), (40, "sgy", 40), (1.23456, "sgy", 1.2346), (0.0107, "su", 0.011)],
)
def test_a_start_time_is_kept_or_warned_of(convert, tmp_path, t0, suffix, held):
    warnings = convert(save(tmp_path / "in.h5", TRACES, t0=t0), f"a.{suffix}")
    assert seisflow.open(f"a.{suffix}").t0 == pytest.approx(held)
    assert bool(warnings) == (held != t0)


def test_delays_that_differ_by_trace(convert, tmp_path):
    source = put(tmp_path, segy(TRACES[:3], binary=REVISION_1, delrt=[-80, 0, 40], sctrh=[-10, 0, 1]))
    for path in ("a.sgy", "a.su", "a.h5"):
        assert not convert(source, path)
        assert seisflow.open(path).headers["t0"].tolist() == [-0.008, 0, 0.04]
    assert "padded" in convert(source, "a.rsf")[0]
    np.testing.assert_array_equal(seisflow.open("a.rsf").traces[2, 12:], TRACES[2])


def test_what_a_format_cannot_hold_is_warned_of(convert, tmp_path):
    source = save(tmp_path / "in.h5", TRACES, velocity=1500.5)
    for path in ("a.sgy", "a.su", "a.rsf"):
        assert "no place for the header velocity" in convert(source, path)[0]
    assert "feet" in convert(put(tmp_path, segy(TRACES, binary={"units": 2})), "feet.su")[0]
    convert("line.sgy", "feet.rsf")
    convert("feet.rsf", "feet.sgy")
    assert (tmp_path / "feet.sgy").read_bytes()[3254:3256] == b"\0\2"


@pytest.mark.parametrize(
    "axes",
    [
        'd1=0.002 o1=-0.1234567 label1="Time" unit1="s" n2=12 o2=1.5 d2=0.0125 label2="Line distance" unit2="km"',
        "d1=4 o1=100 unit1=ms n2=4 o2=-0.3 d2=0.2 label2=Offset unit2=km n3=3 o3=7 d3=-0.5 label3=Midpoint unit3=km",
        "d1=0.004 o1=0 n2=3 n3=2 n4=2 o4=0.25 d4=1e-05",
    ],
)
def test_rsf_axes_come_back_through_segy(convert, tmp_path, axes):
    given = rsf_keys(put(tmp_path, re.sub(r" (?=\w+=)", "\n", axes).encode(), "keys"))
    convert(put(tmp_path, packed_rsf(TRACES, axes), "in.rsf"), "a.sgy", between={"same": {"module": "mix"}})
    convert("a.sgy", "back.rsf")
    back = rsf_keys(tmp_path / "back.rsf")
    assert {key: back.get(key) for key in given} == given


def test_rsf_axes_come_from_the_headers_once_traces_are_selected(convert, tmp_path):
    source = put(tmp_path, packed_rsf(TRACES.reshape(3, 4, 40), "d1=0.004 d2=9 d3=9"), "in.rsf")
    convert(source, "a.rsf", between={"part": {"module": "select", "where": {"xline": [2, 3]}}})
    keys = rsf_keys(tmp_path / "a.rsf")
    assert [keys[key] for key in ("n2", "o2", "label2", "n3", "label3")] == ["2", "2", "xline", "3", "iline"]
    np.testing.assert_array_equal(np.fromfile(keys["in"], "<f4").reshape(3, 2, 40), TRACES.reshape(3, 4, 40)[:, 1:3])


def test_each_rsf_header_names_its_own_data_and_a_lost_part_is_made_again(run_steps, tmp_path):
    steps = {"raw": {"module": "read", "path": str(put(tmp_path, segy(TRACES)))}}
    steps |= {name: {"module": "write", "path": f"{name}.rsf"} for name in "ab"}
    run_steps(steps)
    assert [rsf_keys(tmp_path / f"{name}.rsf")["in"] for name in "ab"] == [
        str(tmp_path / f"{name}.rsf@") for name in "ab"
    ]
    (tmp_path / "b.rsf@").unlink()
    assert statuses(run_steps(steps)) == {"raw": "cached", "a": "cached", "b": "ran"}


def test_a_copy_of_an_rsf_folder_does_not_follow_the_original(convert, tmp_path):
    convert(put(tmp_path, segy(TRACES)), "out/a.rsf")
    shutil.copytree("out", "kept")
    convert(put(tmp_path, segy(-TRACES)), "out/a.rsf")
    np.testing.assert_array_equal(seisflow.open("kept/a.rsf").traces[:], TRACES)


def test_a_volume_as_a_numpy_array(convert, tmp_path):
    row, column = np.divmod(np.arange(12), 4)
    convert(put(tmp_path, segy(TRACES, iline=row, xline=column)), "a.npy")
    np.testing.assert_array_equal(np.load("a.npy"), TRACES.reshape(3, 4, 40))


@pytest.mark.parametrize(
    ("path", "params", "message"),
    [
        ("a.png", {}, "shows no format"),
        ("a.su", {"sample_format": "ibm"}, "sample_format does not apply"),
        ("a.h5", {"endian": "big"}, "endian does not apply"),
        ("a.sgy", {"packed": True}, "packed does not apply"),
        ("line.sgy", {}, "would overwrite"),
    ],
)
def test_bad_parameters(convert, tmp_path, path, params, message):
    with pytest.raises(InputError, match=message):
        convert(put(tmp_path, segy(TRACES)), path, **params)
