import numpy as np
import pytest
from scipy import signal

from seisflow.authoring import InputError
from seisflow.modules import bandpass
from support import noise

LONG = 1 << 16
FREQUENCIES = np.fft.rfftfreq(LONG, 0.004)


def filtered(traces, gains):
    return np.fft.irfft(np.fft.rfft(traces.astype(float), LONG) * gains)[:, : traces.shape[1]]


def trapezoid(corners):
    return np.interp(FREQUENCIES, corners, [0, 1, 1, 0])


def test_trapezoid_is_a_convolution_with_no_wrap_round(process):
    traces = noise(20, 700)
    result = process("bandpass", traces, corners=[5, 10, "60 Hz", 80]).open("out").traces[:]
    np.testing.assert_allclose(result, filtered(traces, trapezoid([5, 10, 60, 80])), atol=1e-4)


def test_a_low_pass_and_its_high_pass_add_up_to_the_input():
    traces = noise(2, 300)
    parts = bandpass(traces, 0.004, [0, 0, 30, 40]) + bandpass(traces, 0.004, [30, 40, 125, 125])
    np.testing.assert_allclose(parts, traces, atol=1e-5)


@pytest.mark.parametrize(("corners", "order"), [([8, 70], 4), ([0, 40], 3), ([12, 125], 6)])
def test_butterworth_matches_scipy(corners, order):
    sides = [(corner, kind) for corner, kind in zip(corners, ("high", "low"), strict=True) if 0 < corner < 125]
    sections = np.vstack([signal.butter(order, corner, kind, fs=250, output="sos") for corner, kind in sides])
    traces = noise(2, 500)
    causal = bandpass(traces, 0.004, corners, order=order, phase="minimum")
    np.testing.assert_allclose(causal, signal.sosfilt(sections, traces), atol=1e-5)
    gains = np.abs(signal.sosfreqz(sections, FREQUENCIES, fs=250)[1])
    np.testing.assert_allclose(bandpass(traces, 0.004, corners, order=order), filtered(traces, gains), atol=1e-5)


def test_time_variant_filter_fades_from_one_band_to_the_next_at_true_times(process):
    traces, bands = noise(3, 500), [[5, 10, 70, 90], [5, 10, 30, 40]]
    result = process("bandpass", traces, t0=1.0, corners=bands, times=["1.4s", "2.2s"]).open("out").traces[:]
    late = np.interp(1 + 0.004 * np.arange(500), [1.4, 2.2], [0, 1])
    first, second = (filtered(traces, trapezoid(band)) for band in bands)
    np.testing.assert_allclose(result, (1 - late) * first + late * second, atol=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"corners": [5, 10, 60, 130]}, "130 Hz is above the Nyquist"),
        ({"corners": [10, 5, 60, 80]}, "four rising"),
        ({"corners": [5, 10, 60]}, "two .* or four"),
        ({"corners": [60, 10]}, "two rising"),
        ({"corners": [5, 10, 60, 80], "order": 2}, "order is for a Butterworth"),
        ({"corners": [5, 10, 60, 80], "phase": "minimum"}, "phase is for a Butterworth"),
        ({"corners": [[5, 60], [5, 40]]}, "a time for each"),
        ({"corners": [[5, 60], [5, 40]], "times": [2, 1]}, "must rise"),
        ({"corners": [5, 60], "order": 0}, "order: 0 is not allowed"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        bandpass(noise(1, 50), 0.004, **options)
