"""From signal and noise spectra to the gains of `enhance`. docs/enhance.md has the equations.

Frequencies are in cycles a sample, and times in samples.
"""

from dataclasses import dataclass

import numpy as np

from seisflow.authoring import Floats, Integers

from .._numerics.signal_noise import Analysis, Spectra
from .._numerics.spectra import smoothed

# A spectrum's shape takes a long window to measure, or it would be that of a few beds. Its level may change quickly.
_SHAPE_FRAMES, _LEVEL_FRAMES = 7, 2  # each side
_BINS = 4.0  # over which spectra are smoothed: 0.6 of the dominant frequency
_MOST_NODES = 100  # times at which gains are chosen

_LEAST_LEVEL = 0.2  # of the long window's signal-to-noise ratio, in a quiet stretch
_PRESENT = 0.12  # share of signal in the best band from which the whole change is made; with none, none is
_NOISE_KEPT = 0.5  # of the amplitude of noise that has no signal beside it
_ALONE_CAUTION = 5.0  # times its noise is assumed for a trace with no like neighbour, which may be a bad one

_BLUE = 0.38  # the target's amplitude rises as this power of frequency, as reflectivity at wells does
_TAPER = (0.2, 1.45)  # of the band's top: the target falls as a cosine between them, since a steeper end rings
_END, _RAMP = 1.2, 0.2  # it is 0 at this multiple of the top, after a ramp of this share of the band
_CUT_RAMP = 0.3  # and at a cut after a longer one, since there no fading of the signal softens the end
_TOP_SHARE = 0.3  # of signal in the widest mean, at the band's top
_DEEPEST, _DEEPEST_GAINED = 1e-5, 2e-4  # of the peak power: the distortion that any data hold, and that an AGC adds
_HIGHEST = 0.42  # beyond it traces cannot be moved along dips without loss
_NOISE_FLOOR = 0.04  # of the noise is added to the signal's level, so that the gain stops growing as the signal goes
_PERSISTENCE = 0.4  # power of the far correlation, against the peak's, that scales the target
_LOW_GAIN, _LOW_CORNER = 4.0, 4.5  # lows gain 12 dB at most, fading below 1/4.5 of the peak frequency: swell lies there
_WIDENING = 4.0  # times the relative power that a frequency had earlier: absorption gives nothing back


@dataclass(frozen=True)
class Wishes:
    """What the user asked for. `most_gain` is a ratio, and `limits` are the highest frequencies at `limit_samples`."""

    strength: float
    widen: bool
    most_gain: float
    limit_samples: Floats
    limits: Floats
    stationary: bool


@dataclass(frozen=True, eq=False)
class Choice:
    """What was chosen for the time `sample`, from the `spectra` under the weights `frames`.

    `gains[k]` multiplies lateral scale k, and `alone` a trace that has no neighbour like itself. That result gets the
    weight `presence`, which is 0 where there is no signal. The rest goes to the input times `kept`.
    `live` is false in a mute.
    """

    sample: float
    frames: Floats
    spectra: Spectra
    gains: Floats
    alone: Floats
    presence: float
    kept: float
    live: bool


