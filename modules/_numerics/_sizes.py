"""Sizes that are compiled into kernels, and that their callers need without importing numba."""

REACH = 8
"""Samples on each side of a position that sinc interpolation uses."""

PHASES = 256
"""Positions between two samples for which its weights are tabulated."""

OUTPUTS = 6
"""How many output samples the time-variant filter makes at once."""

SPARE = 64
"""Samples past the end of a row that the kernels of `cells` and `structure` may read or write."""
