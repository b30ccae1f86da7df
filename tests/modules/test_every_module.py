"""Promises that hold for every module, tried on its own example."""

import pickle
import shutil
from importlib import resources
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import seisflow
from seisflow import InputError, modules
from seisflow.declaration import reference
from seisflow.declaration.module import resolved
from seisflow.declaration.registry import Registry
from seisflow.execution.pool import Threads
from seisflow.execution.runner import Runner
from seisflow.flow.plan import make_plan
from seisflow.store.store import Store
from support import noise, save

REGISTRY = Registry()
NAMES = REGISTRY.names()


class Pickling(Threads):
    """Threads that get their task and give their results as a cluster's workers do."""

    def map(self, task, spans):
        sent = cloudpickle.loads(cloudpickle.dumps(task))
        return super().map(lambda *span: pickle.loads(pickle.dumps(sent(*span))), spans)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The files that examples name, and a store that they share."""
    path = tmp_path_factory.mktemp("examples")
    line = {"module": "synth", "traces": 70, "samples": 300, "noise": 14}
    seisflow.run({"steps": {"a": line, "b": {"module": "write", "path": path / "line.sgy"}}}, store=path / ".seisflow")
    for name in ("logs.las", "checkshots.csv"):
        shutil.copy(resources.files("seisflow.flows") / f"wells_{name}", path / name)
    return path


def example(folder, name):
    """The example as a flow, and the step that uses the module."""
    path = folder / f"{name}.yaml"
    steps = reference.example(REGISTRY[name], "  ")
    path.write_text(f"steps:\n  _line: {{module: read, path: line.sgy}}\n{steps}\n", "utf-8")
    return path, next(node for node in reversed(make_plan(path).nodes.values()) if node.module_name == name)


@pytest.mark.parametrize("name", NAMES)
def test_is_documented_and_reads_its_own_parameters_back(folder, name):
    kind, module = REGISTRY[name], example(folder, name)[1].module
    assert reference.summary(kind).endswith(".")
    assert all(parameter.description for parameter in reference.parameters(kind))
    assert resolved(kind.model_validate(resolved(module))) == resolved(module)


@pytest.mark.parametrize("name", NAMES)
def test_same_bits_for_any_blocks_and_jobs(folder, tmp_path, monkeypatch, name):
    flow, node = example(folder, name)

    def products(step):
        return [path.read_bytes() for path in (step.result, *step.files) if path]

    whole = seisflow.run(flow, steps=[node.name], jobs=1).steps[node.name]
    expected = products(whole)
    assert expected
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "13")
    store = Store(folder / ".seisflow")
    store.entry("records", whole.key).unlink()
    runner = Runner(make_plan(flow), store, [node.name])
    runner.pool = Pickling(3)
    again = runner.run().steps[node.name]
    assert again.status == "ran"
    assert products(again) == expected
    if whole.result:
        made, declared = seisflow.open(whole.result), make_plan(flow).axes[node.name]
        assert set(declared.extra_headers) <= set(made.headers)
        if node.inputs and node.module.makes == "traces" and not node.module.changes_count:
            assert len(made) == runner.status.record(node.inputs[0])["count"], "set changes_count"


@pytest.mark.parametrize(
    "samples", [np.zeros((70, 300)), noise(1, 300), noise(70, 1)], ids=["zeros", "one trace", "one sample"]
)
@pytest.mark.parametrize("name", [name for name in NAMES if REGISTRY[name].takes[1] != 0])
def test_degenerate_input_gives_a_finite_result_or_a_refusal(folder, name, samples):
    flow, node = example(folder, name)
    number = np.arange(len(samples))
    save(folder / "odd.h5", samples, cdp=number + 1, cdpx=25 * number, gelev=-100 - 20 * number)
    flow.write_text(flow.read_text("utf-8") + "  _odd: {module: read, path: odd.h5}\n", "utf-8")
    try:
        done = seisflow.run(flow, {f"{node.name}.input": ["_odd"] * len(node.inputs)}, steps=[node.name])
    except InputError as refusal:
        assert f"step '{node.name}'" in str(refusal)
        assert "NaN or infinite" not in str(refusal)
    else:
        step = done.steps[node.name]
        assert np.isfinite(done.open(node.name).traces[:]).all() if step.result else all(map(Path.exists, step.files))


def test_every_module_that_works_on_samples_is_a_public_function():
    assert set(NAMES) - set(modules.__all__) == {"read", "write", "select", "set_headers", "plot", "header_plot"}
    assert all(callable(getattr(modules, name)) for name in modules.__all__)
