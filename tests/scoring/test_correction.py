"""The correction and the baselines, on series whose truth is known."""

import numpy as np
import pandas as pd
from pytest import approx

from calibra.scoring.baselines import baseline_table
from calibra.scoring.correction import correct

DATES = pd.Series(pd.date_range("2001-01-05", "2014-12-31", freq="14D"))
SEASON = 20 + 8 * np.sin(2 * np.pi * DATES.dt.day_of_year / 365.25)
RNG = np.random.default_rng(1)
WEATHER, OTHER, NOISE = (
    3 * RNG.normal(size=len(DATES)),
    3 * RNG.normal(size=len(DATES)),
    RNG.normal(size=len(DATES)),
)


def samples(observed, simulated, last_fitted=2010):
    period = np.where(DATES.dt.year <= last_fitted, "calibration", "validation")
    frame = pd.DataFrame({"date": DATES, "value": observed, "simulated": simulated, "period": period})
    return frame.assign(basin="", variable="y", station="", depth=np.nan, by_depth=False, censored=False)


def unseen_error(frame):
    found = correct(frame).at_samples
    return np.sqrt(np.mean((found["corrected"] - frame["value"])[frame["period"] == "validation"] ** 2))


def test_a_model_that_knows_the_weather_but_not_the_season_keeps_what_it_knows():
    frame = samples(SEASON + WEATHER + NOISE, 15 + WEATHER)
    [factors] = correct(frame).by_series.itertuples()
    assert factors.shift > 0.9 and factors.damping < 0.1
    assert unseen_error(frame) == approx(1.0, abs=0.2)


def test_a_model_that_knows_nothing_falls_back_to_the_season():
    frame = samples(SEASON + WEATHER, 20 + OTHER)
    assert correct(frame).by_series["damping"][0] > 0.8
    assert unseen_error(frame) == approx(3.0, rel=0.15)


def test_a_right_model_is_hardly_changed_and_one_year_changes_nothing():
    assert unseen_error(samples(SEASON + WEATHER + NOISE, SEASON + WEATHER, 2002)) == approx(1.0, abs=0.1)
    frame = samples(SEASON + NOISE, 15 + WEATHER, 2001)
    assert (correct(frame).at_samples["corrected"] == frame["simulated"]).all()


def test_the_band_holds_nine_unseen_samples_in_ten():
    frame = samples(SEASON + WEATHER + NOISE * SEASON / 20, 15 + WEATHER, 2007)
    found = correct(frame).at_samples
    inside = frame["value"].between(found["corrected_q05"], found["corrected_q95"])
    assert inside[frame["period"] == "validation"].mean() == approx(0.9, abs=0.05)


def test_validation_samples_teach_nothing():
    frame = samples(SEASON + WEATHER + NOISE, 15 + WEATHER)
    spoilt = frame.assign(value=frame["value"].mask(frame["period"] == "validation", -1e6))
    pd.testing.assert_frame_equal(correct(frame).at_samples, correct(spoilt).at_samples)


def test_each_baseline_is_set_against_the_model_on_the_same_values():
    dates = pd.to_datetime(["2001-06-10", "2002-06-10", "2003-06-10", "2003-08-10"])
    frame = samples(0.0, 0.0)[:4].assign(
        date=dates, value=[10.0, 14.0, 15.0, 50.0], simulated=[0.0, 0.0, 17.0, 0.0]
    )
    table = baseline_table(frame.assign(period=["calibration"] * 2 + ["validation"] * 2), "month")
    found = table[table["period"] == "validation"].set_index("baseline")[["n", "baseline_rmse", "rmse"]]
    assert list(found.loc["seasonal_mean"]) == [1, 3, 2] and list(found.loc["last_year"]) == [1, 1, 2]
    assert list(found.loc["seasonal_curve"]) == approx(
        [2, np.hypot(3, 38) / 2**0.5, np.hypot(2, 50) / 2**0.5], rel=1e-3
    )
