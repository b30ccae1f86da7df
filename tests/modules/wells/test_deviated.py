"""Deviated wells, the three measures of depth, tops, and the exports that come with them."""

import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from seisflow.authoring import InputError
from seisflow.modules.wells._las import Logs
from seisflow.modules.wells._trajectory import minimum_curvature, read_survey
from support import noise, save

# Rock of 2000 m/s, met at 1 s at a depth of 1000 m. There the hole turns 60° from the vertical, to the east.
# So the logs, from 1000 to 1400 m along it, end at 1200 m and 1.2 s. The kelly bushing is 25 m above the sea.
MD = np.arange(1000, 1400.1, 2)
TVD = 1000 + (MD - 1000) / 2
SURVEY = "0 0 0\n999.9 0 90\n1000 60 90\n1400 60 90\n"
PETREL_PATH = (
    "# WELL TRACE FROM PETREL\n# WELL DATUM (KB, Kelly bushing, from MSL): 82.021 (ft)\n"
    "# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS\n#=====\n  MD  TVD  AZIM_TN  INCL  AZIM_GN\n#=====\n"
    "0 0 0 0 0\n3280.5 3280.5 88 0 90\n3280.84 3280.8 88 60 90\n4593.18 3937 88 60 90\n"
)
PETREL_SHOTS = "BEGIN HEADER\nZ\nTWT picked\nMD\nWell\nEND HEADER\n"
PETREL_SHOTS += '-975 -1000 1000 "W 1"\n-1075 -999 1200 "W 1"\n-1175 -1200 1400 "W 1"\n-5 -7 30 "W 2"\n'


def las(header="", index="DEPT.M", depths=MD, **curves):
    columns = {index: depths, "DT.US/M": 500 + 0 * MD, "RHOB.G/CC": 2 + 0 * MD} | {
        f"{k}.M": v for k, v in curves.items()
    }
    rows = "\n".join(" ".join(f"{value:.4f}" for value in row) for row in zip(*columns.values(), strict=True))
    names = "".join(f"{name} :\n" for name in columns)
    return f"~V\nVERS. 2.0:\nWRAP. NO:\n~W\nWELL. W-1:\n{header}\n~C\n{names}~A\n{rows}\n"


VERSION_3 = (
    "~Version\nVERS. 3.0:\nDLM. COMMA:\n~Well\nNULL. -999.25:\n"
    "~Log_Definition[1]\nDEPT.M :\nDT.US/M : {F}\nNOTE. : {S}\n~Log_Definition[2]\nDEPT.FT :\nRHOB.G/CC :\n"
    "~Inclinometry_Definition\nMD. M :\nAZIM.DEG :\nDEVI.DEG :\n~Inclinometry_Data | Inclinometry_Definition\n"
    "0,0,0\n999.9,90,0\n1000,90,60\n1400,90,60\n"
    '~Tops_Definition\nTOPT.M :\nTOPN. : {S}\n~Tops_Data | Tops_Definition\n1200,"Sand, upper"\n'
    '~Log_Data[1] | Log_Definition[1]\n1000,500,"wet, soft"\n1100,,x\n1200,500,\n'
    "~Log_Data[2] | Log_Definition[1]\n1150,300,overlap\n1300,500,\n1400,500,\n"
    "~Log_Data[3] | Log_Definition[2]\n3280,2\n3281,2\n4593,2\n4594,2\n"
).replace("3280,2\n", "3280.83989501312,2\n3280.9,2\n")


@pytest.fixture
def well(run_steps):
    def run(path, checkshots="1000 1\n", more=None, **params):
        tables = {key: params.pop(key) for key in ("deviation", "tops") if key in params}
        for key, text in (tables := {"path": path, "checkshots": checkshots, **tables}).items():
            Path(f"{key}.txt").write_text(text)
        return run_steps({"w": {"module": "well", **{key: f"{key}.txt" for key in tables}, **params}, **(more or {})})

    return run


def about(done):
    return done.open("w")._data.meta.attrs["well"]


