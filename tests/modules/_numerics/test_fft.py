"""The transform of sixteen traces at once, against NumPy's."""

import numpy as np
import pytest
from scipy.fft import next_fast_len

from seisflow.modules._numerics._fft_kernel import across_traces
from seisflow.modules._numerics.fft import fast_length, plan_for
from support import noise


@pytest.mark.parametrize("least", [2, 5, 7, 17, 50, 100, 730, 1290])
@pytest.mark.parametrize("odd", [(3,), (3, 5)])
def test_it_is_the_real_transform_across_traces_and_its_inverse(least, odd):
    length = fast_length(least, odd)
    rows = noise(length + 2, 64)
    traces = rows[:least].copy()
    across_traces(rows, least, *plan_for(length), False)
    assert np.allclose(rows[::2] + 1j * rows[1::2], np.fft.rfft(traces, length, axis=0), atol=1e-4)
    across_traces(rows, least, *plan_for(length), True)
    assert np.allclose(rows[:least], traces, atol=1e-5)


def test_lengths_with_fives_are_scipys():
    for least in (*range(1, 700), 12_961, 65_537):
        assert fast_length(2 * least, (3, 5)) == 2 * next_fast_len(least, real=True)
