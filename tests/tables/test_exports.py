"""Made-up files in the layouts of agencies, loggers and other models. expected.json has the right values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibra import CalibraError
from calibra.tables import QUANTITIES, TableSource, read_hypsography, read_observations, read_series
from calibra.tables.known_sources import known_sources
from calibra.tables.totals import with_totals

HOME = Path(__file__).parent / "exports"
CASES = json.loads((HOME / "expected.json").read_text(encoding="utf-8"))


def matching(frame, row):
    found = np.ones(len(frame), bool)
    for key, value in row.items():
        if key == "date":
            found &= frame[key].dt.strftime("%Y-%m-%d %H:%M").str.startswith(value)
        else:
            found &= (
                frame[key] == value
                if isinstance(value, str | bool)
                else np.isclose(frame[key], value, rtol=1e-3)
            )
    return found


@pytest.mark.parametrize("name", CASES)
def test_an_export_gives_its_right_values(name):
    case = CASES[name]
    source = TableSource(file=HOME / name, **case.get("keys", {}))
    if case["reader"] == "series":
        table = read_series(
            source, [QUANTITIES[key] for key in {key for row in case["right"] for key in row} - {"date"}]
        )
    else:
        table = {"observations": read_observations, "hypsography": read_hypsography}[case["reader"]](source)
    frame = table.frame.reset_index()
    assert [row for row in case["right"] if not matching(frame, row).any()] == []


def test_a_date_that_could_be_read_two_ways_is_refused_with_its_key(save):
    with pytest.raises(CalibraError, match=r"date_format|day_first"):
        read_observations(save("date,temp\n10/01/11,4\n10/01/12,5\n"))
    with pytest.raises(CalibraError, match="date_origin"):
        read_series(HOME / "simstrat_forcing.dat", [QUANTITIES["wind_u"]])


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("Enhet2 unit", ("mg/l", "µg/l"), "column of units"),
        ("ProbeDepthReading", ("1", "5"), "column of depths"),
        ("Reservoir", ("north", "south"), "column of lakes"),
    ],
)
def test_an_unread_column_that_would_change_the_meaning_is_named(save, heading, cells, words):
    table = read_observations(
        save(f"date,{heading},variable,value\n2020-01-01,{cells[0]},TP,0.02\n2020-02-01,{cells[1]},TP,0.03\n")
    )
    assert any(words in warning and heading in warning for warning in table.warnings)


def test_totals_come_from_their_parts_and_carry_the_censoring(save):
    text = "date,NO3-N (mg/L),NH4-N (mg/L),TKN (mg/L)\n2020-01-01,0.2,0.03,0.86\n2020-02-01,<0.01,<0.02,0.5\n"
    totals = with_totals(read_observations(save(text)).frame, ["dissolved_n", "total_n"]).query(
        "summed != ''"
    )
    assert list(totals["value"]) == approx([0.23, 0.03, 1.06, 0.505])
    assert list(totals["censored"]) == [False, True, False, False]


def test_depths_and_strata_may_stand_in_the_columns_names(save):
    text = "date,obs.T.1m,obs.O2.5m,TP_top (µg/L),bottom_TP (µg/L)\n2020-07-01,18,6,12,80\n"
    keys = {"columns": {"obs.T": "temperature"}, "strata": {"surface": 0.5, "bottom": 9}}
    frame = read_observations(TableSource(file=save(text), **keys)).frame
    found = sorted(zip(frame["variable"], frame["depth"], frame["value"].round(6), strict=True))
    assert found == [("oxygen", 5, 6), ("temperature", 1, 18), ("total_p", 0.5, 0.012), ("total_p", 9, 0.08)]


def test_codes_for_no_value_are_left_out_with_their_lines(save):
    rows = "".join(f"2020-0{month}-01,{value}\n" for month, value in enumerate([4, -1111, 9, -200, 14], 1))
    table = read_observations(save(f"date,temperature\n{rows}"))
    assert list(table.frame["value"]) == [4, 9, 14] and sorted(table.left_out["line"]) == [3, 5]


def test_weather_in_utc_is_moved_to_the_lake_s_clock(save):
    source = TableSource(file=save("time,AirTemp\n2020-01-01 17:00,1\n2020-01-01 18:00,2\n"), utc_offset=-5)
    assert read_series(source, [QUANTITIES["air_temperature"]]).frame.index[0] == pd.Timestamp(
        "2020-01-01 12:00"
    )


def test_adsorbed_phosphate_counts_in_an_inflow_s_total(save):
    text = "time,FLOW,PHS_frp,PHS_frp_ads,OGM_pop\n2020-01-01,1,1,2,1\n"
    frame = read_series(save(text), [QUANTITIES[name] for name in ("flow", "total_p", "organic_p")]).frame
    assert frame["total_p"].iloc[0] == approx(4 * 30.974e-3)


def test_a_molar_unit_with_a_wrong_prefix_is_not_taken_for_grams(save):
    table = read_observations(save("date,TP (mmole/l)\n2020-01-01,0.9\n2020-02-01,1.1\n"))
    assert "mmol/m³" in table.warnings[0] and "in mg/L, say" not in table.warnings[0]


def test_every_known_source_gives_only_names_and_units_that_exist():
    from calibra.tables.converting import converts
    from calibra.tables.names import DATED_ROLES, PLACE_ROLES

    for source in known_sources():
        for meaning in source.names.values():
            name, unit, *_ = (part.strip() for part in f"{meaning.lstrip('~+')}|".split("|"))
            assert name in ("", *QUANTITIES, *DATED_ROLES, *PLACE_ROLES), (source.title, meaning)
            for one in unit.split(" or ") if unit and not unit.startswith("as ") else ():
                assert converts(one, QUANTITIES[name]), (source.title, meaning)
