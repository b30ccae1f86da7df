import numpy as np
import pytest
from made_files import REVISION_1, REVISION_2, put, segy, text_block

import seisflow
from seisflow import InputError
from support import noise

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TRACES = noise(7, 50)


@pytest.fixture
def opened(tmp_path):
    return lambda content, **overrides: seisflow.open(put(tmp_path, content), **overrides)


def assert_right(line, traces=TRACES, dt=0.004, t0=0.0):
    np.testing.assert_array_equal(line.traces[:], traces)
    assert (line.dt, line.t0) == (dt, t0)
    assert line.headers["tracl"].tolist() == list(range(1, len(traces) + 1))


STANZAS = text_block("((Some: notes))", "ascii") + text_block("more", "ascii")
END = text_block("((SEG: EndText))")
LAYOUTS = {
    "plain": {},
    "no interval in the binary header": {"binary": {"dt": 0}},
    "no interval or length in the traces": {"dt": 0, "ns": 0},
    "no length in the binary header": {"binary": {"ns": 0}},
    "a wrong length in the binary header": {"binary": {"ns": 1500}},
    "a wrong length in the binary header that fits the file": {"binary": {"ns": 10}},
    "a wrong length in the traces": {"ns": 1500},
    "a wrong length in the traces that fits the file": {"ns": 710},
    "junk lengths in the traces": {"ns": [50, 3, 60000, 0, 17, 50, 9]},
    "junk revision": {"binary": {"revision": b"\x7f\x31", "long_ns": 77, "fine_dt": 3.0, "extra": 2, "trailers": 1}},
    "junk that says revision 2": {
        "binary": {
            "revision": b"\2\0",
            "long_ns": 77,
            "fine_dt": 1e-300,
            "extra": 2,
            "first_trace": 3700,
            "trailers": 9,
        }
    },
    "junk count of text headers": {"binary": {"text_blocks": 1}},
    "junk that says the text headers are uncounted": {"binary": {"text_blocks": -1}},
    "counted text headers": {"binary": {**REVISION_1, "text_blocks": 2}, "extended": STANZAS},
    "blank text headers": {"binary": {**REVISION_1, "text_blocks": 1}, "extended": bytes(3200)},
    "uncounted text headers": {"binary": {**REVISION_1, "text_blocks": -1}, "extended": STANZAS + END},
    "undeclared text headers": {"extended": STANZAS},
    "extra headers, counted as in 2.0": {"binary": {**REVISION_2, "extra_2_0": 2}, "extra": bytes(480)},
    "extra headers, counted as in 2.1": {
        "binary": {**REVISION_2, "revision": b"\2\1", "extra": 1},
        "extra": bytes(240),
    },
    "only the long fields": {
        "binary": {**REVISION_2, "ns": 0, "dt": 0, "long_ns": 50, "fine_dt": 4000},
        "ns": 0,
        "dt": 0,
    },
    "a gap before the traces": {"binary": {**REVISION_2, "first_trace": 4096}, "extended": bytes(496)},
}


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("case", LAYOUTS)
def test_the_traces_are_found_whatever_the_headers_say(opened, case, order):
    assert_right(opened(segy(TRACES, order, **LAYOUTS[case])))


@pytest.mark.parametrize("trailers", [1, -1])
def test_a_tape_label_and_a_trailer_are_passed_over(opened, trailers):
    content = segy(TRACES, binary={**REVISION_2, "trailers": trailers, "traces": 7})
    with pytest.warns(UserWarning, match="3200 bytes of trailer"):
        assert_right(opened(b"0001SY2.0RECORD".ljust(128) + content + END))


@pytest.mark.parametrize("encoding", ["cp037", "ascii"])
def test_text_headers_in_either_code(opened, encoding):
    text = text_block("C 1 Line 7".ljust(80) + "C 2 \x1b[2J", encoding)
    lines = opened(segy(TRACES, text=text, binary={"text_blocks": 2}, extended=STANZAS)).text_header.splitlines()
    assert (lines[0], lines[1], lines[40]) == ("C 1 Line 7", "C 2  [2J", "((Some: notes))")


def test_a_missing_interval_is_asked_for(opened):
    content = segy(TRACES, binary={"dt": 0}, dt=0)
    with pytest.raises(InputError, match="no sample interval; set dt"):
        opened(content)
    assert_right(line := opened(content, dt="2ms"), dt=0.002)
    assert line.headers["dt"][0] == 2000


def test_intervals_that_disagree_are_both_named(opened):
    with pytest.warns(UserWarning, match="4000 µs in the binary header and 2000 µs in the trace headers"):
        assert opened(segy(TRACES, dt=2000)).dt == 0.004
    with pytest.raises(InputError, match="2000, 4000 µs in the trace headers; set dt"):
        opened(segy(TRACES, binary={"dt": 0}, dt=[2000] * 6 + [4000]))
    assert opened(segy(TRACES, dt=2000), dt=0.002).dt == 0.002


@pytest.mark.parametrize("scale", [1e-6, 1, 3000])
def test_ieee_samples_labelled_ibm(opened, scale):
    content = segy(TRACES * scale, binary={"format": 1})
    with pytest.warns(UserWarning, match="sample_format: ieee"):
        opened(content)
    assert_right(opened(content, sample_format="IEEE"), TRACES * scale)


