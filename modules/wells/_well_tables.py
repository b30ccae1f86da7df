"""What the tables of checkshots, deviation and tops share: three kinds of depth, and rows for several wells."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, InputError, Table

from ._las import NULLS

# Along the hole; straight down from the same datum; and straight down from sea level.
MD = "md|measured depth|depth md|md rkb|md kb|md rt|depth|dept|top depth|top md"
TVD = "tvd|true vertical depth|vertical depth|depth tvd|tvd rkb|tvd kb|tvd rt"
TVDSS = "tvdss|tvd msl|tvd subsea|depth tvdss|subsea|subsea depth|sstvd|z"
WELL = "well|well name|wellbore|well identifier|uwi"


def of_one_well(table: Table, name: str) -> Table:
    """The rows of the named well, if the table has several wells, without the rows that are null."""
    rows, labels = np.ones(len(table), bool), table.text.get("well", ())
    if len(wells := [label for label in dict.fromkeys(labels) if label]) > 1:
        matches = [label for label in wells if _key(label) == _key(name)]
        if not matches:
            raise InputError(
                f"{table.path.name} has rows for {len(wells)} wells, and none is '{name}'. "
                f"Set name to one of {', '.join(wells[:30])[:600]}",
                "name",
            )
        rows = np.isin(labels, matches)
    present = {key: ~np.isin(column, NULLS) for key, column in table.columns.items() if key not in ("tvdss", "time")}
    # A subsea depth or a time can truly be −999, but it is then in line with its neighbours.
    for key in {"tvdss", "time"} & set(table.columns):
        present[key] = ~np.isin(table[key], NULLS) | _between_neighbours(table[key])
    used = [key for key, known in present.items() if known[rows].any()]
    for key in used:
        rows = rows & present[key]
    if not (used and rows.any()):
        raise InputError(f"{table.path.name} has only null values", table.parameter)
    text = {key: [cell for cell, kept in zip(cells, rows, strict=True) if kept] for key, cells in table.text.items()}
    return replace(table, columns={key: table[key][rows] for key in used}, lines=table.lines[rows], text=text)


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _between_neighbours(values: Floats) -> NDArray[np.bool_]:
    steps = np.diff(values)
    return np.pad(steps[:-1] * steps[1:] > 0, 1)[: len(values)]
