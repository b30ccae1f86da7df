"""An image of a section, interpolated by Pillow, which takes a tenth of matplotlib's time.

This file imports matplotlib, so import it where it is used.
"""

from typing import Any

import numpy as np
from matplotlib.image import AxesImage
from matplotlib.transforms import Bbox, IdentityTransform
from PIL import Image


class SmoothImage(AxesImage):
    """Values from 0 to 1, with the first row at the top of the extent, on linear axes. NaN is blank.

    The values are interpolated before they are coloured, by cubics that widen where a pixel covers several.
    """

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        assert self.axes
        left, right, bottom, top = self.get_extent()
        corners = self.axes.transData.transform([(left, top), (right, bottom)])
        shown = Bbox.intersection(Bbox(corners), self.axes.bbox)
        edges = np.rint(magnification * shown.get_points()) if shown else np.zeros((2, 2))
        width, height = (edges[1] - edges[0]).astype(int).tolist()
        if not width or not height:
            return None, 0, 0, None
        masked: Any = self.get_array()
        values = Image.fromarray(np.ascontiguousarray(masked.filled(np.nan), np.float32))
        # Where the edges of the pixels lie among the columns and rows.
        first, last = np.clip((edges / magnification - corners[0]) / (corners[1] - corners[0]), 0, 1) * values.size
        box: Any = (*np.minimum(first, last), *np.maximum(first, last))
        across, up = np.where(last < first, -1, 1)
        shares = np.asarray(values.resize((width, height), Image.Resampling.BICUBIC, box))[::up, ::across]
        return self.get_cmap()(shares, bytes=True), *edges[0] / magnification, IdentityTransform()