def test_ibm_samples_labelled_ieee(opened):
    fractions = np.random.default_rng(0).integers(1 << 20, 1 << 24, (7, 200))
    exponents = np.arange(200) % 5
    content = segy((64 + exponents) << 24 | fractions, dtype="u4")
    with pytest.warns(UserWarning, match="sample_format: ibm"):
        opened(content)
    assert_right(opened(content, sample_format="ibm"), fractions * 16.0 ** (exponents - 6))


@pytest.mark.parametrize("order", "><")
def test_a_format_code_that_means_nothing(opened, order):
    whole = np.rint(100 * TRACES)
    content = segy(whole, order, binary={"format": 0}, dtype="i2")
    with pytest.raises(InputError, match=r"format code 0.*sample_format"):
        opened(content)
    assert_right(opened(content, sample_format="int16"), whole)


def test_the_time_scalar_counts_from_revision_1(opened):
    assert opened(segy(TRACES, binary=REVISION_1, delrt=-1005, sctrh=-10)).t0 == -0.1005
    assert opened(segy(TRACES, binary=REVISION_1, delrt=100, sctrh=12345)).t0 == 0.1
    assert opened(segy(TRACES, delrt=100, sctrh=-7)).t0 == 0.1
    with pytest.warns(UserWarning, match="time scalar"):
        assert opened(segy(TRACES, delrt=100, sctrh=1000)).t0 == 0.1
    assert opened(segy(TRACES, delrt=100, sctrh=1000), t0="-2 s").t0 == -2


@pytest.mark.parametrize(
    "lengths",
    [
        [50, 20, 35],
        [30, 10, 50],  # the same size as three traces of the first length
        [20] * 5 + [10],
        [20] * 1000 + [10, 30] + [20] * 2000,  # and so few that a sample of the headers misses them
    ],
    ids=["ragged", "same size", "last", "hidden"],
)
def test_traces_of_different_lengths_are_padded(opened, lengths):
    traces = noise(len(lengths), max(lengths)) * (np.arange(max(lengths)) < np.array(lengths)[:, None])
    with pytest.warns(UserWarning, match=f"from {min(lengths)} to {max(lengths)} samples"):
        assert_right(opened(segy([trace[:length] for trace, length in zip(traces, lengths, strict=True)])), traces)


@pytest.mark.parametrize("case", LAYOUTS)
@pytest.mark.parametrize("missing", [1, 100, 300])
def test_a_file_cut_short_counts_its_whole_traces(opened, case, missing):
    content = segy(TRACES, **LAYOUTS[case])[:-missing]
    with pytest.raises(InputError, match=r"6 whole traces.*salvage: true"):
        opened(content)
    with pytest.warns(UserWarning, match="6 whole traces"):
        assert_right(opened(content, salvage=True), TRACES[:6])


def test_a_ragged_file_cut_short(opened):
    content = segy([TRACES[0], TRACES[1, :20], TRACES[2, :30], TRACES[3]])[:-10]
    with pytest.raises(InputError, match="3 whole traces"):
        opened(content)


def test_a_file_cut_between_traces_is_noticed_if_it_counts_them(opened):
    with pytest.warns(UserWarning, match="holds 7 traces and says that it has 9"):
        opened(segy(TRACES, binary={**REVISION_2, "traces": 9}))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (segy(TRACES)[:1000], "only 1000 bytes"),
        (segy(TRACES)[:3600], "no traces"),
        (segy(TRACES)[:3900], "within its first trace"),
        (segy(TRACES, binary={"format": 4}), "format 4, fixed point"),
        (segy(TRACES, binary={"ns": 0}, ns=0), "no number of samples"),
        (segy(TRACES, binary={**REVISION_2, "mark": 0x02010403}), "swapped in pairs"),
        (segy(TRACES, binary={**REVISION_2, "long_ns": 4_000_000_000}), "4000000000 samples a trace; the limit is"),
        (segy(TRACES, binary={**REVISION_2, "extra": 60000}), "60000 extra headers a trace; the limit is"),
        (segy(TRACES, binary={**REVISION_2, "text_blocks": 32000}), "32000 extended text headers; the limit is"),
        (b"BZh9" + bytes(5000), "bzip2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(opened, content, message):
    with pytest.raises(InputError, match=rf"line\.sgy.*{message}"):
        opened(content, salvage=True)


@pytest.mark.parametrize("order", "><")
def test_headers_at_other_bytes(opened, order):
    numbers = np.arange(7)
    at = {(9, "i"): numbers + 70000, (201, "i"): -numbers, (223, "h"): numbers, (33, "h"): 3, (225, "d"): numbers / 4}
    moved = {"iline": 9, "xline": 201, "lane": [223, "int16"], "fold": 33, "cdpx": {"byte": 225, "type": "float64"}}
    line = opened(segy(TRACES, order, at=at, iline=5), headers=moved)
    for name, values in zip(moved, at.values(), strict=True):
        np.testing.assert_array_equal(line.headers[name], values)
    for wrong, message in ({"iline": 239}, "end at byte 240"), ({"iline": 0}, "from 1"), ({"dt": 9}, "cannot be moved"):
        with pytest.raises(InputError, match=message):
            opened(segy(TRACES), headers=wrong)


def test_a_file_that_changes_after_it_is_opened_is_not_misread(opened):
    line = opened(segy(TRACES))
    opened(segy(noise(20, 30)))
    with pytest.raises(InputError, match="has changed"):
        line.traces[0]
