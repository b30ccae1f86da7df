"""All that a module imports from the engine. See docs/writing-a-module.md."""

from .data.axes import Axes, Floats, Integers, Meta, Samples
from .data.geometry import (
    Geometry,
    Grid,
    Lines,
    Positions,
    coordinate_source,
    coordinates,
    find_geometry,
    find_grid,
    find_lines,
    find_positions,
    regrouped,
)
from .data.headers import Headers, check_header_name
from .data.lateral import Patch, Piece, each_gather, each_neighbourhood, each_patch
from .data.traces import Block, InMemory, Traces
from .data.traces import over_headers as over_headers
from .data.units import Units
from .data.views import combine, each_trace, generate, take, with_attrs, with_headers
from .declaration.module import Module, Parameters, param
from .declaration.quantities import Decibels, Distance, Duration, Frequency, TimeWindow, Velocity
from .declaration.references import GatherKey, HeaderName, InputFile, OutputFile, StepName, StepOrFile
from .declaration.step import Outline, Step
from .errors import InputError, suggestion
from .formats.headings import Columns
from .formats.tables import Table, columns_parameter, read_table, write_table
from .jit import kernel
from .passes import elsewhere as elsewhere
from .passes import over as over
from .text import read_text, spreadsheet_text

# What is imported above and not listed here is for seisflow's own modules only.
__all__ = [
    "Axes",
    "Block",
    "Columns",
    "Decibels",
    "Distance",
    "Duration",
    "Floats",
    "Frequency",
    "GatherKey",
    "Geometry",
    "Grid",
    "HeaderName",
    "Headers",
    "InMemory",
    "InputError",
    "InputFile",
    "Integers",
    "Lines",
    "Meta",
    "Module",
    "Outline",
    "OutputFile",
    "Parameters",
    "Patch",
    "Piece",
    "Positions",
    "Samples",
    "Step",
    "StepName",
    "StepOrFile",
    "Table",
    "TimeWindow",
    "Traces",
    "Units",
    "Velocity",
    "check_header_name",
    "columns_parameter",
    "combine",
    "coordinate_source",
    "coordinates",
    "each_gather",
    "each_neighbourhood",
    "each_patch",
    "each_trace",
    "find_geometry",
    "find_grid",
    "find_lines",
    "find_positions",
    "generate",
    "kernel",
    "param",
    "read_table",
    "read_text",
    "regrouped",
    "spreadsheet_text",
    "suggestion",
    "take",
    "with_attrs",
    "with_headers",
    "write_table",
]
