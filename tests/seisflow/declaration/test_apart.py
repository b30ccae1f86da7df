import csv

import numpy as np
import pytest
from made_files import put, segy

from seisflow.data.kinds import AUXILIARY, roles_of
from support import noise

LATERAL = [
    ("mix", {}),
    ("heal", {"velocity": 20000}),
    ("fx_decon", {}),
    ("coherence", {}),
    ("whiten", {}),
    ("agc", {"window": "40ms"}),
    ("math", {"expression": "2 * a"}),
]
SHOT, CHANNEL = np.divmod(np.arange(48), 24)
SHOTS = {"fldr": SHOT + 1, "cdp": SHOT + 1, "offset": 25 * (CHANNEL + 1), "trid": np.ones(48)}
TRACES = noise(48, 100)


def with_auxiliary(codes=(6, 4, 3)):
    """The two shots, with loud traces before each and in the midst of the second."""
    at = [0, 24, 30]
    headers = {name: np.insert(values, at, 0) for name, values in SHOTS.items()}
    headers["trid"] = np.insert(SHOTS["trid"], at, codes)
    return np.insert(TRACES, at, 1000 * noise(3, 100, 1), axis=0), headers, headers["trid"] == 1


@pytest.mark.parametrize(("module", "params"), LATERAL)
def test_auxiliary_traces_pass_through_and_change_nothing(process, monkeypatch, module, params):
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "7")
    traces, headers, seismic = with_auxiliary()
    done = process(module, traces, headers=headers, **params)
    clean = process(module, TRACES, headers=SHOTS, **params).open("out").traces[:]
    np.testing.assert_array_equal(done.open("out").traces[:][seismic], clean)
    np.testing.assert_array_equal(done.open("out").traces[:][~seismic], traces[~seismic])
    np.testing.assert_array_equal(done.open("out").headers["trid"], headers["trid"])
    assert done.steps["out"].notes["passed through"] == "3 auxiliary traces (dummy, time break, sweep)"


def test_they_enter_no_stack_and_no_spectrum(process, tmp_path):
    made = []
    for traces, headers in (with_auxiliary()[:2], (TRACES, SHOTS)):
        process("spectrum", traces, headers=headers, table="s.csv")
        with open(tmp_path / "s.csv") as file:
            made.append((process("stack", traces, headers=headers).open("out").traces[:], list(csv.reader(file))))
    np.testing.assert_array_equal(made[0][0], made[1][0])
    assert made[0][1] == made[1][1]


def test_sort_and_select_see_them(process):
    traces, headers, _ = with_auxiliary()
    assert process("sort", traces, headers=headers, by="-trid").open("out").headers["trid"][:3].tolist() == [6, 4, 3]
    sweep = process("select", traces, headers=headers, where={"trid": 6}, window=["0s", "20ms"]).open("out")
    np.testing.assert_array_equal(sweep.traces[:], traces[:1, :6])


@pytest.mark.parametrize("code", [4, 9, 3])
def test_a_code_that_every_trace_has_is_data(process, code):
    mixed = process("mix", TRACES, headers=SHOTS | {"trid": code}).open("out").traces[:]
    np.testing.assert_array_equal(mixed, process("mix", TRACES, headers=SHOTS).open("out").traces[:])


@pytest.mark.parametrize(("module", "params"), LATERAL[:4])
@pytest.mark.parametrize("interleaved", [True, False])
def test_components_are_processed_apart(process, module, params, interleaved):
    order = np.arange(144).reshape(3, 48).T.ravel() if interleaved else np.arange(144)
    components = [noise(48, 100, seed) for seed in range(3)]
    headers = {name: np.tile(values, 3)[order] for name, values in SHOTS.items()} | {"trid": 12 + order // 48}
    done = process(module, np.vstack(components)[order], headers=headers, **params).open("out")
    alone = [process(module, traces, headers=SHOTS, **params).open("out").traces[:] for traces in components]
    np.testing.assert_array_equal(done.traces[:], np.vstack(alone)[order])


def test_components_give_a_stack_each_and_a_measure_of_one(process):
    traces = np.arange(12)[:, None] % 3 + np.ones((12, 50))
    headers = {"cdp": 1 + np.arange(12) // 6, "trid": 14 - np.arange(12) % 3}
    stacked = process("stack", traces, headers=headers).open("out")
    assert stacked.traces[:, 0].tolist() == [3, 3, 1, 1, 2, 2]
    assert stacked.headers["trid"].tolist() == [12, 12, 14, 14, 13, 13]
    (warning,) = process("spectrum", noise(12, 50), headers=headers, table="s.csv").steps["out"].warnings
    assert "only the vertical component" in warning


def test_components_in_files_of_their_own(run_steps, tmp_path):
    for code in (12, 13):
        put(tmp_path, segy(np.full((4, 5), code - 12), at={(29, "h"): code}), f"{code}.sgy")
    done = run_steps({"in": {"module": "read", "path": "*.sgy"}, "out": {"module": "mix"}})
    assert done.open("out").traces[:, 0].tolist() == [0] * 4 + [1] * 4


def test_a_code_that_set_headers_gives_counts(run_steps):
    steps = {"a": {"module": "synth"}, "b": {"module": "set_headers", "values": {"trid": "where(trace == 3, 6, 1)"}}}
    done = run_steps(steps | {"c": {"module": "mix"}})
    np.testing.assert_array_equal(done.open("c").traces[2], done.open("a").traces[2])


def test_a_lone_component_that_cannot_be_processed_passes_through_with_a_warning(process):
    headers = SHOTS | {"trid": np.where(np.arange(48) == 5, 11, 1)}
    done = process("heal", TRACES, headers=headers, velocity=20000)
    np.testing.assert_array_equal(done.open("out").traces[5], TRACES[5])
    assert "from trace 6" in done.steps["out"].warnings[0] and "unchanged" in done.steps["out"].warnings[1]


@pytest.mark.parametrize(
    ("codes", "roles"),
    [
        ([6, 12, 13, 14, 12, 2, 14, 2, 13, 14], [AUXILIARY, 12, 13, 14, 12, 13, 14, 12, 13, 14]),
        ([2, 12, 12, 2, 12, 13, 13, 2, 13, 13], [12] * 5 + [13] * 5),
        ([4, 4, 4, 1, 4, 6], [1, 1, 1, 1, 1, AUXILIARY]),
        ([3, 3, 3, 0, 2], [AUXILIARY] * 3 + [1, 1]),
    ],
)
def test_roles(codes, roles):
    assert roles_of(np.array(codes)).tolist() == roles
