import json
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import seisflow
from support import invoke, noise, save

STEPS = """
steps:
  raw: {module: read, path: data/in.h5}
  healed: {module: heal, velocity: 3000, spacing: 25, keep: false}
  sharp: {module: vre, window: 80ms}
  segy: {module: write, path: out/x.sgy}
  hdf5: {module: write, path: out/x.h5}
  qc: {module: spectrum, input: [raw, sharp], path: out/x.png, table: out/x.csv}
"""


@pytest.fixture
def made(tmp_path, monkeypatch):
    """Results whose flow file and store are gone."""
    monkeypatch.chdir(tmp_path)
    os.mkdir("data")
    save("data/in.h5", noise(12, 80))
    Path("flow.yaml").write_text(STEPS)
    shutil.copy(seisflow.run("flow.yaml").steps["sharp"].result, "out/stored.h5")
    shutil.rmtree(".seisflow")
    os.remove("flow.yaml")


def tree():
    return {path: path.stat().st_mtime_ns for path in Path().rglob("*")}


def edit_history(change):
    path = Path("out/x.sgy.history.json")
    history = json.loads(path.read_text())
    change(history)
    path.write_text(json.dumps(history))


def test_replays_from_the_history_alone_and_touches_nothing(made):
    before = tree()
    for name in ("x.sgy", "x.h5", "stored.h5", "x.csv", "x.png", "x.sgy.history.json"):
        done = invoke("replay", f"out/{name}")
        assert (done.exit_code, done.stdout.endswith("are identical\n"), done.stdout.count("\n")) == (0, True, 1)
    assert tree() == before


def test_a_lost_result_comes_back(made):
    whole = Path("out/x.sgy").read_bytes()
    os.remove("out/x.sgy")
    assert invoke("replay", "out/x.sgy.history.json", "--into", "again").exit_code == 0
    assert next(Path("again").rglob("x.sgy")).read_bytes() == whole


def test_a_changed_source_is_named_with_the_size_of_the_change(made):
    save("data/in.h5", 1.5 * noise(12, 80))
    done = invoke("replay", "out/x.sgy")
    assert done.exit_code == 1
    for words in ("in.h5 of step 'raw' differs", "step 'raw' (read) is the first", "0.5 in relative RMS"):
        assert words in done.stdout


def test_other_versions_and_steps_are_named(made):
    def age(history):
        history["steps"]["sharp"]["versions"]["numpy"] = "1.0"
        history["steps"]["sharp"]["params"]["power"] = 2

    edit_history(age)
    done = invoke("replay", "out/x.sgy")
    assert done.exit_code == 1
    assert "numpy was 1.0" in done.stdout
    assert "step 'sharp' (vre) is the first" in done.stdout


def test_an_edited_result_is_told_from_its_remake(made):
    with h5py.File("out/x.h5", "r+") as file:
        file["traces"][3, 10] += 1
    done = invoke("replay", "out/x.h5")
    assert done.exit_code == 1
    assert "was changed afterwards" in done.stdout
    assert "in trace 4 at 0.04 s" in done.stdout


def test_moved_sources(made, tmp_path):
    os.renames("data/in.h5", "archive/renamed.h5")
    lost = invoke("replay", "out/x.sgy")
    assert (lost.exit_code, "in.h5 of step 'raw' is missing" in lost.stderr) == (2, True)
    for hint in ("archive", "archive/renamed.h5", f"{tmp_path}/data/in.h5=archive/renamed.h5"):
        assert invoke("replay", "out/x.sgy", "--source", hint).exit_code == 0


def test_a_project_moved_whole(made):
    os.renames("data", "new/data")
    os.renames("out", "new/out")
    assert invoke("replay", "new/out/x.h5").exit_code == 0


def test_the_printed_flow_runs(made):
    whole = Path("out/x.sgy").read_bytes()
    Path("again.yaml").write_text(invoke("replay", "out/x.sgy", "--print-flow").stdout)
    shutil.rmtree("out")
    seisflow.run("again.yaml")
    assert Path("out/x.sgy").read_bytes() == whole


