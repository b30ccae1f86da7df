import json
import os
import subprocess
import sys
from importlib import resources
from pathlib import Path

import jsonschema
import pytest
import yaml

from support import command, invoke, noise, save

FLOWS = sorted(file.name for file in resources.files("seisflow.flows").iterdir() if file.name.endswith(".yaml"))


def test_json_alone_is_on_standard_output(project):
    project("a: {module: times, warn: careful}")
    with open("kinds.py", "a") as file:
        file.write("\nprint('hello')\n")
    for status in ("ran", "cached"):
        done = command("run", "flow.yaml", "--json")
        assert [step["status"] for step in json.loads(done.stdout)["steps"].values()] == [status, status]
        assert "warning: a: careful" in done.stderr


@pytest.mark.parametrize(("step", "status"), [("a: {module: vre, powr: 2}", 2), ("a: {module: faulty, how: crash}", 1)])
def test_exit_status_and_no_traceback_unless_asked(project, step, status):
    plain, debug = invoke("run", project(step)), invoke("run", "flow.yaml", "--debug")
    assert plain.exit_code == debug.exit_code == status
    assert "step 'a'" in plain.stderr
    assert ("Traceback" in plain.stderr, "Traceback" in debug.stderr) == (False, True)


def test_quick_commands_import_nothing_slow(project):
    steps = ["h: {module: heal, velocity: 3000, spacing: 25}", "v: {module: vre}", "s: {module: spectrum, path: s.png}"]
    assert invoke("run", project(*steps, "w: {module: write, path: x.sgy}")).exit_code == 0
    for words in (["--help"], ["check", "flow.yaml"], ["run", "flow.yaml"], ["modules"]):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "seisflow", *words], capture_output=True, text=True
        )
        imported = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
        assert done.returncode == 0
        assert "seisflow" in imported
        assert not imported & {"scipy", "numba", "matplotlib", "lasio", "distributed"}


def test_module_help():
    assert "Wavefront healing" in invoke("modules").stdout
    text = invoke("modules", "vre").stdout
    for words in ("default 40 samples", "≥ 1", "{module: vre", "Rashed"):
        assert words in text
    assert "Did you mean 'heal'" in invoke("modules", "heel").stderr


def test_the_reference_page_is_current():
    page = Path(__file__).parents[3] / "docs" / "modules.md"
    assert page.read_text("utf-8") == invoke("modules", "--markdown").stdout, (
        "seisflow modules --markdown > docs/modules.md"
    )


def test_the_schema_takes_the_shipped_flows_and_no_mistake():
    schema = json.loads(invoke("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for name in FLOWS:
        validator.validate(yaml.safe_load(resources.files("seisflow.flows").joinpath(name).read_text("utf-8")))
    for step in (
        {"module": "vre", "powr": 2},
        {"module": "vre", "power": 0},
        {"module": "phase_rotate"},
        {"module": "vree"},
    ):
        assert not validator.is_valid({"steps": {"a": step}})


def test_demo_draws_and_keeps_the_users_edits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert invoke("demo").exit_code == 0
    assert Path("out/before_after.png").read_bytes().startswith(b"\x89PNG")
    Path("quickstart.yaml").write_text("mine")
    assert (invoke("demo").exit_code, Path("quickstart.yaml").read_text()) == (2, "mine")
    assert len(invoke("demo", "--list").stdout.splitlines()) == len(FLOWS)


def test_a_third_party_module_by_entry_point(project, tmp_path):
    site = tmp_path / "site"
    (site / "extra-1.0.dist-info").mkdir(parents=True)
    (site / "extra-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1.0\n")
    (site / "extra-1.0.dist-info/entry_points.txt").write_text("[seisflow.modules]\ndouble = extra:Times\n")
    os.rename("kinds.py", site / "extra.py")
    Path("flow.yaml").write_text(
        "steps: {raw: {module: read, path: in.h5}, a: {module: double}, w: {module: write, path: x.h5}}"
    )
    assert command("run", "flow.yaml", env=os.environ | {"PYTHONPATH": str(site)}).returncode == 0
    assert invoke("diff", "x.h5", save("right.h5", 2 * noise(40, 60))).exit_code == 0


def test_piped_output_keeps_its_signs(project):
    done = command("run", project(r'a: {module: times, warn: "\u22126 dB \u2192 30 Hz"}'))
    assert "warning: a: −6 dB → 30 Hz" in done.stderr
