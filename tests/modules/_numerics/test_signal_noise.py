import numpy as np
import pytest
from measures import misfit

from seisflow.modules import mix, synth
from seisflow.modules._numerics.balance import Balance
from seisflow.modules._numerics.frames import Frames, live_samples
from seisflow.modules._numerics.signal_noise import Analysis
from support import noise


@pytest.fixture(scope="module")
def clean():
    samples = synth("layered", dt=0.004, traces=100, samples=300)
    return samples / samples.std()


def spectra_of(samples, **options):
    analysis = Analysis([samples], **options)
    scale = (analysis.balance.scale / analysis.balance.gain) ** 2
    return analysis, analysis.spectra(np.ones(len(analysis.frames.starts)), 2), scale


def test_white_noise_is_found_at_its_level_even_under_strong_signal(clean):
    analysis, _, scale = spectra_of(clean + 0.3 * noise(100, 300))
    times = np.ones(len(analysis.frames.starts))
    found = analysis.lateral.independent_noise(times, 2, analysis.lateral.over(times, 2))
    assert np.abs(10 * np.log10(found * scale / 0.09)[2:]).max() < 1.5


def test_signal_is_found_well_below_the_noise(clean):
    analysis, spectra, scale = spectra_of(clean + noise(100, 300))
    true = np.mean(np.abs(analysis.frames.spectra(clean)) ** 2, axis=(0, 1))
    weak = (true > 0.15) & (true < 0.7)
    assert weak.any() and np.abs(10 * np.log10((spectra.signal * scale)[weak] / true[weak])).max() < 3


@pytest.mark.parametrize("traces", [3, 5, 9])
def test_mixed_noise_is_not_signal(clean, traces):
    analysis, spectra, _ = spectra_of(mix(clean + noise(100, 300), traces))
    empty = analysis.frames.frequencies > 0.32  # 80 Hz, where the wavelet is 60 dB down
    assert (spectra.coherent.sum(axis=0) / spectra.total)[empty].mean() > 0.5
    assert (spectra.signal / spectra.total)[empty].mean() < 0.05 and analysis.looks_smoothed
    assert not spectra_of(clean + noise(100, 300))[0].looks_smoothed


@pytest.mark.parametrize("own", ["mean", "first"])
def test_a_pair_finds_smooth_noise_that_has_the_spectrum_of_the_signal(clean, own):
    rough = [synth("layered", dt=0.004, traces=100, samples=300, seed=seed) for seed in (5, 6)]  # as coherent as can be
    first, second = (clean + 0.7 * other / other.std() for other in rough)
    data = (first + second) / 2 if own == "mean" else first
    _, spectra, scale = spectra_of(data, pair=[[first], [300 * second]])
    true = 10 * np.log10(clean.var() / (data - clean).var())
    assert 10 * np.log10(spectra.signal @ scale / (spectra.noise @ scale)) == pytest.approx(true, abs=2)


def test_the_edge_of_a_mute_does_not_ring(clean):
    balance = Balance([clean], Frames.suited_to([clean]))
    muted = clean * (np.arange(300) >= 100)
    whole, cut = (balance(samples, live_samples(samples)) for samples in (clean, muted))
    as_a_step = balance(muted, np.ones(muted.shape, bool))
    assert not cut[:, :100].any()
    assert misfit(cut[:, 100:110], whole[:, 100:110]) < 0.2 * misfit(as_a_step[:, 100:110], whole[:, 100:110])
