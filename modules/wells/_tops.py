"""Formation tops, from a table or from a LAS 3 file."""

from pathlib import Path

import numpy as np

from seisflow.authoring import Columns, InputError, read_table

from ._las import METRES, Logs
from ._trajectory import Trajectory
from ._well_tables import MD, TVD, TVDSS, WELL, of_one_well

MAX_TOPS = 1000

Tops = list[tuple[str, float]]
"""Each one's name, and its depth down the well's path."""

_NAME = "name|top name|surface|formation|marker|horizon|pick|picks|zone|top|tops"


def read_tops(file: Path, columns: Columns | None, well: str, unit: str, path: Trajectory) -> Tops:
    """`unit` is that of the logs' depths."""
    optional = [MD, TVD, TVDSS, WELL]
    table = read_table(file, [_NAME], optional, parameter="tops", text=["name", "well"], choices=columns or {})
    if not table.columns:
        raise InputError(
            f"{file} needs a column of depths; say which in tops_columns, as in {{name: 1, md: 2}}", "tops"
        )
    table = of_one_well(table, well)
    if len(table) > MAX_TOPS:
        raise InputError(f"{file} has {len(table)} tops for one well; the limit is {MAX_TOPS}", "tops")
    measure = path.best_of(table.columns)
    depths = table.metres(measure, "ft" if unit == "ft" else "m")
    if measure == "tvdss" and np.median(depths) < 0:
        depths = -depths
    return list(zip(table.text["name"], path.below(depths, measure, "tops").tolist(), strict=True))


def tops_in(logs: Logs, path: Trajectory) -> Tops:
    numbers, text = logs.other_set("tops")
    if "TOPT" not in numbers or "TOPN" not in text:
        return []
    depths = path.below(numbers["TOPT"].converted(METRES, "path"), "md")
    return [(name, depth) for name, depth in zip(text["TOPN"], depths.tolist(), strict=True) if np.isfinite(depth)][
        :MAX_TOPS
    ]
