"""A geometry in words, for `info` and for the summary of a run."""

from dataclasses import dataclass

import numpy as np

from ..kinds import auxiliary_text, components_text
from ..parts import Parts, part_of
from ..traces import Traces
from .finding import find_geometry, find_grid, find_lines, find_positions, inference_of, sample_of
from .inference import Geometry, Inference
from .strays import listening


@dataclass(frozen=True)
class Description:
    geometry: Geometry
    text: str
    warnings: tuple[str, ...]


def describe(data: Traces, thorough: bool) -> Description:
    """Lines, bins and strays are counted if `thorough`, or if the sample that decides the geometry is every trace."""
    geometry, spacing = find_geometry(data), _spacing(inference_of(data))
    if not (thorough or sample_of(data).whole):
        by = " by " + " and ".join(keys) if (keys := inference_of(data).structure.keys) not in ((), ("none",)) else ""
        kind = {"line": "lines" if by else "a line, or several", "volume": "a volume stored" if by else "a volume"}
        text = kind.get(geometry.kind, "a VSP" if geometry.kind == "vsp" else "gathers") + by
        return Description(geometry, f"{text}; {spacing}", geometry.doubts)
    others, indices = [], None
    if parts := Parts.of(data):
        indices = parts.indices(parts.components[0])
        data = part_of(data, indices)
        others = [f"each of the components {components_text(parts.components)} has this"] * (len(parts.components) > 1)
        others += filter(None, [auxiliary_text(parts.counts)])
    with listening() as heard:
        shape = _shape(data, geometry)
        find_positions(data)
    text = "; ".join([shape, *[spacing] * (len(data) > 1), *others])
    return Description(geometry, text, (*geometry.doubts, *filter(None, [heard.warning(indices)])))


def _shape(data: Traces, geometry: Geometry) -> str:
    if grid := find_grid(data):
        lines = (
            f"{len(axis)} {name} ({axis[0]} to {axis[-1]}" + f" by {axis.step}" * (axis.step > 1) + ")"
            for name, axis in (("inlines", grid.ilines), ("crosslines", grid.xlines))
        )
        empty = int(np.count_nonzero(grid.table < 0))
        return "volume of " + " × ".join(lines) + f", {empty} empty bin{'s' * (empty > 1)}" * bool(empty)
    found = find_lines(data)
    noun = {"gathers": "gather", "vsp": "VSP record"}.get(geometry.kind, "line")
    sizes = " to ".join(map(str, dict.fromkeys((found.sizes.min(), found.sizes.max()))))
    several = "s" + f" by {found.by}" * bool(found.by) + f", of {sizes} traces"
    return f"{len(found)} {noun}" + several * (len(found) > 1)


def _spacing(found: Inference) -> str:
    if not found.measure:
        return "no usable coordinates" + " or offsets" * (found.structure.kind == "gathers")
    along, *between = found.measure.spacing
    inlines = "".join(f", inlines {value:.4g} m" for value in between)
    return f"traces {along:.4g} m apart{inlines}, {found.measure.origin}"