@pytest.mark.parametrize(
    ("logs", "params"),
    [
        (las(TVD=TVD), {}),
        (las(TVD=TVD), {"checkshots": "tvd,twt\n1100,1100\n"}),
        (las(TVD=TVD), {"checkshots": "md,owt\n1200,0.55\n"}),
        (las("EKB.FT 82.021:", TVD=TVD), {"checkshots": "tvdss,twt\n-975,-1\n-1075,-1.1\n"}),
        (las(TVDSS=25 - TVD), {"checkshots": "tvdss,twt\n1075,1.1\n"}),
        (las(TVDSS=TVD - 25), {"checkshots": "tvd,twt\n1100,1.1\n", "datum": 25}),
        (las(index="TVD.M", depths=TVD), {}),
        (las(TVD=TVD), {"depth": "TVD", "checkshots": "1100 1.1\n"}),
        (las(TVD=TVD), {"depth": "TVD", "checkshots": "md,tvd,twt\n1200,1100,1.1\n"}),
        (las(), {"deviation": SURVEY}),
        (las(), {"deviation": "md,tvd\n0,0\n1000,1000\n1400,1200\n"}),
        (
            las(),
            {
                "deviation": "a b c\n90 0 0\n90 0 999.9\n90 60 1000\n90 60 1400",
                "deviation_columns": {"azi": 1, "inc": 2, "md": 3},
            },
        ),
        (las(index="DEPT.0.1IN", depths=MD / 0.00254), {"deviation": SURVEY}),
        (las(index="DEPT..1IN", depths=MD / 0.00254), {"deviation": PETREL_PATH, "checkshots": "z,twt\n-1075,1.1\n"}),
        (las(), {"checkshots": PETREL_SHOTS}),
        (VERSION_3, {}),
    ],
    ids=lambda _: "",
)
def test_every_description_of_one_deviated_well_gives_the_same_times(well, logs, params):
    done = well(logs, **params)
    log = done.open("w")
    known = log.times[log.traces[0] > 0]
    np.testing.assert_allclose(known[[0, -1]], [1, 1.2], atol=0.0011)
    np.testing.assert_allclose(log.traces[0][log.traces[0] > 0], 4e6, rtol=1e-5)


def test_minimum_curvature_follows_a_circle():
    path = minimum_curvature(np.array([500, 500 + 150 * np.pi]), np.array([0, 90.0]), np.array([0, 30.0]), "")
    turned = np.maximum(path.md - 500, 0) / 300
    np.testing.assert_allclose(path.down, np.minimum(path.md, 500) + 300 * np.sin(turned), atol=0.002)
    np.testing.assert_allclose(path.east, 150 * (1 - np.cos(turned)), atol=0.002)
    np.testing.assert_allclose(path.north, 150 * 3**0.5 * (1 - np.cos(turned)), atol=0.002)


@pytest.mark.parametrize(
    ("logs", "params", "name"),
    [
        (las(TVD=TVD), {"tops": "Sand 1200\nDeep 5000\n"}, "Sand"),
        (las(TVD=TVD), {"tops": "well,surface,tvdss\nW 1,Top A,-1075\nW 2,Top B,-1000\n", "datum": 25}, "Top A"),
        (VERSION_3, {}, "Sand, upper"),
    ],
    ids=lambda _: "",
)
def test_tops_get_their_times(well, logs, params, name):
    assert about(well(logs, **params))["tops"] == [[name, pytest.approx(1.1, abs=1e-4)]]


def test_a_curve_of_junk_is_passed_over_with_a_warning(well):
    step = well(las(TVD=0 * TVD)).steps["w"]
    assert ("curve TVD must give" in step.warnings[0], step.notes["logged"][-7:]) == (True, "1.400 s")


def test_a_level_stretch_of_hole_is_left_out(well):
    done = well(las(TVD=np.minimum(TVD, 1100)))
    assert "200 m of hole, from 1202 m, is level" in done.steps["w"].warnings[0]
    assert done.steps["w"].notes["logged"].endswith("1.100 s")


