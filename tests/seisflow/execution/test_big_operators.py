"""Operators that need many traces: what they read and compute is counted, never timed."""

import collections
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import uniform_filter

import seisflow
from seisflow.authoring import InMemory, Lines, each_gather, each_neighbourhood, take
from seisflow.execution.forecast import Forecast
from seisflow.formats.hdf5 import Stored
from support import leftovers, noise, save

PLUGIN = '''
import numpy as np
from seisflow.authoring import *

def count(name, traces):
    with open("counts", "a") as file:
        file.write(f"{name} {traces}\\n")

class Box(Module):
    """The sum of the bins within reach."""
    reach: tuple[int, int] = param("Inlines and crosslines.")

    def run(self, step):
        def total(patch):
            count("box", len(patch))
            rows = patch.neighbours.reshape(len(patch.neighbours), -1)
            return np.where(rows[..., None] >= 0, patch.samples[rows], 0).sum(axis=1)
        return each_patch(step.input, find_grid(step.input), self.reach, total)

class Whole(Module):
    """Take the mean trace from each line."""
    def run(self, step):
        def level(piece):
            count("whole", len(piece))
            return (piece.samples - piece.samples.mean(axis=0))[piece.core]
        return each_neighbourhood(step.input, find_lines(step.input, "fldr"), len(step.input), level)

class Slow(Module):
    """Negate."""
    def run(self, step):
        return each_trace(step.input, lambda block: count("slow", len(block)) or -block.samples)

class Peek(Module):
    """Look at some traces, one by one."""
    makes = "nothing"
    traces: int = param("How many.")

    def run(self, step):
        step.note("sum", sum(float(step.input.read(n, n + 1).samples.sum()) for n in range(self.traces)))
'''


@pytest.fixture
def counted(project, monkeypatch):
    """Runs steps in small blocks. Gives the run, and how many traces each of the plugin's modules worked on."""
    Path("kinds.py").write_text(Path("kinds.py").read_text() + PLUGIN)
    monkeypatch.setattr("seisflow.data.traces.BLOCK_BYTES", 64 * (4 * 4 + 240))

    def run(*steps, **options):
        Path("counts").write_text("")
        done, counts = seisflow.run(project(*steps), **{"jobs": 1} | options), collections.Counter()
        for name, traces in map(str.split, Path("counts").read_text().splitlines()):
            counts[name] += int(traces)
        return done, counts

    return run


def volume(shape, order="inlines", holes=0.0, trid=1):
    """Whole numbers, whose sums are exact, in in.h5. Gives the cube and each trace's bin."""
    chance = np.random.default_rng(0)
    bins = np.argwhere(chance.random(shape) >= holes)
    bins = {"inlines": bins, "crosslines": bins[np.argsort(bins[:, 1], kind="stable")], "any": chance.permutation(bins)}
    at, cube = tuple(bins[order].T), np.zeros((*shape, 4))
    cube[at] = chance.integers(1, 100, (len(at[0]), 4))
    save("in.h5", cube[at], iline=10 + at[0], xline=100 + 2 * at[1], trid=trid)
    return cube, at


def box(cube, reach):
    size = (2 * reach[0] + 1, 2 * reach[1] + 1, 1)
    return np.rint(uniform_filter(cube, size, mode="constant") * size[0] * size[1])


@pytest.mark.parametrize(
    ("order", "holes", "reach", "most"),
    [
        ("inlines", 0, (2, 2), 1.57),
        ("inlines", 0, (15, 0), 1.25),
        ("crosslines", 0.1, (0, 3), 1.25),
        ("any", 0.2, (1, 2), 1.57),
    ],
)
def test_a_wide_volume_is_read_little_more_than_once(counted, order, holes, reach, most):
    cube, at = volume((40, 150), order, holes)
    done, counts = counted(f"a: {{module: box, reach: {list(reach)}}}", jobs=2)
    assert np.array_equal(done.open("a").traces[:], box(cube, reach)[at])
    assert np.array_equal(done.open("a").headers["xline"], 100 + 2 * at[1])
    assert counts["box"] <= most * len(at[0])


def test_bricks_reach_through_streamed_steps_into_a_file(counted, monkeypatch):
    cube, at = volume((20, 150))
    monkeypatch.setattr(Forecast, "fits", lambda *_: pytest.fail("nothing need be held"))
    _, counts = counted(
        "a: {module: box, reach: [2, 2], keep: false}",
        "b: {module: times, keep: false}",
        "c: {module: select, traces: [1, 3000, 2], keep: false}",
        "out: {module: write, path: x.sgy}",
    )
    assert np.array_equal(seisflow.open("x.sgy").traces[:], 2 * box(cube, (2, 2))[at][::2])
    assert counts["box"] <= 1.57 * 3000


