"""The seismic trace along a deviated well."""

import numpy as np

from seisflow.authoring import Floats, Integers, Positions, Samples, Traces, find_positions

_BLENDED = 4  # traces at each time
_SLACK = 300.0  # metres round the path within which traces are looked for


def on_a_map(data: Traces) -> Positions | None:
    """Where the traces are, if that is known as east and north."""
    positions = find_positions(data)
    if positions is None or positions.ruler is None:
        return None
    point = positions.at(data.read_headers(0, 1), np.zeros(1, np.int64))[0]
    return positions if len(point) == 3 and not point[2] else None


def along_path(data: Traces, positions: Positions, path: Floats) -> tuple[Samples, Integers, Floats] | None:
    """The trace at a place for each sample, the nearest trace to each place, and how far away that is.

    Each sample is a blend of the nearest live traces, whose weights fall to zero at the distance of the next
    nearest. So it is a trace's own at that trace, and has no step where the well passes from one bin to the next.
    """
    from scipy.spatial import KDTree

    indices, points = _near(data, positions, path)
    if not len(indices):
        return None
    count = min(_BLENDED + 1, len(indices))
    distances, nearest = KDTree(points).query(path, [*range(1, count + 1)])
    distances, nearest = np.asarray(distances), np.asarray(nearest)
    reach = distances[:, -1:] if count > _BLENDED else np.inf
    weights = (1 / np.maximum(distances, 1e-3) - 1 / np.maximum(reach, 1e-3)) ** 2 + 1e-30
    weights /= weights.sum(axis=1, keepdims=True)
    trace = np.zeros(len(path))
    for row in np.unique(nearest):
        share = np.where(nearest == row, weights, 0).sum(axis=1)
        trace += share * data.read(int(indices[row]), int(indices[row]) + 1).samples[0]
    return trace.astype(np.float32), indices[nearest[:, 0]], distances[:, 0]


def _near(data: Traces, positions: Positions, path: Floats) -> tuple[Integers, Floats]:
    """The live traces in a box round the path, and their places."""
    low, high = path.min(axis=0) - _SLACK, path.max(axis=0) + _SLACK
    indices, points, first = [], [], 0
    for headers in data.header_chunks():
        here = positions.at(headers, first + np.arange(len(headers)))[:, :2]
        inside = np.flatnonzero(((here >= low) & (here <= high)).all(axis=1) & ~headers.dead)
        indices.append(first + inside)
        points.append(here[inside])
        first += len(headers)
    return np.concatenate(indices), np.concatenate(points)
