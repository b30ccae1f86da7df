"""The door through which users' arrays enter the plain functions."""

from seisflow.arrays.inputs import as_traces

__all__ = ["as_traces"]