def test_a_volume_with_an_auxiliary_trace_is_still_cut_into_bricks(counted):
    cube, at = volume((20, 150), trid=np.r_[4, np.ones(2999)])
    done, counts = counted("a: {module: box, reach: [2, 2]}")
    first, cube[0, 0] = cube[0, 0].copy(), 0
    assert np.array_equal(done.open("a").traces[:], [first, *box(cube, (2, 2))[at][1:]])
    assert counts["box"] <= 1.57 * 3000


@pytest.mark.parametrize("forced", [None, "900"])
def test_an_interrupted_volume_resumes_only_from_the_same_bricks(counted, monkeypatch, forced):
    cube, at = volume((32, 96))
    step, read, calls = "a: {module: box, reach: [2, 2]}", Stored.read_at, []

    def interrupted(self, indices):
        calls.append(indices)
        if len(calls) == 7:
            raise KeyboardInterrupt
        return read(self, indices)

    monkeypatch.setattr(Stored, "read_at", interrupted)
    with pytest.raises(KeyboardInterrupt):
        counted(step)
    if forced:
        monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", forced)
    done, counts = counted(step)
    assert np.array_equal(done.open("a").traces[:], box(cube, (2, 2))[at])
    assert (counts["box"] < len(at[0])) == (not forced)


BELOW = {
    "mix": ["out: {module: mix, traces: 5}"],
    "every second trace": ["out: {module: select, traces: [1, 1200, 2]}"],
    "a sort": ["out: {module: sort, by: [cdp]}"],
    "a stack": ["out: {module: total}"],
    "a first pass": ["out: {module: centre}"],
    "a second input": ["out: {module: plus, input: [raw, a]}"],
    "two steps": ["other: {module: times}", "out: {module: times, input: a, factor: 3}"],
    "a streamed mix": ["b: {module: mix, keep: false}", "out: {module: neighbours}"],
    "single traces": ["look: {module: peek, traces: 50}", "out: {module: times, input: raw}"],
}


@pytest.mark.parametrize(
    ("module", "below"),
    [*(("whole", name) for name in BELOW), *(("slow", name) for name in ("mix", "a first pass", "two steps"))],
)
def test_keep_false_computes_no_more_than_storing(counted, tmp_path, module, below):
    save("in.h5", noise(1200, 4), fldr=np.arange(1200) // 400, cdp=np.arange(1200) % 400)
    stored, needed = counted(f"a: {{module: {module}}}", *BELOW[below], store="other")
    streamed, spent = counted(f"a: {{module: {module}, keep: false}}", *BELOW[below])
    assert needed[module] == 1200
    assert spent[module] <= (1200 if module == "whole" else 1200 * 7 / 6)  # trace by trace, a halo is computed again
    assert np.array_equal(streamed.open("out").traces[:], stored.open("out").traces[:])
    assert streamed.steps["a"].result is None
    assert not leftovers(tmp_path)


def test_a_glance_at_a_streamed_result_computes_only_that(counted):
    save("in.h5", noise(1200, 4), fldr=np.arange(1200) // 20)
    assert counted("a: {module: whole, keep: false}", "look: {module: peek, traces: 2}")[1]["whole"] == 40


def test_with_no_room_to_hold_it_a_result_is_still_streamed(counted, monkeypatch):
    save("in.h5", noise(1200, 4), fldr=np.arange(1200) // 400)
    steps = "a: {module: whole, keep: false}", "out: {module: mix}"
    held = counted(*steps, store="other")[0]
    monkeypatch.setattr(Forecast, "fits", lambda *_: False)
    streamed, counts = counted(*steps)
    assert counts["whole"] > 1200
    assert np.array_equal(streamed.open("out").traces[:], held.open("out").traces[:])


@pytest.mark.parametrize("seed", range(10))
def test_scattered_reads_and_bricks_agree_with_reading_it_all(seed):
    chance = np.random.default_rng(seed)
    data = InMemory(noise(200, 3, seed), 0.004)
    lines = Lines(np.unique([0, *chance.integers(1, 200, seed * 3), 200]))
    for view in (
        each_gather(data, lines, lambda gather: gather.samples[::-1]),
        each_gather(data, lines, lambda gather: gather.samples[[0, -1]], 2),
        each_neighbourhood(data, lines, seed, lambda piece: piece.samples[piece.core] + piece.line),
    ):
        whole, wanted = view.read(0, len(view)).samples, chance.integers(0, len(view), 60)
        assert np.array_equal(view.read_at(wanted).samples, whole[wanted])
        taken = take(view, wanted)
        bricks = taken.bricks(16) or [np.arange(60)]
        assert sorted(np.concatenate(bricks)) == list(range(60))
        assert all(np.array_equal(taken.read_at(brick).samples, whole[wanted[brick]]) for brick in bricks)
