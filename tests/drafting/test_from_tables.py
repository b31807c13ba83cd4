import datetime
import tomllib

import numpy as np
import pandas as pd
import pytest

from calibra import CalibraError, draft_study
from calibra.drafting.period import longest_gap
from calibra.ensemble import registry
from calibra.ensemble.starter import StarterStudy
from calibra.study.load import load_study


def drafted(folder, *, ready=True, **options):
    draft = draft_study(folder, **{"latitude": 55} | options)
    assert (draft.problem is None) == ready, draft.problem
    return tomllib.loads(draft.study.read_text("utf-8")), "\n".join(draft.remarks)


def without(tables, *names):
    return {name: table for name, table in tables.items() if name not in names}


def test_an_inflow_with_nutrients_brings_the_biology(tables, save):
    study, _ = drafted(save(tables))
    assert study["model"]["name"] == "biola" and study["calibration"]["plan"] == "auto"
    assert study["basins"]["lake"] == {
        "hypsography": "depths.csv",
        "weather": "met.csv",
        "inflows": ["river.csv"],
    }
    assert study["periods"] == {
        "calibration": [datetime.date(2018, 1, 1), datetime.date(2019, 12, 31)],
        "validation": [datetime.date(2020, 1, 1), datetime.date(2020, 10, 15)],
    }


def test_without_nitrogen_in_the_inflow_a_constant_is_assumed_and_the_lack_is_named(tables, save):
    study, remarks = drafted(
        save(tables | {"river": tables["river"].drop(columns="TN (mg/L)")}), latitude=None
    )
    assert study["model"]["name"] == "biola"
    assert "it has no nitrogen, so a constant is assumed" in remarks and "GUESSED: the latitude" in remarks


def test_temperatures_alone_bring_the_physics(tables, save):
    study, _ = drafted(save(tables | {"lab": tables["lab"].drop(columns="TP (µg/L)")}))
    assert study["model"]["name"] == "physics"


def test_an_outflow_that_is_named_after_its_inflow_still_leaves(tables, save):
    study, _ = drafted(save(tables | {"inflows/outflow_for_new_inflow": tables["river"][["Date", "Q"]]}))
    assert study["basins"]["lake"]["outflow"] == "inflows/outflow_for_new_inflow.csv"


def test_a_flow_is_joined_with_its_chemistry(tables, save):
    river = tables["river"]
    study, _ = drafted(
        save(tables | {"river": river[["Date", "Q"]], "river_lab": river.drop(columns="Q")[::30]})
    )
    assert study["basins"]["lake"]["inflows"] == [
        {"file": "river.csv", "join": [{"file": "river_lab.csv", "fill_gaps": 190}]}
    ]


def test_winters_without_weather_are_filled_from_the_seasons(tables, save):
    met = tables["met"][tables["met"]["Date"].dt.month.between(3, 11)]
    study, _ = drafted(save(tables | {"met": met}))
    assert study["basins"]["lake"]["weather"]["fill_seasonal"] and study["model"]["end"].year == 2020


def test_without_weather_the_measured_temperatures_serve(tables, save):
    study, remarks = drafted(save(without(tables, "met")))
    assert study["basins"]["lake"]["profiles"]["file"] == "lab.csv" and "MISSING: weather" in remarks


@pytest.mark.parametrize(
    ("absent", "lack"), [(["depths"], "depth and area"), (["met", "river", "lab"], "weather")]
)
def test_a_draft_that_cannot_run_says_what_it_lacks(tables, save, absent, lack):
    _, remarks = drafted(save(without(tables, *absent)), ready=False)
    assert any(line.startswith("MISSING") and lack in line for line in remarks.splitlines())


def test_short_gaps_are_bridged_and_long_ones_avoided(tables, save):
    met = tables["met"].assign(Pressure=1000.0).set_index("Date")
    met = met.drop(pd.date_range("2018-09-01", "2018-12-31")).drop(pd.date_range("2019-06-01", periods=5))
    met.loc["2019-03":, ["RH", "Pressure"]] = np.nan
    river = tables["river"].set_index("Date")
    river.loc[river.index.day != 1, "TP (mg/L)"] = np.nan
    study, remarks = drafted(save(tables | {"met": met.reset_index(), "river": river.reset_index()}))
    basin = study["basins"]["lake"]
    assert study["model"]["start"] == datetime.date(2019, 1, 1)
    assert basin["weather"] == {"file": "met.csv", "columns": {"RH": "", "Pressure": ""}, "fill_gaps": 5}
    assert basin["inflows"] == [{"file": "river.csv", "fill_gaps": 30}]
    assert basin["assume"] == {"relative_humidity": 75}
    assert (
        "GUESSED: a constant relative_humidity" in remarks
        and "CHECK: met.csv: pressure is not read" in remarks
    )