@pytest.mark.parametrize("source", ["out/x.h5", "out/x.sgy"])
def test_a_history_is_carried_on_and_remakes_a_missing_source(made, run_steps, source):
    run_steps({"old": {"module": "read", "path": source}, "new": {"module": "write", "path": "next.h5"}})
    assert "| healed = heal(raw)" in invoke("history", "next.h5").stdout
    shutil.rmtree("out")
    assert invoke("replay", "next.h5").exit_code == 0


def test_plugins_run_only_when_asked(project):
    seisflow.run(
        project(
            "a: {module: times}", "out: {module: write, path: x.h5}", "plain: {module: write, input: raw, path: y.h5}"
        )
    )
    with open("kinds.py", "a") as file:
        file.write("\nPath('evidence').touch()\n")
    refused = invoke("replay", "x.h5")
    assert (refused.exit_code, "--allow-plugins" in refused.stderr) == (2, True)
    assert invoke("replay", "x.h5", "--print-flow").exit_code == invoke("replay", "y.h5").exit_code == 0
    assert not Path("evidence").exists()
    assert invoke("replay", "x.h5", "--allow-plugins").exit_code == 0
    assert Path("evidence").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda history: history.update(format_version=2), "needs a newer seisflow"),
        (lambda history: history["steps"]["raw"].pop("sources"), "damaged: steps.raw.sources"),
        (lambda history: history.update(result="other"), "damaged"),
    ],
)
def test_unusable_histories(made, change, message):
    edit_history(change)
    done = invoke("replay", "out/x.sgy")
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_diff(tmp_path):
    samples = np.ones((3, 4))
    first = save(tmp_path / "a.h5", samples)
    same = invoke("diff", first, save(tmp_path / "b.h5", samples, cdp=5))
    assert (same.exit_code, same.stdout) == (0, "the traces are identical\nthese headers differ: cdp\n")
    samples[1, 2] = 0.75
    second = save(tmp_path / "c.h5", samples)
    assert "0.25 of the peak, in trace 2 at 0.008 s" in invoke("diff", first, second).stdout
    assert [invoke("diff", first, second, "--tolerance", value).exit_code for value in (0, 0.2, 0.25)] == [1, 1, 0]
    samples[1, 2] = np.nan
    assert "NaN" in invoke("diff", first, save(tmp_path / "d.h5", samples)).stderr
    assert invoke("diff", first, save(tmp_path / "e.h5", np.ones((3, 4)), dt=0.002), "--tolerance", 1e9).exit_code == 1


@pytest.mark.parametrize(
    ("offset", "named"), [(3600 + 22, "cdp"), (3600 + 238, ""), (500, "the text header"), (3203, "the binary header")]
)
def test_headers_alone_fail_only_when_asked(made, offset, named):
    assert invoke("replay", "out/x.sgy", "--headers").exit_code == 0
    content = bytearray(Path("out/x.sgy").read_bytes())
    content[offset] ^= 1
    Path("out/x.sgy").write_bytes(content)
    assert invoke("replay", "out/x.sgy").exit_code == 0
    strict = invoke("replay", "out/x.sgy", "--headers")
    assert strict.exit_code == 1
    assert f"the traces are identical\nthese headers differ: {named}" in strict.stdout


@pytest.mark.parametrize(
    ("root", "separator"), [(r"C:\Users\Zoë\line 7", "\\"), (r"\\nas\seismic\line7", "\\"), ("/home/zoë/line 7", "/")]
)
def test_a_history_from_any_system(made, tmp_path, root, separator):
    def elsewhere(value):
        if isinstance(value, dict):
            return {name: elsewhere(inner) for name, inner in value.items()}
        if isinstance(value, list):
            return [elsewhere(inner) for inner in value]
        if isinstance(value, str) and value.startswith(str(tmp_path)):
            return separator.join([root, *Path(value).relative_to(tmp_path).parts])
        return value

    edit_history(lambda history: history.update(elsewhere(history)))
    assert invoke("replay", "out/x.sgy", "--headers").stdout == "the traces are identical\n"
    os.renames("data", "archive/data")
    assert f"{root}{separator}data{separator}in.h5 of step 'raw' is missing" in invoke("replay", "out/x.sgy").stderr
    for hint in (f"{root}=archive", "archive/data", "in.h5=archive/data/in.h5"):
        assert invoke("replay", "out/x.sgy", "--source", hint).exit_code == 0
