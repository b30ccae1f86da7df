import numpy as np
import pytest

from seisflow.modules._numerics.frames import Frames, across, along, cross_spectra, live_samples
from seisflow.modules._numerics.spectra import cosine_taper, tapered_spectra
from support import noise


def windows(frames, values):
    return np.stack([values[:, start : start + frames.length] for start in frames.starts], axis=1)


@pytest.mark.parametrize("length", [16, 18, 56, 130])
def test_spectra_are_the_transforms_of_the_tapered_frames(length):
    samples, frames = noise(19, 301), Frames(length, [slice(3, 301)])
    expected = tapered_spectra(windows(frames, samples.astype(float)), taper=0.5)
    np.testing.assert_allclose(frames.spectra(samples), expected, atol=1e-5)
    np.testing.assert_allclose(frames.spectra(samples, np.array([2, 0])), expected[:, [2, 0]], atol=1e-5)


def test_cross_spectra_are_summed_under_their_weights():
    frames = Frames(32, [slice(0, 100)])
    first, second = (frames.spectra(noise(9, 100, seed)) for seed in (1, 2))
    weights = np.random.default_rng(0).random(first.shape[:2])
    expected = np.sum(weights[..., None] * first * second.conj(), axis=0).real
    np.testing.assert_allclose(cross_spectra(weights, first, second), expected, atol=1e-5)


@pytest.mark.parametrize("cell", [1, 3, 7, 40])
def test_means_weight_each_sample_as_the_frame_weights_power(cell):
    frames, values = Frames(24, [slice(0, 101)]), noise(5, -(-101 // cell))
    expected = np.average(windows(frames, values.repeat(cell, axis=1)), axis=-1, weights=cosine_taper(24, 0.5) ** 2)
    np.testing.assert_allclose(frames.means(values, cell), expected, atol=1e-6)


@pytest.mark.parametrize("shape", [(1, 1), (3, 70), (2, 9, 65)])
def test_short_filters_have_zeros_beyond_every_row_and_every_layer(shape):
    values, taps = noise(1, np.prod(shape)).reshape(shape), np.float32([1, 2, 3, 2, 1])
    for function, axis in ((along, -1), (across, -2)):
        expected = np.apply_along_axis(lambda line: np.convolve(line, taps)[2:-2], axis, values)
        np.testing.assert_allclose(function(values, taps), expected, atol=1e-5)


@pytest.mark.parametrize("shortest", [1, 3, 6])
def test_a_sample_is_muted_if_it_lies_in_enough_zeros(shortest):
    samples = noise(30, 25) * (np.random.default_rng(0).random((30, 25)) < 0.3)
    padded = np.pad(samples, ((0, 0), (shortest, shortest)))
    expected = [
        [all(row[t + k : t + k + shortest].any() for k in range(1, shortest + 1)) for t in range(25)] for row in padded
    ]
    assert live_samples(samples, shortest).tolist() == expected
