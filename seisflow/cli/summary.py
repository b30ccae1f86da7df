"""The closing summary of a run."""

import os
from collections.abc import Mapping
from typing import Any

import click

from ..text import terminal_text


def short(path: str | os.PathLike[str]) -> str:
    """A path as the user would type it."""
    return os.fspath(path).removeprefix(os.path.join(os.getcwd(), ""))


def summarise(steps: Mapping[str, Mapping[str, Any]], seconds: float, err: bool = False) -> None:
    """One line a step, followed by its notes and files. `steps` is as `run --json` prints it."""
    width = min(40, max(map(len, steps)))
    module_width = max(len(step["module"]) for step in steps.values())
    for name, step in steps.items():
        status = step["status"]
        detail = {"ran": f"{step['seconds']:.2f} s", "would run": step["reason"]}.get(status, "")
        if count := len(step["warnings"]):
            detail += f"  {count} warning{'s' * (count > 1)}"
        head = click.style(terminal_text(name).ljust(width), bold=True)
        state = click.style(status.ljust(6), fg="green" if status == "cached" else "cyan")
        click.echo(f"{head}  {step['module']:{module_width}}  {state}  {terminal_text(detail)}".rstrip(), err=err)
        lines = [f"{note}: {value}" for note, value in step["notes"].items() if not isinstance(value, list | dict)]
        lines += step["moved_aside"]
        verb = {"ran": "wrote", "cached": "up to date:"}.get(status, "would write")
        for line in (*lines, *(f"{verb} {short(path)}" for path in step["files"])):
            click.echo(terminal_text("    " + line.replace("\n", "\n    ")), err=err)
    states = [step["status"] for step in steps.values()]
    counts = ", ".join(f"{states.count(state)} {state}" for state in dict.fromkeys(states))
    click.echo(f"{counts} in {seconds:.2f} s", err=err)


def warning_line(step: str, message: str) -> str:
    return terminal_text(f"warning: {step}: {message}")


def warn(message: str) -> None:
    click.echo(terminal_text(f"warning: {message}"), err=True)
