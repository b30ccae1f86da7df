import numpy as np
import pytest
from measures import misfit

from seisflow.modules._numerics.frames import live_samples
from seisflow.modules._numerics.structure import HALO, Pilot, Structure
from support import noise

PILOT = Pilot(np.ones(1, np.float32), 10.0, (1, 0.35, 0.15, 0.08, 0.04))


def beds(delays, n=200):
    """Thirty Rickers of period 10, each trace delayed by a number of samples."""
    rng = np.random.default_rng(1)
    lags = np.pi / 10 * (np.arange(n) - np.asarray(delays)[:, None, None] - rng.uniform(-60, n + 60, (60, 1)))
    return np.sum(rng.normal(size=(60, 1)) * (1 - 2 * lags**2) * np.exp(-(lags**2)), axis=1).astype(np.float32)


def structure_of(samples):
    return Structure(samples, live_samples(samples), PILOT)


def widest_mean(samples):
    return list(structure_of(samples).levels())[-1].samples


@pytest.mark.parametrize("dip", [0, 0.37, -1.5, 3.2])
@pytest.mark.parametrize("rows", [1, -1, 5, -8])
def test_a_neighbour_moved_along_the_dip_is_the_trace_itself(dip, rows):
    samples = beds(dip * np.arange(24))
    difference, valid = structure_of(samples).difference(samples, rows)
    assert np.linalg.norm(difference[8:16, 40:160]) < 0.06 * np.linalg.norm(samples[8:16, 40:160])
    assert valid[8:16, 5:17].all() and not valid[0 if rows < 0 else -1].any()


def test_on_flat_beds_the_means_are_the_triangle_of_63_traces():
    rough = 0.01 * noise(100, 200)
    samples = beds(np.zeros(100)) + rough
    triangle = 32 - np.abs(np.arange(-31, 32))
    expected = np.array([triangle @ samples[n - 31 : n + 32] / 1024 for n in range(35, 65)])
    assert np.std((widest_mean(samples)[35:65] - expected)[:, 20:-20]) < 0.1 * rough.std()


def test_the_means_stop_at_a_fault():
    clean = beds(0.5 * np.arange(60) + 7 * (np.arange(60) >= 30))
    samples = clean + 0.05 * noise(60, 200)
    assert misfit(widest_mean(samples)[28:32], clean[28:32]) < 0.2
    assert misfit(samples[29:31].mean(axis=0), clean[29]) > 0.5


def test_following_dips_in_noise_does_not_make_it_coherent():
    samples = noise(200, 400)
    difference, _ = structure_of(samples).difference(samples, 1)
    assert abs(np.mean((difference + samples)[:-1, 20:-20] * samples[:-1, 20:-20])) < 0.015


def test_a_trace_depends_only_on_its_halo():
    samples = beds(np.sin(np.arange(130) / 9) * 8) + 0.5 * noise(130, 200)
    assert np.array_equal(widest_mean(samples[65 - HALO : 66 + HALO])[HALO], widest_mean(samples)[65])


def test_a_mute_is_a_run_of_zeros_and_not_a_zero_crossing():
    live = live_samples(np.array([[0] * 7 + [1, 0, 0, 2] + [0] * 6 + [3]], np.float32))
    assert np.flatnonzero(live).tolist() == [7, 8, 9, 10, 17]
    assert live_samples(np.array([[0, 1, 0, 2, 0, 0]], np.float32)).tolist() == [[0, 1, 1, 1, 0, 0]]
