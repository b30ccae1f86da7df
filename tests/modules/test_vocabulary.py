"""The modules follow docs/vocabulary.md, and a second name is as good as the first."""

import re
from pathlib import Path

import jsonschema
import pytest

import seisflow
from seisflow import InputError
from seisflow.declaration import reference
from seisflow.declaration.registry import Registry

REGISTRY = Registry()
PARAMETERS = [(name, parameter) for name in REGISTRY.names() for parameter in reference.parameters(REGISTRY[name])]
WORDS, SECOND_NAMES = (Path(__file__).parents[2] / "docs/vocabulary.md").read_text("utf-8").split("## Second names")


def rows(text):
    return [line.replace("`", "").strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| `")]


def test_a_word_takes_the_same_thing_in_every_module():
    takes = {word: kind.removesuffix(", …]").split(" or ")[0] for word, kind, _ in rows(WORDS)}
    avoided = re.findall(r"`(\w+)`", WORDS.strip().split("\n\n")[-1])
    assert "noise" in avoided
    preferred = [(name, p.also or p.name, p.takes.replace("`", "")) for name, p in PARAMETERS]
    assert not [(name, word) for name, word, kind in preferred if word in avoided or takes.get(word, "") not in kind]
    assert takes.keys() <= {word for _, word, _ in preferred}


def test_the_second_names_are_those_listed():
    listed = {(name, own, also) for names, own, also in rows(SECOND_NAMES) for name in names.split(", ")}
    assert listed == {(name, p.name, p.also) for name, p in PARAMETERS if p.also}
    assert not {(name, also) for name, _, also in listed} & {(name, p.name) for name, p in PARAMETERS}


def test_either_name_is_the_same_step_and_histories_hold_the_first(run_steps):
    def flow(noise, window):
        return {"a": {"module": "synth", "traces": 3, noise: 6}, "b": {"module": "select", window: ["0s", "1s"]}}

    history = run_steps(flow("snr", "time_range")).open("b").history
    assert history["steps"]["b"]["params"]["window"] == ["0 s", "1 s"]
    assert run_steps(flow("noise", "window")).steps["b"].status == "cached"
    jsonschema.Draft202012Validator(reference.flow_schema(REGISTRY)).validate({"steps": flow("snr", "time_range")})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("time_range: [5s, 6s]", "flow.yaml:7: step 'b': time_range: 5 to 6 s holds 0"),
        ("time_range: 5", "flow.yaml:7: step 'b': time_range: 5 is not allowed"),
        ("time_rang: 5", "Did you mean 'time_range'"),
        ("time_range: [0s, 1s]\n    window: [0s, 1s]", "two names for one parameter"),
    ],
)
def test_an_error_uses_the_name_that_was_written(project, given, message):
    with pytest.raises(InputError, match=message):
        seisflow.run(project(f"b:\n    module: select\n    {given}"))
