import io

import numpy as np
import pytest
from PIL import Image

from seisflow.modules._drawing.png import encoded


@pytest.mark.parametrize("shape", [(1, 1, 3), (7, 13, 4), (40, 3, 4)])
def test_pillow_reads_the_same_pixels(shape):
    pixels = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    content = encoded(pixels, 150)
    Image.open(io.BytesIO(content)).verify()
    image = Image.open(io.BytesIO(content))
    assert np.array_equal(image, pixels[..., :3])
    assert image.info["dpi"] == pytest.approx((150, 150), abs=0.02)
