"""Telling signal from noise, by time, frequency and lateral scale. docs/enhance.md has the equations.

Mixing, migration and f-x filters make noise coherent over a few traces, so only what continues far along the
reflections is sure to be signal. The best band shows how much short-range detail goes with that much signal, and no
other frequency is credited with more. Frequencies are in cycles a sample.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seisflow.authoring import Floats, Samples

from .balance import Balance
from .cuts import Cuts
from .distortion import harmonics_start, is_gained
from .frames import Frames, live_samples
from .lateral_spectra import LAGS, LateralSpectra, frame_weights, significant
from .mixing import mixed_traces
from .pair import PairSpectra
from .spectra import cosine_taper
from .structure import Pilot, Structure

FEWEST_TRACES = 5
FEWEST_SAMPLES = 32

_SIGNIFICANT, _FAR_SIGNIFICANT = 2.0, 1.5  # standard deviations by which power, and far correlation, must beat chance
_BROKEN = 0.4  # of the next trace's correlation: reflections that keep less at the longest lag are tested at half of it
_BEYOND_NOISE = 0.35  # but only if they correlate this well there; a mix of nine traces gives 0.25
_LINED_UP = 0.006  # for each trace of coherence: the far correlation that following dips through noise can fake
_BEST = 6  # power of the far correlation by which frequencies are weighted to find the best band
_STRONG = 30.0  # the best band is sought within this ratio of the peak power, where distortion is negligible
_SLACK = 1.4  # times the best band's short-range detail is allowed at any frequency, since both are estimates
_FINER = 0.5  # and the allowance grows as this power of frequency, since shorter waves see finer geology
_MOST_DETAIL = 8.0  # times the far signal. With less far signal than that allows, the rest is smoothed noise
_ALIAS_FILTERED, _QUIET_NYQUIST = 0.42, 0.01  # no signal lies above the first, if the power there is below the second
_DULLING = 3.0  # moving a trace along the dips loses about so much of what correlates there
_SMOOTHED = 0.3  # of the power: so much coherent noise shows lateral smoothing
_PILOT_BAND = (0.3, 0.4)  # over which the pilot fades; dips cannot be measured nearer Nyquist
_TRIAL_TRACES = 200  # on which the first dips are tried
_PILOT_SHARES = (0.02, 0.9)  # of signal: below the first no band is the best, and above the second all are as good
_PILOT_WHITENING = 0.1  # of the peak power is added before the pilot's band is levelled
_PILOT_PERIODS = 1.2  # the pilot filter's reach each way
_MODEL_ERROR = 0.02  # of the independent noise: what interpolation leaves in a scale, however many traces there are
_CORRELATED = 0.7  # of a scale's values count as independent, since the scales overlap
_MOSTLY = 0.1  # of the band must hold that much coherent noise for the data to look smoothed


@dataclass(frozen=True, eq=False)
class Spectra:
    """Mean powers of the balanced traces over some frames, as lateral scales × frequencies, finest scale first.

    `coherent` is the part of `powers` above the noise that is new on every trace, `signals` the part of that which
    is surely signal, and `possible` the part that may be. `far` is the correlation beyond the reach of noise, or 0
    where chance could give as much.
    """

    powers: Floats
    coherent: Floats
    signals: Floats
    possible: Floats
    far: Floats

    @cached_property
    def total(self) -> Floats:
        return np.asarray(self.powers.sum(axis=0))

    @cached_property
    def signal(self) -> Floats:
        return np.asarray(self.signals.sum(axis=0))

    @property
    def noise(self) -> Floats:
        return np.asarray(np.maximum(self.total - self.signal, 1e-9 * self.total))


class Analysis:
    """What some strips of neighbouring traces tell of their data set. A strip is traces × samples.

    Analyses that share a `balance` can be compared. `pair` is the same strips of two data sets with independent noise.
    """

    def __init__(
        self, strips: Sequence[Samples], balance: Balance | None = None, pair: Sequence[Sequence[Samples]] = ()
    ) -> None:
        self.balance = balance or Balance(strips, Frames.suited_to(strips))
        self.frames = self.balance.frames
        self.cuts, self.harmonics = Cuts.find(strips, self.frames), harmonics_start(strips, self.frames)
        self.mixed = mixed_traces(strips)
        self.gained = is_gained(strips, self.frames)
        self.pair: PairSpectra | None = None
        self.across: LateralSpectra | None = None
        self.broken = False
        self._analyse(strips, PairSpectra(self.frames, strips, pair) if pair else None)

    def after_cleaning(self, strips: Sequence[Samples], across: "Analysis") -> "Analysis":
        """Of the same strips, cleaned in the direction `across`. Their cuts and their signal are as they were."""
        other = copy.copy(self)
        other.across = across.lateral
        other._analyse(strips)
        return other

    def _analyse(self, strips: Sequence[Samples], pair: PairSpectra | None = None) -> None:
        # The dips are first sought in the strongest frequencies, then in those that proved most coherent.
        self.pilot = self._pilot(1 / self.balance.gain**2)
        trial = [strip[max(0, len(strip) - _TRIAL_TRACES) // 2 :][:_TRIAL_TRACES] for strip in strips]
        growth = self._measure([strip for strip in trial[:: 1 + len(strips) // 4] if strip.any()] or strips)
        whole = self.spectra(self.lateral.evenly(), 2)
        share = np.minimum(whole.signal / whole.total, _PILOT_SHARES[1]) * self._strength(whole.total)
        if share.max() > _PILOT_SHARES[0]:
            self.pilot = self._pilot(share / (1 - share**2) / (whole.total / whole.total.max() + _PILOT_WHITENING))
        self.pilot = replace(self.pilot, growth=growth)
        self._measure(strips, pair)
        self.pair = pair or self.pair

    def _pilot(self, power: Floats) -> Pilot:
        frequencies = self.frames.frequencies
        power = (power + 1e-9 * power.max()) * np.interp(frequencies, (0, frequencies[2], *_PILOT_BAND), (0, 1, 1, 0))
        period = float(np.clip(np.sqrt(power.sum() / np.sum(power * frequencies**2)), 4, self.frames.length / 3))
        reach = min(round(_PILOT_PERIODS * period), self.frames.length // 2 - 1)
        taps = np.fft.irfft(np.sqrt(power / power.max()))[np.arange(-reach, reach + 1)]
        return Pilot((taps * cosine_taper(len(taps), 0.3)).astype(np.float32), period)

    def follow(self, samples: Samples) -> Structure:
        """Consecutive traces, balanced, with their dips."""
        live = live_samples(samples)
        return Structure(self.balance(samples, live), live, self.pilot)

    def _measure(self, strips: Sequence[Samples], pair: PairSpectra | None = None) -> tuple[float, ...]:
        """Sum the spectra, and return the usual `Level.growth`."""
        self.lateral, growths = LateralSpectra(self.frames, self.mixed), []
        for number, structure in enumerate(map(self.follow, strips)):
            levels, weights = list(structure.levels()), frame_weights(self.frames, structure)
            self.lateral.measure(structure, levels, weights)
            growths.append([level.growth for level in levels])
            if pair:
                pair.measure(number, structure, levels, weights)
        self.broken = self._is_broken()
        return tuple(np.median(growths, axis=0).tolist())

    def _strength(self, total: Floats) -> Floats:
        """1 in the strong band, and falling with the power below it."""
        power = total / self.balance.gain**2
        return np.asarray(np.minimum(1, _STRONG * power / power.max()))

    def ceiling(self, times: Floats) -> float:
        """The frequency above which there is no signal in these frames, however coherent the data are."""
        centre = self.frames.centres @ (times + 1e-30) / np.sum(times + 1e-30)
        return min(float(self.cuts.at(np.array(centre))), self.harmonics)

    def spectra(self, times: Floats, bins: float = 1.0) -> Spectra:
        """Over the frames in these proportions, and smoothed over a number of frequencies."""
        lateral, frequencies = self.lateral, self.frames.frequencies
        powers, widths, looks = lateral.over(times, bins), lateral.widths(times)[:, None], lateral.looks(times, bins)
        independent = widths * lateral.independent_noise(times, bins, powers)
        chance = np.sqrt((_CORRELATED / widths + 1) / looks)
        coherent = independent * significant(powers / independent - 1, _SIGNIFICANT * chance + _MODEL_ERROR)

        measured, chance = self._far(times, bins)
        allowed = (frequencies > 0) & (frequencies < self.ceiling(times))
        total = powers.sum(axis=0)
        floor = self._floor(measured - chance, total)
        far = np.clip(significant(measured, chance) - floor, 0, 1) * allowed
        true = allowed * lateral.unspoilt(times) * (self.across.unspoilt(times) if self.across else 1)
        if self.pair:
            shared = np.minimum(self.pair.signals(times, bins), powers)
            return Spectra(powers, coherent, shared * true, shared, far)

        best = far**_BEST * self._strength(total) + 1e-300
        best /= best.sum()
        detail, usual = (coherent / total) @ best / (far @ best + 1e-9), min(far @ best, 0.99)
        shorter = np.maximum(frequencies / (frequencies @ best), 1)
        sure = detail[:, None] * min(1, _MOST_DETAIL / (detail.sum() + 1e-30)) * _SLACK * shorter**_FINER * far
        # Geology's own far correlation may fall as steeply with frequency as this, and so hide in the error.
        fading = np.minimum(1, usual / ((coherent / total).sum(axis=0) @ best + 1e-9)) ** (shorter - 1)
        possible = detail[:, None] * _SLACK * (np.maximum(measured, 0) + chance) / (fading + 1e-9)
        signals = np.minimum(coherent, sure * total)
        # Smoothed noise puts less into the widest scale than into the next two, so the rest is signal in any case.
        signals[-1] = np.maximum(signals[-1], (coherent[-1] - coherent[-3:-1].sum(axis=0)) * (far > floor))
        return Spectra(powers, coherent, signals * true, np.clip(possible * total, signals, coherent), far)

    def _far(self, times: Floats, bins: float) -> tuple[Floats, Floats]:
        """The correlation beyond the reach of noise, and as much of it as chance could give."""
        correlations, chances = self.lateral.correlations(times, bins)
        # Noise that is coherent over several traces has that many fewer independent values. Each lag stands
        # for 0.75 times as many traces as it is long, on each side.
        near = np.maximum(correlations[:-1] - np.maximum(correlations[-1], 0), 0)
        length = 1 + 1.5 * np.array(LAGS[: len(near)]) @ near
        lag = -2 if self.broken and len(near) else -1
        return correlations[lag], _FAR_SIGNIFICANT * chances[lag] * np.sqrt(length) + _LINED_UP * (length - 1)

    def _floor(self, far: Floats, total: Floats) -> Floats:
        """The far correlation that distortion gives each frequency. It is white, and alone reaches Nyquist."""
        power, top = total / self.balance.gain**2, self.frames.frequencies > _ALIAS_FILTERED
        if power[top].mean() > _QUIET_NYQUIST * power.max():
            return np.zeros_like(power)
        return np.asarray(_DULLING * max(0, float(np.mean((far * power)[top]))) / power)

    def _is_broken(self) -> bool:
        """Whether the reflections are too short for the longest lag, and clearly longer than smoothed noise."""
        times = self.lateral.evenly()
        correlations = self.lateral.correlations(times, 4)[0] * self._strength(self.lateral.over(times, 4).sum(axis=0))
        if len(correlations) < len(LAGS):
            return False
        near, *_, middle, far = correlations[:, correlations[-2:].sum(axis=0).argmax()]
        return bool(middle > _BEYOND_NOISE and far < _BROKEN * near)

    @cached_property
    def looks_smoothed(self) -> bool:
        """Whether much of the noise is coherent, as after mixing or migration."""
        times = self.lateral.evenly()
        spectra = self.spectra(times, 2)
        below = (self.frames.frequencies > 0) & (self.frames.frequencies < min(self.ceiling(times), _PILOT_BAND[1]))
        false = (spectra.coherent.sum(axis=0) - spectra.signal) / spectra.total
        assert self.pilot.growth
        return bool(np.mean(false[below] > _SMOOTHED) > _MOSTLY or self.pilot.growth[1] > 1)


def too_small(strips: Sequence[Samples]) -> str | None:
    """Why signal cannot be told from noise in these strips, or None if it can."""
    if not any(strip.any() for strip in strips):
        return "the traces are all zero or dead"
    if strips[0].shape[1] < FEWEST_SAMPLES:
        return f"traces need at least {FEWEST_SAMPLES} samples, and these have {strips[0].shape[1]}"
    if (most := max(int(strip.any(axis=1).sum()) for strip in strips)) < FEWEST_TRACES:
        return f"at least {FEWEST_TRACES} neighbouring live traces are needed, and there are at most {most}"
    live = [np.flatnonzero(strip.any(axis=1)) for strip in strips]
    if 4 * sum(np.count_nonzero(np.diff(rows) == 1) for rows in live) < sum(map(len, live)):
        return "most live traces have no live neighbour; select the live ones first"
    return None
