"""Whatever is edited, a run gives what a run from an empty store would."""

import json
import os
import random
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import seisflow
from support import command, invoke, link, noise, save

PLUGIN = '''
import importlib, importlib.util, os, runpy, sys
from seisflow.authoring import Module, each_trace
HERE = os.path.dirname(__file__)
{top}

class Scale(Module):
    """Multiply by a helper's number."""

    def run(self, step):
        def scaled(block):
            {inside}
            return block.samples * {factor}

        return each_trace(step.input, scaled)
'''
FLOW = """
plugins: [scale.py]
steps:
  raw: {module: read, path: in.h5}
  scaled: {module: scale}
  out: {module: write, path: x.npy}
"""
BY_PATH = """
spec = importlib.util.spec_from_file_location("other", os.path.join(HERE, "lib", "h.py"))
h = importlib.util.module_from_spec(spec)
spec.loader.exec_module(h)
"""
ON_PATH = "sys.path.insert(0, os.path.join(HERE, 'lib'))"

# The file that holds N, the plugin's top, the inside of its block function, its factor, and any other files.
ROUTES = {
    "second in a list": ("h.py", "import os, h", "", "h.N", {}),
    "after a semicolon": ("h.py", "", "x = 1; import h", "h.N", {}),
    "a package's __init__": ("p/__init__.py", "import p.sub", "", "p.N", {"p/sub.py": ""}),
    "nested": ("g.py", "import p.sub", "", "p.sub.N", {"p/__init__.py": "", "p/sub.py": "from g import N"}),
    "relative": ("p/b.py", "", "from p import a", "a.b.N", {"p/__init__.py": "", "p/a.py": "from . import b"}),
    "namespace": ("n/m/h.py", "", "from n.m import h", "h.N", {}),
    "sys.path": ("lib/h.py", f"{ON_PATH}\nimport h", "", "h.N", {}),
    "sys.path put back": ("lib/h.py", f"{ON_PATH}\nimport h\nsys.path.pop(0)", "", "h.N", {}),
    "sys.path while running": ("lib/h.py", "", f"{ON_PATH}; import h; sys.path.pop(0)", "h.N", {}),
    "a computed name": ("h.py", "", "h = importlib.import_module('H'.lower())", "h.N", {}),
    "by its path": ("lib/h.py", BY_PATH, "", "h.N", {}),
    "runpy": ("lib/h.py", "", "", "runpy.run_path(os.path.join(HERE, 'lib', 'h.py'))['N']", {}),
}


def put(path, text):
    """Write a file. If it was there it keeps its time, which fools Python's bytecode and any weak signature."""
    path = Path(path)
    before = path.stat() if path.exists() else None
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    if before:
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def run(*options):
    """Run the command, late enough for it to trust its files next time. Gives the steps that ran."""
    time.sleep(0.03)
    done = invoke("run", "flow.yaml", "--json", *options)
    assert done.exit_code == 0, done.stderr
    return [name for name, step in json.loads(done.stdout)["steps"].items() if step["status"] == "ran"]


def factor():
    return np.load("x.npy")[0, 0]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    save("in.h5", np.ones((3, 8)))
    put("flow.yaml", FLOW)
    return tmp_path


def use(route):
    helper, top, inside, number, others = ROUTES[route]
    for name, text in {
        helper: "N = 2",
        "scale.py": PLUGIN.format(top=top, inside=inside, factor=number),
        **others,
    }.items():
        put(name, text)
    return helper


@pytest.mark.parametrize(("route", "keep"), [*((route, "true") for route in ROUTES), ("a computed name", "false")])
def test_an_edited_helper_is_seen_however_it_is_reached(folder, route, keep):
    helper, option = use(route), f"--set=scaled.keep={keep}"
    assert (run(option), run(option), factor()) == (["raw", "scaled", "out"], [], 2)
    put(helper, "N = 3")
    assert (run(option), run(option), factor()) == (["scaled", "out"], [], 3)
    put(helper, "N = 2")
    assert (run(option)[-1], factor()) == ("out", 2)


@pytest.mark.skipif(sys.flags.ignore_environment, reason="this Python ignores PYTHONPATH")
def test_a_helper_on_pythonpath_in_fresh_processes(folder):
    use("second in a list")
    os.remove("h.py")
    for place, number in (("one", 2), ("one", 3), ("two", 4)):
        put(f"{place}/h.py", f"N = {number}")
        time.sleep(0.03)
        path = os.pathsep.join(filter(None, [str(folder / place), os.environ.get("PYTHONPATH")]))
        assert command("run", "flow.yaml", env=os.environ | {"PYTHONPATH": path}).returncode == 0
        assert factor() == number


def test_a_helper_that_appears(folder):
    put("scale.py", PLUGIN.format(top="try:\n from local import N\nexcept ImportError:\n N = 2", inside="", factor="N"))
    assert (run(), run(), factor()) == (["raw", "scaled", "out"], [], 2)
    put("local.py", "N = 3")
    assert (run(), factor()) == (["scaled", "out"], 3)


@pytest.mark.parametrize("route", ["second in a list", "a computed name"])
def test_a_copy_of_a_project_uses_its_own_helper(folder, tmp_path_factory, monkeypatch, route):
    helper = use(route)
    run()
    monkeypatch.chdir(shutil.copytree(folder, tmp_path_factory.mktemp("copy") / "project"))
    assert run() == []
    put(helper, "N = 5")
    assert (run(), factor()) == (["scaled", "out"], 5)


