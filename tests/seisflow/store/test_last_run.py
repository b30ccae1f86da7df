import json
import os
import time
from pathlib import Path

import pytest

from seisflow import api
from support import invoke, noise, save


def ran(*options):
    done = invoke("run", "flow.yaml", "--json", *options)
    return [name for name, step in json.loads(done.stdout)["steps"].items() if step["status"] != "cached"]


@pytest.fixture
def finished(project):
    flow = project("a: {module: times, warn: careful}", "out: {module: write, path: x.sgy}")
    time.sleep(0.05)  # a file changed a moment before the run is not trusted
    assert ran() == ["raw", "a", "out"]
    assert ran() == []  # in this process the first run has changed sys.path, and so was another command
    return flow


def test_nothing_to_do_needs_no_plan(finished, monkeypatch):
    ordinary = invoke("run", "flow.yaml", "--json", "--set", "a.factor=2")
    monkeypatch.delattr(api, "execute")
    quick = invoke("run", "flow.yaml", "--json")
    assert (quick.exit_code, quick.stdout) == (0, ordinary.stdout)
    assert "warning: a: careful" in quick.stderr


def append(path, text):
    before = os.stat(path)
    with open(path, "a") as file:
        file.write(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda: append("flow.yaml", "  b: {module: times}"), ["b"]),
        (lambda: append("kinds.py", "# edited"), ["a", "out"]),
        (lambda: save("in.h5", noise(40, 60, seed=1)), ["raw", "a", "out"]),
        (lambda: append("x.sgy", "x"), ["out"]),
        (lambda: os.remove("x.sgy.history.json"), ["out"]),
        (lambda: [path.unlink() for path in Path(".seisflow/results").iterdir()], ["raw", "a"]),
        (lambda: ran("--set", "a.factor=5"), ["out"]),
    ],
)
def test_any_change_is_still_seen(finished, change, expected):
    change()
    assert ran() == expected


def test_a_pattern_sees_a_new_file(project):
    project("all: {module: read, path: 'in*.h5'}")
    time.sleep(0.05)
    ran()
    Path("in2.h5").write_bytes(Path("in.h5").read_bytes())
    assert ran() == ["all"]
