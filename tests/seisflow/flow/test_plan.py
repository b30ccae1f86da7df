import os

import pytest

import seisflow
from seisflow import InputError
from seisflow.flow.plan import make_plan
from support import invoke, noise, save


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (["a: {module: vre, powr: 2}"], "flow.yaml:5: step 'a': powr: .*Did you mean 'power'.* window, power, step"),
        (["a:", "  module: vre", "  power: 0.5"], "flow.yaml:7: step 'a': power: 0.5 .*at least 1"),
        (["a: {module: vre, power: true}"], "power: true is not allowed"),
        (["a: {module: vre, power: .nan}"], "power: .* is not allowed"),
        (["a: {module: vre, power: 1,8}"], "a comma ends a value"),
        (["a: {module: vre, window: 40}"], "window: 40 .*80ms, 0.08 s or 40 samples"),
        (["a: {module: vree}"], "no module 'vree'. Did you mean 'vre'"),
        (["a: {modul: vre}"], "needs 'module:'.*not 'modul'"),
        (["a: {module: phase_rotate}"], "angle: this parameter is required"),
        (["a: {module: heal, velocity: 3 Hz}"], "m/s, km/s, ft/s"),
        (["a: {module: heal, velocity: 3, direction: dwn}"], "'up' or 'down'. Did you mean 'down'"),
        (["a: {module: heal, velocity: 3, gather: fldrr}"], "gather: there is no trace header 'fldrr'.*'fldr'"),
        (["a: {module: vre, input: rw}"], "input: there is no step 'rw'. Did you mean 'raw'"),
        (["a: {module: vre, input: b}", "b: {module: vre}"], "cycle: (a → b → a|b → a → b)"),
        (["a: {module: vre, input: a}"], "cycle: a → a"),
        (["a: {module: plus}"], "plus takes 2 input"),
        (["a: {module: write, path: o.h5}", "b: {module: vre, input: a}"], "'a' .write. makes no traces"),
        (["a: {module: vre, keep: maybe}"], "keep: 'maybe'"),
        (["a: {module: vre, window: 1 s}"], "flow.yaml:5: step 'a': window: .*longer than the traces"),
        (["a: {module: read, path: inn.h5}"], "path: no such file: .*inn.h5. Did you mean 'in.h5'"),
        (["a: {module: read, path: 'D:\\x.sgy'}"], "Windows drive"),
        (['a: {module: read, path: "data\\new.sgy"}'], "backslash starts an escape"),
        (["a: {module: write, path: ./x/../in.h5}"], "would overwrite the input of step 'raw'"),
        (["a: {module: names, path: flow.yaml}"], "would overwrite the flow file"),
        (["a: {module: names, path: kinds.py}"], "would overwrite a plugin"),
        (["a: {module: names, path: in.h5/x}"], "in.h5 is a file"),
        (["a: {module: names, path: x}", "b: {module: names, path: x}"], "would overwrite an output of step 'a'"),
        (["a: {module: vre, power: 0}", "b: {module: nothing}"], "(?s)step 'a'.*step 'b'"),
        (["a: {module: vre, sweep: {power: [2, 0]}}"], "power: 0 is not allowed"),
        (["a: {module: vre, sweep: {power: 2}}"], "sweep: it must map"),
    ],
)
def test_refused_before_anything_is_made(project, tmp_path, steps, message):
    with pytest.raises(InputError, match=message):
        seisflow.run(project(*steps))
    assert sorted(os.listdir(tmp_path)) == ["flow.yaml", "in.h5", "kinds.py"]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_output_may_not_be_a_link_to_an_input(project, link):
    link("in.h5", "other.h5")
    with pytest.raises(InputError, match="would overwrite the input"):
        make_plan(project("a: {module: write, path: other.h5}"))


def test_default_input_and_forward_references(project):
    flow = project(
        "sum: {module: plus, input: [raw, 010]}",
        "w: {module: names, path: x}",
        "b: {module: times}",
        "010: {module: times, input: raw}",
    )
    nodes = make_plan(flow).nodes
    assert list(nodes) == ["raw", "010", "sum", "w", "b"]
    assert nodes["b"].inputs == ("sum",)


def test_units_are_converted(project):
    module = make_plan(project("a: {module: heal, velocity: 10000 ft/s, spacing: 55 ft}")).nodes["a"].module
    assert (module.velocity, module.spacing) == (3048, 16.764)


def test_set_paths_are_relative_to_the_working_directory(project, tmp_path, monkeypatch):
    flow = project(
        'b: {module: read, path: "${f}"}', 'w: {module: write, path: "${out}/b.h5"}', params="{f: in.h5, out: o}"
    )
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    save("in.h5", noise(3, 5))
    assert invoke("run", flow).exit_code == invoke("run", flow, "--set", "f=in.h5", "--set", "out=o").exit_code == 0
    assert (len(seisflow.open(tmp_path / "o/b.h5")), len(seisflow.open("o/b.h5"))) == (40, 3)
    assert "Did you mean 'out'" in invoke("run", flow, "--set", "outt=1").stderr


def test_accents_find_their_file_however_they_are_composed(project):
    save("c\u00f4te.h5", noise(3, 5))
    flow = project()
    flow.write_text("steps: {raw: {module: read, path: co\u0302te.h5}}", "utf-8")
    assert make_plan(flow).axes["raw"].n_samples == 5


def test_the_longest_stream(project):
    steps = [f"s{n}: {{module: times, factor: -1, keep: false}}" for n in range(101)]
    assert (seisflow.run(project(*steps[:100])).open("s99").traces[:] == noise(40, 60)).all()
    with pytest.raises(InputError, match="more than 100 steps"):
        make_plan(project(*steps))
