"""`enhance`, the other methods and `quality` on many earths whose reflectivity is known.

    python benchmarks/enhancement.py [--earths 96] [--first 1000]

Prints the tables of docs/choosing-a-method.md, and exits with 1 if a claim fails.
Seeds below 1000 were used to tune `enhance` and `quality`. Keep the others for reporting.
"""

import argparse
import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
from earths import DT, NOISES, SNRS, correlation, make_earth
from rivals import fitted_filter, tuned_whitening
from scipy.stats import spearmanr

import seisflow

REPORTED = 1000
METHODS = {
    "enhance": {},
    "vre": {},
    "log_stft": {},
    "wavelet_scale": {},
    "heal": {"spacing": 25, "keep_time": True},
    "whiten": {},
    "spectral_decon": {},
    "decon": {},
    "gabor_decon": {},
    "fx_decon": {},
}
# These assume a minimum-phase wavelet, which the earths do not have. Ranking them last would be too easy.
UNRANKED = ("decon", "gabor_decon")
TUNED, FITTED = "whitening tuned on the truth", "filter fitted to the truth"


def process(samples, methods):
    """Each method's result by way of a flow, the notes of `quality`, and what `enhance` warned of."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "input.npy"), samples)
        steps = {"input": {"module": "read", "path": str(path), "dt": f"{DT} s"}}
        steps |= {name: {"module": name, "input": "input", **METHODS[name]} for name in methods}
        judged = {"module": "quality", "input": list(steps), "against": "reference"}
        done = seisflow.run({"steps": steps | {"judged": judged}}, store=folder)
        results = {name: done.open(name).traces[:] for name in steps}
    return results, done.steps["judged"].notes, done.steps["enhance"].warnings


def trial(earth, methods=METHODS, rivals=((TUNED, tuned_whitening), (FITTED, fitted_filter))):
    results, notes, _ = process(earth.data, methods)
    measures = {row["input"]: row for row in notes["measures"]}
    results |= {name: rival(earth.data, earth.truth) for name, rival in rivals}
    true = {name: correlation(result, earth.truth) for name, result in results.items()}
    near, ranked = earth.near_fault, [name for name in measures if name not in UNRANKED]
    return {
        "snr": earth.snr,
        "colour": earth.colour,
        "true": true,
        "at faults": {name: correlation(y[near], earth.truth[near]) for name, y in results.items() if near.any()},
        "snr error": measures["input"]["snr_db"] - earth.snr,
        "score error": max(abs(row["score"] - true[name]) for name, row in measures.items()),
        "ranking": spearmanr([(measures[name]["score"], true[name]) for name in ranked]).statistic,
    }


def sees_only_noise(earth):
    """Whether, given an earth's noise alone, no method has a usable band and `enhance` says so."""
    _, notes, warnings = process(earth.noise.astype(np.float32), ("enhance", "heal", "fx_decon", "vre"))
    return all(row["high_hz"] is None for row in notes["measures"]) and "no usable band" in "".join(warnings)


def claims(trials, lead=0.07):
    """Each claim, what was measured, and whether it holds."""

    def leads(name):
        return np.array([trial["true"]["enhance"] - trial["true"][name] for trial in trials])

    others = [name for name in trials[0]["true"] if name in METHODS and name != "enhance"]
    best = min(others, key=lambda name: leads(name).mean())
    wins = int(np.sum(np.min([leads(name) for name in others], axis=0) > 0))
    errors, rankings, scores = (np.array([t[key] for t in trials]) for key in ("snr error", "ranking", "score error"))
    return [
        (
            f"`enhance` beats {TUNED} by {lead} on average",
            f"by {leads(TUNED).mean():.3f}; ahead on {np.sum(leads(TUNED) > 0)} of {len(trials)} earths",
            leads(TUNED).mean() >= lead,
        ),
        (
            "it beats each other method",
            f"the best, `{best}`, by {leads(best).mean():.3f}; first on {wins} of {len(trials)} earths",
            leads(best).mean() > 0,
        ),
        ("it is never worse than its input", f"least gain {leads('input').min():.3f}", leads("input").min() >= 0),
        (
            "`quality` finds the signal-to-noise ratio within 2 dB",
            f"errors from {errors.min():+.1f} to {errors.max():+.1f} dB",
            np.abs(errors).max() <= 2,
        ),
        (
            "its ranking agrees with the truth's, at a mean rank correlation of 0.8",
            f"{rankings.mean():.2f}, least {rankings.min():.2f}; an earth's worst score is off by {scores.mean():.3f} "
            "on average",
            rankings.mean() >= 0.8,
        ),
    ]


def print_table(rows):
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("| " + " | ".join(row) + " |")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--earths", type=int, default=96)
    parser.add_argument("--first", type=int, default=REPORTED, help="the first seed")
    options = parser.parse_args()
    logging.getLogger("seisflow").setLevel(logging.ERROR)
    seeds = range(options.first, options.first + options.earths)
    trials = [trial(make_earth(seed)) for seed in seeds]

    columns = {f"{snr:g} dB": [t["true"] for t in trials if t["snr"] == snr] for snr in SNRS[::-1]}
    columns |= {"all": [t["true"] for t in trials], "at faults": [t["at faults"] for t in trials if t["at faults"]]}
    means = {
        name: {title: np.mean([scores[name] for scores in column]) for title, column in columns.items() if column}
        for name in trials[0]["true"]
    }
    order = sorted(means, key=lambda name: -means[name]["all"])
    print(f"Correlation with the true reflectivity, seeds {seeds[0]} to {seeds[-1]}\n")
    print_table([["", *means["input"]], *([name, *(f"{v:.3f}" for v in means[name].values())] for name in order)])

    quiet = [sees_only_noise(make_earth(seed, colour=colour)) for seed in seeds[:4] for colour in NOISES]
    checked = [
        *claims(trials),
        ("on pure noise there is no usable band, and `enhance` says so", f"{sum(quiet)} of {len(quiet)}", all(quiet)),
    ]
    print_table([["claim", "measured", "holds"], *([claim, got, "yes" if ok else "NO"] for claim, got, ok in checked)])
    return 0 if all(ok for _, _, ok in checked) else 1


if __name__ == "__main__":
    sys.exit(main())
