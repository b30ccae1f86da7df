"""Steps that are stored in one pass. The reference is the same flow, run one step at a time."""

import shutil
import threading
from collections import Counter
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import xxhash

import seisflow
from seisflow.execution.filling import Target
from seisflow.execution.pool import Threads
from seisflow.execution.runner import Runner
from seisflow.flow.plan import make_plan
from seisflow.formats.hdf5 import Stored
from seisflow.formats.hdf5_foreign import Foreign
from seisflow.store import digests, unread
from seisflow.store.store import Store
from support import leftovers, noise, save, statuses

AGC = import_module("seisflow.modules.conditioning.agc")
COUNT = 120
READ = {"module": "read", "path": "in.h5"}
CHAIN = {
    "raw": READ,
    "passed": {"module": "bandpass", "corners": [5, 10, 60, 80]},
    "gained": {"module": "agc", "window": "40ms"},
    "out": {"module": "write", "path": "x.sgy", "summary": True},
}


@pytest.fixture(autouse=True)
def volume(run_steps, monkeypatch):
    iline, xline = np.divmod(np.arange(COUNT), 30)
    save("in.h5", noise(COUNT, 50), iline=iline + 1, xline=xline + 1, cdpx=25 * xline, cdpy=25 * iline, pick=xline / 3)
    monkeypatch.setenv("SEISFLOW_BLOCK_TRACES", "10")


@pytest.fixture
def reads(monkeypatch):
    """How many traces are read from the source, and from the store."""
    counts, lock = Counter(), threading.Lock()

    def counting(name, read):
        def counted(self, *where):
            block = read(self, *where)
            with lock:
                counts[name] += len(block)
            return block

        return counted

    for name, kind in (("source", Foreign), ("store", Stored)):
        for method in ("read", "read_at"):
            monkeypatch.setattr(kind, method, counting(name, getattr(kind, method)))
    return counts


def products():
    files = (*Path().glob("x.*"), *Path(".seisflow").glob("results/*"), *Path(".seisflow").glob("records/*"))
    return {path: path.read_bytes() for path in files}


def one_at_a_time(run_steps, steps):
    """All that the flow stores. The folder is then as it was."""
    for name in (name for name, step in steps.items() if step.get("keep", True)):
        run_steps(steps, steps=[name], jobs=1)
    made = products()
    shutil.rmtree(".seisflow")
    for path in Path().glob("x.*"):
        path.unlink()
    return made


def failing_agc(monkeypatch, error, after):
    """Returns the blocks that `agc` has been given."""
    calls, agc = [], AGC._agc

    def fails(samples, half):
        calls.append(samples)
        if len(calls) == after + 1:
            raise error
        return agc(samples, half)

    monkeypatch.setattr(AGC, "_agc", fails)
    return calls


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_chain_reads_its_source_once_and_nothing_back(run_steps, reads, jobs):
    expected = one_at_a_time(run_steps, CHAIN)
    reads.clear()
    done = run_steps(CHAIN, jobs=jobs)
    assert reads == {"source": COUNT}
    assert products() == expected
    assert all(step.seconds > 0 for step in done.steps.values())


LATER = [
    {"module": "agc", "window": "40ms"},
    {"module": "resample", "dt": "2ms"},
    {"module": "heal", "along": "both"},
    {"module": "mix"},
    {"module": "select", "traces": [2, 100]},
    {"module": "sort", "by": ["xline"]},
    {"module": "set_headers", "values": {"nhs": 3}},
    {"module": "whiten"},
    {"module": "vre"},
]


@pytest.mark.parametrize("seed", range(8))
def test_any_flow_stores_what_its_steps_would_one_at_a_time(run_steps, tmp_path, seed):
    chance, steps = np.random.default_rng(seed), {"raw": READ}
    for number, choice in enumerate(chance.choice(len(LATER), 4, replace=False)):
        source = list(steps)[-1 if chance.random() < 0.7 else chance.integers(len(steps))]
        steps[f"s{number}"] = LATER[choice] | {"input": source, "keep": bool(chance.random() < 0.75)}
    for name in steps.keys() - {step.get("input") for step in steps.values()}:
        steps[f"w{name}"] = {"module": "write", "input": name, "path": f"x.{name}.h5"}
    expected = one_at_a_time(run_steps, steps)
    run_steps(steps, jobs=3)
    assert products() == expected
    assert not leftovers(tmp_path)


