"""Each operator on one thread, against SciPy's float32 rfft + irfft of the same 1500-sample traces.

python benchmarks/kernels.py [PART OF A NAME …]
"""

import sys
import tempfile
import time
from collections.abc import Callable

import numpy as np
from harness import hardware, heading, row, wanted
from scipy import fft

import seisflow
from seisflow import modules as m

DT = 0.004


def turns(*functions: Callable[[], object]) -> list[list[float]]:
    """The processor times of each. They take turns, so that a machine whose speed drifts treats them alike."""
    for function in functions:
        function()
    times: list[list[float]] = [[] for _ in functions]
    while len(times[0]) < (10 if sum(times[0]) < 20 else 3) or sum(map(sum, times)) < 2:
        for function, taken in zip(functions, times, strict=True):
            began = time.process_time()
            function()
            taken.append(time.process_time() - began)
    return times


def report(name: str, target: float | str, function: Callable[[], object], data: np.ndarray) -> None:
    """The least time over the least time; and in brackets, the least and the most of that ratio in any one turn."""
    if wanted(name, sys.argv[1:]):
        taken, pairs = turns(function, lambda: fft.irfft(fft.rfft(data), data.shape[-1]))
        ratios = np.divide(taken, pairs)
        shown = f"{min(taken) / min(pairs):.3g} ({ratios.min():.3g} to {ratios.max():.3g})"
        row(name, f"{min(taken) / data.size * 1e9:.1f}", shown, target)


def main() -> None:
    steps = {
        "line": {"module": "synth", "traces": 1000, "samples": 1500, "noise": 12},
        "vsp": {"module": "synth", "model": "vsp", "q": 60},
        "small": {"module": "synth", "lines": 25, "traces": 40, "samples": 1500, "noise": 12},
        "large": {"module": "synth", "lines": 100, "traces": 120, "samples": 1500, "noise": 12},
    }
    with tempfile.TemporaryDirectory() as store:
        done = seisflow.run({"steps": steps}, store=store)
        traces, vsp = done.open("line").traces[:], done.open("vsp")
        levels, depths = vsp.traces[:], vsp.headers["gelev"] / vsp.headers["scalel"]
        small, large = done.open("small").traces[:], done.open("large").traces[:]
    picks = m.first_breaks(levels, vsp.dt, depths)
    down = m.vsp_separate(levels, vsp.dt, depths, picks)
    operators, wavelet = m.hfr_design(down, vsp.dt, depths, picks, travel="two-way"), m.wavelet(traces, DT)
    volume = traces.reshape(25, 40, -1)
    cases: list[tuple[str, float | str, Callable[[], object]]] = [
        *((f"`vre`, window {n}", 2, lambda n=n: m.vre(traces, n)) for n in (5, 40, 1000)),
        ("`vre`, power 16", 2, lambda: m.vre(traces, power=16)),
        ("`heal`, 3 points", 0.5, lambda: m.heal(traces, DT, 3000, 25)),
        ("`heal`, 5 points", "", lambda: m.heal(traces, DT, 3000, 25, points=5)),
        ("`log_stft`", 40, lambda: m.log_stft(traces)),
        ("`wavelet_scale`, wavelet given", 2, lambda: m.wavelet_scale(traces, DT, wavelet)),
        (f"`hfr`, two-way, {len(levels)} levels", 8, lambda: m.hfr(traces, DT, operators)),
        ("`bandpass`", "", lambda: m.bandpass(traces, DT, [5, 10, 60, 80])),
        ("`agc`", "", lambda: m.agc(traces, DT)),
        ("`decon`, 100 ms", "", lambda: m.decon(traces, DT)),
        ("`gabor_decon`", 60, lambda: m.gabor_decon(traces, DT)),
        ("`fx_decon`", 15, lambda: m.fx_decon(traces, DT)),
        ("`loop_reconvolution`", "", lambda: m.loop_reconvolution(traces, DT, 50)),
        ("`spectral_decomposition`, one frequency", "", lambda: m.spectral_decomposition(traces, DT, 30)),
        ("`spectral_decomposition`, tuning", "", lambda: m.spectral_decomposition(traces, DT)),
        ("`dip`, 3D", "", lambda: m.dip(volume, DT, 25)),
        ("`curvature`, 3D", "", lambda: m.curvature(volume, DT, 25)),
        ("`coherence`, 3D", 20, lambda: m.coherence(volume, DT)),
        ("`coherence`, 3D, `steering: dip`", "", lambda: m.coherence(volume, DT, steering="dip")),
    ]
    print(hardware())
    heading("operator", "ns a sample", "× the FFT pair", "target")
    for name, target, function in cases:
        report(name, target, function, traces)
    # Two sizes of line and of volume, since the design costs the same on any data above a million samples.
    for data in (traces, np.tile(traces, (12, 1)), small.reshape(25, 40, -1), large.reshape(100, 120, -1)):
        name = f"`enhance`, {' × '.join(map(str, data.shape[:-1]))} traces"
        report(name, 80 if data.ndim == 3 else "", lambda data=data: m.enhance(data, DT), data)
    square = np.ascontiguousarray(traces[:500, :500])
    print(f"\nThe VRE paper's 500 × 500 case takes {min(turns(lambda: m.vre(square))[0]) * 1e3:.1f} ms.")


if __name__ == "__main__":
    main()
