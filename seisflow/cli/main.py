"""The `seisflow` command. Each subcommand is `command` in the file of its name, imported when it is used."""

import errno
import gc
import os
import sys
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..errors import InputError, SeisflowError
from ..text import terminal_text

COMMANDS = (
    "run", "demo", "compare", "check", "graph", "schema", "modules", "info", "plot", "view", "history",
    "replay", "diff", "clean",
)  # fmt: skip


def _remember_debug(context: click.Context, _: click.Parameter, value: bool) -> None:
    context.meta["debug"] = context.meta.get("debug") or value


_DEBUG = click.Option(
    ["--debug"], is_flag=True, expose_value=False, callback=_remember_debug, help="Show a traceback on error."
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f".{cmd_name}", __package__).command
        if _DEBUG not in command.params:
            command.params.append(_DEBUG)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if ctx.meta.get("debug"):
                import traceback

                traceback.print_exc()
            click.echo(terminal_text(_explained(error, ctx.invoked_subcommand)), err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


def _explained(error: BaseException, command: str | None) -> str:
    where = "".join(f" ({note})" for note in getattr(error, "__notes__", ()))
    if isinstance(error, KeyboardInterrupt):
        resumes = command in ("run", "demo", "view")  # the others keep no store
        return "interrupted" + "; the next run continues from the finished steps and blocks" * resumes
    if isinstance(error, SeisflowError):
        return f"error: {error}{where}"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"error: the disk is full: {error.strerror}{where}. Finished steps are kept. "
            "Free some room (`seisflow clean`), or use --store or keep: false"
        )
    if isinstance(error, OSError) and error.strerror:
        return f"error: {error.filename or 'input or output'}: {error.strerror}{where}"
    return f"error: {type(error).__name__}: {error}{where}. --debug shows the traceback"


@click.group(cls=Commands, params=[_DEBUG], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="seisflow")
def cli() -> None:
    """Run seismic processing flows. Start with `seisflow demo`."""


def set_up_process() -> None:
    # The engine supplies the threads. A library's own would fight them, and could change the order of sums.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Importing makes many objects and little garbage. Collecting as usual costs a quarter of a short run.
    gc.set_threshold(300_000, 2, 2)


def main() -> None:
    set_up_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe or a file its legacy code page, which has no "−" or "→".
            legacy = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if legacy else None, errors="replace")
    try:
        cli(prog_name="seisflow")
    finally:
        gc.freeze()
