import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import seisflow
from support import invoke, noise, save

CHAIN = ("a: {module: gain, tpow: 1}", "b: {module: resample, dt: 2ms}", "out: {module: write, path: x.sgy}")


@pytest.fixture
def free(project, monkeypatch):
    """Call it to set the room on the disk. The source holds 2 MB of samples."""
    save("in.h5", noise(500, 1000), cdp=1)
    return lambda size: monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=1e12, free=size))


def test_a_run_that_cannot_fit_stops_before_it_writes(project, free):
    flow = project(*CHAIN)
    free(12e6)
    planned, failed = invoke("run", flow, "--dry-run"), invoke("run", flow)
    assert (failed.exit_code, "where 12.0 MB is free" in failed.stderr) == (1, True)
    assert not list(Path(".seisflow").rglob("*.h5"))

    free(13e6)
    assert invoke("run", flow).exit_code == 0
    used = sum(path.stat().st_size for path in (Path("x.sgy"), *Path(".seisflow/results").iterdir())) / 1e6
    assert 0.95 * used < float(re.search(r"needs ([\d.]+) MB", failed.stderr)[1]) <= used
    assert float(re.search(r"about ([\d.]+) MB", planned.stderr)[1]) == pytest.approx(used, rel=0.15)
    free(0)
    assert invoke("run", flow, "--set", "a.tpow=1.0").exit_code == 0


@pytest.mark.parametrize("fewer", ["{module: stack}", "{module: select, traces: [7, 7]}", "{module: total}"])
def test_no_run_is_refused_for_traces_that_it_will_not_make(project, free, fewer):
    free(2.5e6)
    assert len(seisflow.run(project(f"few: {fewer}", *CHAIN)).open("b")) == 1


def test_streamed_steps_need_no_room(project, free):
    free(4.5e6)
    seisflow.run(project(*CHAIN), {f"{name}.keep": False for name in ("raw", "a", "b")})
    assert len(seisflow.open("x.sgy")) == 500
