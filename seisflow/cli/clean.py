from pathlib import Path

import click

from ..errors import InputError
from . import options
from .summary import short


@click.command("clean")
@click.argument("flow", type=options.PATH, required=False)
@options.store
@click.option("--unused", is_flag=True, help="Keep the results that FLOW, as it is now, would reuse.")
@options.settings
def command(flow: Path | None, store: Path | None, unused: bool, settings: tuple[str, ...]) -> None:
    """Free the store: the one beside FLOW, or in the working directory. Outputs are never touched."""
    from ..store import DEFAULT_NAME
    from ..store.cleaning import clean
    from ..store.store import Store

    if flow and not flow.exists():
        raise InputError(f"no such file: {flow}")
    folder = Path.cwd() if flow is None else flow if flow.is_dir() else flow.parent
    held, keep = Store(store or folder / DEFAULT_NAME), None
    if unused:
        from ..store.keys import recipes

        if flow is None:
            raise InputError("--unused needs the flow whose results are to be kept")
        plan = options.planned(flow, settings)
        nodes = list(plan.nodes.values())
        keep = {recipe.key for recipe in recipes(nodes, Store(held.root, read_only=True), plan.flow.folder).values()}
    if not held.root.is_dir():
        click.echo(f"there is no store at {short(held.root)}")
        return
    results, freed = clean(held, keep)
    click.echo(f"deleted {results} result{'s' * (results != 1)} from {short(held.root)}, freeing {freed / 1e6:.1f} MB")
