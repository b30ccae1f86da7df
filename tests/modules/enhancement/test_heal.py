import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from seisflow import InputError
from seisflow.modules import heal
from support import noise

DT = 0.004


def literal(traces, x, velocity, points=3, direction="up", keep_time=False, dead=None):
    count, length = traces.shape
    dead = np.zeros(count, bool) if dead is None else dead
    half, reach = points // 2, velocity * DT
    radius = half * (math.floor(np.median(np.abs(np.diff(x))) / reach) + 1)
    out = np.zeros(traces.shape)
    for n in np.flatnonzero(~dead):
        taus = {j: abs(x[j] - x[n]) / reach for j in range(max(0, n - half), min(count, n + half + 1)) if not dead[j]}
        delays = {j: math.sqrt(radius**2 - tau**2) for j, tau in taus.items() if tau < radius}
        total = sum(delay / radius for delay in delays.values())
        mean = sum(delay * delay / radius for delay in delays.values()) / total if keep_time else 0
        for j, delay in delays.items():
            times = np.arange(length) - (delay - mean) * (1 if direction == "up" else -1)
            out[n] += delay / radius / total * np.interp(times, np.arange(-1, length + 1), np.pad(traces[j], 1))
    return out


def even(count, spacing=25.0):
    return spacing * np.arange(count)


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=2e-6 * np.abs(expected).max(), rtol=0)


