import json
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..text import terminal_text
from . import options
from .summary import short

_FLOW = "flow.yaml"


@click.command("compare")
@click.argument("file", type=options.PATH)
@click.option(
    "--output",
    "-o",
    type=options.PATH,
    metavar="DIR",
    help="A new or empty folder for the results. Default: FILE-compare.",
)
@click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A parameter of the read module, such as dt=4ms."
)
@options.jobs
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as one JSON object.")
def command(file: Path, output: Path | None, settings: tuple[str, ...], jobs: int | None, as_json: bool) -> None:
    """Find the enhancement method that suits a file best.

    It tries the methods on a piece of the file, measures the results, and writes a flow for the best.
    """
    from .trials import literal, trials

    stem = file.stem if file.suffix[1:2].isalpha() else file.name
    folder = _free_folder(output, stem)
    with trials(jobs) as runner:  # first, so that both processes load the engine at the same time
        from ..data.parts import main_selection
        from ..declaration.registry import step_builder
        from ..flow.document import dump
        from ..formats.opening import open_traces
        from ..formats.overrides import Overrides
        from ..store.files import atomic

        reading = options.reading(settings)

        def opened() -> Any:
            return main_selection(open_traces(file, Overrides.given(**reading)))

        found = step_builder("compare")(file.absolute(), stem, reading, folder.absolute(), opened, runner)
    flow = folder / _FLOW if found["steps"] else None
    if flow:
        with atomic(flow) as temporary:
            heading = f"# Written by seisflow compare, which found {found['recommended']} best for this file.\n"
            temporary.write_text(heading + dump({"steps": literal(found["steps"])}), "utf-8")
    if as_json:
        click.echo(json.dumps(found | {"flow": flow and flow.absolute()}, default=str))
    else:
        _show(found, flow)


def _free_folder(chosen: Path | None, stem: str) -> Path:
    import itertools
    import os

    def free(folder: Path) -> bool:
        return not os.path.lexists(folder) or (folder.is_dir() and not any(folder.iterdir()))

    if chosen and not free(chosen):
        raise InputError(f"{chosen} is in use, and compare never overwrites; name a new or empty folder")
    names = (Path(f"{stem[:200]}-compare" + f"-{number}" * (number > 1)) for number in itertools.count(1))
    return chosen or next(filter(free, names))


def _show(found: dict[str, Any], flow: Path | None) -> None:
    import shlex

    rows = [list(found["table"][0]), *(list(row.values()) for row in found["table"])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [found["verdict"], *(f"  - {caution}" for caution in found["cautions"]), "", found["piece"]]
    lines += [*(f"  {finding}" for finding in found["condition"]), ""]
    lines += ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    lines += [""]
    lines += [f"wrote {short(path)}" for path in (*found["files"], *filter(None, [flow]))]
    if flow:
        lines.append(f"To process the whole file: seisflow run {shlex.quote(short(flow))}")
    for line in lines:
        click.echo(terminal_text(line))
