"""Real processes that are killed, interrupted, starved of disk or run side by side."""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import seisflow
from seisflow.modules import vre
from seisflow.store.cleaning import discard_leftovers
from seisflow.store.store import Store
from support import command, leftovers, noise, save, statuses, wait_until

resource = pytest.importorskip("resource", reason="these tests need POSIX signals and limits")


def start(*arguments, **environment):
    words = [sys.executable, "-m", "seisflow", "run", "flow.yaml", "--json", *arguments]
    return subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
        # The tests may be a shell's background job, whose children would ignore Ctrl-C too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def blocks_begun():
    return [int(line.split()[0]) for line in Path("log").read_text().splitlines()] if Path("log").exists() else []


@pytest.fixture
def gated(monkeypatch):
    """Starts a run and waits until it has stalled in the middle of a `gate` step."""
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "4")
    monkeypatch.setenv("GATE_LOG", "log")

    def stalled():
        Path("gate").touch()
        process = start("--jobs", "1", GATE="gate")
        wait_until(lambda: 21 in blocks_begun())
        return process

    return stalled


@pytest.mark.parametrize(("stop", "keep"), [(signal.SIGKILL, "true"), (signal.SIGINT, "false")])
def test_an_interrupted_step_resumes(project, gated, tmp_path, stop, keep):
    flow = project(f"a: {{module: gate, keep: {keep}}}", "out: {module: write, path: x.sgy}")
    process = gated()
    process.send_signal(stop)
    error = process.communicate()[1]
    if stop == signal.SIGINT:
        assert (process.returncode, error.split(";")[0]) == (1, "interrupted")
    assert sorted(os.listdir()) == [".seisflow", "flow.yaml", "gate", "in.h5", "kinds.py", "log"]

    # As after a power cut, one block that the journal lists did not reach the disk.
    (partial,) = (path for path in Path(".seisflow/work").glob("*/*") if path.suffix == ".partial")
    if keep == "true":
        with pytest.raises(seisflow.InputError, match="did not finish"):
            seisflow.open(partial)
    lost = (-noise(40, 60)[5]).astype(">f4" if keep == "false" else "<f4").tobytes()
    partial.write_bytes(partial.read_bytes().replace(lost, bytes(len(lost))))
    Path("log").unlink()
    assert statuses(seisflow.run(flow, jobs=1)) == {"raw": "cached", "a": "ran", "out": "ran"}
    assert blocks_begun() == [5, 21, 25, 29, 33, 37]
    assert np.array_equal(seisflow.open("x.sgy").traces[:], -noise(40, 60))
    assert not leftovers(tmp_path)


def test_leftovers_go_when_the_flow_moves_on(project, gated, tmp_path):
    project("a: {module: gate}")
    process = gated()
    process.kill()
    process.communicate()
    assert leftovers(tmp_path)
    seisflow.run(project("a: {module: times}"))
    assert not leftovers(tmp_path)


def test_two_runs_share_the_work(project, gated):
    project("a: {module: gate}", "out: {module: write, path: x.sgy}")
    first = gated()
    second = start()
    assert "waiting for another run to finish step 'a'" in second.stderr.readline()
    assert command("clean", "flow.yaml", "--unused").returncode == 0
    Path("gate").unlink()
    outcomes = [json.loads(process.communicate()[0])["steps"] for process in (first, second)]
    assert [steps["a"]["status"] for steps in outcomes] == ["ran", "cached"]
    assert blocks_begun() == list(range(1, 40, 4))
    assert np.array_equal(seisflow.open("x.sgy").traces[:], -noise(40, 60))


def test_an_input_that_changes_during_the_run_is_refused(project, gated):
    flow = project("a: {module: gate}")
    flow.write_text(flow.read_text().replace("in.h5}", "in.h5, keep: false}"))
    process = gated()
    with open("in.h5", "ab") as file:
        file.write(b"more")
    Path("gate").unlink()
    assert "in.h5 changed while the flow was running" in process.communicate()[1]
    assert not list(Path(".seisflow").rglob("*.h5"))


