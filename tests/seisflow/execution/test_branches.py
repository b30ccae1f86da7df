"""Steps that run side by side. Barriers show it; nothing is timed."""

import builtins
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import seisflow
from seisflow.execution import forecast
from seisflow.execution.branches import Scheduler
from seisflow.imports import imports_in_turn
from seisflow.modules.conditioning.gain import Gain
from support import leftovers, statuses, wait_until

FORK = [f"{name}: {{module: gain, input: raw, tpow: {power}}}" for power, name in enumerate("ab", 1)]


@pytest.fixture
def on_gain(project, monkeypatch):
    """Call it with a function of `tpow`, which each `gain` step then calls first."""

    def set_up(function, run=Gain.run):
        monkeypatch.setattr(Gain, "run", lambda self, step: (function(self.tpow), run(self, step))[1])

    return set_up


@pytest.fixture
def company(monkeypatch):
    """For each branch, by its last step: its thread, and the branches that had begun and not ended when it began."""
    found, choose = {}, Scheduler._next

    def noting(self, is_caller):
        with self.changed:
            if branch := choose(self, is_caller):
                others = {other.nodes[-1].name for other in self.running if other is not branch}
                found[branch.nodes[-1].name] = threading.current_thread(), others
        return branch

    monkeypatch.setattr(Scheduler, "_next", noting)
    return found


def test_independent_steps_run_at_once(project, on_gain):
    both, usual, threads = threading.Barrier(2, timeout=60), builtins.__import__, threading.active_count()
    on_gain(lambda _: both.wait())
    done = seisflow.run(project(*FORK, "sum: {module: plus, input: [a, b]}"), jobs=2)
    times = done.open("raw").times
    assert done.open("sum").traces[:] == pytest.approx(done.open("raw").traces[:] * (times + times**2), abs=1e-6)
    assert (builtins.__import__, threading.active_count()) == (usual, threads)


def test_a_plugin_runs_alone_on_the_calling_thread(project, company):
    seisflow.run(project(*FORK, "p: {module: times, input: raw}", "c: {module: agc, input: raw}"), jobs=4)
    assert company["p"] == (threading.current_thread(), set())
    assert not any("p" in others for _, others in company.values())


@pytest.mark.parametrize("why", ["large", "streamed", "equal"])
def test_steps_that_must_take_turns(project, company, monkeypatch, why):
    steps = ["s: {module: agc}", *(step.replace("raw", "s") for step in FORK), "c: {module: vre, input: s}"]
    if why == "large":
        monkeypatch.setattr(forecast, "LARGE", 0)
    settings = {"streamed": {"s.keep": False}, "equal": {"b.tpow": 1}}.get(why)
    done = seisflow.run(project(*steps), settings, jobs=4)
    assert "a" not in company["b"][1]
    assert why == "equal" or not company["c"][1]
    assert statuses(done)["b"] == ("cached" if why == "equal" else "ran")


def test_the_first_error_is_raised_and_other_work_is_kept(project, on_gain, tmp_path):
    all_three = threading.Barrier(3, timeout=60)

    def fail(power):
        all_three.wait()
        if power < 3:
            raise seisflow.InputError(f"not {power:g}")

    on_gain(fail)
    flow = project(*FORK, "c: {module: gain, input: raw, tpow: 3}")
    with pytest.raises(seisflow.InputError, match="step 'a': not 1"):
        seisflow.run(flow, jobs=3)
    assert not leftovers(tmp_path)
    assert statuses(seisflow.run(flow, steps=["c"])) == {"raw": "cached", "c": "cached"}


def test_ctrl_c_stops_the_other_threads(project, on_gain, monkeypatch):
    both, stops, run = threading.Barrier(2, timeout=60), [], Scheduler.run
    monkeypatch.setattr(
        Scheduler, "run", lambda self, jobs, stop, say: stops.append(stop) or run(self, jobs, stop, say)
    )

    def interrupt(_):
        both.wait()
        if threading.current_thread() is caller:
            raise KeyboardInterrupt
        wait_until(stops[0].is_set)

    caller, threads = threading.current_thread(), threading.active_count()
    on_gain(interrupt)
    with pytest.raises(KeyboardInterrupt):
        seisflow.run(project(*FORK), jobs=2)
    assert threading.active_count() == threads
    assert len(list(Path(".seisflow/results").iterdir())) == 1


def test_modules_that_import_each_other_are_never_entered_by_two_threads(tmp_path, monkeypatch):
    for name, other in (("hen", "egg"), ("egg", "hen")):
        text = f"import threading, time\nTHREAD = threading.get_ident()\ntime.sleep(0.05)\nimport {other}\n"
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    with imports_in_turn(), ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda name: exec(f"import {name}"), ["hen", "egg"]))
    assert sys.modules.pop("hen").THREAD == sys.modules.pop("egg").THREAD
