"""Keeping muted zones quiet through a filter that would spread into them."""

import numpy as np

from seisflow.authoring import Samples


def with_mutes_of(original: Samples, result: Samples) -> Samples:
    """The result, zeroed in place before each original trace's first non-zero sample and after its last."""
    for before, after in zip(original, result, strict=True):
        if not (before[0] and before[-1]):
            live = np.flatnonzero(before)
            first, last = live[[0, -1]] if len(live) else (0, -1)
            after[:first] = after[last + 1 :] = 0
    return result
