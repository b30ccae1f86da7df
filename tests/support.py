"""Small data sets and flows for tests."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pytest
from click.testing import CliRunner

from seisflow.cli.main import cli


def public_data(name):
    """A file of the public test data; the test skips without them."""
    folder = os.environ.get("SEISFLOW_TEST_DATA")
    if not folder:
        pytest.skip("SEISFLOW_TEST_DATA does not name the folder of public test data")
    return Path(folder, name).absolute()


def save(path, samples, dt=0.004, t0=0.0, **headers):
    """Write traces and headers as plain HDF5, which `read` takes."""
    samples = np.atleast_2d(samples)
    with h5py.File(path, "w") as file:
        file["traces"] = samples.astype(np.float32)
        file.attrs.update(dt=dt, t0=t0)
        for name, values in headers.items():
            file[f"headers/{name}"] = np.broadcast_to(values, len(samples))
    return path


def noise(traces, samples, seed=0):
    return np.random.default_rng(seed).standard_normal((traces, samples)).astype(np.float32)


def command(*arguments, cwd=None, **options):
    """Run `seisflow` in a process of its own."""
    words = [sys.executable, "-m", "seisflow", *map(str, arguments)]
    return subprocess.run(words, cwd=cwd, capture_output=True, encoding="utf-8", timeout=300, **options)


def statuses(run):
    return {name: step.status for name, step in run.steps.items()}


def invoke(*arguments):
    """Run `seisflow` in this process, which is quicker."""
    return CliRunner().invoke(cli, list(map(str, arguments)))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def leftovers(folder):
    """Unfinished files anywhere under a folder."""
    return [path for path in Path(folder).rglob("*") if "partial" in path.name or path.parent.name == "work"]


def link(name, target):
    """Point a symbolic link at a target; the test skips where there are none."""
    Path(name).unlink(missing_ok=True)
    with suppress(OSError):
        os.symlink(target, name, os.path.isdir(target))
    if not os.path.islink(name):
        pytest.skip("this system makes no symbolic links")
