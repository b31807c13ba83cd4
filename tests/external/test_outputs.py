"""Profiles whose values at any depth are known by hand."""

import numpy as np
import pytest
import xarray as xr

from calibra.external.keys import OutputKeys
from calibra.external.outputs import read_output
from calibra.external.process import RunError

NAN = np.nan
TIME = ("time", [0.0, 24.0], {"units": "hours since 2020-06-01 12:00:00"})


def read(records, day, top, bottom=None):
    days = np.array([f"2020-06-0{day}"], "datetime64[D]")
    return records.read(
        days, np.array([top], float), np.array([top if bottom is None else bottom], float)
    ).item()


def saved(tmp_path, variables, engine="scipy", **keys):
    xr.Dataset({"time": TIME} | variables).to_netcdf(tmp_path / "out.nc", engine=engine)
    return {
        records.output.name: records for records in read_output(tmp_path, OutputKeys(file="out.nc", **keys))
    }


def glm(temperatures):
    """The level falls from 10 to 8 m, and a third layer of the first day lingers in the second record."""
    column = ("time", "z", "lat", "lon")
    return {
        "NS": ("time", np.array([3, 2], np.int32)),
        "H": (column, np.reshape([[4.0, 8, 10], [6, 8, 10]], (2, 3, 1, 1)), {"units": "meters"}),
        "temp": (column, np.reshape(temperatures, (2, 3, 1, 1)), {"units": "celsius"}),
        "OXY_oxy": (column, np.full((2, 3, 1, 1), 250.0), {"units": "mmol/m**3"}),
        "rain": ("time", [0.0, 0.1]),
    }


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_depths_follow_the_surface_of_moving_layers(tmp_path, engine):
    found = saved(tmp_path, glm([[6.0, 14, 20], [10, 18, 99]]), engine)
    assert list(found) == ["temperature", "oxygen"]
    # The layers' middles are at 1, 4 and 8 m, and then at 1 and 5 m.
    assert [read(found["temperature"], 1, depth) for depth in (0, 2.5, 6, 30)] == [20, 17, 10, 6]
    assert [read(found["temperature"], 2, depth) for depth in (0, 3)] == [18, 14]
    assert read(found["temperature"], 1, 0, 4) == pytest.approx((20 + 3 * 17) / 4)
    assert read(found["temperature"], 2, NAN) == pytest.approx((18 + 4 * 14 + 3 * 10) / 8)
    assert read(found["oxygen"], 1, 1) == pytest.approx(250 * 31.998 / 1000)


def test_a_layer_without_a_value_spoils_its_day(tmp_path):
    records = saved(tmp_path, glm([[6.0, 14, NAN], [10, 18, NAN]]))["temperature"]
    assert np.isnan(read(records, 1, 8)) and read(records, 2, 0) == 18


@pytest.mark.parametrize(("name", "levels"), [("depth", [0.0, 2, 4]), ("z", [0.0, -2, -4])])
def test_fixed_levels_may_end_at_the_bed_but_have_no_hole(tmp_path, name, levels):
    values = ((name, "time"), np.transpose([[290.0, 280, NAN], [290, NAN, 280]]), {"units": "K"})
    records = saved(tmp_path, {name: (name, levels), "T": values}, columns={"T": "temperature"})[
        "temperature"
    ]
    assert [read(records, 1, 1), read(records, 1, 4)] == pytest.approx([11.85, 6.85])
    assert np.isnan(read(records, 2, 0))


def test_levels_that_may_count_either_way_are_never_guessed(tmp_path):
    variables = {"z": ("z", [2.0, 4.0]), "temp": (("time", "z"), [[5.0, 15.0]] * 2)}
    with pytest.raises(RunError, match="levels_are"):
        saved(tmp_path, variables)
    assert read(saved(tmp_path, variables, levels_are="depths")["temperature"], 1, 0) == 5
    assert read(saved(tmp_path, variables, levels_are="layer_tops")["temperature"], 1, 0) == 15


@pytest.mark.parametrize(
    ("variables", "keys", "message"),
    [
        ({"temp": ("time", [1.0, 2.0])}, {"columns": {"tmp": "temperature"}}, "Did you mean 'temp'"),
        ({"temp": ("time", [1.0, 2.0], {"units": "psu"})}, {}, "cannot be converted"),
        ({"temp": (("time", "x", "y"), np.ones((2, 2, 2)))}, {}, "varies along x and y"),
        ({"temp": (("time", "k"), np.ones((2, 2)))}, {}, "Name one with levels"),
        ({"time": ("time", [1.0, 2.0])}, {}, "no time with units"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, variables, keys, message):
    with pytest.raises(RunError, match=message):
        saved(tmp_path, variables, **keys)


@pytest.mark.parametrize(
    "text",
    [
        "time,Temp 0 m,Temp 4 m\n2020-06-01 06:00,18,10\n2020-06-01 18:00,22,14\n",
        "time,depth,temp\n2020-06-01 06:00,3,12\n2020-06-01 06:00,0,18\n"
        "2020-06-01 18:00,0.5,21\n2020-06-01 18:00,4,14",
    ],
)
def test_a_table_gives_the_day_s_mean_at_a_depth(tmp_path, text):
    (tmp_path / "out.csv").write_text(text)
    (records,) = read_output(tmp_path, OutputKeys(file="out.csv"))
    assert read(records, 1, 1) == 18


def test_glm_s_hour_25_is_the_end_of_its_day(tmp_path):
    (tmp_path / "out.csv").write_text("time,temp\n2020-06-01 25:00:00, 10\n2020-06-02 24:00:00, 11\n")
    (records,) = read_output(tmp_path, OutputKeys(file="out.csv"))
    assert [read(records, day, NAN) for day in (2, 3)] == [10, 11]


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_cdf_5_is_read_like_classic_netcdf(tmp_path):
    pytest.importorskip("netCDF4")
    dataset = xr.Dataset({"time": TIME} | glm([[6.0, 14, 20], [10, 18, 99]]))
    dataset.to_netcdf(tmp_path / "out.nc", engine="netcdf4", format="NETCDF3_64BIT_DATA")
    assert (tmp_path / "out.nc").read_bytes()[:4] == b"CDF\x05"
    assert read(read_output(tmp_path, OutputKeys(file="out.nc"))[0], 1, 4.0) == 14
