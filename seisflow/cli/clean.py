import re
from contextlib import suppress
from glob import glob
from itertools import product
from pathlib import Path

import click

from ..errors import InputError
from ..text import read_text, terminal_text
from . import options
from .summary import short, warn


@click.command("clean")
@click.argument("flow", type=options.PATH, required=False)
@options.store
@click.option("--unused", is_flag=True, help="Keep the results that FLOW would reuse if it ran now.")
@options.settings
def command(flow: Path | None, store: Path | None, unused: bool, settings: tuple[str, ...]) -> None:
    """Delete stored results to free disk space.

    It cleans the store beside FLOW, or the one in the working directory. Output files are never deleted.
    A result stays if a flow reads it as a file, or if a run is using it.
    """
    from ..store import DEFAULT_NAME
    from ..store.cleaning import clean, forget_missing, results_among
    from ..store.keys import code_digests, recipes
    from ..store.outputs import ledger
    from ..store.store import NO_LOCKS, Store

    if flow and not flow.exists():
        raise InputError(f"no such file: {flow}")
    if unused and flow is None:
        raise InputError("--unused needs the flow whose results are to be kept")
    folder = Path.cwd() if flow is None else flow if flow.is_dir() else flow.parent
    held, keep, read = Store(store or folder / DEFAULT_NAME), set(), _named_in_flows(folder)
    if flow and flow.is_file():
        read |= {file.stem: f"{flow} reads it" for file in results_among(_files_in(flow, settings))}
    if flow and unused:
        plan = options.planned(flow, settings)
        nodes, seen = list(plan.nodes.values()), Store(held.root, read_only=True)
        digests = seen.digests([file.path for node in nodes for file in node.module.sources()])
        made = recipes(nodes, seen, plan.flow.folder, code_digests(nodes), digests)
        keep = {recipe.key for recipe in made.values()}
    if not held.root.is_dir():
        click.echo(f"there is no store at {short(held.root)}")
        return
    if not held.has_locks:
        warn(NO_LOCKS.format(held.root))
    read = {key: reason for key, reason in read.items() if held.result(key).exists()}
    results, freed, spared = clean(held, {*keep, *read})
    forget_missing(ledger())
    click.echo(f"deleted {results} result{'s' * (results != 1)} from {short(held.root)}, freeing {freed / 1e6:.1f} MB")
    for key, reason in (spared | read).items():
        if held.result(key).exists():
            click.echo(terminal_text(f"kept {short(held.result(key))}: {reason}"))


def _files_in(flow: Path, settings: tuple[str, ...]) -> list[Path]:
    """The files that any of a flow's values match. Planning it would run its plugins and open its sources."""
    from ..declaration.module import values_of
    from ..flow.source import load, setting

    found: list[Path] = []
    with suppress(ValueError):  # a flow that cannot be read can still have its store emptied
        steps = load(flow, dict(map(setting, settings))).steps.values()
        for text, base in product(values_of([dict(step.values) for step in steps], str), (flow.parent, Path())):
            found += (base / name for name in glob(text.replace("\\", "/"), root_dir=base))
    return found


def _named_in_flows(folder: Path) -> dict[str, str]:
    """The keys of the results that the flow files in a folder name, though these may never have run."""
    found: dict[str, str] = {}
    for path in folder.glob("*.y*ml"):
        with suppress(InputError):
            found |= dict.fromkeys(re.findall(r"([0-9a-f]{32})\.h5", read_text(path, 4 << 20)), f"{path.name} names it")
    return found
