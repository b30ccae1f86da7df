"""Pixels as a PNG file.

Pillow predicts each row from its neighbours before it compresses. A section has few colours, in patterns that
repeat, so without that its file is smaller and takes a seventh of the time.
"""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _PER_METRE = 2, 1  # codes of the format


def encoded(pixels: NDArray[np.uint8], dpi: float) -> bytes:
    """From rows × columns × red, green and blue. Any further channel is left out."""
    height, width = pixels.shape[:2]
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with the number of its predictor: none
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[..., channel]
    density = round(dpi / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBxxx", width, height, 8, _RGB),
        b"pHYs": struct.pack(">IIB", density, density, _PER_METRE),
        b"IDAT": zlib.compress(rows.data, 1),
        b"IEND": b"",
    }
    parts = [_SIGNATURE]
    for name, content in chunks.items():
        parts += [len(content).to_bytes(4), name, content, zlib.crc32(content, zlib.crc32(name)).to_bytes(4)]
    return b"".join(parts)
