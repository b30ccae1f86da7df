import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import seisflow
from seisflow import InputError, SeisflowError
from support import leftovers, noise, save, statuses

CHAIN = (
    "a: {module: times, warn: careful}",
    'b: {module: times, factor: "${f}"}',
    "out: {module: write, path: out/x.sgy}",
)


def ran(run):
    return [name for name, status in statuses(run).items() if status != "cached"]


@pytest.fixture
def flow(project):
    path = project(*CHAIN, params="{f: 3}")
    assert ran(seisflow.run(path)) == ["raw", "a", "b", "out"]
    return path


def snapshot(folder):
    """Each file's version. A record's time says when it was last used, so there the inode must do."""
    files = {path: path.stat() for path in folder.rglob("*") if path.is_file() and path.parent.name != "files"}
    return {path: (stat.st_ino, path.parent.name != "records" and stat.st_mtime_ns) for path, stat in files.items()}


def test_a_second_run_does_nothing_and_warns_again(flow, tmp_path, caplog):
    before = snapshot(tmp_path)
    caplog.clear()
    assert not ran(seisflow.run(flow))
    assert snapshot(tmp_path) == before
    assert caplog.messages == ["a: careful"]


def test_a_change_reruns_what_follows_and_going_back_finds_the_result(flow):
    assert ran(seisflow.run(flow, {"f": 4})) == ["b", "out"]
    assert ran(seisflow.run(flow, {"f": 3.0})) == ["out"]
    assert np.array_equal(seisflow.open("out/x.sgy").traces[:], noise(40, 60) * 6)
    assert ran(seisflow.run(flow, force=True)) == ["raw", "a", "b", "out"]


def test_names_comments_and_places_do_not_matter(flow, tmp_path, tmp_path_factory):
    os.rename("in.h5", "moved.h5")
    os.utime("moved.h5")
    flow.write_text("# a comment\n" + flow.read_text().replace(" a:", " first:").replace("in.h5", "moved.h5"))
    assert not ran(seisflow.run(flow))
    copy = shutil.copytree(tmp_path, tmp_path_factory.mktemp("copy") / "project")
    assert not ran(seisflow.run(copy / "flow.yaml"))


def test_a_label_follows_its_step(project):
    for name in ("a", "b"):
        done = seisflow.run(project(f"{name}: {{module: times}}", "list: {module: names, path: names.txt}"))
    assert (ran(done), Path("names.txt").read_text()) == (["list"], "b")


def test_editing_a_plugin_or_its_import_reruns_it(flow):
    Path("constant.py").write_text("EXTRA = 1")
    code = Path("kinds.py").read_text().replace("(self.factor)", "(self.factor * EXTRA)")
    Path("kinds.py").write_text(code + "\nfrom constant import EXTRA\n")
    assert ran(seisflow.run(flow)) == ["a", "b", "out"]
    Path("constant.py").write_text("EXTRA = 2")
    assert ran(seisflow.run(flow)) == ["a", "b", "out"]
    assert np.array_equal(seisflow.open("out/x.sgy").traces[:], noise(40, 60) * 24)


def test_an_input_replaced_with_the_same_size_and_time(flow):
    seisflow.run(flow)
    before = os.stat("in.h5")
    save("in.h5", noise(40, 60, seed=1), fldr=np.arange(40), cdp=np.arange(40))
    os.utime("in.h5", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert os.stat("in.h5").st_size == before.st_size
    seisflow.run(flow)
    assert np.array_equal(seisflow.open("out/x.sgy").traces[:], noise(40, 60, seed=1) * 6)


def damage(path, how):
    before, content = path.stat(), bytearray(path.read_bytes())
    if how == "deleted":
        return path.unlink()
    if how == "cut":
        del content[len(content) // 2 :]
    else:
        content[int(how * (len(content) - 1))] ^= 4
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("how", ["deleted", "cut", 0, 0.02, 0.2, 0.4, 0.7, 1])
def test_damage_is_noticed_and_mended(flow, how):
    files = {"a": seisflow.run(flow).steps["a"].result, "out": Path("out/x.sgy")}
    for step, path in (*files.items(), ("out", Path("out/x.sgy.history.json"))):
        whole = path.read_bytes()
        damage(path, how)
        assert ran(seisflow.run(flow)) == [step]
        assert path.read_bytes() == whole


@pytest.mark.parametrize("how", ["cut", 0.6])
def test_damaged_records_are_made_again(flow, how):
    whole = Path("out/x.sgy").read_bytes()
    for path in Path(".seisflow").rglob("*.json"):
        damage(path, how)
    assert seisflow.run(flow).steps["a"].warnings == ["careful"]
    assert Path("out/x.sgy").read_bytes() == whole


def test_keep_false_stores_nothing_and_gives_the_same_file(flow, tmp_path):
    whole = Path("out/x.sgy").read_bytes()
    streamed = {"raw.keep": False, "a.keep": False, "b.keep": False}
    assert ran(seisflow.run(flow, streamed, store="other")) == ["raw", "a", "b", "out"]
    assert not list(Path("other").rglob("*.h5"))
    assert Path("out/x.sgy").read_bytes() == whole
    again = seisflow.run(flow, streamed, store="other")
    assert (ran(again), again.steps["a"].warnings) == ([], ["careful"])
    for dry_run in (True, False):
        assert ran(seisflow.run(flow, streamed | {"f": 5}, store="other", dry_run=dry_run)) == ["raw", "a", "b", "out"]


def test_a_dry_run_says_why_and_changes_nothing(flow, tmp_path):
    seisflow.run(flow).steps["raw"].result.unlink()
    before = snapshot(tmp_path)
    reasons = [step.reason for step in seisflow.run(flow, {"f": 4}, dry_run=True).steps.values()]
    assert reasons == ["its stored result is missing", None, "factor changed from 3.0 to 4.0", "its input changed"]
    assert snapshot(tmp_path) == before


def test_only_the_steps_asked_for(project):
    assert ran(seisflow.run(project(*CHAIN, params="{f: 3}"), steps=["a"])) == ["raw", "a"]
    with pytest.raises(InputError, match=r"no step 'outt'. Did you mean 'out'"):
        seisflow.run("flow.yaml", steps=["outt"])


@pytest.mark.parametrize("keep", ["true", "false"])
@pytest.mark.parametrize(
    ("how", "error", "message"),
    [
        ("nan", InputError, "flow.yaml:5: step 'bad': the result is NaN or infinite, first in trace 1"),
        ("shape", SeisflowError, r"shape \(40, 59\) where \(40, 60\)"),
        ("crash", KeyError, "in step 'bad'"),
    ],
)
def test_a_failing_step_is_named_and_leaves_nothing(project, tmp_path, keep, how, error, message):
    with pytest.raises(error, match=message):
        seisflow.run(project(f"bad: {{module: faulty, how: {how}, keep: {keep}}}", "out: {module: write, path: x.sgy}"))
    assert not leftovers(tmp_path)
    assert not Path("x.sgy").exists()
