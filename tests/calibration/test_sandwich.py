"""The default errors, against covariances that are known."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import calibra
from calibra.calibration.error_covariance import Cells
from calibra.calibration.sandwich import Sandwich

DAYS = np.arange(0, 3000, 10)
PLACES = pd.DataFrame({"basin": "", "time": np.repeat(DAYS, 4), "depth": np.tile([0.0, 0.1, 9.9, 10.0], 300)})


def test_a_level_loses_to_errors_that_persist_and_a_contrast_in_depth_does_not():
    """With correlation ρ between visits, the mean's variance grows by (1 + ρ)/(1 − ρ) at each depth."""
    slopes = 30.0 * np.column_stack([np.ones(1200), np.tile([1.0, -1.0, 1.0, -1.0], 300)])
    root = np.linalg.cholesky(0.6 ** (np.abs(DAYS[:, None] - DAYS) / 10))
    ratios = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        errors = np.sqrt(0.5) * (np.repeat(root @ rng.normal(size=300), 4) + rng.normal(size=1200))
        weighed = Sandwich.fitted_to(Cells.of(PLACES), errors - errors.mean(), slopes, np.eye(2)).weighed(
            slopes.T
        )
        ratios.append(np.diag(np.linalg.inv(weighed @ weighed.T)) * 900.0 * 1200)
    assert np.median(ratios, axis=0) == approx([0.5 * 4 * 1.6 / 0.4 + 0.5, 1.0], rel=0.35)


@pytest.mark.parametrize("method", ["optimise", "smoother", "mcmc"])
def test_the_fit_is_that_of_least_squares_and_copies_add_nothing(method, tmp_path):
    dates, rng = pd.date_range("2001-01-01", periods=60, freq="15D"), np.random.default_rng(3)
    study = {
        "model": {"function": lambda p: pd.DataFrame({"y": np.full(60, p["a"])}, dates)},
        "parameters": {"a": {"min": -50, "max": 50}},
        "calibration": {"method": method, "max_runs": 4000},
    }
    y = 5.0 + rng.normal(size=60)
    copies = pd.DataFrame(
        {"date": dates.repeat(10), "station": np.tile(list("abcdefghij"), 60), "y": y.repeat(10)}
    )
    summary = calibra.calibrate(study, observations=copies, out=tmp_path, jobs=1).summary
    assert summary["best"][0] == approx(y.mean(), abs=1e-3)
    assert json.loads((tmp_path / "manifest.json").read_text())["stages"]["calibration"]["runs"] <= 4000
    if method != "optimise":  # counted as 600 samples, it would be 0.32 of this
        assert 0.9 < summary["sd"][0] / (y.std() / np.sqrt(60)) < 1.8


def test_the_band_of_a_concentration_ends_at_zero(tmp_path):
    dates = pd.date_range("2001-01-01", periods=30)
    study = {
        "model": {"function": lambda p: pd.DataFrame({"oxygen": np.full(30, p["a"])}, dates)},
        "parameters": {"a": {"min": 0, "max": 9}},
        "calibration": {"method": "smoother"},
    }
    samples = pd.DataFrame({"date": dates, "oxygen (mg/L)": np.tile([0.0, 0.0, 3.0], 10)})
    assert (
        calibra.calibrate(study, observations=samples, out=tmp_path, jobs=1).simulation.matched["sample_low"]
        == 0
    ).all()


def test_the_discount_and_autocorrelation_exclude_each_other():
    with pytest.raises(calibra.CalibraError, match="takes the place of"):
        calibra.check(
            {"model": {"function": abs}, "errors": {"y": {"discount": True, "autocorrelation": True}}}
        )