@given(
    st.integers(0, 999),
    st.floats(200, 1e5),
    st.sampled_from([3, 5]),
    st.sampled_from(["up", "down"]),
    st.booleans(),
    st.integers(1, 60),
)
def test_matches_the_definition(seed, velocity, points, direction, keep_time, length):
    random = np.random.default_rng(seed)
    traces, x, dead = noise(12, length, seed), np.cumsum(random.uniform(-5, 40, 12)), random.random(12) < 0.2
    options = {"points": points, "direction": direction, "keep_time": keep_time, "dead": dead}
    radius = points // 2 * (np.median(np.abs(np.diff(x))) // (velocity * DT) + 1)
    assume(radius < max(length, points // 2 + 1))
    assert_close(heal(traces, DT, velocity, positions=x, **options), literal(traces, x, velocity, **options))


def test_three_points_are_the_papers_first_equation():
    traces, cosine = noise(3, 50), math.sqrt(1 - (10 / 12) ** 2)
    sides = traces[0] + traces[2]
    expected = (traces[1, :-1] + cosine * (cosine * sides[:-1] + (1 - cosine) * sides[1:])) / (1 + 2 * cosine)
    assert_close(heal(traces, DT, 3000, 10)[1, 1:], expected)


def test_tends_to_a_trace_mix_at_high_velocity():
    traces = noise(7, 40)
    assert_close(heal(traces, DT, 1e9, 25, points=5, keep_time=True)[2], traces[:5].mean(axis=0))


def test_reported_delay_is_that_of_a_flat_event(process):
    flat = np.zeros((21, 100))
    phase = (np.pi * (np.arange(100) - 30) / 20) ** 2
    flat[:] = (1 - 2 * phase) * np.exp(-phase)
    for keep_time in (False, True):
        done = process("heal", flat, velocity=3000, spacing=25, passes=2, points=5, keep_time=keep_time)
        moved = -np.angle(np.fft.rfft(done.open("out").traces[10])[1] / np.fft.rfft(flat[10])[1]) * 400 / (2 * np.pi)
        if keep_time:
            assert abs(moved) < 1e-2
        else:
            assert float(done.steps["out"].notes["flat events"].split()[1]) == pytest.approx(moved, abs=1)


def test_warns_with_the_velocity_that_would_be_stable(process):
    assert "above 6250 m/s" in process("heal", noise(5, 30), velocity=3000, spacing=25).steps["out"].warnings[0]
    assert not process("heal", noise(5, 30), velocity=6300, spacing=25).steps["out"].warnings


@pytest.mark.parametrize("passes", [1, 10])
def test_gathers_have_their_own_radius_and_do_not_mix(process, monkeypatch, passes):
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "3")
    traces, offsets = noise(20, 80), [even(10, 10) - 40, np.cumsum([50, 30, 35, 28, 60, 31, 29, 33, 30, 32])]
    headers = {"fldr": np.repeat([7, 8], 10), "offset": np.concatenate(offsets)}
    done = process("heal", traces, headers=headers, velocity=3000, points=5, passes=passes, keep_time=True)
    parts = [traces[:10], traces[10:]]
    for _ in range(passes):
        parts = [literal(part, x, 3000, 5, keep_time=True) for part, x in zip(parts, offsets, strict=True)]
    assert_close(done.open("out").traces[:], np.concatenate(parts))
    assert done.steps["out"].notes["along"] == "2 gathers by fldr"


@pytest.mark.parametrize("scalars", [[-100], [0], [1], [5], [-100, 1, -10, 5]])
def test_coordinate_scalars(process, scalars):
    traces, scalar = noise(8, 40), np.resize(scalars, 8)
    factor = np.where(scalar < 0, -scalar, 1 / np.maximum(scalar, 1))
    headers = {"cdpx": (1000 + even(8, 15)) * factor, "cdpy": even(8, 20) * factor, "scalco": scalar}
    assert_close(
        process("heal", traces, headers=headers, velocity=3000).open("out").traces[:], literal(traces, even(8), 3000)
    )


def test_degrees_become_metres(process):
    headers = {"cdpx": 10 * 360_000 + 100 * np.arange(8), "cdpy": 60 * 360_000, "scalco": -100, "counit": 2}
    assert (
        process("heal", noise(8, 40), headers=headers, velocity=3000)
        .steps["out"]
        .notes["spacing"]
        .startswith("15.44 m")
    )


@pytest.mark.parametrize("headers", [{}, {"cdpx": 6000, "cdpy": 65536}])
def test_asks_for_spacing(process, headers):
    with pytest.raises(InputError, match=r"spacing: .*spacing: 25"):
        process("heal", noise(6, 30), headers=headers, velocity=3000)


def test_dead_traces_stay_dead_or_are_filled(process):
    traces, trid = np.ones((9, 30)), np.array([1, 1, 2, 1, 1, 2, 2, 2, 1])
    traces[trid == 2] = 1e6
    options = {"headers": {"trid": trid}, "velocity": 3000, "spacing": 25}
    kept, filled = (process("heal", traces, fill_dead=fill, **options).open("out") for fill in (False, True))
    assert_close(kept.traces[:, 15], trid == 1)
    assert np.array_equal(kept.headers["trid"], trid)
    assert_close(filled.traces[:, 15], np.arange(9) != 6)
    assert filled.headers["trid"].tolist() == [1, 1, 1, 1, 1, 1, 2, 1, 1]


def volume():
    iline, xline = np.divmod(np.arange(42), 7)
    cube = noise(42, 40).reshape(6, 7, 40)
    headers = {"iline": 100 + 2 * iline, "xline": 10 + xline, "cdpx": 25 * xline, "cdpy": 40 * iline}
    return cube, headers, np.array([literal(line, even(7), 3000) for line in cube])


@pytest.mark.parametrize(
    "order", [np.arange(42), np.arange(42).reshape(6, 7).T.ravel(), np.random.default_rng(0).permutation(42)]
)
def test_volumes_in_any_order(process, order):
    cube, headers, by_inline = volume()
    both = np.stack([literal(by_inline[:, n], even(6, 40), 3000) for n in range(7)], axis=1)
    headers = {name: values[order] for name, values in headers.items()}
    for params, expected in (({"gather": "iline"}, by_inline), ({"along": "both"}, both)):
        out = process("heal", cube.reshape(42, 40)[order], headers=headers, velocity=3000, **params).open("out")
        assert_close(out.traces[:], expected.reshape(42, 40)[order])


@pytest.mark.parametrize("kept", [["cdpx", "cdpy"], ["cdp"]])
def test_volume_without_line_numbers(process, kept):
    cube, headers, expected = volume()
    headers["cdp"] = headers["xline"]
    done = process("heal", cube.reshape(42, 40), headers={k: headers[k] for k in kept}, velocity=3000, spacing=25)
    assert_close(done.open("out").traces[:], expected.reshape(42, 40))


def test_ragged_outline_and_holes(process):
    cube, headers, _ = volume()
    present = np.ones((6, 7), bool)
    present[0, :3] = present[5, 4:] = present[2, 3] = False
    expected = np.array([literal(line, even(7), 3000, dead=~live) for line, live in zip(cube, present, strict=True)])
    headers = {name: values[present.ravel()] for name, values in headers.items()}
    assert_close(
        process("heal", cube[present], headers=headers, velocity=3000).open("out").traces[:], expected[present]
    )


def test_a_repeated_cdp_is_a_neighbour_at_no_distance(process):
    traces, cdp = noise(9, 40), np.array([1, 2, 3, 4, 4, 5, 6, 7, 8])
    out = process("heal", traces, headers={"cdp": cdp, "cdpx": 25 * cdp}, velocity=3000).open("out")
    assert_close(out.traces[:], literal(traces, 25.0 * cdp, 3000))


def test_refuses_a_gather_header_that_leaves_no_neighbours(process):
    with pytest.raises(InputError, match="gather: cdp changes at every trace"):
        process("heal", noise(6, 30), headers={"cdp": np.arange(6)}, velocity=3000, spacing=25, gather="cdp")


def flat(hertz, dt, samples=400):
    phase = (np.pi * hertz * dt * (np.arange(samples) - samples // 2)) ** 2
    return np.tile((1 - 2 * phase) * np.exp(-phase), (21, 1))


@pytest.mark.parametrize(
    ("hertz", "settings"),
    [
        (45, {"velocity": 3000, "spacing": 67, "keep_time": True}),
        (25, {"velocity": 3000, "spacing": 25}),
        (30, {"velocity": 9000, "spacing": 25, "points": 5, "passes": 3, "direction": "down"}),
    ],
)
def test_the_summary_tells_what_becomes_of_a_flat_event(process, hertz, settings):
    done = process("heal", flat(hertz, 0.002), dt=0.002, **settings)
    fine = np.fft.irfft(np.fft.rfft(done.open("out").traces[10]), 400 * 20) * 20
    words = done.steps["out"].notes["flat events"].split()
    shift = float(words[1]) * {"later": 1, "earlier": -1}[words[3]]
    assert shift == pytest.approx((fine.argmax() / 20 - 200) * 2, abs=0.5)
    assert float(words[6]) == pytest.approx(-20 * np.log10(fine.max()), abs=0.6)
    assert any("splits into two" in text for text in done.steps["out"].warnings) == (hertz == 45)


@pytest.mark.parametrize("points", [3, 5])
@pytest.mark.parametrize(("spacing", "dt"), [(67, 0.002), (3, 0.004), (25, 0.001)])
def test_without_a_velocity_it_chooses_one_that_keeps_flat_events(process, spacing, dt, points):
    done = process("heal", flat(30, dt), dt=dt, spacing=spacing, points=points, keep_time=True)
    assert not done.steps["out"].warnings and np.abs(done.open("out").traces[10] - flat(30, dt)[10]).max() < 0.1
    assert np.array_equal(
        heal(flat(30, dt), dt, spacing=spacing, points=points, keep_time=True), done.open("out").traces[:]
    )


def test_mutes_can_be_kept_while_gaps_still_close(process):
    muted = np.arange(60) < 10 + 2 * np.arange(12)[:, None]
    samples = np.where(muted, 0, noise(12, 60))
    samples[5] = 0
    result = process("heal", samples, spacing=25, keep_mutes=True).open("out").traces[:]
    assert np.array_equal(result, heal(samples, 0.004, spacing=25, keep_mutes=True)) and result[5].any()
    assert not np.delete(result * muted, 5, axis=0).any() and (heal(samples, 0.004, spacing=25) * muted)[8].any()


def test_a_radius_longer_than_the_trace_is_refused(process):
    for run in (
        lambda: process("heal", noise(5, 50), velocity=3, spacing=25),
        lambda: heal(noise(5, 50), 0.004, 3, 25),
    ):
        with pytest.raises(InputError, match="radius would be 2084 samples, and the traces have 50"):
            run()
