"""What each trace is, by its identification code (`trid`): auxiliary, one component of several, or plain data."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .axes import Meta
from .headers import DEAD

AUXILIARY, PLAIN = 0, 1
"""Roles. A component's role is its code."""

DUMMY = 3
AUXILIARY_CODES = {
    -1: "other",
    DUMMY: "dummy",
    4: "time break",
    5: "uphole",
    6: "sweep",
    7: "timing",
    8: "water break",
    9: "near-field signature",
    10: "far-field signature",
    18: "reaction mass",
    19: "baseplate",
    20: "ground force",
    21: "vibrator reference",
    22: "time-velocity pairs",
}
# In order of preference, for a step that can use only one.
COMPONENTS = {
    12: "vertical",
    15: "rotated vertical",
    11: "pressure",
    PLAIN: "seismic",
    14: "inline",
    13: "crossline",
    17: "radial",
    16: "transverse",
}

_MIXED = "mixed_traces"
_LONGEST_CYCLE = 8  # traces from one of a component to its next, where they are interleaved
_RARE = 0.2  # of the commonest component


def count_codes(codes: NDArray[Any]) -> dict[int, int]:
    """How many traces have each code."""
    if len(codes) and codes.min() == codes.max():
        return {int(codes[0]): len(codes)}
    values, counts = np.unique(codes, return_counts=True)
    return dict(zip(map(int, values), counts.tolist(), strict=True))


def roles_of_codes(counts: Mapping[int, int]) -> dict[int, int]:
    """The role of each code but that of dead traces, given how many traces have it.

    Some writers put an auxiliary code on every trace. So a code is data if there is no other data, or if most
    traces have it. Dummy traces, which may pad most of a survey, are data only if there is nothing else.
    """
    real = {code: count for code, count in counts.items() if code not in (DEAD, DUMMY)}
    nothing_else = all(code in AUXILIARY_CODES for code in real)
    roles = {DUMMY: AUXILIARY if real else PLAIN} if DUMMY in counts else {}
    for code, count in real.items():
        if code in AUXILIARY_CODES:
            roles[code] = PLAIN if nothing_else or count > sum(real.values()) / 2 else AUXILIARY
        else:
            roles[code] = code if code in COMPONENTS else PLAIN
    return roles


def roles_of(codes: NDArray[Any], by_code: Mapping[int, int] | None = None) -> NDArray[np.int8]:
    """The role of each of some consecutive traces. A dead one takes the component that is due at its place."""
    by_code = roles_of_codes(count_codes(codes)) if by_code is None else by_code
    components = set(by_code.values()) - {AUXILIARY}
    roles = np.full(len(codes), min(components, default=PLAIN), np.int8)
    for code, role in by_code.items():
        roles[codes == code] = role
    if len(components) > 1 and (codes == DEAD).any():
        seismic = roles != AUXILIARY
        roles[seismic] = _continued(roles[seismic], codes[seismic] != DEAD)
    return roles


def _continued(roles: NDArray[np.int8], known: NDArray[np.bool_]) -> NDArray[np.int8]:
    """Unknown roles, filled in from the cycle in which the known ones repeat."""

    def repeats(lag: int) -> float:
        both = known[lag:] & known[:-lag]
        return float((roles[lag:] == roles[:-lag])[both].mean()) if both.any() else 0.0

    cycle = max(range(1, _LONGEST_CYCLE + 1), key=repeats)
    for phase in range(cycle):
        given, part = np.flatnonzero(known[phase::cycle]), roles[phase::cycle]
        if len(given):
            part[:] = part[given[np.maximum(np.searchsorted(given, np.arange(len(part)), "right") - 1, 0)]]
    return roles


def components_in(counts: Mapping[int, int]) -> list[int]:
    """The roles of the data traces, the main one first: the vertical, as a rule."""
    sizes = _sizes(counts)
    return sorted(sizes, key=lambda role: (role in rare_components(counts), list(COMPONENTS).index(role))) or [PLAIN]


def rare_components(counts: Mapping[int, int]) -> list[int]:
    """Those with so few traces that their code may be a slip."""
    sizes = _sizes(counts)
    return [role for role, size in sizes.items() if size < _RARE * max(sizes.values())]


def _sizes(counts: Mapping[int, int]) -> dict[int, int]:
    sizes: dict[int, int] = {}
    for code, role in roles_of_codes(counts).items():
        if role != AUXILIARY:
            sizes[role] = sizes.get(role, 0) + counts[code]
    return sizes


def auxiliary_text(counts: Mapping[int, int]) -> str:
    """Such as `2 auxiliary traces (time break, sweep)`; empty if there are none."""
    codes = [code for code, role in sorted(roles_of_codes(counts).items()) if role == AUXILIARY]
    total = sum(counts[code] for code in codes)
    names = ", ".join(AUXILIARY_CODES[code] for code in codes)
    return f"{total} auxiliary trace{'s' * (total > 1)} ({names})" if total else ""


def components_text(roles: Iterable[int]) -> str:
    return ", ".join(COMPONENTS[role] for role in roles)


def are_mixed(counts: Mapping[int, int]) -> bool:
    return len(set(roles_of_codes(counts).values())) > 1


def may_be_mixed(meta: Meta) -> bool:
    """Whatever opens or makes traces marks them, so that no later step has to look through plain ones."""
    return bool(meta.attrs.get(_MIXED))


def marked(meta: Meta, mixed: bool) -> Meta:
    if may_be_mixed(meta) == mixed:
        return meta
    others = {name: value for name, value in meta.attrs.items() if name != _MIXED}
    return replace(meta, attrs=others | {_MIXED: True} if mixed else others)
