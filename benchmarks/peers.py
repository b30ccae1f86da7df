"""Whole-process times beside cp, a segyio + SciPy script, and Madagascar and Seismic Unix if they are on PATH.

    python benchmarks/peers.py [JOB …] [--traces 500000] [--folder DIR]

Every job starts with its input in the page cache and an empty store. Single operators go from each
program's own format to that format. All programs write IBM SEG-Y.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from harness import flow, hardware, heading, make_line, measure, row, spread, warm

BANDPASS = {"module": "bandpass", "corners": [5, 10, 60, 80]}
AGC = {"module": "agc", "window": "500ms"}
DECON = {"module": "decon", "length": "100ms"}
STREAMED = {"keep": False}
FROM_SEGY = ("chain, streamed", "chain, stored", "import")
ONCE_IS_ENOUGH = 50  # seconds

SF_BANDPASS, SF_AGC = "sfbandpass flo=7.5 fhi=70", "sfagc rect1=62"
SF_HEADERS = "tfile={0}/headers.rsf hfile={0}/text bfile={0}/binary"
SU_BANDPASS, SU_AGC = "sufilter f=5,10,60,80", "sugain agc=1 wagc=0.5"
SU_HEADERS = "hfile={0}/text bfile={0}/binary"
SCONSTRUCT = """from rsf.proj import *
Flow('raw headers', '{line}', 'segyread tfile=${{TARGETS[1]}} hfile=text bfile=binary')
Flow('passed', 'raw', '{bandpass}')
Flow('gained', 'passed', '{agc}')
Flow('out.sgy', 'gained headers', 'segywrite tape=$TARGET tfile=${{SOURCES[1]}} hfile=text bfile=binary', stdout=-1)
End()
"""


def seisflow_jobs(line: Path, own: Path, out: Path) -> dict[str, str]:
    read, native = {"module": "read", "path": str(line)}, {"module": "read", "path": str(own / "in.h5"), **STREAMED}
    write = {"module": "write", "path": str(out / "out.sgy"), "sample_format": "ibm"}
    chain = {"raw": read, "passed": BANDPASS, "gained": AGC}
    return {
        "prepare": flow(own, {"raw": read | STREAMED, "out": {"module": "write", "path": str(own / "in.h5")}}),
        "chain, streamed": flow(out, {name: step | STREAMED for name, step in chain.items()} | {"out": write}),
        "chain, stored": (stored := flow(out, chain | {"out": write})),
        "import": flow(out, {"raw": read}),
        "export": flow(out, {"raw": native, "out": write}),
        "bandpass": flow(out, {"raw": native, "out": BANDPASS}),
        "agc": flow(out, {"raw": native, "out": AGC}),
        "spectrum": flow(out, {"raw": native, "out": {"module": "spectrum", "table": str(out / "spectrum.csv")}}),
        "decon": flow(out, {"raw": native, "out": DECON}),
        "nothing to do": stored,
    }


def madagascar_jobs(line: Path, own: Path, out: Path) -> dict[str, str]:
    read = f'sfsegyread tape="{line}" {SF_HEADERS.format(".")}'
    write, known = "sfsegywrite tape=out.sgy", SF_HEADERS.format(own)
    script = own.parent / "SConstruct"
    script.write_text(SCONSTRUCT.format(line=line, bandpass=SF_BANDPASS, agc=SF_AGC))
    return {
        "prepare": f"{read} >in.rsf",
        # The writer needs whole header files when it starts, so it is given those of an earlier import.
        "chain, streamed": (pipe := f"{read} | {SF_BANDPASS} | {SF_AGC} | {write} {known}"),
        "chain, stored": pipe,
        "import": f"{read} >a.rsf",
        "export": f"{write} {known} <{own}/in.rsf",
        "bandpass": f"{SF_BANDPASS} <{own}/in.rsf >a.rsf",
        "agc": f"{SF_AGC} <{own}/in.rsf >a.rsf",
        "spectrum": f"sfspectra all=y <{own}/in.rsf >a.rsf",
        **({"nothing to do": f'scons -Q -f "{script}"'} if shutil.which("scons") else {}),
    }


def su_jobs(line: Path, own: Path, out: Path) -> dict[str, str]:
    read, write = f'segyread tape="{line}" {SU_HEADERS.format(".")}', f"segywrite tape=out.sgy {SU_HEADERS.format(own)}"
    return {
        "prepare": f"{read} >in.su",
        "chain, streamed": f"{read} | {SU_BANDPASS} | {SU_AGC} | {write}",
        "import": f"{read} >a.su",
        "export": f"{write} <{own}/in.su",
        "bandpass": f"{SU_BANDPASS} <{own}/in.su >a.su",
        "agc": f"{SU_AGC} <{own}/in.su >a.su",
        "spectrum": f"suspecfx <{own}/in.su >a.su",
        "decon": f"supef maxlag=0.1 <{own}/in.su >a.su",
    }


def plain_jobs(line: Path) -> dict[str, str]:
    """A script for the chain; and copies that write as many bytes as a job does, and compute nothing."""
    script = Path(__file__).resolve().with_name("plain_script.py")
    copies = [f'cp --reflink=never "{line}" copy{number}' for number in range(4)]
    return {
        "chain, streamed": f'"{sys.executable}" "{script}" "{line}" out.sgy',
        "chain, stored": " && ".join(copies),
        "import": copies[0],
    }


def time_job(job: str, commands: dict[str, str], folder: Path, repeats: int) -> dict[str, list[float]]:
    """The programs take turns, so that a machine whose speed drifts treats them alike."""
    times: dict[str, list[float]] = {program: [] for program in commands}
    for _ in range(repeats):
        for program, command in commands.items():
            if times[program] and times[program][0] > ONCE_IS_ENOUGH:
                continue
            warm(*([folder / "line.sgy"] if job in FROM_SEGY else (folder / program).glob("in.*")))
            if idle := job == "nothing to do":
                measure(command, folder / "out", 1)
            times[program].append(measure(command, folder / "out", 1, fresh=not idle).seconds)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", help="the rows to make, if not all")
    parser.add_argument("--traces", type=int, default=50_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", help="where to put the files; it needs 9 times the input's size")
    arguments = parser.parse_args()
    programs = {"seisflow": seisflow_jobs}
    programs |= {"Madagascar": madagascar_jobs} if shutil.which("sfsegyread") else {}
    programs |= {"SU": su_jobs} if shutil.which("sufilter") else {}
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        folder = Path(name).resolve()
        make_line(line := folder / "line.sgy", arguments.traces, 1500)
        print(f"{arguments.traces} × 1500 samples, {line.stat().st_size / 1e6:.0f} MB; {hardware()}")
        jobs = {program: make(line, folder / program, folder / "out") for program, make in programs.items()}
        for program, own in jobs.items():
            measure(own.pop("prepare"), folder / program, 1)
        jobs["plain"] = plain_jobs(line)
        if unknown := set(arguments.jobs) - set(jobs["seisflow"]):
            parser.error(f"no job {unknown.pop()}; there are: {'; '.join(jobs['seisflow'])}")
        heading("job", *jobs)
        for job in arguments.jobs or jobs["seisflow"]:
            commands = {program: own[job] for program, own in jobs.items() if job in own}
            times = time_job(job, commands, folder, arguments.repeats)
            cells = {program: spread(seconds, " s") for program, seconds in times.items()}
            for program in times.keys() - {"seisflow"}:
                cells[program] += f": **{median(times[program]) / median(times['seisflow']):.1f}×**"
            row(job, *(cells.get(program, "") for program in jobs))


if __name__ == "__main__":
    main()
