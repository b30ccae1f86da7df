"""Downward continuation of one wavenumber, sixteen frequencies at a time. Times are in samples."""

import numpy as np

from seisflow.authoring import Floats, Samples, kernel

from .._numerics._lanes import LANES, lane_sum, load, single, store
from .._numerics._turn_kernel import ramp, turn

_F = np.float32
_FLATTEST = _F(1e-8)  # cos² of a wave that has turned. Its travel time then exceeds any record.

# The rows of `state`, each with a value for every frequency.
COSINE, SINE, TRAVELLED, STEP_COSINE, STEP_SINE, WEIGHT = range(6)


@kernel(fastmath={"contract", "nnan", "nsz"})
def _enter_layer(state: Samples, cycles: Samples, first: int, cutoff: float, thickness: int, tapers: Samples) -> None:
    """Each frequency's turn for one sample, and its weight. Waves below `cutoff` cycles a sample are evanescent."""
    frequencies, travelled, weights = cycles[first:], state[TRAVELLED, first:], state[WEIGHT, first:]
    cosines, sines = state[STEP_COSINE, first:], state[STEP_SINE, first:]
    latest, late_width, steepest, steep_width = tapers[0], _F(1) / tapers[1], tapers[2], _F(1) / tapers[3]
    for j in range(len(frequencies)):
        sine = _F(cutoff) / frequencies[j]
        cosine = np.sqrt(max(_F(1) - sine * sine, _FLATTEST))
        cosines[j], sines[j] = turn(frequencies[j] * cosine)
        travelled[j] += _F(thickness) / cosine
        weights[j] = ramp((latest - travelled[j]) * late_width) * ramp((cosine - steepest) * steep_width)


@kernel
def _start(state: Samples, cycles: Samples, cutoffs: Floats, thickness: float) -> None:
    """Pass through the layers above the first sample."""
    for j in range(len(cycles)):
        phase = travelled = 0.0
        for cutoff in cutoffs:
            cosine = np.sqrt(max(1 - (cutoff / cycles[j]) ** 2, _FLATTEST))
            phase += thickness * cycles[j] * (cosine - 1)
            travelled += thickness / cosine
        state[COSINE, j], state[SINE, j] = turn(_F(phase - np.rint(phase)))
        state[TRAVELLED, j] = travelled


@kernel
def continue_down(
    spectra: Samples,
    image: Samples,
    wavenumbers: Floats,
    cycles: Samples,
    above: Floats,
    start: float,
    speeds: Floats,
    thickness: int,
    tapers: Samples,
    adjoint: bool,
) -> None:
    """image(τ) = Σ a cos φ + b sin φ over the frequencies, for a real and an imaginary part; or the adjoint.

    `spectra` is traces × 4 × frequencies: a and b of the real part, then of the imaginary. `image` is traces × 2 ×
    layers × `thickness`. `above` and `speeds` are the layers' velocities above and below the `start`.
    """
    groups = len(cycles) // LANES
    state, sums = np.empty((6, len(cycles)), _F), np.empty((2 * thickness, LANES), _F)
    rows = state.reshape(6 * groups, LANES)
    for trace in range(len(wavenumbers)):
        terms, first = spectra[trace].reshape(4 * groups, LANES), 0
        _start(state, cycles, above * wavenumbers[trace], start / max(len(above), 1))
        for layer in range(len(speeds)):
            while first < groups and state[TRAVELLED, first * LANES + LANES - 1] >= tapers[0]:
                first += 1
            _enter_layer(state, cycles, first * LANES, speeds[layer] * wavenumbers[trace], thickness, tapers)
            real, imaginary = image[trace, 0, layer], image[trace, 1, layer]
            sums[:] = 0
            for group in range(first, groups):
                cosine, sine = load(rows, COSINE * groups + group), load(rows, SINE * groups + group)
                step_cosine = load(rows, STEP_COSINE * groups + group)
                step_sine, weight = load(rows, STEP_SINE * groups + group), load(rows, WEIGHT * groups + group)
                if adjoint:
                    a = b = c = d = single(0.0)
                    for t in range(thickness):
                        a, b = a + cosine * real[t], b + sine * real[t]
                        c, d = c + cosine * imaginary[t], d + sine * imaginary[t]
                        cosine, sine = cosine * step_cosine - sine * step_sine, sine * step_cosine + cosine * step_sine
                    store(terms, group, load(terms, group) + a * weight)
                    store(terms, groups + group, load(terms, groups + group) + b * weight)
                    store(terms, 2 * groups + group, load(terms, 2 * groups + group) + c * weight)
                    store(terms, 3 * groups + group, load(terms, 3 * groups + group) + d * weight)
                else:
                    a, b = load(terms, group) * weight, load(terms, groups + group) * weight
                    c, d = load(terms, 2 * groups + group) * weight, load(terms, 3 * groups + group) * weight
                    for t in range(thickness):
                        store(sums, 2 * t, load(sums, 2 * t) + a * cosine + b * sine)
                        store(sums, 2 * t + 1, load(sums, 2 * t + 1) + c * cosine + d * sine)
                        cosine, sine = cosine * step_cosine - sine * step_sine, sine * step_cosine + cosine * step_sine
                store(rows, COSINE * groups + group, cosine)
                store(rows, SINE * groups + group, sine)
            if not adjoint:
                for t in range(thickness):
                    real[t], imaginary[t] = lane_sum(load(sums, 2 * t)), lane_sum(load(sums, 2 * t + 1))
