"""Fields of a written file that the steps before it made untrue."""

import struct

import numpy as np
import pytest
import segyio
from made_files import put, records, segy

import seisflow

SHOT, CHANNEL = np.divmod(np.arange(24), 6)
READ = {"module": "read", "path": "in.dat"}
SORT = {"module": "sort", "by": ["cdp", "offset"]}


def written(run_steps, tmp_path, content, steps, name, **writing):
    put(tmp_path, content, "in.dat")
    run_steps({f"s{n}": step for n, step in enumerate([READ, *steps, {"module": "write", "path": name, **writing}])})
    return tmp_path / name


@pytest.mark.parametrize(
    ("steps", "counts"),
    [
        ([{"module": "agc", "window": "8ms"}], (6, 1, 3, 1)),
        ([{"module": "select", "where": {"offset": [1, 100]}}], (4, 0, 3, 1)),
        ([{"module": "select", "where": {"fldr": [1, 2]}}], (6, 1, 3, 1)),
        ([{"module": "select", "where": {"trid": 1}}, SORT], (3, 0, 3, 2)),
        ([{"module": "select", "where": {"trid": 1}}, {"module": "sort", "by": "offset"}], (4, 0, 3, 7)),
        ([SORT, {"module": "stack"}], (1, 0, 1, 4)),
    ],
)
def test_the_binary_header_counts_the_traces_that_are_written(run_steps, tmp_path, steps, counts):
    at = np.arange(0, 24, 6)
    headers = {"fldr": np.insert(SHOT + 1, at, [1, 2, 3, 4]), "offset": np.insert(25 * (CHANNEL + 1), at, 0)}
    headers |= {"cdp": np.insert(2 * SHOT + CHANNEL + 1, at, 0), "at": {(29, "h"): np.insert(np.ones(24, int), at, 6)}}
    content = bytearray(segy(np.ones((28, 8)), **headers))
    struct.pack_into(">hh", content, 3212, 6, 1)
    struct.pack_into(">hh", content, 3226, 3, 1)
    with segyio.open(written(run_steps, tmp_path, bytes(content), steps, "out.sgy"), ignore_geometry=True) as file:
        assert tuple(file.bin[byte] for byte in (3213, 3215, 3227, 3229)) == counts


@pytest.mark.parametrize(
    ("steps", "axis"),
    [
        ([{"module": "agc", "window": "8ms"}], (0.004, 0.1)),
        ([{"module": "resample", "dt": "2ms"}], (0.002, 0.1)),
        ([{"module": "select", "window": ["120ms", "200ms"]}], (0.004, 0.12)),
    ],
)
def test_su_keeps_its_own_axis_true(run_steps, tmp_path, steps, axis):
    content = records(np.ones((3, 40)), "<", delrt=100, at={(181, "f"): 0.004, (185, "f"): 0.1})
    raw = written(run_steps, tmp_path, content, steps, "out.su").read_bytes()
    assert struct.unpack_from("<ff", raw, 180) == pytest.approx(axis)


def test_coordinates_that_were_put_in_place_of_d1_stay(run_steps, tmp_path):
    steps = [{"module": "set_headers", "values": {"cdpx": 500}}, {"module": "resample", "dt": "2ms"}]
    content = records(np.ones((3, 40)), "<", at={(181, "f"): 0.004})
    assert struct.unpack_from(">i", written(run_steps, tmp_path, content, steps, "out.sgy").read_bytes(), 3780) == (
        500,
    )


@pytest.mark.parametrize(("used", "encoding"), [(3, "cp037"), (3, "ascii"), (37, "cp037"), (40, "cp037")])
def test_a_summary_of_the_processing_overwrites_nothing(run_steps, tmp_path, used, encoding):
    cards = [f"C{number:2} {'THEIR WORDS' * (number <= used)}" for number in range(1, 41)]
    content = segy(np.ones((3, 40)), text="".join(card.ljust(80) for card in cards).encode(encoding))
    steps = [{"module": "vre", "window": "8 samples", "power": 1.5, "keep": False}]
    path = written(run_steps, tmp_path, content, steps, "out.sgy", summary=True)
    text = seisflow.open(path).text_header
    assert text.splitlines()[:used] == cards[:used] and "in.dat" not in text
    assert ("SEISFLOW: read, vre" if used == 37 else "2. vre window=8 samples power=1.5") in text
    with segyio.open(path, ignore_geometry=True) as file:
        assert (file.tracecount, file.ext_headers) == (3, used == 40)
