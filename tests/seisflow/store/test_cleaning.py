import errno
import json
import os
import time
from pathlib import Path

import numpy as np
import pytest

import seisflow
from seisflow.api import execute
from seisflow.execution.observer import Observer
from seisflow.flow.plan import make_plan
from seisflow.store import store
from support import invoke, leftovers, noise, statuses


def test_clean_deletes_only_what_seisflow_made(project, tmp_path):
    flow = project("out: {module: write, path: x.h5}")
    mine = [
        Path(name) for name in ("results/final.h5", "records/notes.json", f"work/{'a' * 32}/thesis.txt", "locks/a.lock")
    ]
    for path in mine:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    before = {path for path in tmp_path.rglob("*") if path.is_file()}
    seisflow.run(flow, store=".")
    assert "deleted 1 result" in invoke("clean", "--store", ".").stdout
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == before | {tmp_path / "x.h5"}


def test_clean_can_keep_what_a_flow_uses(project):
    for factor in (2, 3):
        flow = project(f"a: {{module: times, factor: {factor}}}")
        seisflow.run(flow)
    assert "deleted 1 result " in invoke("clean", flow, "--unused").stdout
    assert set(statuses(seisflow.run(flow)).values()) == {"cached"}
    assert "deleted 2 results" in invoke("clean").stdout
    assert not Path(".seisflow").exists()


def test_unsynced_results_are_read_again_once_after_a_restart(project, monkeypatch):
    monkeypatch.setattr(store, "boot", lambda: "one")
    flow = project()
    result = seisflow.run(flow).steps["raw"].result
    read, digest = [], store.file_digest
    monkeypatch.setattr(
        store, "file_digest", lambda path, *rest, **more: read.append(path) or digest(path, *rest, **more)
    )
    monkeypatch.setattr(store, "settled", lambda *_: True)
    seisflow.run(flow)
    assert result not in read
    monkeypatch.setattr(store, "boot", lambda: "another")
    seisflow.run(flow)
    seisflow.run(flow)
    assert read.count(result) == 1


@pytest.mark.parametrize("words", [["clean"], ["clean", "second.yaml"], ["clean", "flow.yaml", "--unused"]])
@pytest.mark.parametrize("has_run", [False, True])
def test_clean_spares_a_result_that_a_flow_reads_as_a_file(project, words, has_run):
    source = seisflow.run(project("a: {module: times}")).steps["a"].result
    project("a: {module: times, factor: 3}")
    # Once it has run, its text need not name the file.
    Path("second.yaml").write_text(f"steps:\n  old: {{module: read, path: '{'in.h5' if has_run else source}'}}")
    if has_run:
        seisflow.run("second.yaml", {"old.path": source}, store="elsewhere")
    assert f"kept {source.relative_to(Path.cwd())}: " in invoke(*words).stdout
    assert source.exists()
    os.remove("second.yaml")
    invoke("clean")
    assert not Path(".seisflow").exists()


def test_clean_spares_what_a_pattern_matches_and_runs_no_plugin(project):
    source = seisflow.run(project()).steps["raw"].result
    Path("kinds.py").write_text("open('ran', 'w').close()")
    assert "deleted 0 results" in invoke("clean", project("old: {module: read, path: .seisflow/results/*}")).stdout
    assert (source.exists(), Path("ran").exists()) == (True, False)


def test_clean_spares_what_a_live_run_needs(project):
    unused = seisflow.run(project("a: {module: times, factor: 5}")).steps["a"].result
    flow, said = project("a: {module: times}", "b: {module: times}"), []

    class Meddler(Observer):
        def finished(self, step):
            said.append(invoke("clean").stdout)

    done = execute(make_plan(flow), Meddler())
    assert "a run is using it" in said[0]
    assert not unused.exists()
    assert np.array_equal(done.open("b").traces[:], 4 * noise(40, 60))
    assert set(statuses(seisflow.run(flow)).values()) == {"cached"}


def test_a_limit_deletes_the_results_used_longest_ago(project, monkeypatch, caplog):
    flow, results = project("a: {module: times}"), {}

    def use(factor):
        time.sleep(0.03)
        done = invoke("run", flow, "--json", "--set", f"a.factor={factor}")
        results[factor] = Path(json.loads(done.stdout)["steps"]["a"]["result"])

    for factor in (1, 1, 2, 3, 1):  # the last is answered without a plan
        use(factor)
    size = results[1].stat().st_size
    monkeypatch.setenv("SEISFLOW_STORE_LIMIT", f"{4.5 * size / 1000} kB")
    use(4)
    assert [factor for factor, path in results.items() if path.exists()] == [1, 3, 4]

    done = seisflow.run(flow, {"a.factor": 3}, store_limit=0)
    assert set(statuses(done).values()) == {"cached"}
    assert set(Path.cwd().glob(".seisflow/results/*")) == {step.result for step in done.steps.values()}
    assert "over its limit" in caplog.text
    with pytest.raises(seisflow.InputError, match="such as 200GB, not 'lots'"):
        seisflow.run(flow, store_limit="lots")


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_mount_without_locks_serves_one_run(project, monkeypatch, tmp_path, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    done = invoke("run", project("a: {module: centre}", "out: {module: write, path: x.sgy}"), "--store-limit", "1GB")
    assert (done.exit_code, done.stderr.count("without locks")) == (0, 1)
    np.testing.assert_allclose(seisflow.open("x.sgy").traces[:], noise(40, 60) - noise(40, 60).mean(), atol=1e-6)
    assert not leftovers(tmp_path)
    assert "deleted 2 results" in invoke("clean").stdout
