import numpy as np

from seisflow.authoring import Axes, Headers, generate
from seisflow.modules._geometry.strips import choose_strips, find_directions


def survey(inlines, crosslines, live):
    """A volume, sorted by crossline, that exists only as it is read."""

    def headers(indices):
        return Headers.blank(len(indices)).replace(iline=1 + indices % inlines, xline=1 + indices // inlines)

    def samples(indices):
        return np.repeat(live(indices % inlines)[:, None], 1000, axis=1)

    return generate(inlines * crosslines, Axes(1000, 0.004), samples, headers)


def test_the_sample_of_a_large_volume_is_bounded_spread_live_and_of_neighbours():
    data = survey(200, 500, lambda inline: inline >= 120)
    strips = choose_strips(data, find_directions(data)[0], 1_000_000)
    assert 900 <= sum(map(len, strips)) <= 1100
    assert all((np.diff(strip) == 200).all() for strip in strips)
    inlines, crosslines = (sorted(strip[0] % 200 for strip in strips), [strip[0] // 200 for strip in strips])
    assert 120 <= inlines[0] < 140 and inlines[-1] > 180 and len(set(crosslines)) > 2


def test_a_narrow_volume_is_followed_along_its_length():
    assert [direction.name for direction in find_directions(survey(60, 3, np.ones_like))] == ["crosslines", "inlines"]
