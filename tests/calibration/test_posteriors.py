"""Whole calibrations, against posteriors that mathematics gives."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from arviz_stats.base import array_stats
from pytest import approx
from scipy import optimize, stats

import calibra
from calibra.calibration.gauss_newton import climb

DATES = pd.date_range("2001-01-01", periods=30)
T = np.linspace(1, 2, 30)
NOISE = np.random.default_rng(4).normal(size=30)
LINE = 'y = p["a"] + p["b"] * np.linspace(1, 2, 30)\n'
SIGNATURE = 'p, days=pd.date_range("2001-01-01", periods=30), names=pd.Index(["y"])'


@pytest.fixture
def calibrated(function_study):
    def calibrate(body, keys, values, **options):
        body = f"{body}\nreturn pd.DataFrame(y[:, None], days, names)"
        study = function_study(body, keys, {"date": DATES, "variable": "y", "value": values}, SIGNATURE)
        return calibra.calibrate(study, jobs=1, **options)

    return calibrate


def assert_moments(summary, mean, sd):
    """With over 1,000 effective draws, these bounds lie more than 3.5 standard errors out."""
    assert (np.abs(summary["mean"].to_numpy() - mean) < 0.12 * np.asarray(sd)).all()
    assert list(summary["sd"]) == approx(list(sd), rel=0.08)


NORMAL_PRIORS = """
    [parameters]
    a = { prior = "normal", mean = 0, sd = 2 }
    b = { prior = "normal", mean = 1, sd = 0.5 }
    [errors]
    y = { sd = 0.3 }
