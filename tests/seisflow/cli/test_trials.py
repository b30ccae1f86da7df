import os
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest

from seisflow.cli import trials as module
from seisflow.cli.assistant import Assistant
from seisflow.cli.trials import trials
from support import noise, save


def test_the_assistant_says_whether_each_call_succeeded(tmp_path):
    assistant = Assistant(str(tmp_path), print)
    assert assistant.call(print, "this is no answer")
    assert not assistant.call(int, "x")
    assert assistant.call(tempfile.mkdtemp) and len(os.listdir(tmp_path)) == 1
    assert not assistant.call(os._exit, 3) and not assistant.call(int, "1")
    assistant.close()


def test_an_assistant_whose_parent_has_gone_ends(tmp_path):
    assistant = Assistant(str(tmp_path), print)
    assistant.process.stdin.close()
    assert assistant.process.wait(60) == 0
    assistant.close()


def test_one_job_starts_no_process():
    with trials(1) as runner:
        assert runner.assistant is None


@pytest.mark.parametrize("trouble", ["dies", "cannot start"])
def test_without_its_assistant_it_runs_every_flow_and_reports_refusals(tmp_path, monkeypatch, trouble):
    source = {"module": "read", "path": str(save(tmp_path / "in.h5", noise(3, 20)))}
    flows = {name: {"in": source, "out": {"module": "write", "path": str(tmp_path / f"{name}.su")}} for name in "ab"}
    flows["c"] = {"in": source, "part": {"module": "select", "traces": [7, 9]}}
    if trouble == "cannot start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with trials(2) as runner:
        if trouble == "dies":
            runner.assistant.process.kill()
        with runner.sharing(flows) as ended:
            refused = {title: error for title, error in ended if error}
    assert list(refused) == ["c"] and "3" in str(refused["c"]) and "step" not in str(refused["c"])
    assert sorted(path.name for path in tmp_path.glob("*.su")) == ["a.su", "b.su"]


def test_ctrl_c_leaves_no_process_and_no_files(monkeypatch):
    monkeypatch.setattr(module.Trials, "preload", lambda *_: None)
    with pytest.raises(KeyboardInterrupt), trials(2) as runner:
        busy = threading.Event()
        runner.caller.submit(lambda: (runner.assistant.call(int), busy.set(), runner.assistant.call(time.sleep, 600)))
        busy.wait()
        signal.raise_signal(signal.SIGINT)
    assert runner.assistant.process.poll() is not None and not Path(runner.store).exists()
