from itertools import combinations

import numpy as np
import pytest

from seisflow.modules._drawing import figure as drawing
from seisflow.modules._drawing.scale import Scale
from seisflow.modules._drawing.section import Section
from seisflow.modules._drawing.sheet import Exhibit, draw_sheet
from support import noise


def exhibit(traces=70, limit=1.0, style="density", first=1, t0=0.0, caption=""):
    section = Section(noise(traces, 20), 0.004, t0, first + np.arange(traces), "CDP", caption=caption)
    return Exhibit("A title that is long enough to be broken in two", section, Scale(-limit, limit), style=style)


@pytest.mark.parametrize(
    ("exhibits", "columns"),
    [
        ([exhibit(limit=1e-12), exhibit(t0=1000, caption="inline 5"), exhibit(limit=1e5, first=6_000_031)], 2),
        ([exhibit(), exhibit(style="rising"), exhibit(3, style="wiggle", first=999_998)], 2),
        ([exhibit(first=10**8), exhibit(2, style="wiggle", first=1_000_000)], 2),
    ],
)
def test_all_lettering_is_on_the_page_and_none_overlaps(tmp_path, monkeypatch, exhibits, columns):
    figures = []
    monkeypatch.setattr(drawing, "_render", lambda figure, _: figures.append(figure))
    draw_sheet(tmp_path / "a.png", exhibits, "A title over all of the picture, " * 3, columns)
    (figure,) = figures
    shown, bars = figure.axes[: len(exhibits)], figure.axes[len(exhibits) :]
    boxes = [artist.get_tightbbox() for artist in (*shown, *figure.texts)]
    boxes += [bar.yaxis.get_tightbbox() for bar in bars]
    assert not any(bar.bbox.overlaps(panel.bbox) for bar in bars for panel in shown)
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.padded(-1).overlaps(other) for one, other in combinations(boxes, 2))
    assert figure.axes[0].bbox.height == pytest.approx(figure.axes[len(exhibits) - 1].bbox.height)
    assert figure.axes[0].bbox.width > 0.3 * figure.bbox.width