def test_bricks_are_carried_on_through_later_steps(run_steps, reads):
    steps = {"raw": READ, "healed": {"module": "heal", "along": "both"}, "sharp": {"module": "vre"}}
    run_steps(steps, steps=["healed"], store="other")
    alone = dict(reads)
    reads.clear()
    run_steps(steps)
    assert reads == alone


def test_an_interrupted_chain_resumes_in_every_file(run_steps, reads, monkeypatch, tmp_path):
    expected = one_at_a_time(run_steps, CHAIN)
    calls = failing_agc(monkeypatch, KeyboardInterrupt, after=5)
    with pytest.raises(KeyboardInterrupt):
        run_steps(CHAIN, jobs=1)
    assert not list(Path(".seisflow").glob("results/*")) + list(Path().glob("x.*"))

    # One block of one file did not reach the disk.
    lost = seisflow.modules.agc(calls[1], 0.004, 0.04).tobytes()
    (damaged,) = (path for path in Path(".seisflow/work").glob("*/*.partial") if lost in path.read_bytes())
    damaged.write_bytes(damaged.read_bytes().replace(lost, bytes(len(lost))))
    reads.clear()
    assert set(statuses(run_steps(CHAIN, jobs=1)).values()) == {"ran"}
    assert reads == {"source": COUNT - 50, "store": 10}
    assert products() == expected
    assert not leftovers(tmp_path)


def test_the_steps_before_one_that_fails_are_stored(run_steps, monkeypatch, tmp_path):
    expected = one_at_a_time(run_steps, CHAIN)
    failing_agc(monkeypatch, seisflow.InputError("too loud"), after=7)
    with pytest.raises(seisflow.InputError, match="step 'gained': too loud"):
        run_steps(CHAIN, jobs=1)
    assert not leftovers(tmp_path)
    assert list(statuses(run_steps(CHAIN)).values()) == ["cached", "cached", "ran", "ran"]
    assert products() == expected


def test_a_module_cannot_hide_the_failure_of_the_step_before(run_steps, monkeypatch, tmp_path):
    def forgiving(self, step):
        with pytest.raises(seisflow.InputError):
            step.input.read(0, COUNT)
        return step.input

    samples = noise(COUNT, 50)
    samples[100, 3] = np.nan
    save("in.h5", samples)
    monkeypatch.setattr(AGC.Agc, "run", forgiving)
    with pytest.raises(seisflow.InputError, match=r"step 'raw'.*trace 101, sample 4 is NaN"):
        run_steps({"raw": READ, "gained": CHAIN["gained"]})
    assert not list(Path(".seisflow").rglob("*.h5")) + leftovers(tmp_path)


class Elsewhere:
    """A pool that is not known to share this machine's memory."""

    map = Threads(1).map


@pytest.mark.parametrize("lost", [None, 0, 17, 47])
def test_what_workers_write_is_read_back(run_steps, monkeypatch, lost):
    expected, put, calls = one_at_a_time(run_steps, CHAIN), Target.put, []

    def losing(self, pieces, block):
        calls.append(written := put(self, pieces, block))
        if len(calls) - 1 == lost:
            self.file.write(self.runs[0].start + self.runs[0].position(pieces[0][1]) - 4, memoryview(bytes(4)))
        return written

    monkeypatch.setattr(Target, "put", losing)
    runner = Runner(make_plan({"steps": CHAIN}), Store(Path(".seisflow")))
    runner.pool = Elsewhere()
    if lost is not None:
        with pytest.raises(seisflow.SeisflowError, match="does not read back"):
            runner.run()
        assert list(statuses(run_steps(CHAIN)).values()).count("cached") == lost % 4
    else:
        runner.run()
    assert products() == expected


