"""How quickly `seisflow view` shows a large volume, and in how much memory. It needs Linux and Chromium.

    python benchmarks/viewer.py FOLDER [--gigabytes 3]

The volume is written to FOLDER once and is used again. Times run from a key going down to the end of the frame that
shows the result, as the browser measures them.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import SEISFLOW, hardware, heading, make_volume, row, warm

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import Page, chromium

CROSSLINES, SAMPLES = 950, 1000
STEPS = 30

# `shown` resolves to the milliseconds from the next key to the frame in which the title has changed.
WATCH = """window.shown = new Promise((done) => {
  let pressed;
  addEventListener("keydown", (event) => (pressed = event.timeStamp), { once: true, capture: true });
  const title = document.querySelector(".pane h1");
  const before = title.firstChild.textContent;
  const observer = new MutationObserver(() => {
    if (title.firstChild.textContent === before) return;
    observer.disconnect();
    setTimeout(() => done(performance.now() - pressed));
  });
  observer.observe(title, { childList: true });
}), 0"""
IDLE = "document.querySelector('#panes[aria-busy=false] h1 span')"


def timed(page: Page, key: str) -> float:
    page.value(WATCH)
    page.press(key)
    return page.value("window.shown")


def processor_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def stepping(page: Page, pid: int, name: str, steps: int = STEPS) -> None:
    times, used = [], processor_seconds(pid)
    for _ in range(steps):
        times.append(timed(page, "ArrowRight"))
        page.wait_for(IDLE)
    row(
        name,
        f"{np.median(times):.0f} ms",
        f"{max(times):.0f} ms",
        f"{1e3 * (processor_seconds(pid) - used) / steps:.0f} ms",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--gigabytes", type=float, default=3.0)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    inlines = round(options.gigabytes * 1e9 / (CROSSLINES * (240 + 4 * SAMPLES)))
    if not (volume := options.folder / f"volume{inlines}.sgy").exists():
        make_volume(volume, inlines, CROSSLINES, SAMPLES)
    warm(volume)
    print(f"{hardware()}; {inlines} × {CROSSLINES} × {SAMPLES} IBM samples, {volume.stat().st_size / 1e9:.1f} GB")
    heading("to show", "median", "longest", "the server's CPU time")
    with tempfile.TemporaryDirectory() as profile, chromium(profile) as page:
        page.resize(1600, 950)
        page.call("Network.disable")  # or the browser keeps a copy of every answer for its inspector
        began = time.perf_counter()
        with subprocess.Popen([SEISFLOW, "view", volume, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
            try:
                page.open(server.stdout.readline().strip())
                page.wait_for(IDLE)
                row(
                    "the first inline, from the command",
                    f"{time.perf_counter() - began:.1f} s",
                    "",
                    f"{processor_seconds(server.pid):.1f} s",
                )
                page.wait_for("document.getElementById('map-note').textContent")
                stepping(page, server.pid, "the next inline")
                timed(page, "x")
                stepping(page, server.pid, "the next crossline")
                began, used = time.perf_counter(), processor_seconds(server.pid)
                row("a coarse time slice", f"{timed(page, 't'):.0f} ms", "", "")
                page.wait_for(IDLE)
                row(
                    "that slice in full",
                    f"{time.perf_counter() - began:.1f} s",
                    "",
                    f"{processor_seconds(server.pid) - used:.1f} s",
                )
                stepping(page, server.pid, "the next slice, from the cache", 3)
                for _ in range(5):  # more slices than the cache holds
                    page.press("PageDown")
                    page.press("PageDown")
                    page.wait_for(IDLE)
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[1]
                print(f"\nThe server's peak memory was {int(peak) * 1024 / 1e6:.0f} MB.")
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
