from pathlib import Path

import click

from . import options


@click.command("modules")
@click.argument("name", required=False)
@options.plugins
@click.option("--markdown", is_flag=True, help="Print the reference as Markdown.")
def command(name: str | None, plugins: tuple[Path, ...], markdown: bool) -> None:
    """List the modules, or describe one."""
    from rich.console import Console
    from rich.markdown import Markdown

    from ..declaration import reference
    from ..declaration.registry import Registry

    registry = Registry([path.absolute() for path in plugins])
    if markdown:
        click.echo(reference.page(name, registry[name]) if name else reference.manual(registry), nl=False)
    elif name:
        kind = registry[name]
        console = Console(width=min(Console().width, 110))
        console.print(Markdown(reference.description(kind)))
        for parameter in reference.parameters(kind):
            default = parameter.default if parameter.default == "required" else f"default {parameter.default}"
            title = " or ".join(filter(None, (parameter.name, parameter.also)))
            click.echo(f"\n{click.style(title, bold=True)}: {parameter.takes.replace('`', '')}; {default}")
            click.echo(click.wrap_text(parameter.description, console.width, "    ", "    "))
        if kind.example:
            click.echo(f"\nExample:\n{reference.example(kind, '    ')}")
    else:
        width = max(map(len, registry.names()))
        for family, names in reference.families(registry).items():
            click.secho(family, bold=True)
            for listed in names:
                click.echo(f"  {listed:{width}}  {reference.summary(registry[listed])}")
        click.echo("\n`seisflow modules NAME` describes one.")
