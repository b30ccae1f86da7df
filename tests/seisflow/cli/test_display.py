import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from seisflow.cli import display as module
from seisflow.cli.display import displayed


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def on_terminal(monkeypatch):
    def attach():
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(sys, "stderr", Terminal())
        return sys.stderr

    return attach


def shown(display):
    return {task.description: (task.completed, task.total) for task in display.bars.tasks}


def test_each_running_step_has_its_own_bar(on_terminal):
    terminal = on_terminal()
    with displayed() as display:
        for step in ("agc", "[red]"):
            display.started(step)
        display.progress("[red]", 3, 10)
        display.progress("agc", 7, 20)
        assert shown(display) == {"agc": (7, 20), "[red]": (3, 10)}
        display.finished("agc")
        assert shown(display) == {"[red]": (3, 10)}
    assert "[red]" in terminal.getvalue() and "3 of 10 traces" in terminal.getvalue()
    assert sys.stderr is terminal and display.bars is None


def test_steps_may_come_and_go_on_many_threads(on_terminal):
    terminal = on_terminal()

    def step(name):
        display.started(name)
        display.progress(name, 1, 2)
        display.warning(name, "odd")
        display.finished(name)

    with displayed() as display, ThreadPoolExecutor(4) as threads:
        list(threads.map(step, "abcdefgh"))
        assert display.bars is None
    assert all(terminal.getvalue().count(f"warning: {name}: odd") == 1 for name in "abcdefgh")


def test_a_log_gets_a_line_for_each_slow_step(monkeypatch, capsys):
    with displayed() as display:
        display.started("a")
        display.started("b")
        display.progress("a", 1, 9)
        monkeypatch.setattr(module, "_LOG_EVERY", -1)
        display.progress("a", 2, 9)
        display.progress("b", 5, 6)
    assert capsys.readouterr().err == "a: 2 of 9 traces\nb: 5 of 6 traces\n"


def test_a_log_names_the_tasks_of_a_first_run_only(capsys):
    with displayed() as display:
        display.expect(3)
        with display.task("reading"):
            pass
        with display.task("trying vre"):
            assert not capsys.readouterr().err
            display.compiling()
        with display.task("drawing"):
            display.compiling()
    first, *others = capsys.readouterr().err.splitlines()
    assert first.startswith("compiling") and others == ["trying vre (2 of 3)", "drawing (3 of 3)"]


def test_a_terminal_shows_how_many_tasks_are_done_and_which_are_running(on_terminal):
    on_terminal()
    with displayed() as display:
        display.expect(3)
        with display.task("reading"):
            pass
        with display.task("trying vre"), display.task("trying heal"):
            assert shown(display) == {"in all": (1, 3), "trying vre": (0, None), "trying heal": (0, None)}
