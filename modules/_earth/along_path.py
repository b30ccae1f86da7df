"""The seismic trace along a deviated well."""

import numpy as np

from seisflow.authoring import Floats, Integers, Samples, Traces, coordinate_source, coordinates

_BLENDED = 4  # traces at each time
_SLACK = 300.0  # metres round the path within which traces are looked for


def places(data: Traces, start: int, stop: int) -> Floats | None:
    """East and north of some traces in metres, if the data have coordinates on a map."""
    source = coordinate_source(data.read_headers(0, min(len(data), 1024)))
    points = coordinates(data.read_headers(start, stop), data.meta, source) if source else None
    return None if points is None or points[:, 2].any() else points[:, :2]


def along_path(data: Traces, path: Floats) -> tuple[Samples, Integers, Floats] | None:
    """The trace at a place for each sample, the nearest trace to each place, and how far away that is.

    Each sample is a blend of the nearest live traces, whose weights fall to zero at the distance of the next
    nearest. So it is a trace's own at that trace, and has no step where the well passes from one bin to the next.
    """
    from scipy.spatial import KDTree

    indices, points = _near(data, path)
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


def _near(data: Traces, path: Floats) -> tuple[Integers, Floats]:
    """The live traces in a box round the path, and their places."""
    low, high = path.min(axis=0) - _SLACK, path.max(axis=0) + _SLACK
    indices, points, first = [np.empty(0, np.int64)], [np.empty((0, 2))], 0
    for headers in data.header_chunks():
        if (here := places(data, first, first + len(headers))) is not None:
            inside = np.flatnonzero(((here >= low) & (here <= high)).all(axis=1) & ~headers.dead)
            indices.append(first + inside)
            points.append(here[inside])
        first += len(headers)
    return np.concatenate(indices), np.concatenate(points)
