"""Applying the gains of `enhance`, and holding back wherever the traces at hand do not bear them out."""

import math

import numpy as np

from seisflow.authoring import Axes, Samples

from .._numerics import structure
from .._numerics.balance import Balance
from .._numerics.cells import TINY, cell_sums, eroded, geometric_mean, smoothed_cells, trust
from .._numerics.frames import across, along, live_samples, mute
from .._numerics.repair import Repair
from .._numerics.spectra import cosine_taper
from .._numerics.structure import Pilot, Structure
from .._numerics.time_variant import TimeVariantFilter
from ._enhance_design import Choice

_SHORTEST_MUTE = 3  # zeros in a row that stay zero; fewer are dropouts, and are filled
_ALONE = (0.25, 0.55)  # a trace's weight in its own widest mean, over which it comes to be filtered alone
_TESTED_LEVEL = 3  # the mean of 31 traces, which keeps a twentieth of independent noise
_CONTINUOUS = (0.11, 0.22)  # the share of power that it must keep for none, and for all, of the change to be made
_CONTINUITY_TRACES, _CONTINUITY_CELLS = 10, 4  # each side

_MOST_GROWTH = 10 ** (2.5 / 10)  # of the power in any box; 3 dB in larger windows then holds with a margin
_BOX_TRACES, _EASE_TRACES = 7, 2  # each side
_BOX_PERIODS, _LONGEST_BOX = 12, 0.36  # periods, and at most so many seconds

_BURST = 12.0  # times the usual energy above the band: only a splice, a spike or a clipped peak gives that
_FAINT_BURST = 0.02  # of the balanced energy, for a like band; a fainter burst is harmless however much it gains
_ABOVE = (1.15, 0.44)  # that band begins so far above the highest frequency lifted, or at the latter
_USUAL_CELLS = 8  # each side: the window that sets those energies

_AT_ONCE = 1 << 20  # samples, with the halo
_MARGIN = 2 * _BOX_TRACES + _EASE_TRACES
HALO = structure.HALO + 1 + _MARGIN


