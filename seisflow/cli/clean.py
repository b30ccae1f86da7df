import re
from contextlib import suppress
from pathlib import Path

import click

from ..errors import InputError
from ..text import read_text, terminal_text
from . import options
from .summary import short, warn


@click.command("clean")
@click.argument("flow", type=options.PATH, required=False)
@options.store
@click.option("--unused", is_flag=True, help="Keep the results that FLOW, as it is now, would reuse.")
@options.settings
def command(flow: Path | None, store: Path | None, unused: bool, settings: tuple[str, ...]) -> None:
    """Free the store: the one beside FLOW, or in the working directory.

    Outputs are never touched. A result stays if a flow reads it as a file, or if a run is using it.
    """
    from ..store import DEFAULT_NAME
    from ..store.cleaning import clean, forget_missing, results_among
    from ..store.keys import recipes
    from ..store.outputs import ledger
    from ..store.store import NO_LOCKS, Store

    if flow and not flow.exists():
        raise InputError(f"no such file: {flow}")
    if unused and flow is None:
        raise InputError("--unused needs the flow whose results are to be kept")
    folder = Path.cwd() if flow is None else flow if flow.is_dir() else flow.parent
    held, keep, read = Store(store or folder / DEFAULT_NAME), set(), _named_in_flows(folder)
    try:
        if flow and (unused or flow.is_file()):
            plan = options.planned(flow, settings)
            nodes = list(plan.nodes.values())
            sources = results_among(file.path for node in nodes for file in node.module.sources())
            read |= {file.stem: f"{flow} reads it" for file in sources}
            if unused:
                keep = {
                    made.key for made in recipes(nodes, Store(held.root, read_only=True), plan.flow.folder).values()
                }
    except InputError:  # a flow that cannot run can still have its store emptied
        if unused:
            raise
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


def _named_in_flows(folder: Path) -> dict[str, str]:
    """The keys of the results that the flow files in a folder name, though these may never have run."""
    found: dict[str, str] = {}
    for path in folder.glob("*.y*ml"):
        with suppress(InputError):
            found |= dict.fromkeys(re.findall(r"([0-9a-f]{32})\.h5", read_text(path, 4 << 20)), f"{path.name} names it")
    return found
