import json

import numpy as np
import pytest
from click.testing import CliRunner
from made_files import put, segy

from seisflow.cli.main import cli
from support import noise, public_data


def info(*arguments):
    return CliRunner().invoke(cli, ["info", *map(str, arguments)])


def test_axes_amplitudes_headers_and_text(tmp_path):
    traces = noise(5, 30)
    traces[1], traces[2, 3] = 0, np.nan
    path = put(tmp_path, segy(traces, cdp=range(11, 16), sx=range(500, 1000, 100), scalco=-10, delrt=-20))
    found = json.loads(info(path, "--json").stdout)
    assert (found["traces"], found["samples"], found["dt"], found["t0"]) == (5, 30, 0.004, -0.02)
    assert found["amplitudes"]["rms"] == pytest.approx(np.sqrt(np.nanmean(traces**2)))
    assert (found["amplitudes"]["zero_traces"], found["amplitudes"]["not_finite"]) == (1, 1)
    assert found["headers"]["sx"] == {"byte": 73, "min": 500, "max": 900, "scaled": [50, 90]}
    shown = info(path)
    for words in ("30 samples at 4 ms, -0.02 to 0.096 s", "11 to 15", "10 m apart", "C 1 A MADE LINE"):
        assert words in shown.stdout
    assert "NaN" in shown.stderr


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize(
    ("iline", "xline", "x", "advice"),
    [
        ((9, "i"), (21, "i"), (73, "i"), "{iline: 9, xline: 21}"),
        ((221, "i"), (209, "i"), (193, "i"), "{iline: 221, xline: 209, cdpx: 193, cdpy: 197}"),
        (
            (181, "h"),
            (183, "h"),
            (201, "f"),
            "{iline: [181, int16], xline: [183, int16], cdpx: [201, ieee], cdpy: [205, ieee]}",
        ),
        ((193, "i"), (189, "i"), (181, "i"), None),  # standard bytes, sorted by crossline
    ],
)
def test_likely_bytes_are_pointed_out(tmp_path, order, iline, xline, x, advice):
    row, column = np.divmod(np.arange(1, 48), 8)
    at = {iline: 1200 + row, xline: 300 + 2 * column, x: 605000 + 24 * column + 7 * row}
    at[x[0] + 4, x[1]] = 6073000 - 7 * column + 24 * row
    shown = info(put(tmp_path, segy(noise(47, 5), order, at=at))).stdout
    assert (f"headers: {advice}" in shown) if advice else ("headers: {" not in shown)
    # Numbers that the coordinates bear out are read with no hint, and a hint that would change nothing is not given.
    assert ("likely bytes" in shown) == ("cdpx" in (advice or "")) != ("volume of" in shown)


def test_the_options_of_read(tmp_path):
    row, column = np.divmod(np.arange(12), 4)
    path = put(tmp_path, segy(noise(12, 5), binary={"dt": 0}, dt=0, fldr=row, cdp=column))
    refused = info(path)
    assert refused.exit_code == 2
    assert "--dt 4ms" in refused.stderr
    shown = info(path, "--dt", "2ms", "--header", "iline=9", "--header", "xline=21:int32").stdout
    assert "3 inlines (0 to 2) × 4 crosslines" in shown
    assert "at 2 ms" in shown


def test_shots_and_junk_are_not_taken_for_a_grid():
    for name in ("viking_small.segy", "31_81_PR.SGY"):
        shown = info(public_data(f"field/{name}"))
        assert shown.exit_code == 0
        assert "inline numbers" not in shown.stdout
