import csv
from pathlib import Path

import pytest
from pictures import panels, saved_figures

from seisflow.modules.qc._sweep import summary_steps

RAW = {"module": "synth", "traces": 60, "samples": 120, "noise": 10}


@pytest.fixture
def figures(monkeypatch):
    return saved_figures(monkeypatch)


def table(name):
    rows = csv.DictReader(Path("sweeps", f"{name}.csv").read_text().splitlines())
    return [row for row in rows if row["window"] == "all"]


def test_a_sweep_gets_a_labelled_panel_and_a_table(run_steps, figures):
    run_steps({"raw": RAW, "sharp": {"module": "vre", "sweep": {"power": [1.2, 3]}}})
    assert [panel.get_title("left") for panel in panels(figures[0])] == ["raw", "sharp: power=1.2", "sharp: power=3"]
    _, mild, strong = table("sharp")
    assert mild["input"] == "sharp[power=1.2]" and float(mild["unexplained"]) < 0.02 < float(strong["unexplained"])


def test_variants_of_a_source_are_measured_alone(run_steps, figures):
    run_steps({"raw": {"module": "synth", "traces": 60, "samples": 120, "sweep": {"noise": [3, 20]}}})
    assert [float(row["snr_db"]) for row in table("raw")] == pytest.approx([3, 20], abs=2)


def test_variants_of_another_shape_or_too_small_do_not_stop_the_run(run_steps, figures):
    run_steps({"raw": RAW, "part": {"module": "resample", "sweep": {"dt": ["2ms", "8ms"]}}})
    assert [bool(row["snr_db"]) for row in table("part")] == [True, True, True]
    run_steps({"few": {"module": "synth", "samples": 120, "noise": 10, "sweep": {"traces": [1, 30]}}})
    assert [bool(row["snr_db"]) for row in table("few")] == [False, True]


@pytest.mark.parametrize(
    "swept",
    [
        {"module": "attribute", "sweep": {"kind": ["envelope", "phase"]}},
        {"module": "agc", "sweep": {"window": ["0.1s", "0.2s"]}},
    ],
)
def test_where_the_measures_mean_nothing_there_is_only_a_panel(run_steps, figures, swept):
    assert [name for name in run_steps({"raw": RAW, "x": swept}).steps if name.startswith("x.")] == ["x.panel"]


def test_files_stay_in_their_folder_and_apart():
    names = ["a", "A", "../a", "a b", "a_b", "/", "..", "é", "x" * 400]
    paths = [Path(summary_steps(name, None)[f"{name}.panel"]["path"]) for name in names]
    assert all(path.parent == Path("sweeps") and len(path.name) < 80 and path.name[0] != "." for path in paths)
    assert len({path.name.lower() for path in paths}) == len(names)
