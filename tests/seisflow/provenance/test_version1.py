"""Files that format version 1 wrote. Never remake them: users have others like them."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import seisflow
from support import invoke

FOLDER = Path(__file__).with_name("version1")
SOURCE = np.arange(24.0).reshape(3, 8) - 10
SHARP = SOURCE**2 / np.where(SOURCE < 0, SOURCE.min(axis=1, keepdims=True), SOURCE.max(axis=1, keepdims=True))


@pytest.mark.parametrize("name", ["result.h5", "result.sgy"])
def test_opens_whole_and_replays(name, tmp_path):
    result = seisflow.open(FOLDER / name)
    np.testing.assert_allclose(result.traces[:], SHARP, rtol=1e-6)
    assert (result.dt, result.t0, result.headers["cdp"].tolist()) == (0.002, 0.1, [101, 102, 103])
    assert result.domain == "time"
    assert result.history["steps"]["sharp"]["params"] == {"window": "8 samples", "power": 2, "step": "1 sample"}
    assert "sharp = vre(raw)" in invoke("history", FOLDER / name).stdout
    invoke("replay", FOLDER / name, "--into", tmp_path)
    assert invoke("diff", FOLDER / name, next(tmp_path.rglob(name)), "--tolerance", 1e-6).exit_code == 0


def test_extra_headers():
    assert seisflow.open(FOLDER / "result.h5").headers["pick"].tolist() == [0.25, 0.5, 0.75]


def test_version_2_is_version_1_with_a_depth_unit(tmp_path):
    with h5py.File(shutil.copy(FOLDER / "result.h5", tmp_path), "r+") as file:
        file.attrs.update(format_version=2, depth_unit="m")
    result = seisflow.open(tmp_path / "result.h5")
    assert (result.domain, result.dt, result.t0) == ("depth", 2, 100)


def test_a_newer_version_is_refused(tmp_path):
    with h5py.File(shutil.copy(FOLDER / "result.h5", tmp_path), "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(seisflow.InputError, match="needs a newer seisflow"):
        seisflow.open(tmp_path / "result.h5")
