"""Filters that are given at some times and change continuously between them."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import Samples

from ._sizes import OUTPUTS
from .filtering import Filter, Response, impulse_response, operands, significant

_TAPS_PER_TRANSFORM = 128  # that cost as much as one stationary filter of any length
_ROWS_AT_ONCE = 1 << 13  # of tiles, which share the work of interpolating the taps


class TimeVariantFilter:
    """y[t] = Σ hₜ[k] · x[t + origin − k] for traces of `n_samples`, with zeros beyond their ends.

    Row j of `taps` is hₜ at t = `nodes[j]`. Nodes are in samples from the first: rising, but not necessarily
    whole or inside the trace. hₜ is linear in t between nodes, so there are no seams, and is held beyond them.
    The cost grows with the length of the taps, or with the number of nodes if that is cheaper. Tails that hold
    less than `tolerance` of every row's RMS may be dropped.
    """

    def __init__(self, taps: ArrayLike, origin: int, nodes: ArrayLike, n_samples: int, tolerance: float = 0.0) -> None:
        rows, places = np.atleast_2d(np.asarray(taps)), np.atleast_1d(np.asarray(nodes, np.float64))
        if len(rows) != len(places) or not (np.diff(places) > 0).all():
            raise ValueError(f"{len(rows)} filters need as many nodes, in rising order")
        kept = significant(rows, tolerance)
        # Reversed, so that an output sample is a dot product; padded, so that the kernel needs no edge cases.
        self.taps = np.zeros((len(rows) + 1, kept.stop - kept.start + 2 * OUTPUTS), np.float32)
        self.taps[:-1, OUTPUTS:-OUTPUTS] = rows[:, kept][:, ::-1]
        self.n_samples = n_samples
        self.lead = int(kept.stop - 1 - origin)
        place = np.interp(np.arange(n_samples + OUTPUTS), places, np.arange(len(places)))
        self.below = place.astype(np.int64)
        self.parts = (place - self.below).astype(np.float32)
        self.by_node: list[tuple[Filter, Samples]] = []
        if len(rows) * _TAPS_PER_TRANSFORM < min(kept.stop - kept.start, n_samples):
            shares = np.maximum(1 - np.abs(place[:n_samples] - np.arange(len(rows))[:, None]), 0).astype(np.float32)
            self.by_node = [(Filter(row, origin, n_samples), share) for row, share in zip(rows, shares, strict=True)]

    @classmethod
    def from_responses(
        cls, responses: Response, nodes: ArrayLike, n_samples: int, dt: float, tolerance: float = 1e-3
    ) -> Self:
        """The filter whose frequency response at node j is row j of `responses(frequencies)`."""
        return cls(impulse_response(responses, n_samples - 1, dt), n_samples - 1, nodes, n_samples, tolerance)

    def __call__(self, samples: Samples) -> Samples:
        from ._lanes import LANES, from_tile, new_tile, to_tile
        from ._time_variant_kernel import convolve

        traces, result = operands(samples, self.n_samples)
        if self.by_node:
            result[:] = 0
            for stationary, share in self.by_node:
                result += stationary(traces) * share
            return result
        rows, firsts = len(self.below), range(0, len(traces), LANES)
        at_once = max(1, min(len(firsts), _ROWS_AT_ONCE // rows))
        source, target = new_tile(at_once * rows), new_tile(at_once * rows)
        h = np.empty((OUTPUTS, self.taps.shape[1] - OUTPUTS), np.float32)
        for group in range(0, len(firsts), at_once):
            some = firsts[group : group + at_once]
            for tile, first in enumerate(some):
                to_tile(traces, first, source[tile * rows :])
            convolve(
                source[: len(some) * rows], self.n_samples, self.taps, self.lead, self.below, self.parts, h, target
            )
            for tile, first in enumerate(some):
                from_tile(target[tile * rows :], result, first)
        return result
