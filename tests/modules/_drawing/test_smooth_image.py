import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from seisflow.modules._drawing.smooth_image import SmoothImage

EXTENT = (10, 50, 3, 0)


def pixels(kind, values, xlim=EXTENT[:2], ylim=EXTENT[2:], extent=EXTENT):
    canvas = FigureCanvasAgg(Figure((1.2, 1), 100))
    panel = canvas.figure.add_axes((0, 0, 1, 1))
    panel.set_axis_off()
    image = kind(panel, cmap="gray", interpolation="spline16", interpolation_stage="data")
    image.set(data=values, clim=(0, 1), extent=extent)
    panel.add_image(image)
    panel.set(xlim=xlim, ylim=ylim)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., 0].astype(int)


@pytest.mark.parametrize("shape", [(30, 40), (700, 500)])
@pytest.mark.parametrize(
    "view",
    [
        {},
        {"ylim": (0, 3)},
        {"xlim": (20, 35), "ylim": (2, 1)},
        {"xlim": (70, 10), "ylim": (4, -1)},
        {"extent": (50, 10, 3, 0)},
        {"xlim": (60, 70)},
    ],
)
def test_it_shows_what_matplotlib_would(shape, view):
    down, across = np.meshgrid(*(np.linspace(0, 1, n) for n in shape), indexing="ij")
    values = 0.5 + 0.4 * np.sin(5 * down + 3 * across**2)
    assert np.abs(pixels(SmoothImage, values, **view) - pixels(AxesImage, values, **view)).max() <= 5


def test_what_is_too_fine_to_show_fades_and_gaps_stay_blank():
    values = np.tile([0.1, 0.5], (30, 250))
    values[:, 300:400] = np.nan
    row = pixels(SmoothImage, values)[50]
    assert np.abs(row[2:68] - 0.3 * 255).max() <= 2 and (row[72:96] == 255).all() and row[100:].max() < 100