def test_killed_at_random_moments(project, tmp_path, monkeypatch):
    steps = [
        "a: {module: times}",
        "b: {module: centre}",
        "h: {module: write, path: x.h5}",
        "s: {module: write, path: x.sgy}",
    ]
    flow = project(*steps)
    save("in.h5", noise(600, 300))
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "8")
    duration = sum(step.seconds for step in seisflow.run(flow).steps.values())
    right = {path: path.read_bytes() for path in (*Path().glob("x.*"), *Path(".seisflow/results").iterdir())}
    moments = random.Random(0)
    for _ in range(6):
        for path in right:
            path.unlink()
        shutil.rmtree(".seisflow")
        process = start()
        wait_until(Path(".seisflow/work").exists)
        time.sleep(moments.uniform(0, 1.5 * duration))
        process.kill()
        process.communicate()
        assert all(path.read_bytes() == content for path, content in right.items() if path.exists())
        finished = sum(path.exists() for path in right if path.parent.name == "results")
        assert list(statuses(seisflow.run(flow)).values()).count("cached") >= finished - 1
        assert all(path.read_bytes() == content for path, content in right.items())
        assert not leftovers(tmp_path)


@pytest.mark.parametrize("room", [3000, 30_000])
def test_no_room_to_write(project, tmp_path, room):
    flow = project("a: {module: times}", "out: {module: write, path: x.sgy}")
    seisflow.run(flow, steps=["raw"])
    failed = command("run", flow, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert "the disk is full" in failed.stderr
    assert not leftovers(tmp_path)
    assert statuses(seisflow.run(flow)) == {"raw": "cached", "a": "ran", "out": "ran"}
    assert np.array_equal(seisflow.open("x.sgy").traces[:], 2 * noise(40, 60))


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("mounting a small file system needs root")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.parametrize("options", [["--store", "disk/store"], ["--set", "out.path=disk/x.sgy"]])
def test_a_disk_that_is_really_full(project, small_disk, tmp_path, options):
    project("a: {module: times}", "out: {module: write, path: x.sgy}")
    save("in.h5", noise(300, 1000))
    failed = command("run", "flow.yaml", *options)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert "the disk is full" in failed.stderr
    assert not leftovers(tmp_path)
    subprocess.run(["mount", "-o", "remount,size=8m", small_disk], check=True)
    assert command("run", "flow.yaml", *options).returncode == 0
    assert np.array_equal(seisflow.open(next(tmp_path.rglob("x.sgy"))).traces[:], 2 * noise(300, 1000))


def test_nowhere_to_cache_kernels(project, tmp_path):
    """Nothing is ever written into the installation; here the user's cache is out of reach too."""
    project("a: {module: vre}", "out: {module: write, path: x.h5}")
    nowhere = str(tmp_path / "in.h5" / "cache")
    done = command("run", "flow.yaml", env=os.environ | {"XDG_CACHE_HOME": nowhere, "NUMBA_CACHE_DIR": nowhere})
    assert done.returncode == 0
    assert done.stderr.count("compiling") == 1
    assert np.array_equal(seisflow.open("x.h5").traces[:], vre(noise(40, 60)))
    assert not list(Path(seisflow.modules.__file__).parent.rglob("*.nb[ic]"))


@pytest.mark.parametrize("folder", ["records", "files", "made", "flows"])
def test_killed_while_saving_an_entry(project, tmp_path, folder):
    flow = project("a: {module: times}")
    script = f"""
import os, seisflow
replace = os.replace
os.replace = lambda old, new: os._exit(9) if new.parent.name == {folder!r} else replace(old, new)
seisflow.run("flow.yaml")
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert list(Path(".seisflow", folder).glob("*partial*"))
    assert np.array_equal(seisflow.run(flow).open("a").traces[:], 2 * noise(40, 60))
    assert not leftovers(tmp_path)


def test_an_entry_is_saved_although_another_run_starts_meanwhile(tmp_path, monkeypatch):
    store, replace = Store(tmp_path / "store"), os.replace

    def overtaken(old, new):
        monkeypatch.setattr(os, "replace", replace)
        discard_leftovers(store, "another flow", ())
        assert not old.exists()
        replace(old, new)

    monkeypatch.setattr(os, "replace", overtaken)
    store.save("records", "key", {"warnings": []})
    assert store.load("records", "key") == {"warnings": []}
    assert not leftovers(store.root)
