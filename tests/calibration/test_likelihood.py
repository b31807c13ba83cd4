import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from calibra import CalibraError
from calibra.calibration.keys import ErrorKeys
from calibra.calibration.likelihood import ErrorModel
from calibra.study.space import values_of


def samples_on(days, values, **columns):
    frame = pd.DataFrame({"date": pd.Timestamp("2001-01-01") + pd.to_timedelta(days, "D"), "value": values})
    plain = {"basin": "lake", "station": "", "depth": np.nan, "censored": False, "file": "s.csv", "line": 2}
    return frame.assign(slot=np.arange(len(frame)), **plain | columns)


@pytest.fixture
def irregular():
    rng = np.random.default_rng(5)
    days = rng.choice(rng.choice(900, 30, replace=False), 80)
    places = {"basin": rng.choice(["a", "b"], 80), "station": rng.choice(["x", "y"], 80)}
    return days, samples_on(days, rng.lognormal(size=80), **places), rng.lognormal(size=80)


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
@pytest.mark.parametrize("persistent", [True, False])
@pytest.mark.parametrize("shared", [True, False])
def test_the_filter_matches_a_dense_multivariate_normal(irregular, distribution, persistent, shared):
    days, samples, simulated = irregular
    keys = ErrorKeys(distribution=distribution, autocorrelation=persistent, shared_by_visit=shared)
    model = ErrorModel("y", "", keys, samples)
    scores = np.array([[0.6, 0.4, 0.2][: len(model.unknowns)]])
    sd, share, memory = [*values_of(model.unknowns, scores)[0], 0.0, 0.0][:3]

    place = (samples["basin"] + ("" if shared else samples["station"])).to_numpy()
    apart = np.abs(days[:, None] - days)
    in_time = np.exp(-apart / memory) if persistent else apart == 0
    covariance = sd**2 * (share * in_time * (place[:, None] == place) + (1 - share) * np.eye(80))
    scale = np.log if distribution == "lognormal" else np.asarray
    expected = stats.multivariate_normal(scale(simulated), covariance).logpdf(scale(samples["value"]))
    assert model.log_likelihood(simulated[None], scores)[0] == approx(expected, rel=1e-10)


def test_a_censored_sample_counts_as_the_probability_of_lying_below():
    samples = samples_on([0, 1, 2], [1.0, 0.5, 0.5], censored=[False, True, True])
    model = ErrorModel("y", "", ErrorKeys(sd=0.1), samples)
    simulated = np.array([1.1, 0.45, 9.0])
    expected = stats.norm(1.1, 0.1).logpdf(1.0) + stats.norm(simulated[1:], 0.1).logcdf(0.5).sum()
    assert model.log_likelihood(simulated[None], np.empty((1, 0)))[0] == approx(expected, rel=1e-9)


def test_censoring_with_autocorrelation_stays_near_the_exact_probability():
    days = np.arange(8) * 10
    samples = samples_on(days, np.zeros(8), censored=True)
    model = ErrorModel("y", "", ErrorKeys(sd=1.0, autocorrelation=True), samples)
    scores = np.array([[0.8, 2.0]])
    share, memory = values_of(model.unknowns, scores)[0]
    covariance = share * np.exp(-np.abs(days[:, None] - days) / memory) + (1 - share) * np.eye(8)
    for level in (-1.0, 0.0, 1.0):
        exact = np.log(stats.multivariate_normal(np.full(8, level), covariance, seed=1).cdf(np.zeros(8)))
        assert model.log_likelihood(np.full((1, 8), level), scores)[0] == approx(exact, abs=0.05)


def test_defaults_suit_the_variable(irregular):
    _, samples, _ = irregular

    def described(variable, keys=None, samples=samples):
        return str(ErrorModel(variable, "", keys or ErrorKeys(), samples))

    assert described("total_p") == "lognormal, sd estimated, discounted for repeating each other"
    persisting = described("total_p", ErrorKeys(discount=False))
    assert persisting == "lognormal, sd estimated, partly shared within a visit, autocorrelated"
    assert described("oxygen", ErrorKeys(sd=0.5)) == "normal, sd 0.5, independent"
    assert described("total_p", samples=samples.assign(value=0.0)).startswith("normal")
    with pytest.raises(CalibraError, match=r"s\.csv, line 2: total_p is 0"):
        described("total_p", ErrorKeys(distribution="lognormal"), samples.assign(value=0.0))


def test_lognormal_errors_can_be_centred_on_the_mean():
    model = ErrorModel(
        "y", "", ErrorKeys(distribution="lognormal", centre="mean", sd=0.8), samples_on([0], [2.0])
    )
    of_logarithm = stats.norm(np.log(3) - 0.8**2 / 2, 0.8)
    assert model.log_likelihood(np.array([[3.0]]), np.empty((1, 0)))[0] == approx(
        of_logarithm.logpdf(np.log(2))
    )
    new = model.scatter(np.full((1, 100_000), 3.0), np.empty((1, 0))).draw(np.random.default_rng(0))
    assert new.mean() == approx(3, rel=0.01)


def test_student_errors_whose_scale_grows_match_scipy():
    samples = samples_on([0, 1, 2, 3], [1.0, 40.0, -3.0, 0.5], censored=[False, False, False, True])
    keys = ErrorKeys(distribution="student", sd=0.2, sd_growth=0.1, degrees_of_freedom=3)
    simulated = np.array([1.1, 2.0, -5.0, 0.9])
    each = stats.t(3, simulated, 0.2 + 0.1 * np.abs(simulated))
    expected = each.logpdf(samples["value"])[:3].sum() + each.logcdf(samples["value"])[3]
    assert ErrorModel("y", "", keys, samples).log_likelihood(simulated[None], np.empty((1, 0)))[0] == approx(
        expected
    )


def test_autocorrelated_student_errors_are_a_gaussian_copula():
    days, values = np.array([0, 3, 4, 20, 21]), np.array([1.0, 3.0, 2.5, 0.1, 9.0])
    model = ErrorModel(
        "y", "", ErrorKeys(distribution="logstudent", sd=0.5, autocorrelation=True), samples_on(days, values)
    )
    scores = np.array([[0.5, 1.0, -0.7]])
    share, memory, freedom = values_of(model.unknowns, scores)[0]
    margin = stats.t(freedom, np.log(2), 0.5)
    normal = stats.norm.ppf(margin.cdf(np.log(values)))
    joint = stats.multivariate_normal(
        cov=share * np.exp(-np.abs(days[:, None] - days) / memory) + (1 - share) * np.eye(5)
    )
    expected = joint.logpdf(normal) + np.sum(margin.logpdf(np.log(values)) - stats.norm.logpdf(normal))
    assert model.log_likelihood(np.full((1, 5), 2.0), scores)[0] == approx(expected)
