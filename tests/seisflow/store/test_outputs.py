"""No command loses a file that seisflow did not write."""

import json
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import seisflow
from support import invoke, leftovers, link, noise

FIELD = b"the only copy of a field tape"


@pytest.fixture(autouse=True)
def own_ledger(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setattr("seisflow.store.outputs.user_cache", lambda: home)
    return home


def backups():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*.backup-*")}


@pytest.mark.parametrize(
    ("output", "victim"),
    [
        ("x.sgy", "x.sgy"),
        ("x.h5", "x.h5"),
        ("x.sgy", "x.sgy.history.json"),
        ("x.rsf", "x_hdr.rsf"),
        ("x.rsf", "x.rsf@"),
    ],
)
def test_a_strangers_file_is_moved_aside_and_a_dry_run_says_so(project, output, victim):
    flow = project(f"out: {{module: write, path: {output}}}")
    Path(victim).write_bytes(FIELD)
    planned = invoke("run", flow, "--dry-run")
    assert f"would be moved to {Path(victim).resolve()}.backup-1" in planned.stdout
    assert (Path(victim).read_bytes(), backups()) == (FIELD, {})

    done = invoke("run", flow, "--json")
    assert f"was moved to {Path(victim).resolve()}.backup-1" in done.stderr
    assert len(json.loads(done.stdout)["steps"]["out"]["moved_aside"]) == 1
    assert np.array_equal(seisflow.open(output).traces[:], noise(40, 60))
    assert "moved" not in invoke("run", flow).output
    assert backups() == {f"{victim}.backup-1": FIELD}


def test_each_edit_of_an_output_is_kept(project):
    flow = project("list: {module: names, path: names.txt}")
    for text in ("first edit", "second edit"):
        seisflow.run(flow)
        Path("names.txt").write_text(text)
    seisflow.run(flow)
    assert backups() == {"names.txt.backup-1": b"first edit", "names.txt.backup-2": b"second edit"}
    assert Path("names.txt").read_text() == "raw"


def test_an_edited_hdf5_output_is_kept_though_the_store_is_gone(project):
    flow = project("out: {module: write, path: x.h5}")
    seisflow.run(flow)
    invoke("clean")
    with h5py.File("x.h5", "r+") as file:
        file["horizon"] = [1, 2, 3]
    edited = Path("x.h5").read_bytes()
    seisflow.run(flow)
    assert backups() == {"x.h5.backup-1": edited}


@pytest.mark.parametrize(
    ("output", "lost"),
    [("x.h5", "store"), ("x.rsf", "store"), ("x.h5", "ledger"), ("x.rsf", "ledger"), ("x.sgy", "store and ledger")],
)
def test_our_own_outputs_are_replaced_without_copies(project, own_ledger, output, lost):
    flow = project("a: {module: times}", f"out: {{module: write, path: {output}}}")
    seisflow.run(flow)
    if "store" in lost:
        invoke("clean")
    if "ledger" in lost:
        shutil.rmtree(own_ledger)
    seisflow.run(flow, {"a.factor": 3})
    assert np.array_equal(seisflow.open(output).traces[:], 3 * noise(40, 60))
    assert not backups()


def test_a_pattern_does_not_take_a_backup_for_another_shot(project):
    shutil.copy("in.h5", "shot1.h5")
    seisflow.run(project("out: {module: write, path: shot1.h5}"))
    assert list(backups()) == ["shot1.h5.backup-1"]
    assert len(seisflow.open("shot*")) == 40


def test_a_step_that_fails_moves_nothing(project):
    Path("x.sgy").write_bytes(FIELD)
    with pytest.raises(seisflow.InputError, match="NaN"):
        seisflow.run(project("a: {module: faulty, how: nan, keep: false}", "out: {module: write, path: x.sgy}"))
    assert (Path("x.sgy").read_bytes(), backups()) == (FIELD, {})


@pytest.mark.parametrize(
    ("victim", "words"),
    [
        ("field.sgy", ["run", "flow.yaml", "--report", "field.sgy"]),
        ("in.png", ["plot", "in.h5"]),
        ("g.dot", ["graph", "flow.yaml", "-o", "g.dot"]),
    ],
)
def test_commands_keep_a_strangers_file_and_replace_their_own(project, victim, words):
    project()
    Path(victim).write_bytes(FIELD)
    if words[0] == "run":
        assert "would be moved to" in invoke(*words, "--dry-run").stderr
    assert f"{victim}.backup-1" in invoke(*words).stderr
    project("a: {module: times}")
    assert invoke(*words, *["--clip", "90"] * (words[0] == "plot")).exit_code == 0
    assert backups() == {f"{victim}.backup-1": FIELD}


@pytest.mark.parametrize("there", [False, True])
def test_an_output_that_is_a_link_is_written_through(project, tmp_path, there):
    flow = project("a: {module: times}", "out: {module: write, path: x.sgy}")
    os.mkdir("big")
    if there:
        Path("big/line.sgy").write_bytes(FIELD)
    link("x.sgy", "big/line.sgy")
    for factor in (2, 3):
        seisflow.run(flow, {"a.factor": factor})
        assert np.array_equal(seisflow.open("big/line.sgy").traces[:], factor * noise(40, 60))
    assert os.path.islink("x.sgy")
    assert seisflow.run(flow, {"a.factor": 3}).steps["out"].status == "cached"
    assert backups() == ({"big/line.sgy.backup-1": FIELD} if there else {})
    assert not leftovers(tmp_path)


def test_a_result_that_is_open_does_not_block_its_successor(project, tmp_path):
    flow = project("a: {module: times}", "out: {module: write, path: x.h5}")
    opened = seisflow.run(flow).open("a"), seisflow.open("x.h5")
    seisflow.run(flow, force=True)
    seisflow.run(flow, {"a.factor": 3})
    assert all(np.array_equal(old.traces[:], 2 * noise(40, 60)) for old in opened)
    assert np.array_equal(seisflow.open("x.h5").traces[:], 3 * noise(40, 60))
    del opened
    assert not leftovers(tmp_path)


@pytest.mark.skipif(os.name != "nt", reason="only Windows lets a reader block a file")
def test_an_output_that_another_program_has_open(project, tmp_path):
    flow = project("a: {module: times}", "out: {module: write, path: x.sgy}")
    seisflow.run(flow)
    with open("x.sgy", "rb"):
        assert "x.sgy: it is open in another program" in invoke("run", flow, "--set", "a.factor=3").stderr
    assert not leftovers(tmp_path)
    assert np.array_equal(seisflow.open("x.sgy").traces[:], 2 * noise(40, 60))