"""
Y, DESIGN, PRIOR_PRECISION = 1 + 2 * T + 0.3 * NOISE, np.column_stack([np.ones(30), T]), np.diag([1 / 4, 4])
COVARIANCE = np.linalg.inv(DESIGN.T @ DESIGN / 0.09 + PRIOR_PRECISION)
MEAN, SD = COVARIANCE @ (DESIGN.T @ Y / 0.09 + PRIOR_PRECISION @ [0, 1]), np.sqrt(np.diag(COVARIANCE))


def test_the_smoother_is_exact_on_a_linear_gaussian_problem_and_marked_as_approximate(calibrated, tmp_path):
    found = calibrated(LINE, NORMAL_PRIORS + '[calibration]\nmethod = "smoother"', Y)
    assert list(found.summary["mean"]) == approx(MEAN, rel=1e-4)
    assert list(found.summary["sd"]) == approx(SD, rel=1e-3)
    facts = json.loads((tmp_path / "out/manifest.json").read_text())["stages"]["calibration"]
    assert (facts["approximate"], facts["converged"], facts["cautions"]) == (True, None, [])
    assert facts["runs"] <= 640
    assert {"posterior.nc", "parameters.toml", "posterior.csv"} <= set(facts["files"])


def test_the_smoother_finds_a_curved_model_and_its_error(calibrated):
    keys = "[parameters]\na = { min = 0.1, max = 30 }\nb = { min = 0, max = 4 }\n"
    keys += '[calibration]\nmethod = "smoother"'
    y = 8 * np.exp(-1.5 * T) + 0.02 * NOISE
    found = calibrated(
        'y = p["a"] * np.exp(-p["b"] * np.linspace(1, 2, 30))',
        keys + "\n[errors]\ny = { autocorrelation = false }",
        y,
    )
    best, covariance = optimize.curve_fit(lambda t, a, b: a * np.exp(-b * t), T, y, [8, 1.5])
    assert_moments(found.summary[:2], best, np.sqrt(np.diag(covariance)))


def test_a_product_is_diagnosed_as_such(calibrated):
    keys = "[parameters]\na = { min = 0.5, max = 5 }\nb = { min = 0.5, max = 5 }\nc = { min = 0, max = 1 }\n"
    keys += "[errors]\ny = { sd = 0.3 }\n[calibration]\nmax_runs = 10000"
    found = calibrated('y = np.full(30, p["a"] * p["b"])', keys, 3 + 0.3 * NOISE).diagnosis.set_index(
        "parameter"
    )
    assert found["kind"].to_dict() == {"a": "combination", "b": "combination", "c": "uninformed"}
    assert "with b: the data fix their product" in found.loc["a", "finding"]


def test_a_correlated_linear_gaussian_problem(calibrated, tmp_path):
    found = calibrated(LINE, NORMAL_PRIORS, Y)
    assert found.converged
    assert_moments(found.summary, MEAN, SD)
    assert list(found.parameters.values()) == approx(MEAN, abs=1e-3)

    stored = xr.open_dataset(tmp_path / "out/posterior.nc", group="posterior")
    assert stored["a"].dims == ("chain", "draw")
    assert float(xr.corr(stored["a"], stored["b"])) == approx(COVARIANCE[0, 1] / SD.prod(), abs=0.01)
    assert array_stats.ess(stored["a"].values) == approx(found.summary["ess"][0], rel=1e-6)
    assert set(stored["ensemble"].values) == {0, 1}

    matched, fit_sd = found.simulation.matched, np.sqrt(np.sum(DESIGN @ COVARIANCE * DESIGN, axis=1))
    assert ((matched["fit_high"] - matched["fit_low"]) / fit_sd).mean() == approx(2 * 1.645, rel=0.12)
    new_sd = np.hypot(fit_sd, 0.3)
    assert ((matched["sample_high"] - matched["sample_low"]) / new_sd).mean() == approx(2 * 1.645, rel=0.05)

    predicted = calibra.predict(tmp_path / "study.toml", jobs=1).simulation
    pd.testing.assert_frame_equal(predicted.matched, matched, check_exact=True)
    exact = stats.norm(DESIGN @ MEAN, new_sd)
    assert list(matched["pit"]) == approx(exact.cdf(Y), abs=0.03)

    again = calibra.simulate(tmp_path / "study.toml", parameters=tmp_path / "out/parameters.toml")
    pd.testing.assert_frame_equal(again.scores, found.simulation.scores, check_exact=True)


def test_a_lognormal_problem(calibrated):
    keys = """
        [parameters]
        a = { prior = "lognormal", median = 1, log_sd = 0.4 }
        [errors]
        y = { distribution = "lognormal", sd = 1.5 }
    """
    y = 3 * T * np.exp(1.5 * NOISE)
    found = calibrated('y = p["a"] * np.linspace(1, 2, 30)', keys, y)
    variance = 1 / (1 / 0.16 + 30 / 2.25)
    exact = stats.lognorm(np.sqrt(variance), scale=np.exp(variance * np.log(y / T).sum() / 2.25))
    assert_moments(found.summary, [exact.mean()], [exact.std()])


def test_an_estimated_sd_gives_student_s_t(calibrated):
    keys = "[parameters]\na = { min = -50, max = 50 }\n[errors]\ny = { autocorrelation = false }"
    y = 5 + 2 * NOISE
    found = calibrated('y = np.full(30, p["a"])', keys, y)
    level = stats.t(29, y.mean(), y.std(ddof=1) / np.sqrt(30))
    sd = np.sqrt(stats.invgamma(29 / 2, scale=29 * y.var(ddof=1) / 2).rvs(200_000, random_state=1))
    assert list(found.summary["parameter"]) == ["a", "y_error_sd"]
    assert_moments(found.summary, [level.mean(), sd.mean()], [level.std(), sd.std()])


def test_half_censored_samples_give_the_exact_posterior(calibrated):
    y = 1 + 0.2 * NOISE
    limit = np.median(y)
    values = [f"<{limit}" if value < limit else value for value in y]
    found = calibrated(
        'y = np.full(30, p["a"])',
        "[parameters]\na = { min = 0, max = 2 }\n[errors]\ny = { sd = 0.2 }",
        values,
    )
    grid = np.linspace(0, 2, 2001)
    weights = (
        stats.norm(grid, 0.2).pdf(y[y >= limit, None]).prod(axis=0) * stats.norm(grid, 0.2).cdf(limit) ** 15
    )
    mean = np.average(grid, weights=weights)
    assert_moments(found.summary, [mean], [np.sqrt(np.average((grid - mean) ** 2, weights=weights))])
    substituted = np.where(y < limit, limit / 2, y).mean()
    assert abs(found.summary["mean"][0] - substituted) > 3 * found.summary["sd"][0]


def test_the_search_finds_the_best_of_many_optima(calibrated):
    keys = "[parameters]\na = { min = 1, max = 60 }\n[errors]\ny = { sd = 0.1 }\n"
    keys += '[calibration]\nmethod = "optimise"'
    found = calibrated('y = np.sin(p["a"] * np.linspace(1, 2, 30))', keys, np.sin(47 * T))
    assert found.parameters["a"] == approx(47, abs=0.01)
    assert (found.converged, found.draws) == (None, None)


def test_two_equal_modes_are_both_sampled_or_the_run_is_not_converged(calibrated):
    keys = (
        "[parameters]\na = { min = -3, max = 3 }\n[errors]\ny = { sd = 0.3 }\n[calibration]\nmax_runs = 20000"
    )
    found = calibrated('y = np.full(30, p["a"] ** 2)', keys, 4 + 0.3 * NOISE)
    positive = float((found.draws["posterior"]["a"] > 0).mean())
    assert not found.converged or 0.4 < positive < 0.6


def test_a_spent_budget_is_called_not_converged(calibrated, tmp_path, caplog):
    keys = (
        "[parameters]\na = { min = -9, max = 9 }\nb = { min = -9, max = 9 }\n[calibration]\nmax_runs = 1800"
    )
    found = calibrated(LINE, keys, 1 + 2 * T + 0.3 * NOISE)
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    assert found.converged is manifest["converged"] is False
    assert manifest["stages"]["calibration"]["runs"] <= 1800
    assert "not converged" in caplog.text
    assert "not converged" in calibra.write_report(tmp_path / "study.toml").read_text(encoding="utf-8")


def test_a_spent_budget_still_ends_at_the_peak(calibrated, tmp_path):
    keys = NORMAL_PRIORS + "[calibration]\noptimiser_runs = 1\nmax_runs = 1920"
    found = calibrated(LINE, keys, Y)
    peak = np.linalg.solve(
        DESIGN.T @ DESIGN / 0.3**2 + PRIOR_PRECISION, DESIGN.T @ Y / 0.3**2 + PRIOR_PRECISION @ [0, 1]
    )
    assert found.converged is False
    assert list(found.summary["best"]) == approx(list(peak), abs=1e-4)
    assert json.loads((tmp_path / "out/manifest.json").read_text())["stages"]["calibration"]["runs"] <= 1920


def test_a_failed_line_search_is_silent_when_another_thread_has_undone_its_filter(
    calibrated, monkeypatch, recwarn
):
    def search_and_warn(*arguments):
        warnings.warn_explicit("no convergence", RuntimeWarning, "_optimize.py", 1, "scipy.optimize")
        return climb(*arguments)

    monkeypatch.setattr("calibra.calibration.search.climb", search_and_warn)
    calibrated(LINE, NORMAL_PRIORS + '[calibration]\nmethod = "optimise"\nmax_runs = 200', Y)
    assert not [warning for warning in recwarn if "no convergence" in str(warning.message)]


def test_failed_runs_are_recorded_and_count_as_impossible(calibrated, tmp_path, caplog):
    body = 'assert p["a"] < 5, "too high"\ny = np.full(30, p["a"])'
    y = 5 + NOISE - NOISE.mean()
    found = calibrated(body, "[parameters]\na = { min = 0, max = 9 }\n[errors]\ny = { sd = 1 }", y)
    half = stats.halfnorm(scale=1 / np.sqrt(30))
    assert_moments(found.summary, [5 - half.mean()], [half.std()])
    failures = pd.read_csv(tmp_path / "out/failures.csv")
    assert (failures["a"] >= 5).all() and failures["cause"].str.contains("too high").all()
    assert json.loads((tmp_path / "out/manifest.json").read_text())["failed_runs"] == len(failures)
    assert "runs failed" in caplog.text


def test_validation_samples_do_not_touch_the_fit(calibrated):
    keys = """
        [parameters]
        a = { min = 0, max = 9 }
        [periods]
        validation = [2001-01-21, 2001-01-30]
        [calibration]
        max_runs = 1800
    """
    first, second = (
        calibrated('y = np.full(30, p["a"])', keys, 3 + NOISE + shift * (T > 1.67)) for shift in (0, 99)
    )
    pd.testing.assert_frame_equal(first.summary, second.summary, check_exact=True)
    assert second.simulation.scores["rmse"][1] > 90


def test_a_larger_budget_goes_on_from_the_chains_of_a_smaller(tmp_path):
    calls = []

    def line(p):
        calls.append(p)
        return pd.DataFrame({"y": p["a"] + p["b"] * T}, DATES)

    def calibrate(runs, out):
        keys = {"model": {"function": line}, "parameters": {name: {"min": -9, "max": 9} for name in "ab"}}
        keys |= {
            "calibration": {"max_runs": runs, "optimiser_runs": 100, "walkers": 4},
            "prediction": {"draws": 10},
        }
        calls.clear()
        return calibra.calibrate(
            keys, observations=pd.DataFrame({"date": DATES, "y": Y}), out=tmp_path / out, jobs=1
        )

    assert calibrate(2000, "out").converged is False
    continued, runs = calibrate(2600, "out").summary, len(calls)
    pd.testing.assert_frame_equal(continued, calibrate(2600, "afresh").summary, check_exact=True)
    assert runs < len(calls) - 1500


def test_optimise_names_a_rival_optimum_and_what_the_data_do_not_inform(calibrated):
    keys = "[parameters]\na = { min = -3, max = 3 }\nb = { min = 0, max = 1 }\n"
    keys += '[calibration]\nmethod = "optimise"'
    diagnosis = calibrated('y = np.full(30, p["a"] ** 2)', keys, 4 + 0.3 * NOISE).diagnosis
    assert diagnosis.set_index("parameter")["kind"].to_dict() == {"a": "modes", "b": "uninformed"}
