from pathlib import Path

import numpy as np
import pytest

from seisflow.authoring import InputError
from seisflow.modules import nmo
from support import noise

TRACES = noise(3, 200)
VOLUME = "".join(
    f"VFUNC {i} {x}\n0 {v} 900 {v}\n" for i, x, v in [(10, 1, 1500), (10, 5, 1900), (20, 1, 2500), (20, 9, 3300)]
)


@pytest.mark.parametrize(
    ("content", "headers", "columns", "expected"),
    [
        (
            "HANDVEL 100\n0 1500 900 1500\nHANDVEL 200\n0 2500 900 2500\n",
            {"cdp": [90, 150, 200]},
            None,
            [1500, 2000, 2500],
        ),
        (
            "VFUNC 1 100\n0 1500 900 1500\nVFUNC 1 200\n0 2500 900 2500\n",
            {"cdp": [90, 150, 200]},
            None,
            [1500, 2000, 2500],
        ),
        (VOLUME, {"iline": [10, 15, 30], "xline": [2, 5, 9]}, None, [1600, 2400, 3300]),
        ("cdp,twt (ms),vrms\n1,-0,1500\n1,-900,1500\n3,-900,1700\n", {"cdp": [1, 2, 3]}, None, [1500, 1600, 1700]),
        (
            "7 5000 0.5 1\n7 6000 0.5 3\n",
            {"cdp": [1, 2, 3]},
            {"cdp": 4, "time": 3, "v (ft/s)": 2},
            [1524, 1676.4, 1828.8],
        ),
    ],
)
def test_each_trace_gets_the_velocity_at_its_place(process, content, headers, columns, expected):
    Path("v.txt").write_text(content)
    done = process("nmo", TRACES, headers={"offset": 300, **headers}, velocity="v.txt", columns=columns)
    for result, trace, speed in zip(done.open("out").traces[:], TRACES, expected, strict=True):
        np.testing.assert_allclose(result, nmo(trace[None], 0.004, [300], speed)[0], atol=1e-4)


@pytest.mark.parametrize(
    ("content", "message"),
    [(VOLUME, "vary with iline, and iline is 0"), ("1 2 0.5 1500\n", "columns: {iline: 1, xline: 2")],
)
def test_functions_that_cannot_be_placed_are_refused(process, content, message):
    Path("v.txt").write_text(content)
    with pytest.raises(InputError, match=message):
        process("nmo", TRACES, headers={"offset": 300, "cdp": [1, 2, 3]}, velocity="v.txt")
