"""The tie at three wells after each enhancement method, as the Markdown table in docs/wells.md.

SEISFLOW_TEST_DATA=FOLDER python benchmarks/well_ties.py
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import seisflow
from seisflow.formats.opening import open_traces
from seisflow.modules import well_tie
from seisflow.modules._earth.well import reflectivity, well_at

METHODS = {
    "heal": {"velocity": 3000, "spacing": 25, "keep_time": True},
    "vre": {},
    "log_stft": {},
    "wavelet_scale": {},
    "decon": {},
    "spectral_decon": {},
    "gabor_decon": {},
    "inverse_q": {"q": 100},
    "whiten": {},
    "blueing": {"well": "well"},
    "enhance": {},
}


def cases(data):
    """Each name's steps for the seismic and the well, and its window."""
    wells = data / "wells"
    return {
        "Torosa-1": (
            {"module": "read", "path": wells / "Torosa1_seismic_alongwell_0_0.sgy"},
            {"module": "well", "path": wells / "Torosa1_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS"},
            (2.46, 2.98),
        ),
        "F02-1": (
            {"module": "read", "path": data / "field/f3_inline362.sgy"},
            {
                "module": "well",
                "path": wells / "F02-1_logs.las",
                "checkshots": wells / "F02-1_TD.txt",
                "interval": [540, 1500],
                "at": {"xline": 336},
            },
            (0.56, 1.44),
        ),
        "synthetic": (
            {"module": "synth", "q": 100, "noise": 14},
            {"module": "synth", "output": "impedance"},
            (0.4, 1.8),
        ),
    }


def measure(seismic, well, window, method, store):
    """The tie after a method, or after none, and the centroid of the power spectrum in the window."""
    steps = {"well": well, "raw": seismic}
    if method:
        steps["after"] = {"module": method, "input": "raw", **METHODS[method]}
    last = list(steps)[-1]
    steps["tie"] = {"module": "well_tie", "input": last, "well": "well", "window": [f"{time}s" for time in window]}
    try:
        run = seisflow.run({"steps": steps}, store=store)
    except seisflow.InputError as refusal:
        print(refusal, file=sys.stderr)
        return "refused", ""
    (tie,), result = run.steps["tie"].notes["ties"], run.open(last)
    trace = result.traces[tie["trace"] - 1][(result.times >= window[0]) & (result.times <= window[1])]
    power = np.abs(np.fft.rfft(trace - trace.mean())) ** 2
    centroid = np.average(np.fft.rfftfreq(len(trace), result.dt), weights=power)
    fit = f"{tie['correlation']:.2f} ({tie['shift_ms']:+g} ms, {round(tie['phase_degrees']):+d}°)"
    return fit.replace("-", "−"), f"{centroid:.0f}"


def by_chance(seismic, well, window, store):
    """The tie that 19 of 20 wrong logs stay under. Each is the true one, reversed and turned round in the window."""
    run = seisflow.run({"steps": {"well": well, "raw": seismic}}, store=store)
    data = open_traces(run.steps["raw"].result)
    site = well_at(open_traces(run.steps["well"].result), data)
    inside = (data.axes.times >= window[0]) & (data.axes.times <= window[1])
    series = reflectivity(site.impedance)[inside][::-1]
    logs = (np.exp(2 * np.cumsum(np.roll(series, turn))) for turn in range(0, len(series), 2))
    ties = [well_tie(site.trace[inside], log, data.dt).correlation for log in logs]
    return f"{np.percentile(ties, 95):.2f}", ""


def main():
    if not (folder := os.environ.get("SEISFLOW_TEST_DATA")):
        sys.exit("set SEISFLOW_TEST_DATA to the folder of public test data")
    wells = cases(Path(folder).absolute())
    print("| after | " + " | ".join(f"{name} | Hz" for name in wells) + " |\n|---|" + "---|--:|" * len(wells))
    with tempfile.TemporaryDirectory() as store:
        for method in (None, *METHODS):
            cells = [cell for case in wells.values() for cell in measure(*case, method, store)]
            print(f"| {f'`{method}`' if method else 'nothing'} | {' | '.join(cells)} |", flush=True)
        print(f"| a wrong log | {' | '.join(cell for case in wells.values() for cell in by_chance(*case, store))} |")


if __name__ == "__main__":
    main()
