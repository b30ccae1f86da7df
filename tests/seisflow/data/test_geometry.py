import numpy as np
import pytest

from seisflow.authoring import (
    Axes,
    Headers,
    InMemory,
    InputError,
    Meta,
    coordinates,
    find_geometry,
    find_grid,
    find_lines,
)

SLOW, FAST = np.divmod(np.arange(24), 6)
FOUR_LINES = [0, 6, 12, 18, 24]


def data(**columns):
    return InMemory(np.zeros((24, 1)), 0.004, headers=Headers.blank(24).replace(**columns))


@pytest.mark.parametrize(
    ("columns", "by", "prestack", "bounds"),
    [
        ({"fldr": SLOW, "offset": 25 * FAST, "cdp": FAST + SLOW}, "fldr", True, FOUR_LINES),
        ({"cdp": SLOW, "offset": 50 * FAST, "fldr": FAST + SLOW}, "cdp", True, FOUR_LINES),
        ({"fldr": SLOW, "offset": 25 * FAST, "iline": SLOW, "xline": FAST}, "fldr", True, FOUR_LINES),
        ({"iline": SLOW // 2, "xline": SLOW % 2, "offset": FAST}, "xline", True, FOUR_LINES),
        ({"offset": 25 * FAST}, None, True, FOUR_LINES),
        ({"cdp": 700, "fldr": np.arange(24), "offset": np.arange(24) ** 2}, None, True, [0, 24]),
        ({"fldr": SLOW, "tracf": FAST}, "fldr", False, FOUR_LINES),
        ({"iline": SLOW, "xline": FAST}, "iline", False, FOUR_LINES),
        ({"iline": FAST, "xline": SLOW}, "xline", False, FOUR_LINES),
        ({"iline": SLOW, "xline": FAST, "offset": np.arange(24) % 2}, "iline", False, FOUR_LINES),
        ({"cdp": FAST}, None, False, FOUR_LINES),
        ({"cdp": np.arange(24), "cdpx": 25 * FAST, "cdpy": 25 * SLOW}, None, False, FOUR_LINES),
        ({"cdp": np.arange(24), "fldr": SLOW}, None, False, [0, 24]),
        ({"cdp": np.arange(24), "offset": np.arange(24) % 2}, None, False, [0, 24]),
        ({}, None, False, [0, 24]),
    ],
)
@pytest.mark.parametrize("chunk", [13, 1000])
def test_inference(monkeypatch, chunk, columns, by, prestack, bounds):
    monkeypatch.setattr("seisflow.data.traces.HEADER_CHUNK", chunk)
    lines = find_lines(data(**columns))
    assert (lines.by, lines.prestack, lines.bounds.tolist()) == (by, prestack, bounds)


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"iline": 5, "xline": np.arange(24)},
        {"iline": np.arange(24), "xline": np.arange(24)},
        {"iline": SLOW, "xline": FAST // 3},
    ],
)
def test_no_grid(columns):
    assert find_grid(data(**columns)) is None


def test_feet_and_packed_degrees():
    feet = coordinates(Headers.blank(2).replace(cdpx=[0, 1000], scalco=-10), Meta(feet=True))
    assert np.linalg.norm(feet[1] - feet[0]) == pytest.approx(30.48)
    minute = coordinates(Headers.blank(2).replace(cdpx=-15930, cdpy=[455930, 460030], counit=4), Meta())
    assert np.linalg.norm(minute[1] - minute[0]) == pytest.approx(1853.2, abs=0.1)


@pytest.mark.parametrize(
    ("t0", "delrt", "scalar"), [(0.1, 100, 0), (-0.004, -4, 0), (0.0005, 5, -10), (40.0, 4000, 10)]
)
def test_delays_are_stamped_exactly(t0, delrt, scalar):
    headers = Headers.blank(1).stamped(Axes(10, 0.004, t0))
    stored = headers["delrt"][0] * max(headers["sctrh"][0], 1) / max(-headers["sctrh"][0], 1)
    assert stored == pytest.approx(t0 * 1e3)
    assert (headers["delrt"][0], headers["sctrh"][0]) == (delrt, scalar)


def test_a_value_too_large_for_its_header_is_refused():
    with pytest.raises(InputError, match="nhs cannot hold 40000"):
        Headers.blank(1).replace(nhs=40_000)


@pytest.mark.parametrize("width", [2, 3, 4, 9])
def test_dead_traces_do_not_hide_a_narrow_volume(width):
    row, column = np.divmod(np.arange(8 * width), width)
    for seed in range(20):
        dead = np.random.default_rng(seed).random(len(row)) < 0.25
        headers = Headers.blank(len(row)).replace(
            iline=row + 1, xline=column + 1, cdp=row * width + column, trid=1 + dead
        )
        volume = InMemory(np.zeros((len(row), 1)), 0.004, headers=headers)
        assert find_lines(volume).sizes.tolist() == [width] * 8
        assert find_grid(volume).table.ravel().tolist() == list(range(len(row)))


def test_a_geometry_is_shared_only_by_data_that_are_alike():
    def spacing(step, feet=False, **extra):
        headers = Headers.blank(24).replace(cdp=np.arange(24), cdpx=step * np.arange(24))
        traces = InMemory(np.zeros((24, 1)), 0.004, headers=Headers(headers.raw, extra), meta=Meta(feet=feet))
        return find_geometry(traces).spacing[0]

    for _ in range(2):
        found = (
            spacing(25),
            spacing(25, feet=True),
            spacing(50),
            *(spacing(25, cdpx=k * np.arange(24.0)) for k in (10, 20)),
        )
        assert found == pytest.approx((25, 7.62, 50, 10, 20))
