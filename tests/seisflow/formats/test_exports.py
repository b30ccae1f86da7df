"""Tables as other programs export them, and the user's `columns`."""

import random
from contextlib import suppress

import numpy as np
import pytest

from seisflow.authoring import InputError, read_table

SHOTS = ["depth|md|tvd|z", "time|twt*|two-way time|owt"]
PICKS = ["cdp", "iline", "xline", "time", "velocity|vrms"]


@pytest.fixture
def table(tmp_path):
    def read(content, columns=SHOTS, optional=(), **options):
        (tmp_path / "export.txt").write_text(content)
        return read_table(tmp_path / "export.txt", columns, optional, **options)

    return read


PETREL = (
    "# Petrel checkshots format\n# Unit in depth: m\nVERSION 1\n"
    "BEGIN HEADER\nX\nY\nZ\nTWT picked\nMD\nWell\nEND HEADER\n"
    '5 6 -75 100 100 "W 1"\n5 6 -175 180 200 "W 1"\n5 6 -275 250 300 "W 1"\n'
)
FOLDED = "# Survey of W 1\n#\tDepth\tTWT(ms)\tDepth\tTWT(ms)#\n#\t100\t100\t200\t180\n#\t300\t250\n"
LABELLED = "Curve Name    TVD    Two Way Time (ms)\nCKS    100    100\nCKS    200    180\nCKS    300    250\n"


@pytest.mark.parametrize(
    "content",
    [
        PETREL,
        "VERSION 1,,\nBEGIN HEADER,,\nMD,,\nTWT,,\nWell name,,\nEND HEADER,,\n100,100,A\n200,180,A\n300,250,A\n",
        "# Unit in depth: km\n# Unit in time: s\nBEGIN HEADER\nFLOAT,MD\nTWT\nEND HEADER\n.1 .1\n.2 .18\n.3 .25\n",
        FOLDED,
        "md,twt (ms),,md,twt (ms)\n100,100,,300,250\n200,180\n",
        "md twt md twt\nm ms m ms\n100 100 200 180\n300 250\n",
        LABELLED,
        "well md twt_ms\nDeep One 100 100\nDeep One 200 180\nDeep One 300 250\nEND\n",
        "Checkshots\nCKS 100 0.1\nCKS 200 0.18\nCKS 300 0.25\n",
        "depth,time\n100 m,100ms\n200 m,180ms\n300 m,250ms\n",
        "Depth (m MD),Time (ms)\n100,100,first\n200,180\n300,250\nPicked on the trough, by eye\n",
    ],
)
def test_every_export_of_three_checkshots(table, content):
    found = table(content, ["depth|md|depth md|tvd|z", SHOTS[1]])
    np.testing.assert_allclose(found.metres("depth"), [100, 200, 300])
    np.testing.assert_allclose(found.seconds("time"), [0.1, 0.18, 0.25])


def test_a_column_tells_which_of_its_names_it_had_and_labels_are_text(table):
    found = table(PETREL, [*SHOTS, "well"], ["well"], text=["well"])
    assert (found.aliases["depth"], found.text["well"], found.lines.tolist()) == ("md", ["W 1"] * 3, [12, 13, 14])
    tops = table("name md\nSand 2 1000\nBase of the chalk 1200\n", ["name", "md"], text=["name"])
    assert (tops.text["name"], tops["md"].tolist()) == (["Sand 2", "Base of the chalk"], [1000, 1200])
    assert table("name,md\nName of a top,10\n", ["name", "md|of"], text=["name"])["md"].tolist() == [10]


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        ("Tiefe;Nr;Zeit (ms)\n100;1;80\n200;2;150\n", {"md": "Tiefe", "owt": "zeit"}),
        ("Bohrung 7\nTiefe;Nr;Zeit\n100;1;80\n200;2;150\n", {"md": 1, "owt (ms)": 3}),
        ("Well 7\n1 80 100 5\n2 150 200 5\n", {"md": 3, "owt (ms)": "2"}),
        ("md,time (ms),time (ms)\n100,160,80\n200,300,150\n", {"owt": 3}),
        ("md,time (s)\n100,80\n200,150\n", {"owt (ms)": "time"}),
    ],
)
def test_the_user_says_which_column_is_which(table, content, choices):
    found = table(content, choices=choices)
    assert (found["depth"].tolist(), found.seconds("time").tolist()) == ([100, 200], [0.08, 0.15])
    assert found.aliases["time"] == "owt"


