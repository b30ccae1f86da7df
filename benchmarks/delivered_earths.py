"""`enhance`, the score and the advice of `seisflow compare`, on earths as processors deliver them.

    python benchmarks/delivered_earths.py [--lines 4] [--volumes 1] [--first 1000]

Prints the tables of docs/choosing-a-method.md, and exits with 1 if a claim fails.
Seeds below 1000 were used for tuning. Keep the others for reporting.
"""

import argparse
import logging
import sys

import numpy as np
from delivery import DELIVERIES, deliver
from earths import correlation, make_earth, make_volume
from enhancement import REPORTED, TUNED, print_table, process
from rivals import tuned_whitening

from seisflow.modules.qc._compare import METHODS
from seisflow.modules.qc._verdict import verdict

CLEAR = 0.02  # a true change beyond the score's stated error


def trial(earth, steps, seed, methods=tuple(METHODS)):
    data = deliver(earth.signal, earth.noise, steps, seed)
    results, notes, _ = process(data, methods)
    flat = results["input"]
    truth = earth.truth.reshape(flat.shape) * (flat != 0 if "muted" in steps else 1)
    true = {name: correlation(y, truth) for name, y in (results | {TUNED: tuned_whitening(flat, truth)}).items()}
    scores = {row["input"]: row["score"] for row in notes["measures"]}
    return {
        "steps": steps,
        "volume": data.ndim == 3,
        "true": true,
        "gains": {name: (scores[name] - scores["input"], true[name] - true["input"]) for name in methods},
        "recommended": verdict(notes["measures"], notes.get("by window", notes["measures"]), False, notes).method,
    }


def claims(trials):
    """Each claim, what was measured, and whether it holds."""
    own = np.array([t["gains"]["enhance"] for t in trials])
    every = np.array([pair for t in trials for pair in t["gains"].values()])
    clear = every[np.abs(every[:, 1]) > CLEAR]
    leads = np.array([t["true"]["enhance"] - t["true"][TUNED] for t in trials])
    advised = [t["gains"][t["recommended"]][1] for t in trials if t["recommended"]]

    def right(gains):
        return np.mean(gains[:, 0] * gains[:, 1] > 0)

    def error(gains):
        return np.mean(np.abs(gains[:, 0] - gains[:, 1]))

    return [
        ("`enhance` is never worse than its input", f"least gain {own[:, 1].min():.3f}", own[:, 1].min() >= 0),
        (
            f"it leads {TUNED} by 0.02 on average",
            f"by {leads.mean():.3f}; ahead on {np.sum(leads > 0)} of {len(trials)}",
            leads.mean() >= 0.02,
        ),
        (
            "the gain predicted for it has the right sign in 95% of cases",
            f"{right(own):.0%}; for all methods {right(every):.0%}, or {right(clear):.0%} where the true change is "
            f"over {CLEAR}",
            right(own) >= 0.95,
        ),
        (
            "the predicted gain is off by less than 0.04 on average",
            f"{error(own):.3f}; for all methods {error(every):.3f}",
            max(error(own), error(every)) < 0.04,
        ),
        (
            "`compare` recommends nothing that loses more than 0.005",
            f"{len(advised)} recommendations, of which the worst gains {min(advised, default=0):.3f}",
            min(advised, default=0) >= -0.005,
        ),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=4, help="for each delivery")
    parser.add_argument("--volumes", type=int, default=1, help="for each delivery")
    parser.add_argument("--first", type=int, default=REPORTED, help="the first seed")
    options = parser.parse_args()
    logging.getLogger("seisflow").setLevel(logging.ERROR)
    makers = [make_earth] * options.lines + [make_volume] * options.volumes
    cases = [(steps, make) for steps in DELIVERIES for make in makers]
    trials = [trial(make(seed), steps, seed) for seed, (steps, make) in enumerate(cases, options.first)]

    def row(name, chosen):
        cells = []
        for volume in (False, True):
            group = [t["true"] for t in chosen if t["volume"] == volume]
            cells += [
                f"{np.mean([true[key] for true in group]):.3f}" if group else "" for key in ("input", TUNED, "enhance")
            ]
        return [name, *cells]

    print(f"Correlation with the true reflectivity, seeds {options.first} to {options.first + len(cases) - 1}\n")
    heading = ["delivery", *(f"{kind}: {name}" for kind in ("2D", "3D") for name in ("input", "whitened", "`enhance`"))]
    rows = [row(", ".join(steps), [t for t in trials if t["steps"] == steps]) for steps in DELIVERIES]
    print_table([heading, *rows, row("all", trials)])
    checked = claims(trials)
    print_table([["claim", "measured", "holds"], *([claim, got, "yes" if ok else "NO"] for claim, got, ok in checked)])
    return 0 if all(ok for _, _, ok in checked) else 1


if __name__ == "__main__":
    sys.exit(main())
