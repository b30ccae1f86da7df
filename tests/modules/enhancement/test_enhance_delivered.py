"""`enhance` on data as processors deliver them, and its controls."""

import delivered
import numpy as np
import pytest
from delivered import DT, HERTZ, SAMPLES, TRACES
from measures import coherence, correlation, misfit
from scipy.signal import welch

import seisflow
from seisflow.errors import InputError
from seisflow.modules import enhance
from support import public_data, save


def power(samples, low, high, dt=DT):
    hertz, density = welch(samples, 1 / dt, ("kaiser", 9), min(256, samples.shape[1]))
    return density[:, (hertz >= low) & (hertz <= high)].sum()


def lift(after, before, low, high, dt=DT):
    return 10 * np.log10(power(after, low, high, dt) / power(before, low, high, dt))


@pytest.fixture(scope="module")
def line():
    return np.float32(delivered.clean() + delivered.noise(14))


@pytest.fixture(scope="module")
def sharp(line):
    return enhance(line, DT)


@pytest.mark.parametrize(
    ("make", "least"),
    [
        (lambda: delivered.eight_bits(delivered.high_cut()), 0.06),
        (lambda: delivered.gained(delivered.high_cut()), 0.02),
        (delivered.mixed, 0.06),
        (delivered.clipped_then_gained, 0.02),
    ],
    ids=["cut and 8 bits", "cut and AGC", "mixed", "clipped and gained"],
)
def test_it_gains(make, least):
    data = make()
    result = enhance(data, DT)
    assert correlation(result, delivered.truth()) > correlation(data, delivered.truth()) + least
    assert delivered.most_growth(result, data, DT) < 3


def test_clipping_and_the_cut_are_reported_and_nothing_above_the_cut_is_lifted(process):
    data = delivered.eight_bits(delivered.high_cut())
    done = process("enhance", data, dt=DT)
    notes = done.steps["out"].notes
    assert notes["clipping"].startswith(f"{np.mean(np.abs(data) == 127):.2%} of the samples, at ±127")
    assert 48 < float(notes["high cut"].split()[1]) < 56
    gained = delivered.gained(delivered.high_cut())
    assert lift(done.open("out").traces[:], data, 60, 250) < 0 and lift(enhance(gained, DT), gained, 60, 250) < 0.5


def test_dropouts_and_short_mutes_do_not_ring():
    whole = delivered.high_cut()
    holed = whole * (np.random.default_rng(0).random(whole.shape) > 0.002)
    holed[:, -3:] = holed[:, :2] = holed[40:80, 300:304] = 0
    result, expected = enhance(holed, DT), enhance(whole, DT)
    assert not (result[:, -3:].any() or result[:, :2].any() or result[40:80, 300:304].any())
    assert (
        np.abs(result - expected)[holed != 0].max() < 1.5 * whole.std()
        and misfit(result[:, 320:-20], expected[:, 320:-20]) < 0.1
    )


def test_a_splice_makes_no_false_reflection():
    whole = delivered.clean() + delivered.noise(35)
    at = 200 + int(np.abs(whole[:, 200:360]).mean(axis=0).argmax())
    spliced = whole * np.where(np.arange(SAMPLES) < at, 1, -1)
    near = np.s_[:, at - 15 : at + 15]
    assert np.abs(enhance(spliced, DT)[near]).max() < 1.2 * np.abs(enhance(whole, DT)[near]).max()


@pytest.mark.parametrize("where", [np.s_[:, :200], np.s_[:45]], ids=["on top", "at one end"])
def test_noise_beside_signal_still_looks_like_noise(where):
    data = delivered.high_cut()
    data[where] = delivered.noise(0, np.interp(HERTZ, (10, 15, 45, 55), (0, 1, 1, 0)))[where]
    result = enhance(data, DT)
    assert coherence(result[where][:32, :160] if where == np.s_[:45] else result[:, :160]) < 0.12
    assert correlation(result[60:, 280:], delivered.truth()[60:, 280:]) > correlation(
        data[60:, 280:], delivered.truth()[60:, 280:]
    )


def test_a_part_that_is_already_sharp_does_not_grow_loud(line):
    data = line.copy()
    data[80:, :280] = (delivered.truth() / delivered.truth().std())[80:, :280]
    assert delivered.most_growth(enhance(data, DT), data, DT) < 3


