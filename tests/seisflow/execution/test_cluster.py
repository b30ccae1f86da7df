"""A real scheduler and worker processes, on loopback."""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import seisflow
from seisflow.execution import worker
from support import command, leftovers, noise, statuses, wait_until

distributed = pytest.importorskip("distributed")

EVERY_KIND = (
    "a: {module: vre}",
    "b: {module: heal, velocity: 3000, spacing: 25, gather: fldr}",
    "c: {module: centre, keep: false}",
    "d: {module: total}",
    "s: {module: write, path: x.sgy}",
    "h: {module: write, path: x.h5}",
)


@contextmanager
def cluster(*workers):
    """A client, with a worker process for each (command prefix, environment)."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, **options) as local, distributed.Client(local) as client:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        words += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes = [
            subprocess.Popen([*prefix, *words], env=os.environ | environment, stderr=subprocess.DEVNULL, cwd=sys.prefix)
            for prefix, environment in workers
        ]
        try:
            client.wait_for_workers(len(workers), timeout=120)
            yield client
        finally:
            for process in processes:
                process.kill()
                process.wait()


def outputs():
    return {path: path.read_bytes() for path in Path().glob("x.*")}


def test_same_bits_and_a_killed_worker_changes_nothing(project, tmp_path, monkeypatch):
    flow = project("g: {module: gate}", *EVERY_KIND)
    seisflow.run(flow, store="threads")
    threaded = outputs()
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "4")
    log, gate = tmp_path / "log", tmp_path / "gate"
    monkeypatch.setenv("GATE_LOG", str(log))
    monkeypatch.setenv("GATE", str(gate))
    log.touch()
    gate.touch()

    def stalled():
        return [int(pid) for first, pid in map(str.split, log.read_text().splitlines()) if int(first) > 20]

    with cluster(([], {}), ([], {})) as client, ThreadPoolExecutor() as background:
        running = background.submit(seisflow.run, flow, scheduler=client)
        wait_until(lambda: stalled() or (running.done() and running.result()))
        assert stalled()[0] != os.getpid()
        os.kill(stalled()[0], signal.SIGKILL)
        gate.unlink()
        assert set(statuses(running.result()).values()) == {"ran"}
        assert outputs() == threaded
        assert not leftovers(tmp_path)

        project("bad: {module: faulty, how: nan}")
        failed = command("run", flow, "--scheduler", client.scheduler.address)
        assert (failed.returncode, "step 'bad': the result is NaN" in failed.stderr) == (2, True)


def test_a_local_cluster(project):
    project("a: {module: times}", "out: {module: write, path: x.sgy}")
    done = command("run", "flow.yaml", "--scheduler", "local", "--jobs", "2")
    assert (done.returncode, done.stderr) == (0, "")
    assert np.array_equal(seisflow.open("x.sgy").traces[:], 2 * noise(40, 60))


def test_a_script_with_no_main_guard_and_a_helper_that_only_workers_load(project):
    flow = project("a: {module: late}", "out: {module: write, path: x.sgy}")
    late = "lambda block: block.samples * __import__('H'.lower()).N"
    with open("kinds.py", "a") as file:
        file.write(f"class Late(Module):\n def run(self, step): return each_trace(step.input, {late})\n")
    Path("h.py").write_text("N = 2")
    Path("go.py").write_text("import seisflow\nseisflow.run('flow.yaml', scheduler='local', jobs=1)\nprint(__file__)")
    done = subprocess.run([sys.executable, "go.py"], capture_output=True, text=True, timeout=200)
    assert (done.returncode, Path(done.stdout.strip()).name, done.stderr) == (0, "go.py", "")
    assert np.array_equal(seisflow.open("x.sgy").traces[:], 2 * noise(40, 60))
    assert statuses(seisflow.run(flow))["a"] == "cached"
    Path("h.py").write_text("N = 3")
    assert np.array_equal(seisflow.run(flow).open("a").traces[:], 3 * noise(40, 60))


def test_a_worker_with_other_code(project, tmp_path):
    other = tmp_path / "other" / "seisflow"
    shutil.copytree(Path(seisflow.__file__).parent, other)
    shutil.copytree(Path(seisflow.modules.__file__).parent, other / "modules", dirs_exist_ok=True)
    with open(other / "modules/enhancement/_vre_kernel.py", "a") as file:
        file.write("# edited\n")
    with cluster(([], {"PYTHONPATH": str(other.parent)})) as client, pytest.raises(seisflow.SeisflowError) as refusal:
        seisflow.run(project("a: {module: vre}"), scheduler=client)
    assert "has different code: the code of module vre" in str(refusal.value)


def test_a_worker_that_cannot_see_the_store(project, tmp_path):
    (tmp_path / "store").mkdir()
    hidden = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs tmpfs "$0" && exec "$@"', str(tmp_path / "store")]
    if not shutil.which("unshare") or subprocess.run([*hidden, "true"], capture_output=True).returncode:
        pytest.skip("hiding a folder from a worker needs a mount namespace")
    with cluster((hidden, {})) as client, pytest.raises(seisflow.SeisflowError, match="cannot see the store"):
        seisflow.run(project(), store="store", scheduler=client)


def test_large_arrays_reach_a_worker_as_maps_of_the_task_file(tmp_path, monkeypatch):
    monkeypatch.setattr(worker, "_MAPPED_BYTES", 1000)
    arrays = [np.arange(1001, dtype=np.uint8), np.arange(5), noise(30, 40), np.asfortranarray(noise(20, 30))]
    worker.save_task(lambda *_: arrays, tmp_path / "task")
    found = worker._load_task(str(tmp_path / "task"))(0, 1)
    assert all(np.array_equal(one, other) and one.flags.aligned for one, other in zip(found, arrays, strict=True))
    assert (tmp_path / "task").read_bytes().startswith(arrays[0].tobytes())
