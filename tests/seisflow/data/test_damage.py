"""Damaging the headers of a few traces never changes the others' result in silence."""

import warnings

import numpy as np
import pytest
from surveys import DAMAGE, KINDS, PLACES, damaged, survey

import seisflow
from seisflow.authoring import Headers, InMemory, find_geometry, find_grid, find_lines, find_positions
from seisflow.data.geometry.description import describe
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


def arbitrary_headers(rng):
    count = rng.choice([1, 2, 3, 4, 5, 6, 9, 17, 40])
    number, period = np.arange(count), rng.integers(1, 9)
    patterns = [
        0 * number,
        number,
        number // period,
        number % period,
        -25 * (number % period),
        rng.integers(0, 3, count),
        rng.integers(-30_000, 30_000, count),
        (number == rng.integers(count)) * 32_000,
    ]
    names = [name for name in (*PLACES, "tracf", "cdpt", "gelev", "trid") if rng.random() < 0.45]
    return Headers.blank(count).replace(**{name: patterns[rng.integers(len(patterns))] for name in names})


def test_any_headers_give_a_geometry_that_places_every_trace():
    for seed in range(150):
        headers = arbitrary_headers(np.random.default_rng(seed))
        data, indices = InMemory(np.zeros((len(headers), 9)), 0.004, headers=headers), np.arange(len(headers))
        assert describe(data, thorough=True).text, seed
        lines, grid, positions = find_lines(data), find_grid(data), find_positions(data)
        assert lines.bounds[0] == 0 and lines.bounds[-1] == len(data) and (lines.sizes > 0).all(), seed
        assert positions is None or np.isfinite(positions.at(headers, indices)).all(), seed
        if grid:
            placed = grid.table[grid.table >= 0]
            assert (grid.table[grid.cells(headers, indices)][placed] == placed).all(), seed
