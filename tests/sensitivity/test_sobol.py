import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibra import CalibraError, analyse_sensitivity
from calibra.sensitivity.sobol.report import influential

ISHIGAMI = 'return np.sin(p["x1"]) * (1 + 0.1 * p["x3"] ** 4) + 7 * np.sin(p["x2"]) ** 2'
V1, V2, V13 = 0.5 * (1 + 0.1 * np.pi**4 / 5) ** 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
V = V1 + V2 + V13


def keys(names, low, high, sensitivity):
    lines = "".join(f"{name} = {{ min = {low}, max = {high} }}\n" for name in names)
    return f"[parameters]\n{lines}[sensitivity]\n{sensitivity}\n"


def ishigami(function_study, sensitivity):
    return analyse_sensitivity(
        function_study(ISHIGAMI, keys(["x1", "x2", "x3"], -np.pi, np.pi, sensitivity)), jobs=1
    )


def test_ishigami(function_study):
    found = ishigami(function_study, "samples = 4096\nsecond_order = true")
    indices = found.indices.set_index("parameter")
    exact = {"S1": np.array([V1, V2, 0, 0]) / V, "ST": np.array([V1 + V13, V2, V13, 0]) / V}
    assert list(indices.index) == ["x1", "x2", "x3", "dummy"]
    for name, values in exact.items():
        assert list(indices[name]) == approx(values, abs=0.015)
        assert ((indices[f"{name}_low"] <= values) & (values <= indices[f"{name}_high"])).all()
    assert list(found.pairs["S2"]) == approx([0, V13 / V, 0], abs=0.02)

    # The dummy's first-order estimate is a correlation of independent samples, with an sd of 1/√N.
    floor = found.convergence.query("parameter == 'dummy' and samples >= 256").set_index("samples")
    assert list((floor["S1_high"] - floor["S1"]) * np.sqrt(floor.index)) == approx([1.96] * 5, rel=0.2)


def test_g_function(function_study):
    a = np.array([0, 1, 4.5, 9, 99])
    body = (
        f"a = np.array({a.tolist()})\nreturn np.prod((abs(4 * np.array(list(p.values())) - 2) + a) / (1 + a))"
    )
    found = analyse_sensitivity(function_study(body, keys("abcde", 0, 1, "samples = 2048")), jobs=1).indices[
        :-1
    ]
    partial = 1 / (3 * (1 + a) ** 2)
    total = np.prod(1 + partial) - 1
    assert list(found["S1"]) == approx(partial / total, abs=0.01)
    assert list(found["ST"]) == approx(partial * np.prod(1 + partial) / (1 + partial) / total, abs=0.01)


@pytest.mark.parametrize(
    ("groups", "expected"),
    [('{ g = ["x1", "x3"] }', {"g": (V1 + V13) / V, "x2": V2 / V}), ('{ g = ["x1", "x2", "x3"] }', {"g": 1})],
)
def test_a_group_takes_in_the_interactions_within_it(function_study, groups, expected):
    indices = (
        ishigami(function_study, f"samples = 2048\ngroups = {groups}").indices[:-1].set_index("parameter")
    )
    assert indices["S1"].to_dict() == approx(expected, abs=0.02)
    assert indices["ST"].to_dict() == approx(expected, abs=0.02)


def test_priors_shape_the_indices(function_study):
    priors = """
        [parameters]
        a = { prior = "normal", mean = 5, sd = 2 }
        b = { prior = "lognormal", median = 3, log_sd = 1 }
        c = 100
    """
    found = analyse_sensitivity(function_study('return p["a"] + np.log(p["b"]) + p["c"]', priors), jobs=1)
    assert list(found.indices["S1"][:2]) == approx([0.8, 0.2], abs=0.01)


def test_means_seasons_peaks_and_scores_each_see_their_own_parameter(function_study):
    body = """
        days = pd.date_range("2001-01-01", "2001-12-31")
        y = np.where(days.month == 7, p["summer"], p["rest"])
        y[0] = 5 + p["spike"]
        return pd.DataFrame({"y": y}, days)
    """
    outputs = """samples = 64
        outputs = [
            "y",
            { variable = "y", months = [7] },
            { variable = "y", summary = "peak" },
            { variable = "y", summary = "rmse" },
        ]
        [periods]
        validation = [2001-08-01, 2001-12-31]
    """
    samples = {"date": ["2001-07-04", "2001-09-04"], "variable": "y", "value": -1}
    study = function_study(body, keys(["summer", "rest", "spike"], 0, 1, outputs), samples)
    total = analyse_sensitivity(study, jobs=1).indices.query("parameter != 'dummy'")
    leading = total.loc[total["ST"] > 0.05].set_index("output")["parameter"].to_dict()
    assert leading == {"y_mean": "rest", "y_mean_months_7": "summer", "y_peak": "spike", "y_rmse": "summer"}
    assert (total["ST"] > 0.05).sum() == 4


