import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from calibra import CalibraError
from calibra.tables import QUANTITIES, TableSource, read_observations, read_series, regular

DAYS = pd.date_range("2001-01-01", "2006-12-31", name="date")
WAVE = pd.Series(6 - 12 * np.cos(2 * np.pi * (np.arange(len(DAYS)) - 20) / 365.2425), DAYS)
HOURS = pd.date_range("2021-10-01", "2021-10-08 23:00", freq="h", name="date")
SUN = pd.Series(np.maximum(-400 * np.cos(2 * np.pi * HOURS.hour / 24), 0).round(), HOURS)


@pytest.fixture
def read(tmp_path):
    def written(columns, **keys):
        pd.DataFrame(columns).to_csv(tmp_path / "met.csv")
        return read_series(TableSource(file=tmp_path / "met.csv", **keys), map(QUANTITIES.get, columns))

    return written


def test_a_season_that_no_year_has_follows_the_annual_wave(read):
    summers = WAVE[~DAYS.month.isin([12, 1, 2])]
    with pytest.raises(CalibraError, match="fill_seasonal = true"):
        regular(read({"air_temperature": summers}), "air_temperature", DAYS[100:900])
    cold_snap = summers.mask(summers.index == "2001-03-10", -15)  # no fill is colder than any day measured
    table = read({"air_temperature": cold_snap}, fill_seasonal=["2001-01-01", "2006-12-31"])
    assert regular(table, "air_temperature", DAYS[100:]) == pytest.approx(WAVE[100:], abs=0.3)
    assert [f"{gap.first:%F} {gap.last:%F}" for gap in table.filled[:2]] == [
        "2001-01-01 2001-02-28",
        "2001-12-01 2002-02-28",
    ]


def test_a_missing_spring_gets_the_flood_of_the_other_years(read):
    flow = pd.Series(np.where(DAYS.month == 4, 10.0, 1.0), DAYS)
    filled = read({"flow": flow.drop(flow["2003-02":"2003-06"].index)}, fill_seasonal=True).frame["flow"]
    assert filled["2003"].sum() == pytest.approx(flow["2003"].sum(), rel=0.03)
    assert filled["2003"].idxmax().month == 4 and filled.min() >= 1


def test_short_gaps_are_still_interpolated_and_an_unknown_season_is_not_invented(read):
    flow = pd.Series(np.arange(len(DAYS)) + 1.0, DAYS)[DAYS.month.isin([6, 7]) & (DAYS.day != 9)]
    table = read({"flow": flow}, fill_gaps=2, fill_seasonal=True)
    assert table.frame["flow"]["2001-06-09"] == 160 and "2002-01-01" not in table.frame.index
    assert "no year has a value within 75 days" in table.warnings[0]


def test_what_is_set_aside_cannot_stop_the_reading_and_leaves_no_trace(read):
    bad = SUN.mask(HOURS.day == 3, 7999)
    table = read({"shortwave": bad}, set_aside={"shortwave": ["2021-10-03", "2021-10-03"]})
    assert table.frame["shortwave"].to_numpy() == pytest.approx(SUN.to_numpy())
    assert list(table.left_out["line"]) == list(range(50, 74))
    assert [(gap.first, gap.last) for gap in table.filled] == [(HOURS[48], HOURS[71])]


def test_interpolated_sunshine_keeps_day_and_night(read):
    table = read({"shortwave": SUN.drop(HOURS[37:85])}, fill_gaps=2)
    assert table.frame["shortwave"].to_numpy() == pytest.approx(SUN.to_numpy())


def test_filled_winds_keep_their_speed(read):
    angle = pd.Series(np.random.default_rng(1).uniform(0, 2 * np.pi, len(DAYS)), DAYS)
    wind = {"wind_u": 5 * np.cos(angle), "wind_v": 5 * np.sin(angle)}
    frame = read(wind, set_aside={"all": [["2003-01-01", "2003-03-01"]]}).frame
    assert np.hypot(frame["wind_u"], frame["wind_v"]).to_numpy() == pytest.approx(np.full(len(DAYS), 5))


def test_samples_that_are_set_aside_are_reported_and_not_filled(save):
    file = save("date,TP (mg/L),temp\n2020-01-01,0.02,3\n2020-02-01,20,4\n")
    table = read_observations(TableSource(file=file, set_aside={"TP": ["2020-02-01", "2020-02-09"]}))
    assert sorted(table.frame["value"]) == [0.02, 3, 4] and list(table.left_out["line"]) == [3]


def test_mistaken_spans_are_refused(read):
    with pytest.raises(ValidationError, match="lies before"):
        read({"flow": WAVE + 9}, set_aside={"flow": ["2002-01-02", "2002-01-01"]})
    with pytest.raises(ValidationError, match="first and last day"):
        read({"flow": WAVE + 9}, set_aside={"flow": "2002-01-02"})
    with pytest.raises(CalibraError, match=r"'flwo'.*flow"):
        read({"flow": WAVE + 9}, set_aside={"flwo": ["2002-01-01", "2002-01-02"]})
    with pytest.raises(CalibraError, match="leaves no value"):
        read({"flow": WAVE + 9}, set_aside={"flow": ["2000-01-01", "2009-01-02"]})