@pytest.mark.parametrize(
    ("logs", "params", "words"),
    [
        (las(), {"checkshots": "tvdss,twt\n975,1\n"}, "in TVDSS.*set datum"),
        (las(), {"checkshots": PETREL_SHOTS, "name": "W 3"}, "Set name to one of W 1, W 2"),
        (las(), {"deviation": "0 0 0\n1400 200 0\n"}, "line 2: the inclination is 200°"),
        (las(), {"deviation": "0 0 0\n1400 2 0\n900 3 0\n"}, "line 3: the depth is 900 m; depths must rise"),
        (las(), {"deviation": "0 0\n1400 1200\n"}, "depth, inclination and azimuth, or be numbered"),
        (las(), {"deviation": "md,dogleg\n0,0\n"}, "needs a column of inclination or of TVD"),
        (las(TVD=TVD / 0.3048), {"tvd": "TVD"}, "goes down 656 m in a length of 400 m"),
        (las(), {"tops": "name,colour\nA,red\n"}, "needs a column of depths"),
    ],
    ids=lambda _: "",
)
def test_what_is_missing_or_impossible_is_named(well, logs, params, words):
    with pytest.raises(InputError, match=words):
        well(logs, **params)


def test_the_trace_is_taken_along_the_path(well, tmp_path):
    """The rock has the well's layers only along the hole, and other layers everywhere else."""
    mass = 2.2 + 0.1 * noise(1, len(MD), 1)[0].astype(float)
    logs = las().replace("RHOB.G/CC", "X.M").replace("~A", "RHOB.G/CC :\n~A").split("~A\n")
    logs = logs[0] + "~A\n" + "".join(f"{row} {value}\n" for row, value in zip(logs[1].splitlines(), mass, strict=True))
    times, east = 0.9 + 0.002 * np.arange(200), 25.0 * np.arange(-2, 18)
    lags = (np.pi * 50 * (times[:, None] - (TVD[1:] + TVD[:-1]) / 2000 - 0.001)) ** 2
    true = ((1 - 2 * lags) * np.exp(-lags)) @ np.diff(np.log(mass))
    hole = np.clip(1000 * (times - 1), 0, 200) * 3**0.5
    line = np.where(np.abs(east[:, None] - hole) < 60, true, true.std() * noise(20, 200))
    save(tmp_path / "line.h5", line, 0.002, 0.9, cdp=np.arange(20) + 1, cdpx=5000 + east, cdpy=7000)
    more = {"line": {"module": "read", "path": "line.h5"}, "tie": {"module": "well_tie", "well": "w", "path": "t.svg"}}
    followed = well(logs, deviation=SURVEY, tops="Sandy 1200\n", datum=25, at={"cdp": 3}, more=more).steps["tie"]
    assert followed.notes["ties"][0]["correlation"] > 0.95
    assert "along the path through 15 traces" in followed.notes["tie of line"]
    assert all(word in Path("t.svg").read_text() for word in ("Sandy", "MD (m)", "TVDSS (m)"))
    del more["tie"]["path"]
    upright = well(logs, deviation="md,tvd\n0,0\n1000,1000\n1400,1200\n", at={"cdp": 3}, more=more).steps["tie"]
    assert upright.notes["ties"][0]["correlation"] < 0.6
    save(tmp_path / "line.h5", line, 0.002, 0.9, cdp=np.arange(20) + 1)
    assert "no map coordinates" in well(logs, deviation=SURVEY, at={"cdp": 3}, more=more).steps["tie"].warnings[0]


def test_damaged_files_give_only_our_own_errors(tmp_path):
    draw, file = random.Random(0), tmp_path / "damaged.txt"
    pieces = [*'~|_[]AC.:#, \t\n\n-"9', "", "", "1e308", "-999.25", "nan"]
    for number in range(500):
        text = list((VERSION_3, PETREL_PATH)[number % 2])
        for _ in range(draw.randrange(1, 5)):
            text[draw.randrange(len(text))] = draw.choice(pieces)
        file.write_text("".join(text[: draw.choice([len(text), draw.randrange(len(text))])]))
        with suppress(InputError):
            if number % 2:
                assert np.isfinite(read_survey(file, None, "", "m", print).down).all()
            else:
                logs = Logs(file)
                assert {len(logs.curve(name, "sonic").values) for name in logs.names} == {len(logs.index.values)}
                assert logs.shortfall is None or "cut short" in logs.shortfall