@pytest.fixture
def large(monkeypatch):
    """Makes the source count as large. Gives the pages of it that are read just to be digested."""
    save("in.h5", noise(COUNT, 2000))
    pages = []

    def noting(file, start, stop, some, digested=digests.page_digests):
        pages.extend(list(some) * file.path.name.startswith("in."))
        return digested(file, start, stop, some)

    monkeypatch.setattr(digests, "page_digests", noting)
    for module in ("unread", "store"):
        monkeypatch.setattr(f"seisflow.store.{module}.settled", lambda *_: True)
    return pages, lambda: monkeypatch.setattr(unread, "LARGE", 0)


@pytest.mark.parametrize("source", ["in.h5", "in.sgy"])
@pytest.mark.parametrize(
    "steps",
    [
        CHAIN,
        {"raw": READ | {"keep": False}, "out": {"module": "spectrum", "table": "x.csv"}},
        {"raw": READ | {"keep": False}, "back": {"module": "sort", "by": "-xline"}, "out": CHAIN["out"]},
    ],
    ids=["stored", "scanned", "reordered"],
)
def test_a_new_source_is_digested_in_the_first_pass(run_steps, large, steps, source):
    if source == "in.sgy":
        seisflow.run({"steps": {"raw": READ, "out": {"module": "write", "path": source}}}, store="other")
        Path("in.sgy.history.json").unlink()
    steps = steps | {"raw": steps["raw"] | {"path": source}}
    (pages, grow), expected = large, one_at_a_time(run_steps, steps)
    grow()
    pages.clear()
    run_steps(steps, jobs=1)
    assert pages == [3]  # the last is not whole
    assert products() == expected

    content = Path(source).read_bytes()
    each = b"".join(xxhash.xxh3_128_digest(content[at : at + 2**18]) for at in range(0, len(content), 2**18))
    assert xxhash.xxh3_128_hexdigest(each) in next(Path().glob("x.*.json")).read_text()
    shutil.copy(source, f"copy-{source}")
    assert set(statuses(run_steps(steps | {"raw": steps["raw"] | {"path": f"copy-{source}"}})).values()) == {"cached"}


@pytest.mark.parametrize("edited", [False, True])
def test_work_on_an_undigested_source_resumes_only_if_it_is_the_same(run_steps, large, reads, monkeypatch, edited):
    large[1]()
    failing_agc(monkeypatch, KeyboardInterrupt, after=5)
    with pytest.raises(KeyboardInterrupt):
        run_steps(CHAIN, jobs=1)
    if edited:
        save("in.h5", noise(COUNT, 2000, seed=1))
    reads.clear()
    run_steps(CHAIN, jobs=1)
    assert reads["source"] == COUNT - 50 * (not edited)
    made = products()
    shutil.rmtree(".seisflow")
    assert made == one_at_a_time(run_steps, CHAIN)


def test_work_resumes_although_its_source_has_since_been_digested(run_steps, large, reads, monkeypatch, tmp_path):
    large[1]()
    publish = Store.publish

    def interrupted(*arguments):
        monkeypatch.setattr(Store, "publish", publish)
        publish(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(Store, "publish", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run_steps(CHAIN)
    reads.clear()
    assert list(statuses(run_steps(CHAIN)).values()) == ["cached", "ran", "ran", "ran"]
    assert not reads
    assert not leftovers(tmp_path)


def test_a_long_chain_is_stored_some_steps_at_a_time(run_steps, reads, monkeypatch):
    monkeypatch.setattr("seisflow.execution.chain.MOST_WAITING", 3)
    steps = {"raw": READ} | {f"s{number}": {"module": "math", "expression": "a + 1"} for number in range(7)}
    np.testing.assert_allclose(run_steps(steps).open("s6").traces[:], noise(COUNT, 50) + 7, atol=1e-5)
    assert reads["store"] == 2 * COUNT