def test_a_helper_that_is_edited_during_a_run_and_then_put_back(folder):
    edit = "os.path.exists('edit') and (os.remove('edit'), open('h.py', 'wb', 0).write(b'N = 3')); import h"
    put("scale.py", PLUGIN.format(top="", inside=edit, factor="h.N"))
    put("h.py", "N = 2")
    put("edit", "")
    assert (run()[-1], factor()) == ("out", 3)
    put("h.py", "N = 2")
    assert (run(), factor()) == (["scaled", "out"], 2)


def test_a_kernel_is_compiled_again_when_its_helper_changes(folder, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder / "kernels"))
    top = "import h\nfrom seisflow.authoring import kernel\n@kernel\ndef number():\n return h.N"
    put("scale.py", PLUGIN.format(top=top, inside="", factor="number()"))
    for number in (2, 3):
        put("h.py", f"N = {number}")
        run()
        assert factor() == number


def test_a_retargeted_link_in_a_path_that_goes_up(folder):
    put("flow.yaml", "steps:\n  raw: {module: read, path: now/../in.h5}\n  out: {module: write, path: to/../x.npy}")
    for number in (2, 3):
        os.makedirs(f"{number}/inner")
        save(f"{number}/in.h5", np.full((3, 8), number))
    for source, output in ((2, 2), (3, 2), (3, 3)):
        link("now", f"{source}/inner")
        link("to", f"{output}/inner")
        assert "out" in run()
        assert (run(), np.load(f"{output}/x.npy")[0, 0]) == ([], source)


def rsf(name, array, **keys):
    text = " ".join(f"{key}={value}" for key, value in keys.items())
    put(name, f"n1={array.shape[1]} n2={len(array)} d1=0.004 {text}\n")


def test_rsf_files_that_appear_later(folder):
    put("flow.yaml", "steps:\n  raw: {module: read, path: a.rsf}\n  out: {module: write, path: x.h5}")
    samples, keys = np.ones((3, 8), "<f4"), np.full((3, 91), 7, "<i4")
    rsf("a.rsf", samples, head="h.rsf", **{"in": "scratch/a.bin"})
    for name, content, level, cdp in (
        ("a.bin", samples.tobytes(), 1, False),
        ("scratch/a.bin", (2 * samples).tobytes(), 2, False),
        ("h.rsf", "n1=91 n2=3 data_format=native_int in=h.bin\n", 2, False),
        ("h.bin", keys.tobytes(), 2, True),
    ):
        put(name, content)
        assert (run(), run()) == (["raw", "out"], [])
        written = seisflow.open("x.h5")
        assert (written.traces[0, 0], written.headers["cdp"][0] == 7) == (level, cdp)


SESSION = """
plugins: [scale.py]
steps:
  raw: {{module: read, path: "{source}", keep: {keep_raw}}}
  scaled: {{module: scale, keep: {keep}}}
  mixed: {{module: mix, traces: {traces}}}
  segy: {{module: write, path: out/x.sgy}}
  array: {{module: write, path: out/x.npy, input: {last}}}
"""


@pytest.mark.parametrize("seed", range(2))
def test_after_any_edits_a_run_equals_one_from_an_empty_store(folder, seed):
    chance = random.Random(seed)
    options = {
        "source": ["in.h5", "in*.h5"],
        "keep_raw": ["true", "false"],
        "keep": ["true", "false"],
        "traces": [3, 5],
        "last": ["raw", "scaled", "mixed"],
    }
    settings, helper = {name: values[0] for name, values in options.items()}, [use("a computed name")]

    def edit_flow():
        name = chance.choice(list(options))
        settings[name] = chance.choice(options[name])
        put("flow.yaml", SESSION.format(**settings))

    def replace_source(name="in.h5"):
        put(name, save(Path("new.h5"), noise(8, 20, chance.randrange(3))).read_bytes())

    def spoil(pattern):
        if files := sorted(path for path in Path().glob(pattern) if path.is_file()):
            path = chance.choice(files)
            put(path, path.read_bytes()[:-9] + b"123456789") if chance.random() < 0.5 else path.unlink()

    edits = [
        edit_flow,
        edit_flow,
        replace_source,
        lambda: replace_source("in2.h5"),
        lambda: Path("in2.h5").unlink(missing_ok=True),
        lambda: put(helper[0], f"N = {chance.randrange(2, 5)}"),
        lambda: put(helper[0], f"N = {chance.randrange(2, 5)}"),
        lambda: helper.insert(0, use(chance.choice(["a computed name", "namespace", "runpy", "relative"]))),
        lambda: spoil("out/x.*[yn]"),
        lambda: spoil(".seisflow/results/*"),
        lambda: spoil(".seisflow/records/*"),
        lambda: run("scaled", "--force"),
        lambda: invoke("clean", "flow.yaml", "--unused"),
    ]
    edit_flow()
    replace_source()
    for _ in range(16):
        for edit in chance.choices(edits, k=chance.randint(1, 2)):
            edit()
        run()
        # A copy has its own plugin and helpers, so nothing that this process has imported can serve it.
        fresh = folder / "fresh" / str(chance.getrandbits(60))
        shutil.copytree(folder, fresh, ignore=shutil.ignore_patterns("fresh", "out", ".seisflow", "__pycache__"))
        seisflow.run(fresh / "flow.yaml")
        for name in ("out/x.sgy", "out/x.npy"):
            assert Path(name).read_bytes() == (fresh / name).read_bytes()