@pytest.mark.parametrize(
    ("content", "choices", "message"),
    [
        ("md,twt picked,twt auto\n1,2,3\n", {}, r"'twt picked' \(column 2\) and 'twt auto' .* columns: \{twt: 2\}"),
        ("Tiefe,Zeit\n1,2\n", {}, r"must name the columns.* columns: \{depth: 1"),
        ("md,twt\n1,2\n", {"twt": "Zeit"}, "has no column 'Zeit'"),
        ("1 2\n", {"md": 1, "twt": 3}, "from 1 to 2"),
        ("1 2\n", {"dept": 1}, "Did you mean 'depth'"),
        ("1 2\n", {"md": 1, "tvd": 2}, "names for one column"),
        ("1 2\n", {"md": 0}, "counted from 1"),
        ("# 100 0.1\n# 200 0.2\n", {}, "no rows of numbers but in comments"),
        ("md,twt\n100 m,1\n200 ft,2\n", {}, "line 2: depth '100 m' is not"),
        ("md twt\n100 1\n200 2 ms\n", {}, "line 3: there are 3 values"),
        ("md,twt\n100,1\nsee the old report,2\n", {}, "line 3: depth 'see the old"),
        ("md,twt\nmd time x,n/a\n200,2\n", {}, "line 2: depth 'md time x'"),
        ("BEGIN HEADER\nMD\nTWT\n1 2\n", {}, "no END HEADER"),
        ("BEGIN HEADER\nX\nMD\nEND HEADER\n1 2\n", {}, "no column is time.*; they are 1 'X', 2 'MD'"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(table, content, choices, message):
    with pytest.raises(InputError, match=message):
        table(content, choices=choices)


def test_a_named_column_is_read_or_handed_over_as_text(table):
    found = table("fldr,selev,note\n1,101 m,wet\n2,102.5 m,dry\n", ["fldr"], others=True)
    assert (found.metres("selev").tolist(), found.text) == ([101, 102.5], {"note": ["wet", "dry"]})
    found = table(
        "Shot,Height,skip\n1,10,5\n", ["fldr"], others=True, choices={"fldr": 1, "selev (ft)": 2, "skip": None}
    )
    assert (set(found.columns), found.metres("selev")[0]) == ({"fldr", "selev"}, 3.048)


HANDVEL = "*DEFINE\nHANDVEL 100\n0    1500  800  1900\n2000    2600\n* new\nHANDVEL  200\n0 1510 900 2000\n"
VFUNC = "VFUNC 12 100 512000 6700000\n0 1500 800 1900 2000 2600\nVFUNC 12 200 513250 6700000\n0 1510\n900 2000\n"
ROWS = [(100, 0, 1500), (100, 800, 1900), (100, 2000, 2600), (200, 0, 1510), (200, 900, 2000)]
ESSO = "".join(f"V2NS-07   {cdp:5}{time:10}{'':30}{speed:5} {512000 + cdp:8} 6700000\n" for cdp, time, speed in ROWS)


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (HANDVEL, "cdp"),
        (HANDVEL.replace("HANDVEL ", "vfunc "), "cdp"),
        (VFUNC, "xline"),
        ("Stacking velocities\n" + ESSO, "cdp"),
        (ESSO.replace("V2NS-07", "V2   12"), "xline"),
        (ESSO.replace(" 6700000", "", 1), "cdp"),
    ],
)
def test_velocity_cards(table, content, place):
    found = table(content, PICKS, PICKS[:3])
    assert [*zip(found[place], 1e3 * found.seconds("time"), found["velocity"], strict=True)] == ROWS
    assert ("iline" in found) == (place == "xline")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("HANDVEL 1\n0 1500 800\n", "line 1: this function has 3 values"),
        ("HANDVEL 1\n0 1500\n8OO 1900\n", "line 3: '8OO' is not a number"),
        ("VFUNC 1\n0 1500\nVFUNC 1 2\n0 1500\n", "line 3: this card has 2 numbers"),
        (ESSO + ESSO.replace("-07", "-08"), r"holds 2 lines \(NS-07, NS-08\)"),
        (
            "".join(f"V2 {c} {t} {v} {v + t}\n" for c, t, v in ROWS),
            r"\(column 3\) and .* \(column 4\) could be velocity",
        ),
    ],
)
def test_faulty_cards(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content, PICKS, PICKS[:3], choices={})


@pytest.mark.parametrize("seed", range(6))
def test_a_damaged_export_gives_finite_numbers_or_our_own_error(table, seed):
    draw, content = random.Random(seed), [PETREL, FOLDED, LABELLED, HANDVEL, VFUNC, ESSO][seed]
    pieces = [*' \t\n\n,;#"*(-.09x', "", "", "1e99", "V2", "\nHANDVEL\n", "END HEADER", "m", "md"]
    for _ in range(400):
        damaged = list(content[: draw.choice([len(content), draw.randrange(1, len(content))])])
        for _ in range(draw.randrange(1, 6)):
            damaged[draw.randrange(len(damaged))] = draw.choice(pieces)
        columns, optional = ([*SHOTS, "well"], ["well"]) if seed < 3 else ([*PICKS, "well"], [*PICKS[:3], "well"])
        choices = draw.choice([{}, {}, {"time": 2}, {"time": "twt"}])
        with suppress(InputError):
            found = table("".join(damaged), columns, optional, text=["well"], choices=choices)
            assert all(len(column) == len(found) and np.isfinite(column).all() for column in found.columns.values())
