"""Damaging the headers of a few traces never changes the others' result in silence."""

import warnings

import numpy as np
import pytest
from surveys import DAMAGE, KINDS, damaged, survey

import seisflow
from seisflow.authoring import InMemory, find_geometry, find_lines, find_positions
from seisflow.data.geometry.strays import listening
from seisflow.data.headers import FIELDS
from support import noise

MODULES = [("heal", {"velocity": 30000}), ("mix", {}), ("coherence", {"window": "8ms"})]


def case(kind, damage, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind), DAMAGE.index(damage)])
    return damaged(survey(kind, rng), damage, rng)


def processed(module, params, headers):
    columns = {name: headers[name] for name in FIELDS if headers[name].any()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = seisflow.apply(module, noise(len(headers), 12), dt=0.004, headers=columns, **params)
    return result, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("kind", KINDS)
def test_the_others_keep_their_result_or_a_warning_says_why(kind):
    same = 0
    for damage in DAMAGE:
        clean, broken, hit = case(kind, damage, seed=0)
        for module, params in MODULES:
            (expected, quiet), (result, warned) = (processed(module, params, headers) for headers in (clean, broken))
            assert not quiet
            # Coordinates in tenths of a metre put a mended trace that far from its true place.
            unchanged = np.allclose(result[~hit], expected[~hit], atol=0.02)
            assert unchanged or any("do not fit their neighbours" in message for message in warned), (damage, module)
            assert not (damage == "dead" and warned)
            same += unchanged
    assert same >= 0.8 * len(DAMAGE) * len(MODULES)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("damage", ["zero", "junk", "huge", "one field"])
def test_the_geometry_stands_and_only_the_damaged_traces_are_named(kind, damage):
    for seed in range(1, 4):
        clean, broken, hit = case(kind, damage, seed)
        found = []
        for headers in (clean, broken):
            data = InMemory(np.zeros((len(headers), 500)), 0.004, headers=headers)
            with listening() as heard:
                lines, places = find_lines(data), find_positions(data).at(headers, np.arange(len(headers)))
            found.append((find_geometry(data), lines, places[~hit], heard.traces))
        (geometry, lines, places, none), (after, lines_after, places_after, named) = found
        assert (after.kind, len(lines_after), lines_after.by) == (geometry.kind, len(lines), lines.by)
        assert after.spacing == pytest.approx(geometry.spacing, rel=0.01)
        np.testing.assert_array_equal(places_after, places)
        assert not none and named <= set(np.flatnonzero(hit))
