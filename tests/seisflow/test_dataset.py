from pathlib import Path

import numpy as np
import pytest
from made_files import put, segy

import seisflow
from seisflow import InputError
from support import noise, save

TRACES = noise(11, 8)


def test_a_ragged_crossline_sorted_volume_gets_labelled_axes(tmp_path):
    xline, iline = (values.ravel()[1:] for values in np.meshgrid([20, 22, 24], [1, 2, 3, 4], indexing="ij"))
    content = segy(TRACES, at={(9, "i"): iline}, xline=xline, cdpx=xline * 125, scalco=-10, delrt=100)
    cube = seisflow.open(put(tmp_path, content), headers={"iline": 9}).to_xarray()
    assert cube.sizes == {"iline": 4, "xline": 3, "time": 8}
    np.testing.assert_allclose(cube.time, 0.1 + 0.004 * np.arange(8))
    assert np.isnan(cube.sel(iline=1, xline=20)).all()
    for trace, row, column in zip(TRACES, iline, xline, strict=True):
        np.testing.assert_array_equal(cube.sel(iline=row, xline=column), trace)
    assert cube.cdpx.sel(iline=2, xline=22) == 275
    picked = {"iline": [3, 0], "xline": slice(None, None, -2), "time": 5}
    np.testing.assert_array_equal(cube.isel(picked), cube.values[[3, 0]][:, ::-2, 5])


def test_a_repeated_bin_loses_no_trace(tmp_path):
    content = segy(TRACES, iline=[1] * 5 + [2] * 6, xline=[1, 2, 3, 4, 5, 1, 2, 3, 3, 4, 5])
    line = seisflow.open(put(tmp_path, content)).to_xarray()
    assert line.dims == ("trace", "time")
    np.testing.assert_array_equal(line, TRACES)
    assert line.xline.values[8] == 3


def test_different_delays_are_put_on_one_axis(tmp_path):
    line = seisflow.open(put(tmp_path, segy(TRACES[:2], delrt=[-8, 0]))).to_xarray()
    np.testing.assert_array_equal(line.sel(time=0, method="nearest"), [TRACES[0, 2], TRACES[1, 0]])


def test_hdf5_takes_the_time_overrides(tmp_path):
    line = seisflow.open(save(tmp_path / "a.h5", TRACES), dt="1ms", t0="50ms")
    np.testing.assert_array_equal(line.traces[:], TRACES)
    assert (line.times[1], line.headers["delrt"][0]) == pytest.approx((0.051, 50))


@pytest.mark.parametrize(
    "options", [{"dt": "4"}, {"dt": 0}, {"t0": "3 samples"}, {"endian": "middle"}, {"nan": "skip"}]
)
def test_a_bad_option_is_named(tmp_path, options):
    with pytest.raises(InputError, match=next(iter(options))):
        seisflow.open(put(tmp_path, segy(TRACES)), **options)


@pytest.mark.parametrize(("dt", "t0"), [(4000, 0), (1000, 100), (250, -8), (2500, 1234)])
def test_every_time_can_be_selected_as_it_is_typed(tmp_path, dt, t0):
    line = seisflow.open(put(tmp_path, segy(noise(1, 3000), binary={"dt": dt}, dt=dt, delrt=t0))).to_xarray()
    typed = [float(f"{1000 * t0 + dt * n}e-6") for n in range(3000)]
    np.testing.assert_array_equal(line.sel(time=typed), noise(1, 3000))
    assert line.sel(time=slice(typed[285], typed[290])).size == 6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", ["sgy", "h5"])
def test_closing_lets_go_of_the_file(tmp_path, suffix):
    path = put(tmp_path, segy(TRACES)) if suffix == "sgy" else save(tmp_path / "a.h5", TRACES)
    with seisflow.open(path) as line:
        traces, lazy, first = line.traces, line.to_xarray(), line.traces[0]
    line.close()
    assert path not in [link.resolve() for link in Path("/proc/self/fd").glob("*")]
    np.testing.assert_array_equal(first, TRACES[0])
    for read in (lambda: traces[0], lambda: line.headers["cdp"], lambda: lazy.values):
        with pytest.raises(InputError, match="closed"):
            read()
