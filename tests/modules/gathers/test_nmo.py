from pathlib import Path

import numpy as np
import pytest

from seisflow.authoring import InMemory, InputError, Meta
from seisflow.modules import nmo, stack
from seisflow.modules._numerics.sinc import interpolate
from seisflow.modules.gathers.nmo import Nmo
from support import noise

DT = 0.004
OFFSETS = np.array([0, -300, 650, 1200, 2000])
PAIRS = [[0.0, 1600], [2.0, 2600]]


def signal(times):
    return np.sin(2 * np.pi * 11 * times) + np.cos(2 * np.pi * 47 * times)


@pytest.mark.parametrize("t0", [0.0, 0.5, -0.1])
def test_each_sample_comes_from_its_hyperbola(t0):
    times = t0 + DT * np.arange(500)
    arrivals = np.hypot(times, OFFSETS[:, None] / np.interp(times, *np.transpose(PAIRS)))
    result = nmo(np.tile(signal(times), (5, 1)), DT, OFFSETS, PAIRS, stretch_mute=None, t0=t0)
    inside = (times > max(t0, 0) + 0.04) & (arrivals < times[-9])
    np.testing.assert_allclose(result[inside], signal(arrivals)[inside], atol=3e-3)
    assert not result[1:][arrivals[1:] > times[-1]].any()
    assert not result[1:, times < -1e-9].any()


@pytest.mark.parametrize(("count", "length"), [(70, 500), (3, 9), (2, 2)])
def test_it_is_sinc_interpolation_up_to_the_ends_and_zero_in_mutes(count, length):
    traces, offsets = noise(count, length), 3.0 + 11 * np.arange(count)
    traces[::2, length // 2 : -length // 4] = 0
    places = np.hypot(np.arange(length), offsets[:, None] / 2000 / DT)
    ends = np.pad(traces, ((0, 0), (0, 200)))
    live = np.any([np.take_along_axis(ends, side(places).astype(int), 1) for side in (np.floor, np.ceil)], axis=0)
    expected = interpolate(traces, places) * live * (places <= length - 1)
    result = nmo(traces, DT, offsets, 2000, stretch_mute=None)
    np.testing.assert_allclose(result, expected, atol=2e-6)
    assert np.array_equal(result != 0, expected != 0)


@pytest.mark.parametrize("limit", [1.2, 1.5, 3])
def test_the_mute_ends_where_the_stretch_is_the_limit(limit):
    first_live = (nmo(np.ones((5, 1000)), DT, OFFSETS, 2000, limit) != 0).argmax(axis=1)
    np.testing.assert_allclose(first_live, np.abs(OFFSETS) / 2000 / np.sqrt(limit**2 - 1) / DT, atol=1.01)


def test_inverse_puts_events_back_on_their_hyperbolas():
    times = DT * np.arange(700)
    result = nmo(np.tile(signal(times), (5, 1)), DT, OFFSETS, PAIRS, inverse=True)
    fine = np.linspace(1.2, 2.4, 5000)
    for trace, offset in zip(result, OFFSETS, strict=True):
        arrivals = np.hypot(fine, offset / np.interp(fine, *np.transpose(PAIRS)))
        inside = (times > arrivals[0]) & (times < arrivals[-1])
        np.testing.assert_allclose(trace[inside], signal(np.interp(times[inside], arrivals, fine)), atol=0.02)
        assert not trace[times < abs(offset) / 1800].any()


def test_an_earlier_mute_stays_out_of_the_fold():
    gather = np.ones((5, 500))
    gather[2:, :300] = 0
    assert stack(nmo(gather, DT, OFFSETS, 2000))[50:450].min() > 0.65


def test_every_way_to_give_velocities_by_cdp_interpolates(process):
    traces, cdps = noise(5, 400), [5, 10, 15, 20, 99]
    expected = [
        nmo(trace, DT, [800], [[0, 1600 + extra], [2, 2600 + extra]])
        for trace, extra in zip(traces, (0, 0, 200, 400, 400), strict=True)
    ]
    Path("plain.txt").write_text("20 0 2000\n20 2 3000\n10 0 1600\n10 2 2600\n")
    Path("sheet.csv").write_text("Vrms (km/s);TWT (ms);CMP\n1,6;0;10\n2,6;2000;10\n2;0;20\n3;2000;20\n")
    inline = {20: [["0s", 2000], ["2s", "3 km/s"]], 10: [["0s", 1600], ["500 samples", 2600]]}
    for velocity in ("plain.txt", "sheet.csv", inline):
        result = process("nmo", traces, headers={"cdp": cdps, "offset": 800}, velocity=velocity).open("out")
        np.testing.assert_allclose(result.traces[:], expected, atol=1e-4)


def test_offsets_in_feet_are_converted():
    class Step:
        source = InMemory(noise(1, 300), DT).read(0, 1)
        input = InMemory(source.samples, DT, headers=source.headers.replace(offset=1000), meta=Meta(feet=True))

    result = Nmo(velocity="2 km/s").run(Step()).read(0, 1).samples
    np.testing.assert_allclose(result, nmo(noise(1, 300), DT, [304.8], 2000), atol=1e-5)


@pytest.mark.parametrize(
    ("velocity", "table", "words"),
    [
        (2.5, "", "2.5 m/s is under the limit"),
        ([["1s", 2000], ["0.5s", 2100]], "", "times must rise"),
        ([[1, 2000]], "", "needs a number and a unit"),
        ([], "", "one or more pairs"),
        ({1: [["0s", 1500]], 9: [["0s", 1600]]}, "", "cdp is 0 in every trace"),
        ("v.txt", "0 1500\n1200 2000\n", r"line 2: 1200 s is far past.*time \(ms\)"),
        ("v.txt", "0 1.5\n1 2.0\n", r"line 1: 1.5 m/s.*km/s"),
        ("v.txt", "1 0.5 1500\n1 0.5 1600\n", "second velocity for 0.5 s at cdp 1"),
        ("v.txt", "station,time,v\n1,0,1500\n1,1,1900\n2,0.1,1600\n", "no column cdp"),
    ],
)
def test_bad_velocities_are_refused(process, velocity, table, words):
    Path("v.txt").write_text(table)
    with pytest.raises(InputError, match=words):
        process("nmo", noise(2, 50), headers={"offset": 100}, velocity=velocity)


def test_no_offsets_are_refused_and_velocities_from_elsewhere_are_pointed_out(process):
    with pytest.raises(InputError, match="offset is 0 in every trace"):
        process("nmo", noise(2, 50), velocity=2000)
    far = {1: [["0s", 1500]], 9: [["0s", 1600]]}
    run = process("nmo", noise(2, 50), headers={"offset": 10, "cdp": 700}, velocity=far)
    assert "cdp 1 to 9 and the traces at 700" in run.steps["out"].warnings[0]


def test_a_taper_rises_as_a_squared_sine_from_the_stretch_mute():
    plain, tapered = (nmo(np.ones((1, 500)), 0.004, [1000], 2000, taper=taper)[0] for taper in (None, 0.04))
    first = np.flatnonzero(plain)[0]
    ramp = np.sin(np.pi / 2 * np.clip((np.arange(500) - first + 1) / 10, 0, 1)) ** 2
    assert first > 100
    assert tapered == pytest.approx(plain * ramp, abs=1e-6)
