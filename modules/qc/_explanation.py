"""How much of a processed section is the reference's signal, how much its noise, and how much neither.

Processing can fake coherence, so signal is measured on the reference alone. Then a processed trace is fitted, at each
frequency, as a sum of the reference's traces round it. The weights carry the reference's signal and noise over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import Floats, Integers, Samples

from .._numerics.balance import Balance
from .._numerics.filtering import fast_length
from .._numerics.frames import Frames, live_samples
from .._numerics.lateral_spectra import frame_weights
from .._numerics.signal_noise import Analysis
from .._numerics.spectra import cosine_taper, padded_spectra
from .._numerics.structure import Structure

Complex = NDArray[np.complexfloating[Any, Any]]

FEWEST_ROWS = 40  # frames of traces, in a window
# The terms of the fit, in order: the trace; neighbours and means of them, moved along the dips, from each side;
# the trace's next two frequencies, which stand for a filter or gain that changes within a frame; plain neighbours.
_GROUPS = (range(1, 2), range(2, 3), range(3, 4), range(4, 8), range(8, 16))
_FARTHEST, _FARTHEST_LEVEL = 24, 2  # the last mean is that of 15 traces, taken from so far away
_NOISE_PASSED = np.array([1.0, *(1 / len(group) for group in (*_GROUPS, range(12)) for _ in range(2))])
_BROAD = 3.0  # frequencies
_NEAR, _FOLLOWED = 7, len(_NOISE_PASSED)  # terms within three traces, and all that follow the dips
_PLAIN = (*range(-7, 0), *range(1, 8))


@dataclass(frozen=True, eq=False)
class Parts:
    """One input in one window. Spectra are mean powers in the input's own scale, by frequency.

    `matched` is the cross-spectrum with a reflectivity of unit power, and `agreement` the phase against the
    reference, weighted by how well it is known. `rows` is the amount of data behind them.
    """

    total: Floats
    signal: Floats
    noise: Floats
    unexplained: Floats
    matched: Floats
    agreement: Complex
    lag: int
    gain_scatter: float
    traces_mixed: float
    rows: float


class Reference:
    """Strips of the reference, ready to explain the same strips of any input. `windows` lists frame numbers."""

    def __init__(
        self,
        strips: Sequence[Samples],
        beside: Sequence[Sequence[Samples]],
        frames: Frames,
        windows: list[Integers],
        pair: Sequence[Sequence[Samples]] = (),
    ) -> None:
        self.strips, self.frames = strips, frames
        self.is_filtered = _FilterTest(np.concatenate(strips))
        self.analysis = Analysis(strips, Balance(strips, frames), pair)
        structures = [self.analysis.follow(strip) for strip in strips]
        self.balanced = np.concatenate([structure.samples for structure in structures])
        weights = np.concatenate([frame_weights(frames, structure) for structure in structures])
        count = _FOLLOWED + 2 + len(_PLAIN) + 3 * len(beside[0])
        self.windows = [_Window(self.analysis, chosen, weights[:, chosen], count) for chosen in windows]
        first = 0
        for structure, sides in zip(structures, beside, strict=True):
            for number, term in enumerate(self._terms(structure, sides)):
                for window in self.windows:
                    window.put(number, first, term)
            first += len(structure.samples)
        for window in self.windows:
            window.prepare()

    def _terms(self, structure: Structure, sides: Sequence[Samples]) -> Iterator[Complex]:
        centre = self.frames.spectra(structure.samples)
        yield centre
        wide = [level.samples for level in structure.levels()][_FARTHEST_LEVEL]  # which also corrects the dips
        for samples, group in (*((structure.samples, group) for group in _GROUPS), (wide, [_FARTHEST])):
            yield from map(self.frames.spectra, _neighbours(structure, samples, group))
        yield np.concatenate([centre[..., 1:2].conj(), centre[..., :-1]], axis=-1)
        yield np.concatenate([centre[..., 1:], centre[..., -2:-1].conj()], axis=-1)
        yield from (_moved(centre, rows) for rows in _PLAIN)
        for side in sides:
            spectra = self.frames.spectra(self.analysis.balance(side, live_samples(side)))
            yield from (_moved(spectra, rows) for rows in (-1, 0, 1))

    def explain(self, strips: Sequence[Samples]) -> list[Parts | None]:
        """For each window; None where the reference has too little that is live."""
        # With its own balance, whatever smooth filter it has had is mostly undone before the frames are cut.
        balance = Balance(strips, self.frames)
        balanced = np.concatenate([balance(strip, live_samples(strip)) for strip in strips])
        stationary = self.is_filtered(np.concatenate(strips))
        parts: list[Parts | None] = []
        for window in self.windows:
            if window.rows < FEWEST_ROWS:
                parts.append(None)
                continue
            starts = self.frames.starts[window.frames]
            lag = _lag(self.balanced, balanced, slice(starts[0], starts[-1] + self.frames.length))
            moved = np.roll(np.pad(balanced, ((0, 0), (0, abs(lag)))), -lag, axis=1)
            parts.append(window.explain(self.frames.spectra(moved, window.frames), balance, lag, stationary))
        return parts


def _neighbours(structure: Structure, samples: Samples, distances: Sequence[int]) -> list[Samples]:
    """The means of the traces at some distances behind, and ahead. Where one is missing, its opposite stands in."""
    sums, share = [np.zeros_like(structure.samples) for _ in range(2)], np.float32(1 / len(distances))
    for rows in distances:
        (behind, has_behind), (ahead, has_ahead) = (structure.difference(samples, r) for r in (-rows, rows))
        for total, own, has_own, other, has_other in (
            (sums[0], behind, has_behind, ahead, has_ahead),
            (sums[1], ahead, has_ahead, behind, has_behind),
        ):
            structure.add(total, samples + own, has_own * share)
            structure.add(total, samples + other, np.where(has_own, 0, has_other) * share)
    return sums


def _moved(spectra: Complex, rows: int) -> Complex:
    """The trace `rows` further on; past the end of the strip, the one as far back."""
    own = np.arange(len(spectra))
    inside = (own + rows >= 0) & (own + rows < len(own))
    return np.take(spectra, np.where(inside, own + rows, own - rows), axis=0, mode="wrap")


class _FilterTest:
    """Whether some traces are the reference under one filter, however long. Frames are too short to tell."""

    def __init__(self, reference: Samples) -> None:
        before = reference / (np.abs(reference).max() or 1)
        self.size = 2 * fast_length(reference.shape[1])
        self.spectra, self.taper = padded_spectra(before, self.size), cosine_taper(before.shape[1]).astype(np.float32)
        # It is sought in the steps from trace to trace: traces that are all alike would fit any process.
        steps = padded_spectra(np.diff(before, axis=0) * self.taper, self.size)
        self.inverse = steps.conj() / ((np.abs(steps) ** 2).sum(axis=0) + 1e-20)

    def __call__(self, other: Samples) -> bool:
        n, after = other.shape[1], other / (np.abs(other).max() or 1)
        response = (padded_spectra(np.diff(after, axis=0) * self.taper, self.size) * self.inverse).sum(axis=0)
        inner = np.s_[:, n // 8 : n - n // 8]
        misfit = np.fft.irfft(self.spectra * response, norm="ortho")[inner] - after[inner]
        return bool(np.sum(misfit**2) < 2e-3 * np.sum(after[inner] ** 2))


def _lag(reference: Samples, other: Samples, span: slice) -> int:
    """How many samples later `other` is, by the envelope of the cross-correlation, which no phase change moves."""
    reach = int(span.stop - span.start) // 3
    size = fast_length(4 * reach + 4)
    cross = (padded_spectra(other[:, span], size) * padded_spectra(reference[:, span], size).conj()).sum(
        axis=0, dtype=complex
    )
    lags = np.arange(-reach, reach + 1)
    envelope = np.abs(np.fft.ifft(cross, size))[lags] * (1 - 0.2 * np.abs(lags) / reach)  # in doubt, the least lag
    return int(lags[envelope.argmax()]) if envelope.any() else 0


def _products(one: Complex, other: Complex, emphasis: Floats) -> Floats:
    """Σ emphasis · Re(one · other*) over the frequencies, for each row."""
    most = emphasis.max()
    parts = (emphasis / most).astype(np.float32) @ (one.view(np.float32) * other.view(np.float32))
    return np.asarray(most * np.add(parts[::2], parts[1::2], dtype=float))


class _Window:
    """The reference's terms in some frames, as frequencies × terms × (traces and frames)."""

    def __init__(self, analysis: Analysis, frames: Integers, weights: Floats, terms: int) -> None:
        self.frames, self.balance, self.rows = frames, analysis.balance, float(weights.sum())
        self.roots = np.sqrt(weights / (self.rows or 1)).astype(np.float32)
        self.terms = np.zeros((len(analysis.frames.frequencies), terms, weights.size), np.complex64)
        times = np.isin(np.arange(len(analysis.frames.starts)), frames).astype(float)
        # The far correlation takes more data to measure than the powers do, so its verdict comes from a wider band.
        fine, broad = analysis.spectra(times), analysis.spectra(times, _BROAD)
        coherent = fine.coherent.sum(axis=0)
        self.signal = fine.signal if analysis.pair else coherent * broad.signal / (broad.coherent.sum(axis=0) + 1e-300)
        self.noise = np.maximum(fine.total - self.signal, 1e-9 * fine.total)
        self.coherent_noise = np.clip(coherent - self.signal, 0, self.noise)

    def _as_rows(self, spectra: Complex, first: int = 0) -> Complex:
        return (spectra * self.roots[first : first + len(spectra), :, None]).reshape(-1, spectra.shape[-1]).T

    def put(self, term: int, first: int, spectra: Complex) -> None:
        rows = self._as_rows(spectra[:, self.frames], first)
        self.terms[:, term, first * len(self.frames) :][:, : rows.shape[1]] = rows

    def prepare(self) -> None:
        self.gram = np.array([terms.conj() @ terms.T for terms in self.terms], complex)
        self.gram += (3e-6 * self.gram[:, :1, :1].real + 1e-30) * np.eye(self.gram.shape[1])
        self.inverses: dict[int, Complex] = {}
        # What each term shares with the trace's signal. Smoothed noise adds to what it shares with the trace, so
        # that is held to the signal's own correlation, which the cleanest frequencies show.
        shared, best = self.gram[:, 0, :_FOLLOWED], (self.signal / (self.signal + self.noise)) ** 6 + 1e-300
        lasting = np.average(np.minimum(np.abs(shared) / (self.signal[:, None] + 1e-30), 1), axis=0, weights=best)
        self.shared = shared * np.minimum(1, self.signal[:, None] * lasting / (np.abs(shared) + 1e-300))

    def _fit(self, cross: Complex, terms: int) -> tuple[Complex, Floats]:
        """The weights of the first few terms, and the power that they explain."""
        if terms not in self.inverses:
            self.inverses[terms] = np.linalg.inv(self.gram[:, :terms, :terms])
        weights = (self.inverses[terms] @ cross[:, :terms, None])[..., 0]
        return weights, (weights.conj() * cross[:, :terms]).real.sum(axis=1)

    def _cross(self, rows: Complex, gains: Floats, terms: int | None = None) -> Complex:
        """What the first few terms share with the rows, once those are divided by their gains."""
        conjugates = (rows.view(np.float32) * np.outer(1 / gains, (1, -1)).astype(np.float32).ravel()).view(rows.dtype)
        return np.asarray((self.terms[:, :terms] @ conjugates[..., None])[..., 0].conj(), complex)

    def _local_gains(self, rows: Complex, emphasis: Floats) -> tuple[Floats, Complex, float]:
        """The gain of each frame of each trace against the best filter of the reference.

        With them come their `_cross`, and their scatter in dB.
        """
        every, none = self.gram.shape[1], np.ones(rows.shape[1])
        plain, power = self._cross(rows, none), _products(rows, rows, emphasis)
        direct, energy = self._regained(rows, plain, every, emphasis)
        # A filter with all its terms can mimic a change of gain, and one with few misses steep events: try both.
        gradual, _ = self._regained(rows, plain, _NEAR, emphasis)
        for terms in (_NEAR, _FOLLOWED, every):
            gradual, _ = self._regained(rows, self._cross(rows, gradual, terms), terms, emphasis)

        def left_over(trial: tuple[Floats, Complex]) -> float:
            gains, cross = trial
            return float(1 - emphasis @ self._fit(cross, every)[1] / (power @ gains**-2 or 1))

        trials = [(none, plain), *((gains, self._cross(rows, gains)) for gains in (direct, gradual))]
        gains, cross = min(trials, key=left_over)
        say, level = np.minimum(energy, energy.mean()) + 1e-300, 20 * np.log10(gains)
        return gains, cross, float(np.sqrt(np.average((level - np.average(level, weights=say)) ** 2, weights=say)))

    def _regained(self, rows: Complex, cross: Complex, terms: int, emphasis: Floats) -> tuple[Floats, Floats]:
        """Better gains, against the filter that fits under those of `cross`; and the energy that it gives each row."""
        weights, _ = self._fit(cross, terms)
        fitted = (weights[:, None].astype(np.complex64) @ self.terms[:, :terms])[:, 0]
        energy = _products(fitted, fitted, emphasis)
        faint = 0.02 * energy.mean() + 1e-300
        return np.clip((_products(rows, fitted, emphasis) + faint) / (energy + faint), 0.05, 20), energy

    def explain(self, spectra: Complex, balance: Balance, lag: int, stationary: bool) -> Parts:
        rows = np.ascontiguousarray(self._as_rows(spectra), np.complex64)
        gains, cross, scatter = self._local_gains(rows, balance.gain**-2)
        total = np.abs(rows) ** 2 @ gains**-2
        weights, followed = self._fit(cross, _FOLLOWED)
        within, linear = (self._fit(cross, terms)[1] for terms in (_FOLLOWED + 2, self.gram.shape[1]))
        # Each term also explains a little by chance.
        chance = np.maximum(total - linear, 0) / max(self.rows - self.gram.shape[1], 0.1 * self.rows)
        unexplained = np.minimum(chance * self.rows, total)

        signal, noise = self.signal, self.noise
        matched = np.sum(weights * self.shared, axis=1) / np.sqrt(signal + 1e-300)
        passed = np.abs(weights) ** 2 @ _NOISE_PASSED
        blurred = np.maximum(within - followed - 2 * chance, 0)
        own_signal = np.minimum(np.abs(matched) ** 2 + blurred * signal / (signal + noise), total)
        # Coherent noise goes through a lateral filter much as the data as a whole do.
        own_noise = (noise - self.coherent_noise) * passed + self.coherent_noise * followed / (signal + noise)
        own_noise += blurred * noise / (signal + noise) + np.maximum(total - within, 0)

        if stationary:
            # A filter scales signal and noise alike. Only in its stop bands is there nothing but leakage.
            passes = within > total / 2
            own_signal = np.where(passes, total * signal / (signal + noise), own_signal)
            own_noise = np.where(passes, total * noise / (signal + noise), own_noise)

        coherence = np.abs(cross[:, 0]) ** 2 / (total * self.gram[:, 0, 0].real + 1e-300)
        certainty = coherence / (1.05 - coherence) * np.minimum(1, 1e3 * total / (total.max() + 1e-300))
        delay = np.exp(-2j * np.pi * balance.frames.frequencies * lag)
        size = balance.scale / balance.gain
        mixed = np.abs(weights.sum(axis=1)) ** 2 / (passed + 1e-300)
        return Parts(
            total=total * size**2,
            signal=own_signal * size**2,
            noise=own_noise * size**2,
            unexplained=unexplained * size**2,
            matched=(matched * delay).real * size,
            agreement=np.exp(1j * np.angle(cross[:, 0])) * certainty,
            lag=lag,
            gain_scatter=scatter,
            traces_mixed=float(np.exp(np.average(np.log(np.clip(mixed, 1, 64)), weights=followed * size**2 + 1e-300))),
            rows=self.rows,
        )
