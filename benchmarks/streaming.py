"""What operators that need many traces cost: streamed against stored, and on a wide volume against a narrow one.

python benchmarks/streaming.py
"""

import tempfile
import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from harness import hardware, heading, row

import seisflow

SAMPLES = 1000
BELOW = {"select": {"traces": [1, 3000, 2]}, "mix": {}, "whiten": {}}


def volume(path: Path, inlines: int, crosslines: int) -> dict[str, Any]:
    """Writes noise on a grid, and gives the step that reads it."""
    iline, xline = np.divmod(np.arange(inlines * crosslines), crosslines)
    with h5py.File(path, "w") as file:
        file["traces"] = np.random.default_rng(0).standard_normal((len(iline), SAMPLES), np.float32)
        file.attrs["dt"] = 0.004
        for name, values in {"iline": iline + 1, "xline": xline + 1, "cdpx": 25 * xline, "cdpy": 25 * iline}.items():
            file[f"headers/{name}"] = values
    return {"module": "read", "path": str(path)}


def seconds(steps: dict[str, Any]) -> float:
    """Processor time, the best of three runs from an empty store."""
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as store:
            began = time.process_time()
            seisflow.run({"steps": steps}, store=store, jobs=1)
            times.append(time.process_time() - began)
    return min(times)


def main() -> None:
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.h5")
        heading("`fx_decon`, then", "stored", "`keep: false`", "ratio")
        raw = volume(path, 1, 3000)
        for module, settings in BELOW.items():
            stored, streamed = (
                seconds({"raw": raw, "a": {"module": "fx_decon", "keep": keep}, "b": {"module": module, **settings}})
                for keep in (True, False)
            )
            row(f"`{module}`", f"{stored:.2f} s", f"{streamed:.2f} s", f"{streamed / stored:.2f}")

        heading("20,000 traces", "500 × 40 bins", "40 × 500 bins", "ratio")
        heal = {"module": "heal", "velocity": 30000, "along": "both", "points": 5}
        narrow, wide = (seconds({"raw": volume(path, *shape), "a": heal}) for shape in ((500, 40), (40, 500)))
        row("`heal` along both", f"{narrow:.2f} s", f"{wide:.2f} s", f"{wide / narrow:.2f}")


if __name__ == "__main__":
    main()
