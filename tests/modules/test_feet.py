"""A survey measured in feet gives what the same survey gives in metres."""

import h5py
import numpy as np
import pytest

from seisflow.modules import synth
from support import noise, save

NUMBER = np.arange(12)

# Whole numbers in either unit: 1250 ft is 381 m, and 100 ft is 30.48 m.
SURFACE = {"offset": 1250 * NUMBER, "selev": 10_000 * NUMBER, "gelev": 20_000, "sdepth": 2500 * NUMBER}
STACK = {"cdpx": 10_000 * NUMBER}
VSP = {"gelev": -10_000 * (NUMBER + 10), "offset": 1250}

DOWN = [{"module": "first_breaks"}, {"module": "vsp_separate"}]
CASES = {
    "mute by velocity": (SURFACE, [{"module": "mute", "velocity": 9000}]),
    "mute by offset": (SURFACE, [{"module": "mute", "top": [[0, "0.1s"], [4000, "0.5s"]]}]),
    "statics": (SURFACE, [{"module": "statics", "datum": 50, "velocity": 2000}]),
    "nmo": (SURFACE, [{"module": "nmo", "velocity": 6000, "stretch_mute": None}]),
    "semblance": (SURFACE, [{"module": "semblance", "velocities": [5000, 6000], "step": 500}]),
    "select": (SURFACE, [{"module": "select", "where": {"offset": [300, 2000]}}]),
    "heal on a gather": (SURFACE, [{"module": "heal", "velocity": 200_000}]),
    "heal on a stack": (STACK, [{"module": "heal", "velocity": 20_000}]),
    "corridor_stack": (VSP, [DOWN[0], DOWN[1] | {"wave": "up"}, {"module": "corridor_stack"}]),
    "hfr_design": (VSP, [*DOWN, {"module": "hfr_design", "reference": 390, "smoothing": 100}]),
}


@pytest.mark.parametrize("case", CASES)
def test_lengths_in_headers_are_converted(run_steps, tmp_path, case):
    lengths, steps = CASES[case]
    traces = noise(12, 250)
    if lengths is VSP:
        traces = synth("vsp", samples=250, dt=0.004, depths=[304.8, 640.1], spacing=30.48, offset=381, q=50)

    def result(name, factor, feet):
        headers = {header: np.rint(np.multiply(values, factor)) for header, values in lengths.items()}
        cdp = NUMBER + 1 if lengths is STACK else 1
        path = save(tmp_path / f"{name}.h5", traces, scalel=-100, scalco=-100, cdp=cdp, **headers)
        with h5py.File(path, "r+") as file:
            file.attrs["feet"] = feet
        flow = {"in": {"module": "read", "path": path}} | {f"step{n}": step for n, step in enumerate(steps, 1)}
        return run_steps(flow).open(f"step{len(steps)}").traces[:]

    in_feet, in_metres = result("feet", 1, 1), result("metres", 0.3048, 0)
    np.testing.assert_allclose(in_feet, in_metres, atol=1e-4 * np.abs(in_metres).max())
    mistaken = result("mistaken", 1 if lengths is not VSP else 0.35, 0)
    assert mistaken.shape != in_metres.shape or not np.allclose(
        mistaken, in_metres, atol=1e-3 * np.abs(in_metres).max()
    )
