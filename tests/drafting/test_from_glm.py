import datetime
import tomllib

import pandas as pd
import pytest

from calibra import CalibraError, draft_study

NAMELIST = r"""
&morphometry
  lake_name = 'Tarn', latitude = 54.5, crest_elev = 209.5
  H = 200, 205, 210
  A = 0, 5e5, 1e6
/
&time timefmt = 3, start = '2018-03-01 00:00:00', num_days = 800 /
&output out_dir = '.', csv_point_fname = 'WQ_' /
&init_profiles lake_depth = 9, num_depths = 2, the_depths = 0, 9, the_temps = 5, 4 /
&meteorology meteo_fl = 'bcs\met.csv', wind_factor = 0.9 /
&inflow
  num_inflows = 3, subm_flag = .false., .true., .false., inflow_factor = 1.5, 1, 1
  inflow_fl = 'bcs/brook.csv', 'bcs/pump.csv', 'bcs/lost.csv', 'bcs/spare.csv'
/
&outflow num_outlet = 1, outl_elvs = 207, outflow_fl = 'bcs/Draw.csv' /
"""


@pytest.fixture
def setup(tables, save):
    time = {"time": tables["met"]["Date"]}
    weather = {"ShortWave": tables["met"]["Global radiation"], "LongWave": 300, "AirTemp": 9, "RelHum": 80}
    pools = {
        "NIT_amm": 2,
        "NIT_nit": 50,
        "PHS_frp": 1,
        "OGM_don": 9,
        "OGM_pon": 9,
        "OGM_dop": 0.1,
        "OGM_pop": -0.2,
    }
    stream = pd.DataFrame(time | {"FLOW": 0.1, "TEMP": 8} | pools)
    files = {f"bcs/{name}": stream for name in ("brook", "pump", "spare")}
    files |= {"bcs/met": pd.DataFrame(time | weather | {"WindSpeed": 3, "Rain": 0.002})}
    files |= {"draw": stream[["time", "FLOW"]], "WQ_5": stream[["time", "TEMP"]], "field": tables["lab"]}
    folder = save(files)
    (folder / "glm3.nml").write_text(NAMELIST)
    return folder / "glm3.nml"


def test_the_namelist_gives_the_lake_and_the_folder_its_samples(setup):
    draft = draft_study(from_glm=setup)
    study, remarks = tomllib.loads(draft.study.read_text("utf-8")), "\n".join(draft.remarks)
    assert draft.problem is None and (study["title"], draft.model) == ("Tarn", "biola")
    model = study["model"]
    assert (model["start"], model["latitude"], model["altitude"]) == (datetime.date(2018, 3, 1), 54.5, 210)
    assert model["end"] == datetime.date(2020, 4, 15)  # the last sample within 800 days
    assert study["basins"]["lake"] == {
        "hypsography": "glm3.nml",
        "weather": "bcs/met.csv",
        "inflows": [{"file": "bcs/brook.csv", "scale": {"flow": 1.5}}],
        "outflow": "draw.csv",
        "outlet_depth": 3,
        "spill_level": -0.5,
        "initial_level": -1,
        "initial_temperature": [[0, 5], [9, 4]],
    }
    assert study["observations"]["files"] == ["field.csv"]
    for said in ("wind_factor = 0.9", "UNUSED: bcs/pump.csv", "MISSING: the inflow bcs/lost.csv"):
        assert said in remarks


def test_the_study_may_go_into_a_new_folder(setup):
    draft = draft_study(setup.parent / "new", from_glm=setup.parent)
    assert draft.problem is None and 'hypsography = "../glm3.nml"' in draft.study.read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("&morphometry", "&other", "no &morphometry"),
        ("A = 0, ", "A = ", "same length"),
        ("'2018-03-01 00:00:00'", "'spring'", "&time needs a start"),
        ("54.5", "'north'", "Give a number"),
    ],
)
def test_a_faulty_namelist_is_refused(setup, old, new, message):
    setup.write_text(NAMELIST.replace(old, new))
    with pytest.raises(CalibraError, match=message):
        draft_study(from_glm=setup)


@pytest.mark.parametrize("floating", ["outlet_type = 2", "flt_off_sw = .true."])
def test_a_floating_outlet_counts_down_from_the_surface(setup, floating):
    setup.write_text(NAMELIST.replace("outl_elvs = 207", f"outl_elvs = 1.5, {floating}"))
    draft = draft_study(from_glm=setup)
    assert tomllib.loads(draft.study.read_text("utf-8"))["basins"]["lake"]["outlet_depth"] == 1.5
    assert "floats 1.5 m below" in "".join(draft.remarks)
