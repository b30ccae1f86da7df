"""What the traces are, which are neighbours, and how far apart. docs/geometry.md gives the rules.

The answer is a function of a bounded sample of the headers and of what `read` was told, so every step that is
given the same traces gets the same one. Only the bounds of lines, the grid and the positions take a full pass.
"""

from .finding import coordinate_source, coordinates, find_geometry, find_grid, find_lines, find_positions
from .grid import Grid
from .inference import Geometry
from .lines import Lines
from .positions import Positions
from .statement import regrouped

__all__ = [
    "Geometry",
    "Grid",
    "Lines",
    "Positions",
    "coordinate_source",
    "coordinates",
    "find_geometry",
    "find_grid",
    "find_lines",
    "find_positions",
    "regrouped",
]