def test_an_output_that_is_constant_up_to_round_off_has_no_indices(function_study):
    body = 'return {"flat": (p["a"] + 1) - p["a"], "steep": p["a"]}'
    found = analyse_sensitivity(function_study(body, keys("ab", 0, 1, "samples = 64")), jobs=1).indices
    flat = found[found["output"] == "flat"]
    assert flat[["S1", "ST"]].isna().all().all()
    assert flat["note"].str.contains("does not vary").all()
    assert found.query("output == 'steep'")["ST"].notna().all()


@pytest.mark.parametrize(("failure", "cause"), [("1 / 0", "ZeroDivisionError"), ("np.inf", "not finite")])
def test_failed_runs_stop_the_analysis_and_are_located(function_study, tmp_path, failure, cause):
    study_keys = keys("ab", 0, 1, "samples = 64")
    analyse_sensitivity(function_study('return p["a"]', study_keys), jobs=1)
    before = (tmp_path / "out/sensitivity.csv").read_bytes()
    with pytest.raises(CalibraError, match=rf"(?s)of 256 runs failed.*They lie at b from 0\.7[56].*{cause}"):
        analyse_sensitivity(
            function_study(f'return {failure} if p["b"] > 0.75 else p["a"]', study_keys), jobs=1
        )
    assert (tmp_path / "out/sensitivity.csv").read_bytes() == before
    failed = pd.read_csv(tmp_path / "out/sensitivity_failures.csv")
    assert len(failed) == 64
    assert (failed["b"] > 0.75).all()


def test_seed_zero_is_a_seed_like_any_other(function_study):
    study = function_study(ISHIGAMI, keys(["x1", "x2", "x3"], -3, 3, "samples = 32"))
    first, again, other = (analyse_sensitivity(study, seed=seed, jobs=1).indices for seed in (0, 0, 1))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not first.equals(other)


def test_each_month_has_its_own_shares_of_the_variance(analysed):
    body = """
        days = pd.DatetimeIndex(["2001-01-15", "2001-02-15", "2001-03-15", "2002-02-15"])
        return pd.DataFrame({"y": [p["a"], 2 * p["a"], 7.0, 4 * p["b"]]}, days)
    """
    found = analysed(body, dict.fromkeys("ab", (0, 1)), 'method = "monthly"\nsamples = 256').monthly
    found = found.query("parameter != 'dummy'")
    assert list(found["month"]) == [1, 1, 2, 2, 3, 3]
    for index in ("S1", "ST"):
        assert list(found[index]) == approx([1, 0, 0.2, 0.8, np.nan, np.nan], abs=0.02, nan_ok=True)
    assert list(found["sd"][::2]) == approx(np.sqrt([1 / 12, 5 / 12, 0]), rel=0.01)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_size_of_an_output_does_not_matter(analysed, scale):
    found = analysed(f'return {scale} * (p["a"] + 2 * p["b"])', dict.fromkeys("ab", (0, 1)), "samples = 128")
    assert list(found.indices["ST"][:2]) == approx([0.2, 0.8], abs=0.03)
    assert not found.cautions


def test_a_fill_value_in_a_few_runs_is_pointed_out(analysed):
    body = 'return -9999 if p["b"] > 1 - 1 / 64 and p["a"] > 0.5 else p["a"]'
    found = analysed(body, dict.fromkeys("ab", (0, 1)), "samples = 64")
    assert "runs from -9999" in found.cautions[0]


def test_a_small_total_index_whose_interval_excludes_zero_counts(function_study):
    """For y = Σ aᵢxᵢ the total indices are aᵢ² / Σ a²."""
    shares = {"a": 0.6, "b": 0.24, "c": 0.08, "d": 0.08, "unused": 0.0}
    body = f"return sum(share**0.5 * p[name] for name, share in {shares}.items())"
    result = analyse_sensitivity(function_study(body, keys(shares, 0, 1, "samples = 256")), jobs=1)
    assert set(influential(result.indices)["parameter"]) == {"a", "b", "c", "d"}
    idle = result.indices.set_index("parameter").loc[["unused", "dummy"], ["ST", "ST_low", "ST_high"]]
    assert (idle == 0).all(axis=None)
