import json
import os
import re
from pathlib import Path

import delivered
import numpy as np
import pytest
from measures import correlation, truth
from pictures import panels, saved_figures

import seisflow
from seisflow.cli import trials
from seisflow.modules import synth
from seisflow.modules.qc import _compare
from seisflow.modules.qc._verdict import verdict
from support import invoke, noise, save

SMALL = {"traces": 60, "samples": 150}


@pytest.fixture(autouse=True)
def figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(trials, "default_jobs", lambda: 1)  # so that this process draws them all
    return saved_figures(monkeypatch)


@pytest.fixture
def few_methods(monkeypatch):
    monkeypatch.setattr(_compare, "METHODS", {name: _compare.METHODS[name] for name in ("enhance", "heal", "whiten")})


def compared(*words):
    result = invoke("compare", *words, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_it_shows_the_methods_and_writes_a_flow_that_runs(figures):
    line, name = synth("layered", dt=0.004, noise=10, **SMALL), "a: ${b} #'c' [1]"
    np.save(f"{name}.npy", line)
    Path(f"{name}-compare").mkdir()
    Path(f"{name}-compare/flow.yaml").write_text("mine")
    result = invoke("compare", f"{name}.npy", "--set", "dt=4ms")
    assert "Recommended: enhance" in result.output and all(method in result.output for method in _compare.METHODS)
    assert [panel.get_title("left").split(":")[0] for panel in panels(figures[0])][:2] == ["input", "enhance"]
    assert Path(f"{name}-compare/flow.yaml").read_text() == "mine" and len(os.listdir()) == 3

    seisflow.run(f"{name}-compare-2/flow.yaml")
    sharp = seisflow.open(f"{name}-compare-2/{name}_enhance.h5").traces[:]
    assert correlation(sharp, truth(**SMALL)) > correlation(line, truth(**SMALL)) + 0.1


@pytest.mark.parametrize(("kind", "cause"), [("noise", "look like noise"), ("perfect", "Leave the data as it is")])
def test_it_says_when_nothing_helps(few_methods, kind, cause):
    save("in.h5", noise(60, 150) if kind == "noise" else truth(**SMALL))
    found = compared("in.h5")
    assert found["verdict"].startswith("Nothing helps") and cause in found["verdict"]
    assert found["flow"] is None and not Path("in-compare/flow.yaml").exists()


def test_two_processes_find_what_one_does(few_methods):
    save("in.h5", synth("layered", dt=0.004, noise=10, **SMALL))
    one, two = compared("in.h5", "-o", "one"), compared("in.h5", "-o", "two", "--jobs", 2)
    assert {name for name in one if one[name] != two[name]} == {"files", "flow"}
    assert sorted(os.listdir("two")) == sorted(os.listdir("one"))
    assert Path("two/quality.csv").read_text() == Path("one/quality.csv").read_text()


def test_its_measures_are_those_of_the_quality_step_in_their_history(few_methods):
    save("in.h5", delivered.eight_bits(delivered.high_cut())[:70], delivered.DT)
    compared("in.h5", "-o", "out")
    result = invoke("replay", "out/quality.csv")
    assert result.exit_code == 0 and "identical" in result.output, result.output


def test_a_large_volume_is_tried_on_a_block_of_neighbours(monkeypatch):
    monkeypatch.setattr(_compare, "_PIECE", 1000)
    monkeypatch.setattr(_compare, "METHODS", {"heal": _compare.METHODS["heal"]})
    inlines, crosslines = np.divmod(np.arange(14 * 70), 70)
    save("in.h5", noise(14 * 70, 32), iline=inlines + 1, xline=crosslines + 1)
    first, last, left, right = map(int, re.findall(r" (\d+)", compared("in.h5")["piece"]))
    assert (last - first, right - left) == (10, 59)


def test_on_gathers_it_takes_whole_ones_and_recommends_no_lateral_filter(few_methods, monkeypatch):
    monkeypatch.setattr(_compare, "_PIECE", 100 * 150)
    line = synth("layered", dt=0.004, noise=25, traces=240, samples=150)
    save("in.h5", line, fldr=1 + np.arange(240) // 30, offset=100 + 25 * (np.arange(240) % 30))
    found = compared("in.h5")
    first, last, _ = (int(word) for word in found["piece"].split() if word.isdigit())
    assert first % 30 == 1 and last % 30 == 0 and last - first < 100
    assert found["measures"][1]["input"] == "enhance" and found["recommended"] == "whiten"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.sgy"], "missing.sgy"),
        (["one.h5"], "at least 5 neighbouring"),
        (["one.h5", "-o", "."], "never overwrites"),
        (["one.h5", "--set", "dtt=4ms"], "dtt"),
        (["one.h5", "--set", "path=other"], "cannot change 'path'"),
    ],
)
def test_refusals_name_the_cause_and_leave_nothing(words, cause):
    save("one.h5", noise(1, 100))
    result = invoke("compare", *words)
    assert result.exit_code == 2 and cause in result.output and os.listdir() == ["one.h5"]


def test_the_verdict_comes_first_with_its_uncertainty_and_a_few_cautions(few_methods):
    save("in.h5", delivered.eight_bits(delivered.high_cut())[:70], delivered.DT)
    lines = invoke("compare", "in.h5").stdout.splitlines()
    cautions = lines[1 : lines.index("")]
    assert re.match(r"Recommended: enhance\. .* a gain of 0\.\d+ ± 0\.0\d+\.", lines[0])
    assert 1 <= len(cautions) <= 3 and "clipped" in cautions[0] and any("high-cut at 5" in line for line in lines)


@pytest.mark.parametrize(
    ("scores", "notes", "begins"),
    [
        ({"whiten": (0.64, 0.64)}, {}, "Recommended: whiten"),
        ({"whiten": (0.64, 0.64)}, {"smoothing": ""}, "Cannot tell"),
        ({"whiten": (0.64, 0.64), "enhance": (0.63, 0.63)}, {"smoothing": ""}, "Recommended: enhance"),
        ({"whiten": (0.78, 0.5)}, {}, "Cannot tell"),
        ({"whiten": (0.605, 0.605)}, {}, "Nothing helps"),
    ],
)
def test_a_gain_within_its_uncertainty_is_not_recommended(scores, notes, begins):
    scores = {"input": (0.6, 0.6)} | scores
    rows = [{"input": name, "score": np.mean(pair), "high_hz": 50} for name, pair in scores.items()]
    windows = [{"input": name, "window": n, "score": pair[n]} for name, pair in scores.items() for n in (0, 1)]
    found = verdict(rows, windows, False, notes)
    assert found.text.startswith(begins) and bool(found.method) == begins.startswith("Recommended")


def test_one_component_is_compared_as_if_it_were_alone(few_methods):
    line = synth("layered", dt=0.004, noise=10, **SMALL)
    save(
        "three.h5",
        np.stack([0 * line, line, noise(*line.shape)], axis=1).reshape(-1, line.shape[1]),
        trid=[14, 12, 13] * 60,
    )
    together, alone = compared("three.h5"), compared(save("one.h5", line))
    assert together["table"] == alone["table"] and "only the traces with trid 12 are compared" in together["remarks"]
