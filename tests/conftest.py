import gc
import itertools
import os
import shutil
from pathlib import Path

for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

import numpy as np  # noqa: E402
import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

import seisflow  # noqa: E402
from support import noise, save  # noqa: E402

gc.set_threshold(50_000, 20, 20)  # by default, collections scan all the imported libraries very often

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROUGH = ("docs/", "flows/", "modules/test_every", "modules/gathers/", "seisflow/cli/test_compare", "seisflow/flow/")


@pytest.fixture(autouse=True, scope="module")
def _rough_pictures(request):
    """Where tests only need pictures to be drawn, or to differ, rough ones do as well and take far less time."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.relative_to(Path(__file__).parent).as_posix().startswith(ROUGH):
            patch.setattr("seisflow.modules._drawing.figure.DPI", 30)
            patch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda *_: None)
        yield


@pytest.fixture
def run_steps(tmp_path, monkeypatch):
    """Run steps as a flow in an empty working directory: `run_steps({...}).open("name")`."""
    monkeypatch.chdir(tmp_path)
    return lambda steps, /, **options: seisflow.run({"steps": steps}, **options)


@pytest.fixture
def process(run_steps, tmp_path):
    """Run one module, as step `out`, on an array: `process("vre", samples, dt=…, headers={…}, power=2)`."""
    numbers = itertools.count()

    def run(module, samples, /, dt=0.004, t0=0.0, headers=None, **params):
        path = save(tmp_path / f"input{next(numbers)}.h5", samples, dt, t0, **(headers or {}))
        return run_steps(
            {"in": {"module": "read", "path": str(path), "keep": False}, "out": {"module": module, **params}}
        )

    return run


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A working directory with five shots in in.h5 and the plugin kinds.py. Call it to write flow.yaml."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(Path(__file__).with_name("kinds.py"), tmp_path)
    save(tmp_path / "in.h5", noise(40, 60), fldr=np.repeat([1, 2, 3, 4, 5], [9, 1, 14, 8, 8]), cdp=np.arange(40))

    def write(*steps, params="{}"):
        lines = ["plugins: [kinds.py]", f"params: {params}", "steps:", "  raw: {module: read, path: in.h5}"]
        path = tmp_path / "flow.yaml"
        path.write_text("\n".join([*lines, *(f"  {step}" for step in steps)]) + "\n")
        return path

    return write
