import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal, stats

import calibra
from calibra.calibration.likelihood_weights import Linearised

DAYS = np.arange(200_000)


def weight(errors, slopes, days=DAYS, measured=None):
    measured = np.ones(len(errors), bool) if measured is None else measured
    return Linearised(errors, slopes, measured, days).weight(slopes.shape[1])


def persistent(correlation, seed=0):
    noise = np.random.default_rng(seed).normal(size=len(DAYS))
    return signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], noise)


@pytest.mark.parametrize("correlation", [0.0, 0.5, 0.9])
def test_a_level_under_autocorrelated_errors_gets_the_textbook_effective_sample_size(correlation):
    """There are 550 windows, so the estimate has a standard error of 5 %."""
    found = weight(persistent(correlation), np.ones((len(DAYS), 1)))
    assert found == approx((1 - correlation) / (1 + correlation), rel=0.15)


def test_a_parameter_that_changes_from_day_to_day_loses_nothing_to_errors_that_persist():
    assert weight(persistent(0.9), persistent(0.0, seed=1)[:, None]) == approx(1.0, rel=0.15)


def test_samples_given_five_times_count_once():
    errors, slopes = persistent(0.5), np.column_stack([np.ones(len(DAYS)), np.sin(DAYS / 58)])
    repeated = weight(*(np.repeat(array, 5, axis=0) for array in (errors, slopes, DAYS)))
    assert repeated == approx(weight(errors, slopes) / 5, rel=1e-3)


def test_independent_censored_samples_keep_their_information():
    errors = persistent(0.0)
    twice = (np.repeat(a, 2, axis=0) for a in (errors.clip(0.5), np.ones((len(DAYS), 1)), DAYS, errors > 0.5))
    assert weight(*twice) == approx(0.5, rel=0.15)
    censored = Linearised(np.array([0.5]), np.ones((1, 1)), np.array([False]), DAYS[:1])
    curvature = -np.diff(stats.norm.logcdf([0.499, 0.5, 0.501]), 2)[0] / 1e-6
    assert censored.information[0, 0] == approx(curvature, rel=1e-5)


def level_study(function_study, keys, copies=1):
    dates = pd.date_range("2001-01-01", periods=400)
    values = 3 + persistent(0.8)[:400]
    samples = {
        "date": dates.repeat(copies),
        "station": np.tile(np.arange(copies), 400),
        "variable": "y",
        "value": values.repeat(copies),
    }
    body = 'return pd.DataFrame(np.full((400, 1), p["a"]), days, names)'
    signature = 'p, days=pd.date_range("2001-01-01", periods=400), names=pd.Index(["y"])'
    keys = '[parameters]\na = { prior = "normal", mean = 0, sd = 20 }\n' + keys
    return function_study(body, keys, samples, signature), values


def test_a_discounted_fit_is_the_least_squares_one_with_the_spread_of_its_window_sums(function_study):
    study, values = level_study(function_study, "[errors]\ny = { sd = 1, discount = true }", copies=3)
    found = calibra.calibrate(study, jobs=1)
    window = 400 // 6
    sums = np.convolve(values - values.mean(), np.ones(window))
    sd = np.sqrt(sums @ sums / window / (1 - window / 400)) / 400
    assert found.converged
    assert found.summary["best"][0] == approx(values.mean(), abs=1e-3)
    assert found.summary["sd"][0] == approx(sd, rel=0.08)
    assert f"{1 / sd**2:.0f} samples count" in (study.parent / "out/manifest.json").read_text()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("[errors]\ny = { discount = true, autocorrelation = true }", "takes the place of"),
        ('[errors]\ny = { discount = true }\n[calibration]\nmethod = "smoother"', "need method"),
    ],
)
def test_what_cannot_be_discounted_is_refused(function_study, keys, cause):
    with pytest.raises(calibra.CalibraError, match=cause):
        calibra.calibrate(level_study(function_study, keys)[0], jobs=1)


@pytest.mark.parametrize("method", ["optimise", "mcmc"])
def test_the_discount_keeps_within_the_budget(function_study, method):
    keys = f'[errors]\ny = {{ discount = true }}\n[calibration]\nmethod = "{method}"\nmax_runs = 2000'
    study, _ = level_study(function_study, keys)
    calibra.calibrate(study, jobs=1)
    assert (
        0
        < pd.read_json(study.parent / "out/manifest.json", typ="series")["stages"]["calibration"]["runs"]
        <= 2000
    )
