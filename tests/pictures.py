"""Looking into the figures that modules draw."""

import numpy as np

from seisflow.modules._drawing import figure as drawing


def saved_figures(monkeypatch):
    """A list that will get every figure that is saved. Each is drawn coarsely, to save time."""
    saved, render = [], drawing._render

    def keep(figure, path):
        saved.append(figure)
        figure.set_layout_engine("none")
        figure.set_dpi(30)
        pixels = render(figure, path)
        figure.set_dpi(drawing.DPI)
        return pixels

    monkeypatch.setattr(drawing, "_render", keep)
    return saved


def panels(figure):
    return [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]


def bars(figure):
    """The label and the limits of each colour bar."""
    return [(bar.get_ylabel(), *bar.get_ylim()) for bar in figure.axes if bar.get_label() == "<colorbar>"]


def value_at(panel, x, y):
    """The share of the colour scale that is shown at a point, given in the units of the axes."""
    image = panel.images[0]
    left, right, bottom, top = image.get_extent()
    shares = np.ma.filled(image.get_array(), np.nan)
    return shares[int((y - top) / (bottom - top) * shares.shape[0]), int((x - left) / (right - left) * shares.shape[1])]