def choose(analysis: Analysis, wishes: Wishes, along: Analysis | None = None) -> list[Choice]:
    """A choice for each frame, or each of 100.

    With `along`, the analysis of a volume's other direction, they only prepare the data for that direction.
    """
    numbers, evenly = np.arange(len(analysis.frames.starts)), analysis.lateral.evenly()
    nodes = numbers[:: -(-len(numbers) // _MOST_NODES)]

    def window(node: int, reach: int) -> Floats:
        bell = np.cos(np.pi / 2 * (numbers - node) / reach) ** 2 * (abs(numbers - node) < reach)
        return evenly if wishes.stationary else evenly * bell

    shapes = [analysis.spectra(window(node, _SHAPE_FRAMES), _BINS) for node in nodes]
    credible, choices = _credible(shapes, analysis, nodes), []
    for node, spectra, belief in zip(nodes, shapes, credible, strict=True):
        sample, times = float(analysis.frames.centres[node]), window(node, _SHAPE_FRAMES)
        level, presence = _level(spectra, analysis.spectra(window(node, _LEVEL_FRAMES), _BINS), analysis)
        if along is None:
            ceiling = min(analysis.ceiling(times), float(np.interp(sample, wishes.limit_samples, wishes.limits)))
            gains, alone = _gains(spectra, analysis, wishes, level, belief, ceiling)
            power = spectra.total / analysis.balance.gain**2
            kept = (
                _NOISE_KEPT + (1 - _NOISE_KEPT) * power @ (spectra.coherent.sum(axis=0) / spectra.total) / power.sum()
            )
        else:
            gains, alone, kept = _preparing(spectra, along.spectra(times, _BINS), wishes), np.ones_like(belief), 1.0
        choices.append(
            Choice(
                sample,
                times,
                spectra,
                gains,
                alone,
                presence,
                min(float(kept), 1.0),
                bool(analysis.lateral.counts[node]),
            )
        )
    return choices


def _level(spectra: Spectra, nearby: Spectra, analysis: Analysis) -> tuple[float, float]:
    """The signal-to-noise ratio nearby against that of the long window, and how surely there is signal nearby."""
    weights = (spectra.signal / spectra.total) ** 2
    if not weights.any():
        return 1.0, 0.0
    usual, here = (part.signal @ weights / (part.noise @ weights) for part in (spectra, nearby))
    sure = nearby.signal / nearby.total if analysis.pair else nearby.far
    return float(np.clip(here / usual, _LEAST_LEVEL, 1)), float(min(1, np.average(sure, weights=weights) / _PRESENT))


def _credible(shapes: list[Spectra], analysis: Analysis, nodes: Integers) -> Floats:
    """Nodes × frequencies: the share of the signal that absorption allows, given all the power at earlier times."""
    total, signal = (
        np.array([getattr(s, name) for s in shapes]) / analysis.balance.gain**2 for name in ("total", "signal")
    )
    frequencies, credible = analysis.frames.frequencies, np.ones(total.shape)
    found = np.flatnonzero(signal.sum(axis=1) > _PRESENT * total.sum(axis=1))
    if not len(found):
        return credible
    # Stretch and mutes narrow the band at the very top, so the count starts where it is widest in the upper half.
    centroids = signal @ frequencies / (signal.sum(axis=1) + 1e-300)
    first = max(found[: 1 + len(found) // 2], key=lambda node: centroids[node])
    low = frequencies <= centroids[first]
    sizes = signal[:, low].sum(axis=1, keepdims=True) + 1e-300
    for node in found:
        if len(earlier := found[(found >= first) & (nodes[found] <= nodes[node] - _LEVEL_FRAMES)]):
            most = _WIDENING * (total[earlier] / sizes[earlier]).min(axis=0) * sizes[node]
            credible[node, ~low] = np.minimum(1, most / (signal[node] + 1e-300))[~low]
    return credible


def _wiener(share: Floats, caution: float | Floats) -> Floats:
    """The gain for a share of signal, if the noise were `caution` times as strong."""
    return np.asarray(share / (share + caution * np.maximum(1 - share, 0) + 1e-30))


def _by_scale(share: Floats, caution: float, level: float = 1.0) -> Floats:
    """Wiener's gains. No scale is surer than a wider one, and caution makes the widest bolder."""
    cautions = np.r_[[caution] * (len(share) - 1), caution**-2][:, None] / level
    return np.asarray(np.minimum.accumulate(_wiener(share, cautions)[::-1])[::-1])


def _preparing(spectra: Spectra, along: Spectra, wishes: Wishes) -> Floats:
    """Noise is the same in both directions. What this one has more of is geology that it samples coarsely."""
    noises = np.maximum(spectra.powers - spectra.possible, 0)
    gains = _by_scale(1 - noises / spectra.powers * np.minimum(1, along.noise / spectra.noise), max(wishes.strength, 1))
    gains[-1] = 1
    return gains


def _gains(
    spectra: Spectra, analysis: Analysis, wishes: Wishes, level: float, credible: Floats, ceiling: float
) -> tuple[Floats, Floats]:
    """Those of each scale, and that of a trace alone."""
    strength = max(wishes.strength, 1.0)
    share = spectra.signals / spectra.powers
    gains, alone = _by_scale(share, strength, level), _wiener(spectra.signal / spectra.total, _ALONE_CAUTION / level)
    shaping = np.ones_like(alone)
    if wishes.widen and spectra.signal.any():
        shaping = _shaping(spectra, analysis, strength, credible, ceiling)
        signals = spectra.signals / analysis.balance.gain**2
        shaping *= np.sqrt(signals.sum() / np.sum(signals * (_by_scale(share, strength) * shaping) ** 2))
        shaping = np.minimum(shaping, np.where(analysis.frames.frequencies < ceiling, wishes.most_gain, 1))
    # Only sure signal is lifted, and only sure noise is removed.
    doubtful = np.minimum(shaping, 1) * _by_scale(spectra.possible / spectra.powers, strength, level)
    return np.maximum(gains * shaping, doubtful), np.maximum(alone * shaping, doubtful[0])


def _shaping(spectra: Spectra, analysis: Analysis, strength: float, credible: Floats, ceiling: float) -> Floats:
    """The gain that makes the signal's smooth spectrum slightly blue, with a gentle top. It is 1 at the peak."""
    frequencies = np.maximum(analysis.frames.frequencies, analysis.frames.frequencies[1])
    level = np.exp(smoothed(np.log(spectra.signal + _NOISE_FLOOR * spectra.noise), 2)) / analysis.balance.gain**2
    peak = int(np.argmax(level * spectra.signal / spectra.total))
    level, relative = level / level[peak], frequencies / frequencies[peak]
    deepest = _DEEPEST_GAINED if analysis.gained else _DEEPEST
    flattening = relative ** (_BLUE * strength) / np.sqrt(level + deepest)

    reached = (credible * spectra.signals[-1] / spectra.powers[-1] > _TOP_SHARE / strength**2) & (level > deepest)
    # A band beyond a gap is not joined to this one: its sign may be wrong, and the gap would ring.
    top = frequencies[peak + int(np.argmin(np.r_[reached[peak + 1 :], False]))]
    top = min(top, ceiling, _HIGHEST)
    taper = np.cos(np.pi / 2 * np.clip((frequencies / top - _TAPER[0]) / (_TAPER[1] - _TAPER[0]), 0, 1))
    ramps = (1 - frequencies / (_END * top)) / _RAMP, (1 - frequencies / ceiling) / _CUT_RAMP
    taper = np.clip(np.minimum(*ramps), 0, taper) * np.sqrt(credible)
    if not analysis.pair:
        lasting = smoothed(spectra.far, 3) / (smoothed(spectra.coherent.sum(axis=0) / spectra.total, 3) + 0.02)
        taper *= np.minimum(1, lasting / (lasting[peak] + 1e-9)) ** (_PERSISTENCE / strength)
    # Lows gain no more than highs do, or the section would look duller than it was.
    high = np.max((flattening * taper * reached)[peak:])
    lowest = (
        np.clip(high, 1, _LOW_GAIN) * np.minimum(1, _LOW_CORNER * analysis.frames.frequencies / frequencies[peak]) ** 2
    )
    boost = np.where(relative < 1, np.minimum(flattening, lowest), flattening * taper)
    return np.asarray(np.maximum(boost, np.minimum(flattening, 1)))
