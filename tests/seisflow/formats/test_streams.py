"""Files that come and go through gzip and pipes."""

import gzip
import os
import pickle
import random
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from made_files import packed_rsf, put, records, segy

import seisflow
from seisflow import InputError, scratch
from seisflow.formats.opening import open_traces
from support import noise

TRACES = noise(30, 50)


@pytest.mark.parametrize("content", [segy(TRACES), records(TRACES, "<"), packed_rsf(TRACES)], ids=["segy", "su", "rsf"])
def test_gzip_is_told_by_content_and_survives_pickling(tmp_path, content):
    data = open_traces(put(tmp_path, gzip.compress(content[:777]) + gzip.compress(content[777:]), "line"))
    assert np.array_equal(pickle.loads(pickle.dumps(data)).read_at(np.array([29, 3])).samples, TRACES[[29, 3]])


def test_an_su_file_may_start_as_gzip_does(tmp_path):
    assert np.array_equal(seisflow.open(put(tmp_path, records(TRACES, "<", tracl=0x88B1F), "a.su")).traces[:], TRACES)


def test_a_written_gzip_file_unpacks_to_the_plain_one(tmp_path, run_steps):
    steps = {"raw": {"module": "read", "path": str(put(tmp_path, segy(TRACES)))}}
    run_steps(steps | {name: {"module": "write", "path": f"a.sgy{end}"} for name, end in (("a", ""), ("b", ".gz"))})
    assert gzip.decompress((tmp_path / "a.sgy.gz").read_bytes()) == (tmp_path / "a.sgy").read_bytes()


def test_a_faulty_gzip_file_is_refused_by_cause(tmp_path, monkeypatch):
    packed = gzip.compress(segy(TRACES))
    with pytest.raises(InputError, match=r"gzip stream ends after .* salvage: true"):
        seisflow.open(path := put(tmp_path, packed[:-2000], "cut.sgy.gz"))
    with pytest.warns(UserWarning, match="cut short"):
        kept = seisflow.open(path, salvage=True).traces[:]
    assert 10 < len(kept) < 30
    assert np.array_equal(kept, TRACES[: len(kept)])
    with pytest.raises(InputError, match="damaged gzip file: CRC"):
        seisflow.open(put(tmp_path, packed[:-8] + bytes(8), "bad.sgy.gz"))
    monkeypatch.setattr(scratch, "RESERVE", 1 << 60)
    with pytest.raises(InputError, match=r"no room for big\.sgy\.gz unpacked .* TMPDIR"):
        seisflow.open(put(tmp_path, packed, "big.sgy.gz"))


def test_damage_to_a_gzip_file_never_changes_its_samples(tmp_path):
    draw = random.Random(0)
    for number in range(100):
        content = bytearray(gzip.compress(segy(TRACES)))
        content[draw.randrange(len(content) if number % 2 else 30)] ^= 1 << draw.randrange(8)
        with suppress(InputError):
            assert np.array_equal(seisflow.open(put(tmp_path, content, f"{number}.sgy.gz")).traces[:], TRACES)


@pytest.fixture
def piped(tmp_path):
    """Run a flow that doubles what comes in."""
    (tmp_path / "tmp").mkdir()
    steps = "  a: {module: read, path: -}\n  b: {module: gain, scale: 2}\n  c: {module: write, path: -, format: su}\n"
    (tmp_path / "flow.yaml").write_text("steps:\n" + steps.replace(" -", ' "-"'))
    options = {"cwd": tmp_path, "capture_output": True, "env": os.environ | {"TMPDIR": str(tmp_path / "tmp")}}
    words = [sys.executable, "-m", "seisflow", "run", "flow.yaml"]
    return lambda content, *more: subprocess.run([*words, *more], input=content, timeout=300, **options)


def test_a_flow_stands_in_a_pipe_and_is_never_stale(piped, tmp_path):
    assert piped(records(TRACES, "<")).stdout == records(2 * TRACES, "<")
    assert piped(records(3 * TRACES, "<")).stdout == records(6 * TRACES, "<")
    header, _, samples = piped(packed_rsf(TRACES), "--set", "c.format=rsf").stdout.partition(b"\f\f\4")
    assert (samples, b"head=" in header, b"n2=30" in header) == ((2 * TRACES).tobytes(), False, True)
    assert not list((tmp_path / "tmp").iterdir())
    assert {path.name for path in tmp_path.iterdir()} == {"flow.yaml", "tmp", ".seisflow"}


def test_an_empty_pipe_is_refused_and_nothing_is_sent(piped):
    done = piped(b"")
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"standard input, which is empty" in done.stderr
