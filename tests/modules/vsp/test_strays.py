"""A few levels with stray positions must not move the others."""

import numpy as np
import pytest

from seisflow.authoring import Headers
from seisflow.modules.vsp._strays import mended_places

VSP = {"module": "synth", "model": "vsp", "q": 60, "samples": 300, "dt": "4ms", "depths": [200, 1040], "spacing": 10}
EIGHT = " or ".join(f"trace == {number}" for number in (1, 9, 10, 11, 30, 52, 70, 85))


def designed(run_steps, values, **vsp):
    steps = {"vsp": VSP | {"offset": [120]} | vsp, "damaged": {"module": "set_headers", "values": values}}
    steps |= {"picked": {"module": "first_breaks"}, "down": {"module": "vsp_separate"}, "out": {"module": "hfr_design"}}
    done = run_steps(steps)
    return done.open("out"), " ".join(done.steps["out"].warnings)


@pytest.mark.parametrize(
    ("values", "vsp"),
    [
        ({"offset": "where(trace == 30, 4000000, offset)"}, {}),
        ({"offset": f"where({EIGHT}, 1500, offset)"}, {}),
        ({"offset": "where(trace > 77, 0, offset)"}, {}),
        ({"gx": f"where({EIGHT}, 0, gx)"}, {"well": 5000}),
        ({"sx": "where(trace == 85, -90000, sx)"}, {"well": 5000, "offset": [120, 600]}),
    ],
)
def test_stray_offsets_give_the_clean_operators_and_a_warning(run_steps, values, vsp):
    clean, quiet = designed(run_steps, {"cdp": 0}, **vsp)
    operators, warned = designed(run_steps, values, **vsp)
    np.testing.assert_allclose(operators.headers["node_time"], clean.headers["node_time"], atol=1e-9)
    np.testing.assert_allclose(operators.traces[:], clean.traces[:], atol=1e-6)
    assert "far from their neighbours" in warned and "neighbours" not in quiet


def test_a_stray_depth_is_left_out_with_a_warning(run_steps):
    clean, _ = designed(run_steps, {"cdp": 0})
    operators, _ = designed(run_steps, {"gelev": "where(trace == 30, 900000, gelev)"})
    assert operators.headers["depth"].tolist() == np.delete(clean.headers["depth"], 29).tolist()
    np.testing.assert_allclose(operators.headers["node_time"], np.delete(clean.headers["node_time"], 29), atol=2e-3)


LEVEL = np.arange(60)


@pytest.mark.parametrize(
    ("depths", "columns"),
    [
        (20 * LEVEL, {"gx": 9000 + np.maximum(LEVEL - 40, 0) * 15}),  # a well that kicks off near its foot
        (20 * (LEVEL // 12), {"offset": 200 * (LEVEL % 12)}),  # a walkaway, stored level by level
        (20 * (LEVEL % 5), {"offset": 100 * (LEVEL // 5)}),  # and shot by shot
        (np.r_[200, 600, 1140 - 20 * LEVEL[:58]], {"gx": np.r_[200, 600, 1140 - 20 * LEVEL[:58]] // 2}),  # check shots
    ],
)
def test_true_surveys_have_no_strays(depths, columns):
    headers = Headers.blank(60).replace(**columns)
    placed, strays = mended_places(headers, depths.astype(float), np.ones(60, bool))
    assert not strays.any()
    assert all((placed[name] == headers[name]).all() for name in columns)
