"""`enhance` on real sections that are taken as the truth, narrowed in band, given noise and delivered.

    SEISFLOW_TEST_DATA=FOLDER python benchmarks/real_sections.py [--first 1000]

Prints the table of docs/choosing-a-method.md. The rival's filter is fitted to the truth, which `enhance` never sees.
Its structure-oriented mean needs the package pyseistr; without it that column is left out.
"""

import argparse
import os
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from delivery import deliver, filtered
from earths import DT, correlation
from enhancement import REPORTED, print_table
from rivals import fitted_filter
from scipy.ndimage import uniform_filter1d

import seisflow
from seisflow.modules import enhance

TRACES, SAMPLES = 200, 400
SECTIONS = {"f3_inline362.sgy": (40, 60), "penobscot_xl1155.sgy": (200, 450), "31_81_PR.SGY": (200, 450)}
"""Each with the range of first samples that keeps a piece below the mute and above the deep noise."""

DELIVERIES = ((), ("mixed",), ("migrated", "cut", "AGC"), ("cut", "clipped", "8 bits"))
NARROWINGS = (
    lambda f, corner: np.exp(-((f / (1.15 * corner)) ** 2)),
    lambda f, corner: np.exp(-1.5 * f / corner),
    lambda f, corner: 1 / np.sqrt(1 + (f / corner) ** 8),
)


def pieces(first):
    """The truth, its narrowed signal, noise and a seed: each section at 6 and at 15 dB, narrowed in each way."""
    for number, (name, starts) in enumerate(SECTIONS.items()):
        section = seisflow.open(Path(os.environ["SEISFLOW_TEST_DATA"], "field", name)).traces[:]
        for seed in range(first + 6 * number, first + 6 * number + 6):
            rng = np.random.default_rng(seed)
            left, top, corner = rng.integers(70, len(section) - TRACES - 30), rng.integers(*starts), rng.uniform(22, 38)
            truth = np.float64(section[left : left + TRACES, top : top + SAMPLES])
            truth /= np.sqrt(uniform_filter1d(np.mean(truth**2, axis=0), 150))
            signal = filtered(truth, lambda f, seed=seed, corner=corner: NARROWINGS[seed % 3](f, corner))
            yield truth, signal / signal.std(), rng.standard_normal(truth.shape) * 10 ** (-(6, 15)[seed % 2] / 20), seed


def structure_oriented(data, truth):
    """The best of three widths of pyseistr's mean along the dips, each followed by the filter fitted to the truth."""
    from pyseistr import dip2dc, somean2dc

    section = np.asfortranarray(data.T / data.std())
    dips = dip2dc(section, rect=[20, 10, 1], verb=0)
    means = (
        somean2dc(section, dips, radius, 2, 0.01, verb=0).reshape(section.shape, order="F").T for radius in (2, 4, 8)
    )
    return max((fitted_filter(mean, truth) for mean in means), key=lambda result: correlation(result, truth))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=REPORTED, help="the first seed")
    warnings.simplefilter("ignore", UserWarning)
    methods = {
        "input": lambda data, _: data,
        "`enhance`": lambda data, _: enhance(data, DT),
        "fitted filter": fitted_filter,
    }
    if find_spec("pyseistr"):
        methods["mean along dips, then fitted filter"] = structure_oriented
    rows, cases = [["delivery", *methods]], list(pieces(parser.parse_args().first))
    for steps in DELIVERIES:
        delivered = [(deliver(signal, noise, steps, seed, width=5), truth) for truth, signal, noise, seed in cases]
        scores = [np.mean([correlation(method(*case), case[1]) for case in delivered]) for method in methods.values()]
        rows.append([", ".join(steps) or "noise only", *(f"{score:.3f}" for score in scores)])
    print_table(rows)


if __name__ == "__main__":
    main()
