"""What `seisflow compare` tries, on which traces, and what it then recommends."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from seisflow.authoring import InputError, Traces, Units, find_geometry

from .._geometry.strips import Direction, choose_strips, find_directions, read_strips
from .._numerics.signal_noise import too_small
from ._assessment import Assessment, Gauge, ranked
from ._condition import condition
from ._verdict import cautions, verdict

Steps = dict[str, dict[str, Any]]

METHODS: Steps = {
    "enhance": {},
    "whiten": {},
    "spectral_decon": {},
    "wavelet_scale": {},
    "log_stft": {},
    "vre": {},
    "fx_decon": {},
    "heal": {"keep_time": True, "keep_mutes": True},
}

_PIECE = 1_000_000  # samples
_FEWEST_TRACES, _INLINES = 60, 11
_DETAIL_TRACES, _DETAIL_SAMPLES = 160, 220
_KEPT_SUFFIXES = {".sgy": ".sgy", ".segy": ".segy", ".su": ".su", ".rsf": ".rsf", ".h5": ".h5", ".npy": ".h5"}


class Runner(Protocol):
    """Runs flows that share a store. A title says to the user what a flow does. See `seisflow.cli.trials`."""

    def expect(self, tasks: int) -> None: ...
    def task(self, title: str) -> AbstractContextManager[None]: ...
    def preload(self, *modules: str) -> None: ...
    def run(self, steps: Steps) -> Mapping[str, Any]: ...
    def results(self, steps: Steps) -> Mapping[str, Traces]: ...
    def sharing(
        self, flows: Mapping[str, Steps], prepare: Callable[[Mapping[str, Any]], None] = ...
    ) -> AbstractContextManager[Iterator[tuple[str, InputError | None]]]: ...


def compare(
    file: Path,
    stem: str,
    reading: Mapping[str, Any],
    folder: Path,
    opened: Callable[[], tuple[Traces, list[int]]],
    runner: Runner,
) -> dict[str, Any]:
    """Try the methods on a piece of a file, and draw and measure them in `folder`.

    `reading` holds parameters of `read`. `opened` gives the file's traces or, if they are of several kinds, those of
    the main kind and their values of trid.
    The result has the `steps` of the recommended flow, or None, and what to tell the user.
    """
    source = {"module": "read", "path": str(file), **reading, "keep": False}
    runner.expect(len(METHODS) + 5)
    # Reading one trace through a flow checks the file and the parameters, with a flow's messages.
    with runner.task(f"reading {file.name}"):
        doubts = runner.run({"file": source, "input": {"module": "select", "traces": [1, 1]}})["file"].warnings
    remarks = doubts.copy()
    data, codes = opened()
    direction = find_directions(data)[0]
    selection, piece = _piece(data, direction)
    main = {"main": {"module": "select", "where": {"trid": {"values": codes}}, "keep": False}} if codes else {}
    remarks += [f"only the traces with trid {' or '.join(map(str, codes))} are compared"] * bool(codes)
    steps: Steps = {"file": source, **main, "input": {"module": "select", **selection}}
    been_through = condition(data)
    methods, refusals, notes, assessments = _tried(runner, steps, _methods(data, direction))
    every = [row for one in assessments for row in one.rows()]
    rows = [row for row in every if row["window"] == "all"]
    rows.sort(key=lambda row: (row["input"] != "input", row["rank"] or np.inf))
    windows = [row for row in every if row["window"] != "all"] or rows
    prestack, units = direction.lines.prestack, data.axes.units
    found = verdict(rows, windows, prestack, notes)
    best, pictures = found.method, _pictures(rows, windows, data, direction, folder, file.name)

    steps |= {name: method | {"input": "input"} for name, method in methods.items()}
    outputs = {"table": str(folder / "quality.csv"), "path": str(folder / "quality.png")}
    measuring = {"module": "quality", "input": ["input", *methods], "against": "reference", **outputs}
    drawings = {f"drawing {name}": steps | {"picture": plot} for name, plot in pictures.items()}
    drawings["drawing quality.png"] = judging = steps | {"quality": measuring}
    runner.expect(len(METHODS) + 2 + len(drawings))
    with runner.sharing(drawings, partial(_hand_over, notes, assessments)) as ended:
        for _, error in ended:
            if error:
                raise error
    judged = runner.run(judging)["quality"]
    suffix = _KEPT_SUFFIXES.get(file.suffix.lower(), ".sgy")
    return {
        "piece": f"{file.name}: {piece}",
        "measures": rows,
        "table": [_shown(row, units) for row in rows],
        "remarks": remarks + refusals + judged.warnings,
        "recommended": best,
        "verdict": found.text,
        "gain": found.gain,
        "uncertainty": found.uncertainty,
        "cautions": cautions(found, rows, windows, doubts, notes, prestack, units),
        "condition": been_through,
        "files": [*(folder / name for name in pictures), *judged.files],
        "steps": _flow(source, methods[best], f"./{stem[:200]}_{best}{suffix}") if best else None,
    }


def _tried(runner: Runner, steps: Steps, methods: Steps) -> tuple[Steps, list[str], dict[str, str], list[Assessment]]:
    """The methods that apply, why the others do not, and what `quality` would find, the input's first.

    The input is measured while the methods run, which a `quality` step could not do.
    """
    piece, names = runner.results(steps)["input"], {f"trying {name}": name for name in methods}
    flows = {title: steps | {name: methods[name] | {"input": "input"}} for title, name in names.items()}
    measured, errors = {}, {}
    with runner.sharing(flows) as ended:
        runner.preload(
            "matplotlib.figure", "matplotlib.backends.backend_agg", f"{__package__}.plot", f"{__package__}.quality"
        )
        with runner.task("measuring the input"):
            gauge = Gauge(piece, "auto", [slice(0, piece.axes.n_samples)])
        for title, error in ended:
            if error:
                errors[names[title]] = error
            else:
                measured[names[title]] = gauge.assess(names[title], runner.results(flows[title])[names[title]])
    kept = {name: method for name, method in methods.items() if name in measured}
    assessments = [gauge.assess_itself("input"), *(measured[name] for name in kept)]
    ranked(assessments)
    refusals = [f"{name} does not apply: {errors[name]}" for name in methods if name in errors]
    return kept, refusals, gauge.notes(), assessments


def _hand_over(notes: dict[str, str], assessments: list[Assessment], modules: Mapping[str, Any]) -> None:
    """So that the `quality` step only writes its files, with their histories."""
    if "quality" in modules:
        modules["quality"]._found = notes, assessments


def _piece(data: Traces, direction: Direction) -> tuple[dict[str, Any], str]:
    """The parameters of `select` for a block of neighbours in the live middle of the data, and its description."""
    strips = choose_strips(data, direction)
    if reason := too_small(read_strips(data, strips)):
        raise InputError(f"the methods cannot be compared, since signal cannot be told from noise: {reason}")
    room = max(_FEWEST_TRACES, _PIECE // data.axes.n_samples)
    if len(data) <= room:
        return {"traces": [1, len(data)]}, f"all {len(data)} traces"
    longest = max(map(len, strips))
    middles = [int(strip[len(strip) // 2]) for strip in strips if 2 * len(strip) >= longest]
    middle = middles[len(middles) // 2]
    if grid := direction.grid:
        row, column = (int(cell[0]) for cell in grid.cells(data.read_headers(middle, middle + 1), np.array([middle])))
        columns = _around(column, max(_FEWEST_TRACES, room // min(_INLINES, len(grid.ilines))), 0, len(grid.xlines))
        rows = _around(row, max(_INLINES, room // len(columns)), 0, len(grid.ilines))
        where = {
            "iline": [grid.ilines[rows[0]], grid.ilines[rows[-1]]],
            "xline": [grid.xlines[columns[0]], grid.xlines[columns[-1]]],
        }
        return {"where": where}, "inlines {} to {}, crosslines {} to {}".format(*where["iline"], *where["xline"])
    bounds = direction.lines.bounds
    first, end = direction.lines.span(int(np.searchsorted(bounds, middle, "right")) - 1)
    if end - first >= room:
        traces = _around(middle, room, first, end)
    else:
        wanted = _around(middle, room, 0, len(data))
        whole = bounds[(bounds >= wanted.start) & (bounds <= wanted.stop)].tolist()
        traces = range(min(first, *whole), max(end, *whole)) if whole else range(first, end)
    return {"traces": [traces.start + 1, traces.stop]}, f"traces {traces.start + 1} to {traces.stop} of {len(data)}"


def _around(middle: int, count: int, first: int, end: int) -> range:
    start = max(first, min(middle - count // 2, end - count))
    return range(start, min(start + count, end))


def _methods(data: Traces, direction: Direction) -> Steps:
    methods = {name: {"module": name, **settings} for name, settings in METHODS.items()}
    if not direction.lines.prestack and not find_geometry(data).spacing:
        methods["heal"]["spacing"] = 25  # nominal: the velocity that heal chooses is in proportion
    return methods


def _shown(row: Mapping[str, Any], units: Units) -> dict[str, str]:
    def text(form: str, name: str) -> str:
        return "–" if row[name] is None else form.format(row[name])

    def length(name: str) -> str:
        return "–" if row[name] is None else units.length(row[name] / 1e3, "z.1f")

    return {
        "method": row["input"],
        "score": text("{:.3f}", "score"),
        "S/N": text("{:.1f} dB", "snr_db"),
        "usable band": "–" if row["low_hz"] is None else units.frequency.span(row["low_hz"], row["high_hz"], ".0f"),
        "wavelet": length("wavelet_ms"),
        "shift": length("shift_ms"),
        "phase": text("{:z.0f}°", "phase_deg"),
        "unexplained": text("{:.0%}", "unexplained"),
    }


def _pictures(
    rows: list[dict[str, Any]],
    windows: list[dict[str, Any]],
    data: Traces,
    direction: Direction,
    folder: Path,
    title: str,
) -> Steps:
    """All of the piece, and a part small enough to show each wiggle, from the window with the best signal."""
    labels = ["{method}: score {score}, S/N {S/N}".format_map(_shown(row, data.axes.units)) for row in rows]
    names = [row["input"] for row in rows]
    whole = {"module": "plot", "input": names, "labels": labels, "scale": "each", "title": title, "columns": 3}
    steps = {"sections.png": whole | {"path": str(folder / "sections.png")}}
    measured = [row for row in windows if row["input"] == "input" and row["snr_db"] is not None]
    if measured and data.axes.n_samples > 1.5 * _DETAIL_SAMPLES:
        best = max(measured, key=lambda row: row["snr_db"])
        middle = round(((best["start_s"] + best["end_s"]) / 2 - data.axes.t0) / data.dt)
        samples = _around(middle, _DETAIL_SAMPLES, 0, data.axes.n_samples)
        zoom: dict[str, Any] = {"window": [f"{samples[0]} samples", f"{samples[-1]} samples"]}
        if len(direction.lines) == 1:
            count = min(len(data), max(_FEWEST_TRACES, _PIECE // data.axes.n_samples))
            traces = _around(count // 2, _DETAIL_TRACES, 0, count)
            zoom["traces"] = [traces.start + 1, traces.stop]
        steps["detail.png"] = whole | zoom | {"path": str(folder / "detail.png")}
    return steps


def _flow(source: dict[str, Any], method: dict[str, Any], output: str) -> Steps:
    both = ["raw", "sharp"]
    return {
        "raw": source,
        "sharp": method,
        "out": {"module": "write", "path": output},
        "look": {"module": "plot", "input": both, "scale": "each", "path": "result.png"},
        "judged": {"module": "quality", "input": both, "against": "reference", "table": "result.csv"},
    }