@pytest.mark.parametrize("traces", [1, 5])
def test_a_five_trace_channel_and_a_4_ms_fault_stay_visible(traces):
    rng, x = np.random.default_rng(3), np.arange(TRACES)
    times, strengths = np.r_[[[0.5]], rng.uniform(0, 1.1, (90, 1))] + 0 * x, rng.laplace(size=(91, 1)) + 0.0 * x
    strengths[0] = 4 * (np.abs(x - 30) <= 2)
    plain = delivered.section(delivered.beds(times[1:], strengths[1:]), delivered.ricker(25))
    earth = delivered.section(delivered.beds(times + 0.004 * (x >= 80), strengths), delivered.ricker(25))
    data = delivered.uniform_filter1d(earth + plain.std() * delivered.noise(10), traces, axis=0)
    result = enhance(data, DT)

    def channel(samples):
        return (samples[29:32, 250].mean() - samples[[*range(14, 22), *range(39, 47)], 250].mean()) / samples.std()

    def throw(samples):
        left, right = (np.fft.rfft(samples[side].mean(axis=0))[15:45] for side in (np.s_[74:78], np.s_[82:86]))
        return np.average(
            np.angle(left * right.conj()) / (2 * np.pi * np.arange(15, 45) / (SAMPLES * DT)), weights=np.abs(left) ** 2
        )

    assert channel(result) > 0.7 * channel(data) and throw(result) == pytest.approx(0.004, abs=0.001)


def test_the_frequency_limit_holds_by_time(line, sharp):
    assert lift(sharp, line, 52, 66) > 6 and lift(enhance(line, DT, max_frequency=45), line, 50, 250) < 0
    falling = enhance(line, DT, max_frequency=[["0.3s", 90], ["0.6s", 45]])
    assert lift(falling[:, :150], line[:, :150], 52, 66) > 6 and lift(falling[:, 350:], line[:, 350:], 52, 66) < 0


def test_the_gain_limit_holds(line, sharp):
    clean = delivered.clean()

    def most(result):
        cross = np.sum(
            np.fft.rfft(result * np.hanning(SAMPLES)) * (own := np.fft.rfft(clean * np.hanning(SAMPLES))).conj(), axis=0
        )
        return 20 * np.log10((np.abs(cross) / np.sum(np.abs(own) ** 2, axis=0))[5:70].max())

    assert most(enhance(line, DT, gain_limit=6)) < 7 and most(sharp) > 12


def test_noise_suppression_alone_and_what_it_removes(line):
    quiet, removed = enhance(line, DT, widen=False), enhance(line, DT, output="removed")
    assert misfit(quiet, delivered.clean()) < 0.4 * misfit(line, delivered.clean())
    assert misfit(quiet + removed, line) < 1e-6 and correlation(removed, line - delivered.clean()) > 0.9


def test_a_design_window_gives_one_filter_that_other_times_do_not_change(line):
    other = line.copy()
    other[:, 420:] = delivered.noise(0)[:, 420:]
    first, second = (enhance(data, DT, design=["0.1s", "0.6s"])[:, :250] for data in (line, other))
    assert misfit(first, second) < 0.01 and correlation(first, delivered.truth()[:, :250]) > 0.75


def test_a_design_serves_other_data(run_steps, line, sharp):
    save("a.h5", line, DT)
    save("b.h5", 1000 * line[:, 100:], DT, t0=100 * DT)
    save("c.h5", line[:, ::2], 2 * DT)
    steps = {name: {"module": "read", "path": f"{name}.h5"} for name in "abc"}
    result = run_steps(steps | {"out": {"module": "enhance", "input": "b", "design_from": "a"}}).open("out").traces[:]
    assert misfit(result[:, 150:] / 1000, sharp[:, 250:]) < 0.05
    with pytest.raises(InputError, match="resample one of them"):
        run_steps(steps | {"out": {"module": "enhance", "input": "c", "design_from": "a"}})


def test_a_pair_sees_through_noise_that_follows_the_beds():
    clean = delivered.clean()
    rng, shape = np.random.default_rng(1), delivered.ricker(75)
    streaks = [np.repeat(delivered.filtered(rng.standard_normal((2, 2048)), shape), 60, axis=0) for _ in range(2)]
    first, second = (
        clean + 0.2 * streak / streak.std() + delivered.noise(20, seed=n) for n, streak in enumerate(streaks)
    )
    both = (first + second) / 2
    paired = enhance(both, DT, pair=[first, second])
    assert lift(paired, both, 80, 120) < -3
    assert correlation(paired, delivered.truth()) > correlation(both, delivered.truth()) + 0.08


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"max_frequency": 300}, "above the Nyquist"),
        ({"max_frequency": [["1s", 60], ["0.5s", 40]]}, "must rise"),
        ({"design": ["0s", "20ms"]}, "at least 32"),
        ({"pair": ["in", "in"]}, "twice"),
    ],
)
def test_controls_that_make_no_sense_are_refused(process, line, parameters, cause):
    with pytest.raises(InputError, match=cause):
        process("enhance", line, dt=DT, **parameters)


def test_penobscot_gains_in_the_middle_and_stays_readable_at_depth():
    raw = seisflow.open(public_data("field/penobscot_xl1155.sgy")).traces[:]
    result = enhance(raw, 0.004)
    middle, deep = np.s_[:, 250:700], np.s_[:, 875:1250]
    assert lift(result[middle], raw[middle], 50, 70, 0.004) > 8
    assert power(result[deep], 50, 125, 0.004) < 0.02 * power(result[deep], 0, 125, 0.004)
    assert delivered.most_growth(result, raw, 0.004) < 3 and not result[:50, :100].any()
