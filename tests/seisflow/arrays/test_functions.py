import inspect
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

from seisflow import InputError, apply, modules
from seisflow.modules import agc, decon, heal, nmo, vre, wavelet_scale
from support import noise

LINE = noise(6, 100)

# The arguments of version 0.1.0. Those after * are by keyword only, and those with ? may be left out.
RELEASED = """
agc: traces dt window?
attribute: traces dt kind? window?
bandpass: traces dt corners * times? order? phase? t0?
blueing: traces dt well? * slope? corners? design? prewhitening? t0?
coherence: traces dt window? reach? max_dip?
convolve: traces filter
corridor_stack: traces dt picks window? t0?
decon: traces dt length? gap? prewhitening? design? * per? t0?
enhance: traces dt strength?
first_breaks: traces dt depths pick? t0?
fx_decon: line dt traces? order? window? band? prewhitening? * dead?
gabor_decon: traces dt window? smoothing? span? prewhitening? phase? corners? * t0?
gain: traces dt * tpow? clip_percentile? balance? design? scale? clip? t0?
heal: traces dt velocity spacing? * positions? points? passes? direction? keep_time? dead? fill_dead?
hfr: traces dt operators t0?
hfr_design: traces dt depths picks * method? travel? noise? length? window? reference? smoothing?
  interval? shift? offset? t0?
hfr_difference: first second
impedance: traces log dt * at? t0? window? wavelet? max_shift? phase? cutoff? damping? horizon?
inverse_q: traces dt q gain_limit? reference? mode? t0?
log_stft: traces window? hop? floor?
math: expression dt? t0?
mix: line traces? weights? * dead?
mute: traces dt top? bottom? * offsets? velocity? taper? t0?
nmo: traces dt offsets velocity stretch_mute? inverse? t0?
notch: traces dt frequency width? harmonics?
phase_rotate: traces angle
quality: traces dt reference? * t0? window?
resample: traces old_dt dt
scaling_filter: wavelet dt reference? n? damping? factor?
semblance: traces dt offsets velocities? step? window? stretch_mute? t0?
sort: traces by
spectral_decon: traces dt wavelet? prewhitening? corners? * design? smoothing? phase? t0?
spectrogram: traces dt window?
spectrum: traces dt taper? smoothing?
stack: traces by?
statics: traces dt shift inverse?
synth: model? * dt?
vre: traces window? power? step?
vsp_separate: traces dt depths picks wave? levels? t0?
wavelet: traces? dt? kind? * phase? length? frequency? corners?
wavelet_scale: traces dt wavelet? reference? n? damping? factor?
well: depth velocity density checkshots dt n_samples t0?
well_tie: trace impedance dt * t0? window? wavelet? max_shift? phase?
whiten: traces dt corners? window? smoothing? prewhitening?
"""


@pytest.mark.parametrize("line", RELEASED.strip().replace("\n ", "").splitlines(), ids=lambda line: line.split(":")[0])
def test_a_call_that_was_released_still_binds(line):
    name, arguments = line.split(": ")
    function, words = getattr(modules, name), arguments.replace("?", "").replace("*", "").split()
    signature, positional = inspect.signature(function), arguments.replace("?", "").split("*")[0].split()
    if name not in ("math", "synth"):
        assert list(signature.bind(*positional).arguments) == positional
    signature.bind(**dict.fromkeys(words))
    signature.bind(**dict.fromkeys(word for word in arguments.split() if word[-1] not in "?*"))
    assert pickle.loads(pickle.dumps(function)) is function


def test_units_are_a_flows_and_a_bare_number_keeps_its_meaning():
    for window in (0.16, "160ms", "40 samples", np.float64(0.16)):
        np.testing.assert_array_equal(agc(LINE, "4ms", window), apply("agc", LINE, dt=0.004, window="0.16 s"))
    for window in (20, "80ms", "20 samples", np.int64(20)):
        np.testing.assert_array_equal(vre(LINE, window, dt=0.004), apply("vre", LINE, dt=0.004, window="0.08 s"))
    with pytest.raises(InputError, match="window is not in samples, so give dt"):
        vre(LINE, "80ms")


@pytest.mark.parametrize("wrong", [{"velocity": 0.5}, {"passes": 1.5}, {"points": 4}, {"spacing": "3 s"}])
def test_checks_are_the_modules(wrong):
    with pytest.raises(InputError) as refusal:
        heal(LINE, 0.004, **{"velocity": 8000, "spacing": 25} | wrong)
    assert refusal.value.parameter in wrong


def test_none_is_the_default_unless_it_means_something():
    np.testing.assert_array_equal(decon(LINE, 0.004, 0.04, None), decon(LINE, 0.004, 0.04, "1 sample"))
    offsets = np.full(6, 300)
    assert np.count_nonzero(nmo(LINE, 0.004, offsets, 1500, None)) > np.count_nonzero(nmo(LINE, 0.004, offsets, 1500))
    np.testing.assert_array_equal(nmo(LINE[0], 0.004, 0, 1500), LINE[0])


def test_a_second_name_is_a_keyword():
    expected = wavelet_scale(LINE, 0.004, damping=0.1)
    np.testing.assert_array_equal(wavelet_scale(LINE, 0.004, prewhitening=0.1), expected)
    with pytest.raises(InputError, match="two names"):
        wavelet_scale(LINE, 0.004, prewhitening=0.1, damping=0.1)


def test_an_operator_gets_its_function_and_help_from_its_class_alone():
    assert "function" not in Path(modules.__file__).with_name("conditioning").joinpath("gain.py").read_text("utf-8")
    assert "tpow: The power of time." in modules.gain.__doc__
    np.testing.assert_array_equal(modules.gain(LINE, 0.004, scale=2), 2 * LINE)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_examples_run_and_show_every_function(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs/python.md").read_text("utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    assert set(re.findall(r"\bm\.(\w+)\(", code)) == set(modules.__all__)
    monkeypatch.chdir(tmp_path)
    exec(code, {})
