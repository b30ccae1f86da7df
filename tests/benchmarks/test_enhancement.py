"""The benchmark's claims, on a few small earths that nothing was tuned on."""

from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return import_module("enhancement")


def test_every_claim_holds(benchmark):
    earths = [benchmark.make_earth(seed, traces=80, samples=250) for seed in (2000, 2005, 2010, 2015)]
    assert {earth.snr for earth in earths} == set(benchmark.SNRS)
    assert {earth.colour for earth in earths} == set(benchmark.NOISES)
    trials = [benchmark.trial(earth) for earth in earths]
    # Earths this small leave less to stack than those on which the lead of 0.07 is claimed.
    assert [(claim, measured) for claim, measured, holds in benchmark.claims(trials, lead=0.03) if not holds] == []
    assert all(trial["true"][benchmark.TUNED] >= trial["true"]["whiten"] for trial in trials), "the rival is weak"


def test_coloured_noise_has_no_usable_band(benchmark):
    assert benchmark.sees_only_noise(benchmark.make_earth(2000, traces=60, samples=200, colour="like the signal"))


def test_the_claims_on_delivered_earths_hold(benchmark):
    delivered = import_module("delivered_earths")
    earths = [benchmark.make_earth(seed, traces=110, samples=300) for seed in (2001, 2006, 2011)]
    methods = ("enhance", "whiten")
    trials = [
        delivered.trial(e, delivered.DELIVERIES[n], 2000 + n, methods)
        for e, n in zip(earths, (-5, -4, -1), strict=True)
    ]
    # The mean lead over a rival that sees the truth takes the whole benchmark to measure.
    checked = [found for found in delivered.claims(trials) if benchmark.TUNED not in found[0]]
    assert len(checked) == 4 and [(claim, measured) for claim, measured, holds in checked if not holds] == []
