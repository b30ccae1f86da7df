import random
import struct
import warnings
from contextlib import suppress

import numpy as np
import pytest
from made_files import put

import seisflow
from seisflow import InputError
from support import noise

TRACES = np.rint(1000 * noise(3, 8))
TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}


def strings(order, texts):
    packed = b"".join(struct.pack(order + "H", len(text) + 3) + text.encode() + b"\0" for text in texts) + b"\0\0"
    return packed + bytes(-len(packed) % 4)


def seg2(traces=TRACES, order="<", code=4, common=("UNITS METERS",), own=lambda number: ()):
    """A file put together from the standard. With code 3, `traces` are the packed words."""
    blocks, text = [], strings(order, common)
    for number, trace in enumerate(traces):
        data = np.asarray(trace).astype(order + TYPES.get(code, "i2")).tobytes()
        words = strings(order, ["SAMPLE_INTERVAL 0.00025", *own(number)])
        length = len(trace) * 4 // 5 if code == 3 else len(trace)
        head = struct.pack(order + "HHIIB19x", 0x4422, 32 + len(words), len(data), length, code)
        blocks.append(head + words + data)
    starts = 32 + 4 * len(blocks) + len(text) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack(order + "HHHH6B18x", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0)
    return head + starts.astype(order + "u4").tobytes() + text + b"".join(blocks)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [1, 2, 3, 4, 5])
def test_samples_are_those_of_obspy_times_their_factor(tmp_path, order, code):
    obspy = pytest.importorskip("obspy")
    traces = np.random.default_rng(0).integers(-(2**15), 2**15, (3, 10)) if code == 3 else TRACES
    path = put(tmp_path, seg2(traces, order, code, own=lambda n: [f"DESCALING_FACTOR {n + 0.5}"]), "1.dat")
    with warnings.catch_warnings(action="ignore"):
        theirs = [trace.data * trace.stats.calib for trace in obspy.read(path, format="SEG2")]
    ours = seisflow.open(path)
    np.testing.assert_allclose(ours.traces[:], theirs, rtol=1e-6)
    assert ours.dt == 0.00025


def test_strings_become_headers_that_survive_segy(tmp_path, run_steps):
    def own(n):
        kind = "DEAD" if n == 1 else "SEISMIC_DATA"
        places = [f"RECEIVER_LOCATION {2 * n},5 0 {100 + n}", "SOURCE_LOCATION 2.00 0 99.25"]
        return [*places, f"CHANNEL_NUMBER {n + 7}", "DELAY -0.010", "RAW_RECORD C:\\L1\\1068.DAT", f"TRACE_TYPE {kind}"]

    put(tmp_path, seg2(common=["UNITS FEET", "ACQUISITION_DATE 02/Feb/2013", "OBSERVER Someone"], own=own), "a.sg2")
    done = run_steps({"raw": {"module": "read", "path": "a.sg2"}, "out": {"module": "write", "path": "a.sgy"}})
    assert done.open("raw").headers["offset"].tolist() == [-1.5, 0.5, 2.5]
    line = seisflow.open("a.sgy")
    found = {name: line.headers[name].tolist() for name in ("tracf", "fldr", "trid", "day", "gx", "selev", "scalco")}
    assert found == {
        "tracf": [7, 8, 9],
        "fldr": [1068] * 3,
        "trid": [1, 2, 1],
        "day": [33] * 3,
        "gx": [500, 2500, 4500],
        "selev": [99250] * 3,
        "scalco": [-1000] * 3,
    }
    assert (line.t0, line._data.meta.feet, "OBSERVER Someone" in line.text_header) == (-0.01, True, True)


def test_traces_may_differ_in_length_and_delay(tmp_path):
    with pytest.warns(UserWarning, match="from 4 to 8 samples"):
        shot = seisflow.open(put(tmp_path, seg2([TRACES[0], TRACES[1, :4]], own=lambda n: [f"DELAY {n / 100}"])))
    assert (shot.traces[1].tolist(), shot.headers["t0"].tolist()) == ([*TRACES[1, :4], 0, 0, 0, 0], [0, 0.01])


def edited(at, new):
    return seg2()[:at] + new + seg2()[at + len(new) :]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (seg2()[:-5], "holds 2 whole traces of 3. salvage: true"),
        (seg2()[:20], "does not start as a SEG-2"),
        (edited(6, b"\xff\xff"), "claims 65535 traces"),
        (edited(36, b"\x21\0\0\0"), "trace 2 is not at byte 33"),
        (seg2(code=9), "format code 9"),
        (seg2().replace(b"SAMPLE_", b"SIMPLE_"), "no SAMPLE_INTERVAL; set dt"),
        (seg2().replace(b"0.00025", b"0.00050", 1), "intervals from 0.00025 to 0.0005 s"),
        (seg2(own=lambda _: ["DELAY soon"]), "DELAY 'soon'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_file_is_refused_by_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        seisflow.open(put(tmp_path, content, "1.dat"))


def test_a_blank_revision_and_terminator_do_no_harm(tmp_path):
    content = edited(2, b"\0\0")
    assert seisflow.open(put(tmp_path, content[:8] + bytes(6) + content[14:])).traces[:].tolist() == TRACES.tolist()


def test_components_are_told_apart(tmp_path):
    sensors = ["HORIZONTAL_INLINE_GEOPHONE", "SH_HORIZONTAL_GEOPHONE 1", "VERTICAL_GEOPHONE"]
    shot = seisflow.open(put(tmp_path, seg2(own=lambda n: [f"RECEIVER {sensors[n]}"])))
    assert shot.headers["trid"].tolist() == [14, 13, 12]


def test_the_delay_of_a_summit_recorder_is_before_the_shot(tmp_path):
    with pytest.warns(UserWarning, match="set t0 if"):
        assert seisflow.open(put(tmp_path, seg2(common=["INSTRUMENT SUMMIT X One", "DELAY 0.2"]))).t0 == -0.2


def test_salvage(tmp_path):
    with pytest.warns(UserWarning, match="only 2 of its 3"):
        assert seisflow.open(put(tmp_path, seg2()[:-5]), salvage=True).traces[:].tolist() == TRACES[:2].tolist()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_file_gives_finite_samples_or_our_own_error(tmp_path):
    draw, own = random.Random(0), lambda n: [f"RECEIVER_LOCATION {n} 1e3", "DELAY 1e-2", "DESCALING_FACTOR 2e3"]
    for number in range(600):
        content = bytearray(seg2(common=["ACQUISITION_DATE 28/02/2013", "ACQUISITION_TIME 1:2:3"], own=own))
        for _ in range(draw.randrange(1, 5)):
            content[draw.randrange(4, len(content))] = draw.choice([0, 3, 255, ord("9"), draw.randrange(256)])
        with suppress(InputError):
            shot = seisflow.open(put(tmp_path, content[: draw.choice([None, -number])]), salvage=True)
            assert np.isfinite(shot.traces[:]).all()
            assert np.isfinite(shot.headers["offset"]).all()
