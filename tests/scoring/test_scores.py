import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calibra
from calibra import CalibraError, score

STATIONS = [[80, 100, 120], [90, 110], [60, 62, 64, 66], [130], [70, 70]]
SIMULATED = [110, 85, 75, 120, 77]


def monthly(stations, first="2001-01-01"):
    dates = pd.date_range(first, periods=len(stations), freq="MS")
    rows = [(d, f"s{i}", v) for d, values in zip(dates, stations, strict=True) for i, v in enumerate(values)]
    return pd.DataFrame(rows, columns=["date", "station", "value"]).assign(variable="y")


def series(values, first="2001-01-01"):
    return monthly([[value] for value in values], first).drop(columns="station")


def test_the_worked_example():
    [row] = score(monthly(STATIONS), series(SIMULATED)).itertuples()
    assert row.n == 5
    expected = (66.666667, -0.246489, 0.863931, 5.369245, 12.005998, 0.807578)
    assert (row.pct_corr, row.lme, row.pct_bias, row.pct_rmse_james, row.pct_rmse, row.r2) == approx(
        expected, abs=1e-6
    )
    assert "2 of 5 left out" in row.notes
    assert row.meets_james == "no"

    o, s = np.array([100, 100, 63, 130, 70]), np.array(SIMULATED)
    assert row.rmse == approx(np.sqrt(618 / 5))
    assert row.nse == approx(1 - 618 / np.sum((o - o.mean()) ** 2))
    ratios = np.array([np.corrcoef(o, s)[0, 1], s.std() / o.std(), s.mean() / o.mean()])
    assert row.kge == approx(1 - np.linalg.norm(ratios - 1))


@pytest.mark.parametrize(
    ("stations", "simulated", "empty", "reason"),
    [
        ([[1], [1], [4]], [1, 2, 3], ["lme", "pct_corr"], "needs stations or samples"),
        ([[0.1 + 0.2, 0.3], [0.3], [0.7, 0.7]], [1, 2, 3], ["lme", "pct_corr"], "needs stations or samples"),
        ([[-2, 0], [0, 2]], [1, 2], ["pct_bias", "pct_rmse", "pct_rmse_james", "kge"], "mean is 0"),
        ([[1, 3]], [1], ["r2", "nse", "kge"], "two or more values"),
        ([[1, 3], [0, 4]], [1, 2], ["r2", "nse", "kge"], "observations are constant"),
        ([[1, 3], [2, 4], [3, 5]], [0.1, 0.1, 0.1], ["r2", "kge"], "simulation is constant"),
    ],
)
def test_an_undefined_score_is_empty_and_has_a_reason(stations, simulated, empty, reason):
    row = score(monthly(stations), series(simulated)).iloc[0]
    assert set(row.index[row.isna()]) == {*empty, "climatology_skill"}
    assert reason in row["notes"]


def test_one_station_takes_the_spread_of_the_month_or_else_of_the_season():
    dates = pd.to_datetime(["2001-06-05", "2001-06-20", "2001-07-10", "2001-09-10"])
    observed = pd.DataFrame({"date": dates, "y": [10.0, 14.0, 18.0, 5.0]})
    [row] = score(observed, observed.assign(y=[13.0, 13.0, 45.0, 0.0])).itertuples()
    # June has its own sd of 2. July has that of the summer's three samples. September has none.
    summer = np.std([10, 14, 18])
    assert row.lme == approx(1 - (1 / 2 + 27 / summer) / 2 / 2)
    assert 1 / 2 < 63.657 and 27 * np.sqrt(2) / summer > 9.925  # Student's t at 1 %, for 1 and 2 degrees
    assert (row.pct_corr, row.spread) == (50.0, "month and season")
    assert "1 of 3 left out" in row.notes


def test_a_stated_sd_stands_in_for_stations_but_not_in_james_s_criteria(tmp_path):
    dates = pd.date_range("2001-01-01", periods=4, freq="MS")
    study = {
        "model": {"function": lambda p: pd.DataFrame({"y": [100.1, 101.2, 102.3, 103.0]}, dates)},
        "scores": {"sd": {"y": 0.05}},
    }
    observed = pd.DataFrame({"date": dates, "y": [100.0, 101.0, 102.0, 103.0]})
    [row] = calibra.simulate(study, observations=observed, out=tmp_path).scores.itertuples()
    assert (row.lme, row.pct_corr) == approx((1 - (2 + 4 + 6 + 0) / 4 / 2, 50.0))
    assert (row.spread, row.meets_james) == ("stated", "")


def test_stations_count_alike_and_the_model_is_averaged_over_the_dates():
    dates = pd.to_datetime(["2001-01-05", "2001-01-05", "2001-01-20"])
    observed = pd.DataFrame(
        {"date": dates, "station": ["a", "b", "a"], "variable": "y", "value": [1.0, 10.0, 3.0]}
    )
    simulated = pd.DataFrame({"date": dates[1:], "variable": "y", "value": [4.0, 10.0]})
    row = score(observed, simulated).iloc[0]
    assert (row["rmse"], row["lme"]) == approx((7 - 6, 1 - 1 / (2 * 4)))
    assert score(observed, simulated, aggregate="sample").iloc[0]["rmse"] == approx(
        np.sqrt((9 + 36 + 49) / 3)
    )


def test_the_seasonal_mean_comes_from_the_calibration_years_alone():
    season = np.arange(12.0)
    observed = series([*(season - 1), *(season + 1), *(season + 4)])
    table = score(
        observed, series([*season, *season, *(season + 2)]), validation=("2003-01-01", "2003-12-31")
    )
    assert list(table["period"]) == ["calibration", "validation"]
    assert list(table["climatology_skill"]) == approx([0, 1 - 2**2 / 4**2])


def test_depths_are_scored_apart_and_interpolated_in_the_profile():
    day = {"date": pd.Timestamp("2001-06-01"), "variable": "temperature"}
    observed = pd.DataFrame(day | {"depth": ["1", "9", "0-4", "30"], "value": [20.0, 10.0, 18.0, 4.0]})
    simulated = pd.DataFrame(day | {"depth": [0.0, 10.0], "value": [20.0, 10.0]})
    row = score(observed, simulated).iloc[0]
    assert (row["n"], row["rmse"]) == approx((3, np.sqrt(2 / 3)))


def test_a_censored_sample_counts_as_half_its_limit_and_the_table_says_so():
    row = score(series(["<4", "6"]), series([2, 6])).iloc[0]
    assert row["rmse"] == 0
    assert "half" in row["notes"]


def test_observations_without_a_partner_are_reported(caplog):
    assert score(series([1, 2, 3]), series([1, 2])).iloc[0]["n"] == 2
    assert "1 left out, from line 4: no simulated y" in caplog.text
    with pytest.raises(CalibraError, match="no observation"):
        score(series([1, 2]), series([1, 2], first="2005-01-01"))
