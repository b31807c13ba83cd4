import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from calibra.report import read_results
from calibra.report.intervals import fits_of, score_intervals
from calibra.scoring.metrics import rmse
from calibra.scoring.persistence import margin_of_mean


def monthly(errors, depths=1):
    """A fit whose bias in % equals the mean of `errors`, which all depths of a month share."""
    dates = pd.date_range("1900-01-15", periods=len(errors), freq="MS")
    rows = pd.DataFrame({"date": dates.repeat(depths), "simulated": 100.0 + np.repeat(errors, depths)})
    rows["depth"] = np.tile(np.arange(depths, dtype=float), len(errors))
    rows = rows.assign(
        basin="", variable="x", period="calibration", station="", observed=100.0, censored=False
    )
    return fits_of(rows, ["x"], "month")["", "x", "calibration"]


def half_width(timed):
    ends = score_intervals(timed, ["pct_bias"])
    return (ends["pct_bias_high"] - ends["pct_bias_low"]) / 2


@pytest.mark.parametrize("memory", [0.0, 0.7])
def test_the_interval_of_the_bias_matches_that_of_an_ar1_mean(memory):
    """The mean of n values has the sd 1/((1 - ρ)√n). Ignoring ρ = 0.7 would give 0.42 of that."""
    shocks = np.random.default_rng(1).standard_normal((40, 2000))
    found = np.mean([half_width(monthly(lfilter([1.0], [1.0, -memory], row))) for row in shocks])
    assert found == pytest.approx(1.645 / ((1 - memory) * np.sqrt(2000)), rel=0.12)


def test_depths_that_share_an_error_do_not_narrow_the_interval():
    errors = np.random.default_rng(2).standard_normal(60)
    assert half_width(monthly(errors, depths=10)) == pytest.approx(half_width(monthly(errors)))


def test_a_short_series_has_no_interval():
    assert score_intervals(monthly(np.arange(7.0)), ["rmse"]) == {}


@pytest.mark.parametrize("folder", ["full", "layered"])
def test_the_values_resampled_are_those_that_were_scored(folder, request):
    stored = read_results(request.getfixturevalue(folder))
    for row in stored.table("scores").itertuples():
        assert rmse(stored.fits[row.basin, row.variable, row.period].fit)[0] == pytest.approx(row.rmse)


def test_the_interval_holds_the_mean_of_a_short_persistent_series():
    """Four years of monthly errors with ρ = 0.9 have the worth of three independent ones."""
    shocks = np.random.default_rng(3).standard_normal((400, 148))
    errors = lfilter([1.0], [1.0, -0.9], shocks)[:, 100:]
    assert 0.85 <= np.mean([abs(row.mean()) < margin_of_mean(row, 0.9) for row in errors]) <= 0.95


def test_intervals_stay_within_each_score_s_range():
    errors = lfilter([1.0], [1.0, -0.9], np.random.default_rng(4).standard_normal(12))
    assert 0 < score_intervals(monthly(errors), ["rmse"])["rmse_low"] < np.sqrt(np.mean(errors**2))