def test_a_gap_counts_only_if_it_touches_the_period():
    hours = pd.date_range("2020-01-01", "2020-01-31 23:00", freq="h").delete(range(240, 265))
    spans = [(1, 10), (1, 11), (12, 31), (13, 31)]
    assert [longest_gap(hours, *(pd.Timestamp(2020, 1, day) for day in span)) for span in spans] == [
        0,
        2,
        2,
        0,
    ]
    assert longest_gap(hours[1:], hours[0], hours[24]) is None


def test_units_are_guessed_aloud_and_an_ion_is_not_guessed_at_all(tables, save):
    tables["lab"] = tables["lab"].rename(columns={"TP (µg/L)": "TP"}).assign(PO4=0.01)
    tables["met"] = tables["met"].rename(columns={"Air temp (°C)": "Tair"}).eval("Tair = Tair + 273.15")
    folder = save(tables)
    _, remarks = drafted(folder)
    assert 'GUESSED: lab.csv: "TP" has no unit, and by its size is in µg/L' in remarks
    assert '"Tair" has no unit, and by its size is in K' in remarks and '"PO4" is not read' in remarks
    samples = load_study(folder / "study.toml").observations.samples
    assert samples.query("variable == 'total_p'")["value"].min() == pytest.approx(0.020)
    assert "phosphate" not in set(samples["variable"])


def test_the_order_of_day_and_month_is_left_to_the_user(tables, save):
    tables["lab"]["Date"] -= pd.Timedelta(days=12)
    study, remarks = drafted(save(tables, date_format="%d/%m/%Y"), ready=False)
    assert study["observations"]["files"] == ["lab.csv"] and "day_first = true or" in remarks


def test_basins_are_told_apart_by_the_names_of_their_files(tables, save):
    files = {"met": tables["met"], "stray_samples": tables["lab"]}
    for basin in ("north", "south"):
        files |= {f"{basin}/bathymetry": tables["depths"], f"{basin}_inflow": tables["river"]}
    study, remarks = drafted(
        save(files | {"lab": tables["lab"].assign(Basin="North"), "south/lab": tables["lab"]})
    )
    assert {name: basin["inflows"] for name, basin in study["basins"].items()} == {
        "North": ["north_inflow.csv"],
        "south": ["south_inflow.csv"],
    }
    assert study["observations"]["files"] == ["lab.csv", {"file": "south/lab.csv", "basin": "south"}]
    assert "UNUSED: stray_samples.csv" in remarks and "MISSING: how the basins are joined" in remarks


def test_other_tables_never_pass_for_the_lake_s_samples(tables, save):
    others = {
        "river_chemistry": tables["river"].drop(columns="Q"),
        "out/matched": tables["lab"],
        "model_input": tables["met"].assign(Rain=1, DO=9)[:400],
        "budget": pd.DataFrame({"item": ["boat"], "cost": [3]}),
    }
    folder = save(tables | others)
    (folder / "out/manifest.json").write_text("{}")
    (folder / "broken.xlsx").write_bytes(b"PK\x03\x04")
    study, remarks = drafted(folder)
    assert study["observations"]["files"] == ["lab.csv"]
    assert all(
        f"UNUSED: {name}." in remarks for name in ("river_chemistry", "model_input", "budget", "broken")
    )


def test_an_outflow_that_would_empty_the_lake_is_left_out_aloud(tables, save):
    study, remarks = drafted(save(tables | {"outlet": tables["river"][["Date"]].assign(Q=5)}))
    assert "outflow" not in study["basins"]["lake"] and "MISSING: the outflow outlet.csv" in remarks


def test_odd_names_stay_text(tables, save):
    tables["lab"]["Basin"] = 'Øvre "dam" \\ #1]'
    study, _ = drafted(save({f"[{name}] #ø'": table for name, table in tables.items()}))
    assert study["basins"]['Øvre "dam" \\ #1]']["weather"] == "[met] #ø'.csv"


def test_a_plug_in_says_what_is_drafted_for_it(tables, save, monkeypatch):
    class Clarity(type(registry.find_model("physics"))):
        name, plan = "clarity", None
        starter = StarterStudy(
            "clear water", {"temperature": {"light_extinction": {"max": 2}}}, max_runs=9000
        )

    monkeypatch.setattr(registry, "_load", lambda kind, name: Clarity)
    study, _ = drafted(save(tables), model="clarity")
    assert study["model"]["name"] == "clarity" and study["parameters"] == {"light_extinction": {"max": 2}}
    assert study["calibration"] == {"variables": ["temperature"], "max_runs": 9000}


def test_a_model_without_a_starter_study_is_refused(tables, save):
    with pytest.raises(CalibraError, match=r"switch declares no starter study.*biola, physics"):
        draft_study(save(tables), model="switch")


def test_nothing_is_overwritten_and_an_empty_folder_gets_no_study(tmp_path):
    with pytest.raises(CalibraError, match="found no table"):
        draft_study(tmp_path)
    with pytest.raises(CalibraError, match="is no folder"):
        draft_study(tmp_path / "absent")
    (tmp_path / "study.toml").open("x").close()
    with pytest.raises(CalibraError, match="exists already"):
        draft_study(tmp_path)
