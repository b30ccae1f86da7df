import numpy as np
import pytest
from layers import INSIDE, draped
from numpy.lib.stride_tricks import sliding_window_view

from seisflow.authoring import InputError
from seisflow.modules import coherence
from seisflow.modules._numerics.sinc import shift
from support import noise

DT = 0.004


def waves(delays):
    times = DT * (np.arange(120) - np.asarray(delays)[..., None])
    return sum(np.sin(2 * np.pi * hertz * times + hertz) for hertz in (17, 29, 43, 56))


@pytest.mark.parametrize("reach", [1, 2])
def test_with_no_dip_it_is_the_literal_semblance(reach):
    volume = noise(20, 30).reshape(4, 5, 30)
    volume[..., :12] *= 1e-9
    result = coherence(volume, DT, window=0.016, reach=reach, max_dip=0)
    for i, x, t in np.ndindex(volume.shape):
        box = volume[max(0, i - reach) : i + reach + 1, max(0, x - reach) : x + reach + 1, max(0, t - 2) : t + 3]
        box = box.reshape(-1, box.shape[-1]).astype(float)
        assert result[i, x, t] == pytest.approx((box.sum(0) ** 2).sum() / (len(box) * (box**2).sum()), rel=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_dipping_layers_are_coherent_and_a_fault_is_not(scale):
    i, x = np.indices((4, 10))
    volume = scale * waves(1.5 * i - x + 7 * (x >= 5))
    result = coherence(volume, DT)[..., 20:100]
    assert np.delete(result, [4, 5], axis=1).min() > 0.999
    assert result[:, 4:6].mean() < 0.7
    assert coherence(volume, DT, max_dip=0)[:, :3, 20:100].mean() < 0.5


def test_a_shuffled_ragged_volume_finds_its_neighbours(process, monkeypatch):
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "5")
    volume = noise(30, 40).reshape(5, 6, 40)
    i, x = np.indices((5, 6))
    present = np.random.default_rng(0).permutation(np.flatnonzero(i + x > 1))
    dead = present == 14
    headers = {"iline": 100 + 2 * i.flat[present], "xline": 7 + x.flat[present], "trid": 1 + dead}
    result = process("coherence", volume.reshape(30, 40)[present], headers=headers).open("out").traces[:]
    volume[i + x <= 1] = volume[2, 2] = 0
    assert np.array_equal(result, coherence(volume, DT).reshape(30, 40)[present])
    assert not result[dead].any()


def test_lines_do_not_see_each_other(process):
    traces = np.concatenate([waves(0.5 * np.arange(6)), -waves(np.zeros(4))])
    result = process("coherence", traces, headers={"fldr": [1] * 6 + [2] * 4}, gather="fldr").open("out").traces[:]
    assert result[:, 20:100].min() > 0.999


@pytest.mark.parametrize(
    ("count", "params", "words"),
    [(1, {}, "needs neighbours"), (3, {"max_dip": "1s"}, "0 to 16"), (3, {"window": "1s"}, "from 2")],
)
def test_bad_input_is_refused(process, count, params, words):
    with pytest.raises(InputError, match=words):
        process("coherence", noise(count, 50), **params)


@pytest.mark.parametrize(
    ("shape", "reach", "half", "scale"),
    [
        ((1, 5, 769), 1, 5, 1),
        ((1, 19, 64), 2, 1, 1e-25),
        ((3, 6, 300), 1, 5, 1e25),
        ((4, 5, 30), 2, 15, 1),
        ((4, 4, 20), 3, 2, 1),
    ],
)
def test_the_search_is_the_literal_one_even_after_a_loud_event(shape, reach, half, scale):
    n, steps = shape[2], 4 * reach
    traces = np.float32(scale * noise(shape[0] * shape[1], n))
    traces[:, 3:5] *= 1e8
    traces[1] = 0
    padded = np.pad(traces, ((0, 0), (half + steps,) * 2))
    halves = np.stack([padded, shift(padded, -0.5)]).astype(float)
    result = coherence(traces.reshape(shape).squeeze(), DT, window=2 * half * DT, reach=reach).reshape(-1, n)
    i, x = np.indices(shape[:2]).reshape(2, -1)
    p, q = (dips.reshape(-1, 1) / reach for dips in np.mgrid[-steps : steps + 1, -steps : steps + 1])
    for centre in (0, len(traces) // 2 + 1, len(traces) - 1):
        near = np.flatnonzero((abs(i - i[centre]) <= reach) & (abs(x - x[centre]) <= reach) & traces.any(axis=1))
        lags = np.rint(p * (i[near] - i[centre]) + q * (x[near] - x[centre])).astype(int)
        moved = sliding_window_view(halves, n + 2 * half, axis=2)[lags % 2, near, steps + lags // 2]
        above, below = (
            sliding_window_view(squares, 2 * half + 1, axis=1).sum(axis=2)
            for squares in (moved.sum(axis=1) ** 2, len(near) * (moved**2).sum(axis=1))
        )
        np.testing.assert_allclose(result[centre], (above / below).max(axis=0) * (len(near) > 1), rtol=1e-5)


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_steering_follows_steep_layers_between_the_dips_of_a_search(scale):
    i, x = np.indices((7, 9))
    volume = scale * draped(13.0 * i - 3.0 * x)
    volume[3, 4] = 0
    steered = coherence(volume, DT, steering="dip")
    assert not steered[3, 4].any()
    assert steered[volume.any(axis=2)][:, INSIDE].min() > 0.9999
    assert coherence(volume, DT)[..., INSIDE].mean() < 0.8


def test_steering_shows_a_small_fault_that_a_search_lines_up():
    x = np.arange(20)
    line = draped(2.0 * x + 8 * (x >= 10))
    searched, steered = (1 - coherence(line, DT, steering=how)[:, INSIDE].mean(axis=1) for how in ("search", "dip"))
    assert [1 - searched[9:11].mean(), 1 - steered[9:11].mean()] == pytest.approx([0.90, 0.76], abs=0.006)
    assert np.delete(steered, [9, 10]).max() < 0.15 * steered[9]
