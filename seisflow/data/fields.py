"""The standard fields of a trace header."""

from typing import Any

import numpy as np

# The 240 bytes in order, as runs of (width, names).
_LAYOUT = (
    (4, "tracl tracr fldr tracf ep cdp cdpt"),
    (2, "trid nvs nhs duse"),
    (4, "offset gelev selev sdepth gdel sdel swdep gwdep"),
    (2, "scalel scalco"),
    (4, "sx sy gx gy"),
    (2, "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute ns dt gain igc igi corr"),
    (2, "sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs"),
    (2, "year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav"),
    (4, "cdpx cdpy iline xline sp"),
    (2, "scalsp trunit"),
    (4, "tdcm"),
    (2, "tdcp tdunit triden sctrh stype"),
    (4, "sedm"),
    (2, "sede"),
    (4, "smm"),
    (2, "sme smunit"),
    (4, "uint1 uint2"),
)


def _fields() -> dict[str, tuple[int, np.dtype[Any]]]:
    fields, offset = {}, 0
    for width, names in _LAYOUT:
        for name in names.split():
            fields[name] = (offset, np.dtype(f">{'u' if name in ('ns', 'dt') else 'i'}{width}"))
            offset += width
    return fields


FIELDS = _fields()
"""Name → (offset from 0, big-endian type)."""
