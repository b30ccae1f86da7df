import delivered
import numpy as np
import pytest
from delivered import DT
from measures import misfit

from seisflow.errors import InputError
from seisflow.modules import declip, synth
from seisflow.modules._numerics._repair_kernel import fill
from support import noise


@pytest.fixture(scope="module")
def whole():
    return np.float32(delivered.high_cut()[:40])


@pytest.mark.parametrize(("low", "high"), [(-2.2, 2.2), (-1.6, 1.6), (-99, 2)])
def test_the_peaks_come_back_and_nothing_else_changes(whole, low, high):
    clipped = np.clip(whole, low, high)
    result, lost = declip(clipped), clipped != whole
    assert np.array_equal(result[~lost], whole[~lost]) and (np.abs(result) >= np.abs(clipped)).all()
    assert misfit(result, whole) < 0.1 * misfit(clipped, whole)


@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_solves_the_normal_equations(seed):
    rng = np.random.default_rng(seed)
    error = np.r_[1, rng.normal(0, 0.3, 6)]
    weights = np.correlate(error, error, "full")[6:]
    lost = (rng.random((1, 80)) < 0.3) & (np.abs(np.arange(80) - 39.5) < 33)
    samples = noise(1, 80, seed) * ~lost
    matrix = np.r_[weights, np.zeros(80)][np.abs(np.subtract.outer(np.arange(80), np.arange(80)))]
    expected = np.linalg.solve(matrix[lost[0]][:, lost[0]], -matrix[lost[0]] @ samples[0])
    room = np.empty((2, 92)), np.empty(92, bool), np.empty(92, np.int64), np.empty((92, 7))
    fill(samples, lost, np.ones_like(lost), weights, *room)
    assert samples[lost] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda whole: whole,
        lambda whole: whole / np.abs(whole).max(axis=1, keepdims=True),
        lambda whole: np.tile(whole[:1], (30, 1)),
        lambda whole: np.round(whole * 127 / np.abs(whole).max()),
        lambda whole: np.round(whole * 2),
        lambda whole: synth("wedge", dt=DT),
        lambda whole: 0 * whole,
    ],
    ids=["plain", "each peak 1", "all alike", "8 bits", "few levels", "model", "zero"],
)
def test_data_that_are_not_clipped_are_left_alone(process, whole, make):
    data = np.float32(make(whole))
    done = process("declip", data, dt=DT)
    assert done.steps["out"].notes["clipping"] == "none found" and np.array_equal(done.open("out").traces[:], data)


def test_dropouts_are_filled_and_honest_zeros_and_mutes_are_not(whole):
    rounded = np.round(whole * 20)
    rounded[:, :30] = 0
    dropped = (np.random.default_rng(0).random(whole.shape) < 0.003) & (np.abs(rounded) > 8)
    result = declip(rounded * ~dropped, dropouts=True)
    assert misfit(result[dropped], rounded[dropped]) < 0.1
    assert np.abs(result - rounded)[~dropped].max() <= 2 and not result[:, :30].any()


def test_a_given_level_is_used_and_checked(process, whole):
    clipped = np.clip(whole, -1, 1)
    done = process("declip", clipped, clip=0.999)
    assert "only rough" in done.steps["out"].warnings[0] and misfit(done.open("out").traces[:], whole) < 0.5 * misfit(
        clipped, whole
    )
    with pytest.raises(InputError, match="low level must be negative"):
        declip(whole, clip=[1, 2])