class Enhancer:
    """The chosen filters, for traces that begin `lead` samples before those that were analysed."""

    def __init__(
        self, choices: list[Choice], balance: Balance, pilot: Pilot, repair: Repair | None, axes: Axes, lead: float
    ) -> None:
        self.balance, self.pilot, self.repair = balance, pilot, repair
        n_samples, nodes = axes.n_samples, lead + np.array([choice.sample for choice in choices])
        gains = np.stack([np.vstack([choice.gains, choice.alone]) for choice in choices], axis=1)
        lifted = balance.frames.frequencies[(gains > 1).any(axis=(0, 1))]
        self.above = _high_pass(min(_ABOVE[0] * lifted[-1], _ABOVE[1]), pilot.cell) if len(lifted) else None
        gains /= balance.gain
        # A scale is the difference of two means, so each mean takes the difference of two scales' filters.
        gains[:-1] = np.diff(gains[:-1], axis=0, prepend=0)
        lags = np.arange(-balance.reach, balance.reach + 1)
        taps = np.fft.irfft(gains)[..., lags] * cosine_taper(len(lags), 0.25)
        *self.filters, self.alone = (TimeVariantFilter(rows, balance.reach, nodes, n_samples) for rows in taps)
        self.kept = np.interp(np.arange(n_samples), nodes, [choice.kept for choice in choices]).astype(np.float32)
        cells = (np.arange(-(-n_samples // pilot.cell)) + 0.5) * pilot.cell
        self.presence = np.interp(cells, nodes, [choice.presence for choice in choices]).astype(np.float32)
        self.box_cells = max(1, int((min(_BOX_PERIODS * pilot.period, _LONGEST_BOX / axes.dt) / pilot.cell - 1) / 2))

    def __call__(self, samples: Samples, core: slice) -> Samples:
        """The traces `core` of some consecutive ones."""
        result = np.empty_like(samples[core])
        parts = -(-len(result) // max(2 * HALO, _AT_ONCE // samples.shape[1] - 2 * HALO))
        for part in range(parts):
            start, stop = (core.start + len(result) * edge // parts for edge in (part, part + 1))
            first = max(0, start - HALO)
            done = self._enhanced(samples[first : stop + HALO], slice(start - first, stop - first))
            np.multiply(done, np.float32(self.balance.scale), out=result[start - core.start : stop - core.start])
        return result

    def _enhanced(self, delivered: Samples, core: slice) -> Samples:
        """In the scale of the balance."""
        samples, live = self.repair(delivered) if self.repair else delivered, live_samples(delivered)
        scaled = self.balance.scaled(samples, live)
        dips = Structure(self.balance.whitened(scaled, live), live, self.pilot)
        near = slice(max(0, core.start - _MARGIN), core.stop + _MARGIN)
        result = self.filters[0](dips.samples[near])
        for number, (level, shaping) in enumerate(zip(dips.levels(), self.filters[1:], strict=True)):
            result += shaping(level.samples[near])
            if number == _TESTED_LEVEL:
                belief = _continuity(dips, level.samples) * self.presence
        # Where the means took in few traces their noise is still there, and must not get their gain.
        dips.add(result, self.alone(dips.samples[near]) - result, _ramp(level.own[near], _ALONE))
        if self.above is not None:
            # The widest mean carries a splice to traces on which it is too faint to be found.
            belief *= np.minimum(*(_unbroken(dips, values, self.above) for values in (dips.samples, level.samples)))

        kept, change = scaled[near] * self.kept, np.zeros_like(result)
        result -= kept
        dips.add(change, mute(result, live[near]), belief[near])
        dips.add(kept, change, _within_limit(scaled[near], kept, change, dips.cell, self.box_cells))
        inner = kept[core.start - near.start : core.stop - near.start]
        return mute(inner, live_samples(delivered[core], _SHORTEST_MUTE))


def _ramp(values: Samples, ends: tuple[float, float]) -> Samples:
    return np.clip((values - np.float32(ends[0])) / np.float32(ends[1] - ends[0]), 0, 1)


def _continuity(dips: Structure, mean: Samples) -> Samples:
    """By cell: 0 where a wide mean keeps no more than it would of noise, which smoothing would make into folds."""
    guide = along(mean, dips.pilot.taps)
    # Every cell has about the same say, or a strong reflection would vouch for the noise beside it.
    weights = 1 / (smoothed_cells(dips.energy, _CONTINUITY_TRACES // 2, 1) + TINY)
    energies = np.stack([dips.products(guide, guide), dips.energy]) * weights
    kept, whole = smoothed_cells(energies, _CONTINUITY_TRACES, _CONTINUITY_CELLS)
    return _ramp(kept / (whole + TINY), _CONTINUOUS)


def _high_pass(corner: float, cell: int) -> Samples:
    lags = np.arange(-(reach := max(8, math.ceil(1.5 * cell))), reach + 1)
    return np.asarray(((lags == 0) - 2 * corner * np.sinc(2 * corner * lags)) * np.hanning(2 * reach + 1), np.float32)


def _unbroken(dips: Structure, samples: Samples, high_pass: Samples) -> Samples:
    """By cell: 0 round a break in the traces. It holds every frequency, so the boost would make it ring."""
    above = along(samples, high_pass)
    energies = smoothed_cells(np.stack([dips.products(above, above), dips.products(samples, samples)]), 1, 0)
    usual, whole = geometric_mean(energies, (dips.energy > 0).astype(np.float32), 0, _USUAL_CELLS)
    floor = np.float32(_FAINT_BURST * np.sum(high_pass**2)) * whole
    return eroded(trust(energies[0], np.float32(_BURST) * usual + floor), 0, 1)


def _within_limit(plain: Samples, kept: Samples, change: Samples, cell: int, box_cells: int) -> Samples:
    """By cell, the greatest α ≤ 1 with which kept + α · change is not too loud in any box that holds the cell."""
    sums = np.stack(
        [cell_sums(*pair, cell) for pair in ((change, change), (kept, change), (plain, plain), (kept, kept))]
    )
    boxed = along(across(sums, np.ones(2 * _BOX_TRACES + 1, np.float32)), np.ones(2 * box_cells + 1, np.float32))
    size, lean, before, left = boxed.astype(np.float64)
    size, room = size + 1e-300, np.maximum(_MOST_GROWTH * before - left, 0)
    most = np.where(size > 1e-200, np.minimum((np.sqrt(lean**2 + size * room) - lean) / size, 1), 1)
    shortfall = 1 - eroded(most.astype(np.float32), _BOX_TRACES, box_cells)
    return 1 - np.maximum(smoothed_cells(shortfall, _EASE_TRACES, 1), shortfall)
