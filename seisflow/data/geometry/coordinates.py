"""Weighing a file's sets of coordinates against each other."""

from dataclasses import dataclass, field

import numpy as np

from ..axes import Floats, Meta
from .bins import Bins, MapFit, numbered
from .rulers import ANGLES, Ruler, on_the_globe, stated_angles
from .sample import Sample, share
from .statement import Statement
from .strays import lengths

# A set starts with the points of its kind, and gains or loses these.
_STANDING = {"cdp": 3.0, "midpoint": 2.0, "source": 1.5, "receiver": 1.5}
_UNDEFINED, _NOT_ANGLES, _COUNTS, _COPIES, _ERRATIC, _IMPLAUSIBLE = -0.5, -1, -2, -3, -3, -4
_NAMED_IN_TEXT, _AS_TEXT_SAYS = 0.75, 3

_NUMBERS = ("iline", "xline", "cdp", "ep", "fldr", "tracf", "tracl", "tracr", "sp")
_SCALARS = (0, 1, 10, 100, 1000, 10000)
_CLOSEST, _WIDEST = 0.4, 2500.0  # m between traces; the first is for sampling of 1 ms and over
_ABSURD = 1e6  # m
_SCATTERED = 15  # traces
_SAME = 0.25  # the share by which two spacings may differ and still agree
_COARSE = 0.3  # the share of neighbours at one place, beyond which coordinates are too coarse to use singly


@dataclass
class Candidate:
    """`spacing` is in metres: along a line, and for a volume between inlines too. `faults` are what it lost by.

    It is `gridless` if the places are far from any grid that the line numbers could be on.
    """

    ruler: Ruler
    spacing: tuple[float, ...]
    score: float
    coarse: bool = False
    fit: MapFit | None = None
    gridless: bool = False
    faults: list[str] = field(default_factory=list)

    def mark(self, points: float, fault: str) -> None:
        self.score += points
        self.faults.append(fault)


def plausible(metres: float, dt: float) -> bool:
    """Finer sampling, as of a sounder or radar, goes with closer traces."""
    return _CLOSEST * min(1.0, max(dt / 1e-3, 0.1) ** 2) <= metres <= _WIDEST


def agree(one: float, other: float) -> bool:
    return abs(one - other) <= _SAME * max(one, other)


def candidates(sample: Sample, meta: Meta, dt: float, bins: Bins | None) -> list[Candidate]:
    """The sets of coordinates that tell the traces apart, the best first."""
    moving = [prefix for prefix in ("cdp", "s", "g") if _moves(sample, prefix)]
    sources = [name for name, ends in (("cdp", "cdp"), ("source", "s"), ("receiver", "g")) if ends in moving]
    if "source" in sources and "receiver" in sources:
        sources.append("midpoint")
    angles, found = stated_angles(sample.headers), []
    for source in sources:
        ruler = Ruler(source, meta.metres_per_unit)
        zeros = ruler.zeros(sample.headers)[1]
        given = sample.where(~zeros) if len(sample) - zeros.sum() > 1 else sample
        if angles and on_the_globe(given.headers, [name[:-1] for name in ruler.headers[::2]], angles):
            found.append(_weighed(Ruler(source, angles=angles), given, meta, dt, bins))
        found.append(_weighed(ruler, given, meta, dt, bins))
        if angles:
            found[-1].mark(_NOT_ANGLES, f"are labelled {ANGLES[angles]} in counit, but make sense only as lengths")
    return sorted((one for one in found if 0 < one.spacing[0] < _ABSURD), key=lambda one: -one.score)


def _moves(sample: Sample, prefix: str) -> bool:
    given = (sample[prefix + "x"] != 0) | (sample[prefix + "y"] != 0)
    return share(given) >= 0.25 and sample.where(given | (given.sum() == 1)).varies(prefix + "x", prefix + "y")


def _weighed(ruler: Ruler, sample: Sample, meta: Meta, dt: float, bins: Bins | None) -> Candidate:
    points = ruler.points(sample.headers)
    steps = lengths(sample.steps(points))
    one = Candidate(ruler, (float(np.median(steps)) if len(steps) else 0.0,), _STANDING[ruler.source])
    if bins:
        given = numbered(sample)
        fit = MapFit.of(sample["iline"][given], sample["xline"][given], points[given], bins.steps)
        one.fit, one.gridless = fit if fit.regular else None, fit.scatter > _SCATTERED * one.spacing[0]
    if one.fit:
        one.spacing = one.fit.spacing
    elif share(steps == 0) > _COARSE:
        one.spacing = (_pace(sample, points, share(steps == 0)),)
    one.coarse, metres = share(steps == 0) > _COARSE, one.spacing[0]

    if ruler.source == "cdp" and meta.binary[300:302] in (b"", b"\0\0"):
        one.score += _UNDEFINED  # SU and SEG-Y revision 0 leave those bytes to the writer
    stored = [sample.headers[name] for name in ruler.headers if sample.varies(name)]
    copied = [next((key for key in _NUMBERS if (sample.headers[key] == x).all()), None) for x in stored]
    counting = np.median(np.abs(sample.differences(np.column_stack(stored))).max(axis=1)) <= 1 if len(steps) else False
    if counting and not ruler.angles and max(np.abs(x).max() for x in stored) < 1e5 and not one.coarse:
        if all(copied):
            one.mark(_COPIES, f"repeat the numbers in {' and '.join(dict.fromkeys(map(str, copied)))}")
        else:
            one.mark(_COUNTS, "count in ones like station numbers")
    elif all(copied):
        one.score += _COUNTS  # but a model's numbers may well be its metres
    if not one.fit and len(sample) >= 20 and metres > 0.2 * np.ptp(points, axis=0).max():
        one.mark(_ERRATIC, "jump about")
    if not all(plausible(value, dt) for value in one.spacing):
        one.mark(_IMPLAUSIBLE, f"put the traces {metres:.4g} m apart")
    if abs(scalar := float(np.median(sample.headers["scalco"]))) not in _SCALARS:
        one.mark(0, f"have the scalar {scalar:g}, which is no power of ten")
    stated = Statement.of(meta)
    one.score += _AS_TEXT_SAYS * any(agree(value, other) for value in one.spacing for other in stated.text_spacings)
    one.score += _NAMED_IN_TEXT * (ruler.source == stated.text_coordinates)
    return one


def _pace(sample: Sample, points: Floats, still: float) -> float:
    """The spacing of coordinates that move only now and then, measured over many traces."""
    lag = max(1, min(round(16 / max(1 - still, 1e-3)), len(sample) // 2))
    places = sample.numbers[lag:] - sample.numbers[:-lag]
    paces = lengths(points[lag:] - points[:-lag]) / places
    usual = np.quantile(paces, 0.5, method="lower")
    return float(paces[np.abs(paces - usual) <= usual / 2].mean())
