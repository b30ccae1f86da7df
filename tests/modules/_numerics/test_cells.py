import numpy as np
import pytest
from scipy.ndimage import minimum_filter

from seisflow.modules._numerics.cells import add_weighted, cell_sums, eroded
from support import noise

CELLS = [3, 8, 16, 17, 40]


@pytest.mark.parametrize("cell", CELLS)
def test_products_are_summed_over_each_cell(cell):
    first, second = noise(4, 101, 1), noise(4, 101, 2)
    expected = np.add.reduceat(first * second, np.arange(0, 101, cell), axis=1)
    np.testing.assert_allclose(cell_sums(first, second, cell), expected, atol=1e-5)


@pytest.mark.parametrize("cell", CELLS)
def test_weights_run_linearly_between_the_centres_of_cells(cell):
    centres = np.arange(0, 101, cell) + (cell - 1) / 2
    result, values, weights = noise(3, 101, 1), noise(6, 101, 2), noise(6, len(centres), 3)
    terms = values * [np.interp(np.arange(101), centres, row) for row in weights]
    expected = result + terms[:3] + terms[3:]
    add_weighted(result, values.reshape(2, 3, -1), weights.reshape(2, 3, -1), cell)
    np.testing.assert_allclose(result, expected, atol=1e-5)


@pytest.mark.parametrize(("traces", "cells"), [(0, 1), (7, 5), (2, 0), (12, 30)])
def test_erosion_is_the_least_value_in_a_box(traces, cells):
    values = noise(11, 23)
    expected = minimum_filter(values, (2 * traces + 1, 2 * cells + 1), mode="nearest")
    np.testing.assert_array_equal(eroded(values, traces, cells), expected)
