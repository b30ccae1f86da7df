import delivered
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from seisflow.modules._numerics.mixing import mix_response, mixed_traces


def found_in(samples):
    return mixed_traces([np.float32(samples)])


@pytest.mark.parametrize("traces", [1, 3, 4, 9])
def test_the_width_of_a_plain_mean_is_found(traces):
    assert found_in(delivered.mixed(traces)) == traces


def test_other_smoothing_and_footprint_are_no_plain_mean():
    assert found_in(gaussian_filter1d(delivered.mixed(1), 2, axis=0)) == 1
    assert found_in(delivered.clean() * (1 + 0.3 * np.cos(np.arange(delivered.TRACES) * np.pi / 3))[:, None]) == 1


@pytest.mark.parametrize("dip", [0, 0.4, 1.3])
def test_the_response_is_that_of_the_mean_to_a_dipping_wave(dip):
    frequencies = np.array([0.05, 0.15, 0.3])
    waves = np.cos(2 * np.pi * frequencies * dip * np.arange(-10, 11)[:, None])
    assert mix_response(7, np.array(dip), frequencies) == pytest.approx(uniform_filter1d(waves, 7, axis=0)[10])
