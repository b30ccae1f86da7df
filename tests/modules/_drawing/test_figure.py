from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest

from seisflow.modules._drawing.figure import literal, picture


def draw(path, title="Wavelet"):
    with picture(path, (3, 2), title) as figure:
        panel = figure.subplots()
        panel.imshow(np.eye(3))
        panel.plot([0, 1, 2], label=literal(title))
        panel.legend()
    return figure


@pytest.mark.parametrize(("suffix", "mark"), [(".png", b"\x89PNG"), (".PDF", b"%PDF"), (".svg", b"<?xml")])
def test_bytes_depend_on_neither_the_clock_nor_the_users_settings(tmp_path, monkeypatch, suffix, mark):
    first, second = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    draw(first)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    with matplotlib.rc_context({"font.size": 30, "savefig.dpi": 20, "text.usetex": True}):
        draw(second)
        assert matplotlib.rcParams["font.size"] == 30
    assert first.read_bytes() == second.read_bytes()
    assert first.read_bytes().startswith(mark)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [r"$\frac{$ of 5^$", "_private", "小文件"])
def test_any_text_is_shown_as_it_is(tmp_path, text):
    figure = draw(tmp_path / "a.png", text)
    assert [entry.get_text().lstrip("\u200b") for entry in figure.axes[0].get_legend().get_texts()] == [text]


def test_a_log_axis_has_plain_numbers(tmp_path):
    with picture(tmp_path / "a.png", (3, 2)) as figure:
        figure.subplots().semilogy([1, 100])
    assert "100" in [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_nothing_is_saved_after_an_error(tmp_path):
    with pytest.raises(KeyError), picture(tmp_path / "a.png"):
        raise KeyError
    assert not list(tmp_path.iterdir())


def test_pictures_drawn_by_several_threads_are_those_drawn_by_one(tmp_path):
    draw(tmp_path / "alone.png")
    paths = [tmp_path / f"{number}.png" for number in range(3)]
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(3) as threads:
        list(threads.map(draw, paths))
        assert matplotlib.rcParams["font.size"] == 30
    assert {path.read_bytes() for path in paths} == {(tmp_path / "alone.png").read_bytes()}
