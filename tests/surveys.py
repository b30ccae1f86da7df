"""The trace headers of made surveys of every kind, and ways of damaging a few of them."""

import numpy as np

from seisflow.authoring import Headers
from seisflow.data.headers import FIELDS

KINDS = ["line", "crooked line", "lines", "volume", "ragged volume", "shots", "cmps", "unnumbered shots", "bins"]
DAMAGE = ["zero", "junk", "huge", "one field", "dead", "copy", "sign"]
PLACES = ["fldr", "ep", "cdp", "offset", "scalco", "sx", "sy", "gx", "gy", "cdpx", "cdpy", "iline", "xline", "counit"]


def _on_the_map(rng, along, across, **columns):
    """Coordinates in metres as a rotated survey far from the origin, in tenths."""
    angle, scaled = rng.uniform(0, 2 * np.pi), {"scalco": -10}
    for prefix, x in along.items():
        scaled[prefix + "x"] = 10 * (500_000 + x * np.cos(angle) - across * np.sin(angle))
        scaled[prefix + "y"] = 10 * (6_000_000 + x * np.sin(angle) + across * np.cos(angle))
    return scaled | columns


def survey(kind, rng):
    """Its headers."""
    rows, length, spacing = rng.integers(4, 9), rng.integers(14, 30), rng.choice([10, 25, 40])
    row, column = np.divmod(np.arange(rows * length), length)
    number, first = np.arange(len(row)), rng.choice([1, 2, 1001])
    if kind in ("line", "crooked line"):
        bend = 8 * spacing * np.sin(number / 20) * (kind != "line")
        columns = _on_the_map(rng, {rng.choice(["cdp", "s"]): spacing * number}, bend, cdp=first + number)
    elif kind == "lines":
        columns = _on_the_map(rng, {"cdp": spacing * column}, 400 * row, cdp=first + column)
    elif "volume" in kind:
        step, slow = rng.choice([1, 2]), rng.permutation(["iline", "xline"])
        numbers = {slow[0]: first + step * row, slow[1]: first + step * column[:: rng.choice([1, -1])]}
        columns = _on_the_map(rng, {"cdp": spacing * column}, 2 * spacing * row, **numbers)
    else:
        offset = 2 * spacing * (column + 2)
        middle = spacing * (row if kind in ("cmps", "bins") else 2 * row + column)
        numbers = {
            "shots": {"fldr": first + row, "tracf": column + 1, "cdp": first + 2 * row + column},
            "cmps": {"cdp": first + row, "fldr": first + length + row - column},
            "bins": {"iline": first + row // 2, "xline": first + row % 2},
        }.get(kind, {})
        ends = {} if kind == "unnumbered shots" else {"s": middle - offset / 2, "g": middle + offset / 2}
        columns = _on_the_map(rng, ends, 0, offset=offset, **numbers)
    headers = Headers.blank(len(row)).replace(**columns)
    return headers.rows((column >= row) & (column < length - row // 2)) if kind == "ragged volume" else headers


def damaged(headers, damage, rng):
    """The headers with up to one trace in 25 damaged, in ways that no true survey would show, and which those are."""
    hit = np.zeros(len(headers), bool)
    ends = [0, len(headers) - 1, *np.flatnonzero(np.diff(headers["offset"]) < 0)]
    for _ in range(rng.integers(1, max(2, len(headers) // 50 + 1))):
        first = rng.choice(ends) if rng.random() < 0.3 else rng.integers(len(headers))
        hit[first : first + rng.integers(1, 3)] = True
    columns = {}
    for name in [rng.choice(PLACES)] if damage == "one field" else PLACES:
        top = np.iinfo(FIELDS[name][1]).max
        junk = rng.choice([-1, 1], len(hit)) * rng.integers(top // 100, top, len(hit))
        columns[name] = np.where(hit, {"junk": junk, "one field": junk, "huge": top}.get(damage, 0), headers[name])
    if damage == "copy":  # of a trace far along the file
        columns = {name: np.where(hit, np.roll(headers[name], len(hit) // 2 + 7), headers[name]) for name in PLACES}
    if damage == "sign":
        columns = {name: np.where(hit, -1, 1) * headers[name] for name in rng.choice(PLACES, 3)}
    if damage == "dead":
        headers = headers.replace(trid=1 + hit)
    return headers, headers.replace(**columns), hit
