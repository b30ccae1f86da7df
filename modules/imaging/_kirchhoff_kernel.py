"""The sum along diffraction curves. Times are in samples, and a slowness is samples of two-way time a metre."""

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._turn_kernel import ramp

_F = np.float32
_I = np.int32
_U = np.uint32

# The columns of `traces`, and the entries of `limits`.
X, Y, HALF_OFFSET, WIDTH_X, WIDTH_Y, WEIGHT = range(6)
DIP, DIP_FADE, STRETCH, STRETCH_FADE, APERTURE, APERTURE_FADE, ORIGIN, DENSITY = range(8)


@kernel(forceinline=True, fastmath={"contract", "nnan", "nsz"})
def _tap(time: _F, aliasing: _F, origin: _F, density: _F, levels: _I, length: _I) -> tuple[_I, _F]:
    """The sample of a bank before some time, and the way to the next.

    `aliasing` is the square of the curve's slope in samples a trace. Its binary exponent picks the filter.
    """
    level = min(max(_I(_I(_F(aliasing).view(_I) >> 23) - _I(126)), _I(0)), _I(levels - 1))
    place = min(max((time - origin) * density, _F(0)), _F(_I(length - 2)))
    whole = _I(place)
    return _I(_I(level * length) + whole), place - _F(whole)


@kernel(fastmath={"contract", "nnan", "nsz"})
def _curve(
    times: Samples,
    inverse_times: Samples,
    slowness: Samples,
    bending: Samples,
    unbending: Samples,
    distance: _F,
    half_offset: _F,
    lever: _F,
    weight: _F,
    limits: Samples,
    levels: _I,
    length: _I,
    taps: NDArray[np.uint32],
    near: Samples,
    far: Samples,
) -> None:
    """Where each sample of an image trace lies in the bank of a trace at some distance, and the two weights there."""
    dip, dip_fade, stretch, stretch_fade = limits[DIP], limits[DIP_FADE], limits[STRETCH], limits[STRETCH_FADE]
    origin, density = limits[ORIGIN], limits[DENSITY]
    if half_offset == 0:
        for j in range(len(times)):
            across, slope = distance * slowness[j], lever * slowness[j] * slowness[j]
            square = times[j] * times[j] + bending[j] * across * across
            time = times[j] + (np.sqrt(square) - times[j]) * unbending[j]
            taps[j], part = _tap(time, slope * slope / square, origin, density, levels, length)
            whole = weight * ramp((dip - across * inverse_times[j]) * dip_fade)
            near[j], far[j] = whole - whole * part, whole * part
        return
    width = lever / max(distance, _F(1e-6))
    for j in range(len(times)):
        across, half, square = distance * slowness[j], half_offset * slowness[j], times[j] * times[j]
        back, forth = across - half, across + half
        down, up = np.sqrt(square + back * back), np.sqrt(square + forth * forth)
        slope = _F(0.5) * width * slowness[j] * (back * up + forth * down) / (down * up)
        taps[j], part = _tap(_F(0.5) * (down + up), slope * slope, origin, density, levels, length)
        whole = weight * ramp((dip - across * inverse_times[j]) * dip_fade)
        whole *= ramp((stretch - half * inverse_times[j]) * stretch_fade)
        near[j], far[j] = whole - whole * part, whole * part


@kernel(fastmath={"contract"})
def _gather(bank: Samples, image: Samples, taps: NDArray[np.uint32], near: Samples, far: Samples) -> None:
    for j in range(len(image)):
        tap = np.uint64(taps[j])
        image[j] += near[j] * bank[tap] + far[j] * bank[tap + np.uint64(1)]


@kernel(fastmath={"contract"})
def _scatter(bank: Samples, image: Samples, taps: NDArray[np.uint32], near: Samples, far: Samples) -> None:
    for j in range(len(image)):
        tap = np.uint64(taps[j])
        bank[tap] += near[j] * image[j]
        bank[tap + np.uint64(1)] += far[j] * image[j]


@kernel(forceinline=True)
def _count_below(rising: Samples, value: float) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@kernel
def sum_curves(
    banks: Samples,
    traces: Floats,
    image: Samples,
    places: Floats,
    rows: Integers,
    functions: Samples,
    times: Samples,
    inverse_times: Samples,
    limits: Samples,
    adjoint: bool,
) -> None:
    """Add the `banks` (traces × filters × samples) of some traces to the image traces at some places; or the adjoint.

    Each image trace has a row of `functions`: its slowness, S, 1/S, the greatest depth so far, and minus the greatest
    distance from which this or a later sample is still recorded.
    """
    levels, length = _I(banks.shape[1]), _I(banks.shape[2])
    flat = banks.reshape(len(banks), -1)
    taps, near, far = np.empty(len(times), _U), np.empty(len(times), _F), np.empty(len(times), _F)
    for out in range(len(image)):
        own = functions[rows[out]]
        depths, ranges = own[3], own[4]
        for trace in range(len(traces)):
            x, y = abs(traces[trace, X] - places[out, 0]), abs(traces[trace, Y] - places[out, 1])
            distance, half_offset = np.sqrt(x * x + y * y), traces[trace, HALF_OFFSET]
            weight = _F(traces[trace, WEIGHT]) * ramp(_F((limits[APERTURE] - distance) * limits[APERTURE_FADE]))
            if weight == 0 or distance > -ranges[0]:
                continue
            first = _count_below(depths, max(distance / limits[DIP], half_offset / limits[STRETCH]))
            stop = _count_below(ranges, -max(distance, half_offset))
            if first >= stop:
                continue
            lever = max(x * traces[trace, WIDTH_X], y * traces[trace, WIDTH_Y])
            _curve(
                times[first:stop], inverse_times[first:stop], own[0, first:stop], own[1, first:stop],
                own[2, first:stop], _F(distance), _F(half_offset), _F(lever), weight, limits, levels, length,
                taps, near, far,
            )  # fmt: skip
            if adjoint:
                _scatter(flat[trace], image[out, first:stop], taps, near, far)
            else:
                _gather(flat[trace], image[out, first:stop], taps, near, far)
