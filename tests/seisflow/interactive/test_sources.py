import numpy as np
import pytest

import seisflow
from seisflow import InputError
from support import invoke, noise, statuses

TRACES = noise(12, 30)


def test_an_array_is_cached_by_its_content_and_replays(project, tmp_path):
    flow, traces = project("out: {module: gain, scale: 2}", "file: {module: write, path: out.sgy}"), TRACES.copy()

    def run(**options):
        return seisflow.run(flow, {"raw.path": traces, "raw.dt": "2ms"}, **options)

    assert statuses(run(dry_run=True))["out"] == "would run"
    assert not (tmp_path / ".seisflow").exists()
    assert run().open("out").dt == 0.002
    assert statuses(run())["out"] == statuses(run(dry_run=True))["out"] == "cached"
    traces[3, 4] += 1
    np.testing.assert_array_equal(run().open("out").traces[:], 2 * traces)
    assert invoke("replay", "out.sgy").exit_code == 0


def test_labels_and_shape_become_headers(run_steps):
    cube = run_steps({"a": {"module": "read", "path": TRACES.reshape(3, 4, 30), "dt": "4ms", "t0": "1s"}}).open("a")
    assert cube.headers["iline"].tolist() == [1] * 4 + [2] * 4 + [3] * 4
    part = cube.to_xarray().sel(iline=2, time=slice(1.02, None))
    flow = {"params": {"line": None}, "steps": {"a": {"module": "read", "path": "${line}"}}}
    back = seisflow.run(flow, {"line": part}).open("a")
    assert (back.t0, back.headers["iline"].tolist()) == (1.02, [2] * 4)
    np.testing.assert_array_equal(back.traces[:], TRACES[4:8, 5:])
    assert len(seisflow.run(flow, {"line": [cube, cube]}).open("a")) == 24


@pytest.mark.parametrize(("traces", "message"), [(TRACES, "dt: the array has no"), (TRACES * np.nan, "path: .*NaN")])
def test_refusals_name_the_step(run_steps, traces, message):
    with pytest.raises(InputError, match=f"step 'a': {message}"):
        run_steps({"a": {"module": "read", "path": traces}})
