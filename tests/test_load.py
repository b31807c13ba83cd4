"""A study's model as a plain function."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import calibra
from tests.test_docs import blocks

DATES = pd.date_range("2001-01-01", periods=3)
SAMPLES = pd.DataFrame({"date": DATES, "y": [1.0, 2.0, 4.0]})
STUDY = {
    "model": {"function": lambda p: pd.DataFrame({"y": p["a"] + p["b"] * np.arange(3)}, DATES)},
    "parameters": {
        "a": {"prior": "normal", "mean": 1, "sd": 2, "min": 0},
        "b": {"prior": "loguniform", "min": 1, "max": 9},
    },
    "errors": {"y": {"sd": 0.5}},
    "periods": {"validation": ("2001-01-03", DATES[2])},
}


def test_the_manual_s_examples_recover_the_truth(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks("docs/python.md", "python")), names)
    assert list(names["fit"].parameters.values()) == approx([0.02, 0.1, 2.0], rel=0.1)
    assert names["best"].x == approx([0.02, 0.1, 2.0], rel=0.1)
    assert np.median(names["sampler"].get_chain(discard=100)[..., 2]) == approx(2.0, rel=0.1)
    assert names["simulated"].shape == (3, 24)
    assert calibra.write_report(names["study"]).is_file()


def test_the_log_posterior_is_that_of_the_values_and_leaves_out_validation():
    model = calibra.load(STUDY, observations=SAMPLES, jobs=1)
    prior = stats.truncnorm(-0.5, np.inf, 1, 2).logpdf(0.7) + stats.loguniform(1, 9).logpdf(1.5)
    expected = prior + stats.norm([0.7, 2.2], 0.5).logpdf([1.0, 2.0]).sum()
    assert model.log_posterior([[0.7, 1.5], [0.7, 0.5]]) == approx([expected, -np.inf])
    assert model.log_posterior({"a": 0.7, "b": 1.5}) == approx(expected)
    assert model.prior_transform([0.3, 0.5]) == approx([stats.truncnorm(-0.5, np.inf, 1, 2).ppf(0.3), 3.0])


@pytest.mark.parametrize(("sets", "cause"), [([1.0], "needs 2 values"), ({"c": 1.0}, "'c' has no prior")])
def test_a_wrong_set_is_named(sets, cause):
    with pytest.raises(calibra.CalibraError, match=cause):
        calibra.load(STUDY, jobs=1)(sets)


def test_a_built_in_model_gives_what_simulate_gives_under_either_name_of_a_parameter(tmp_path):
    study = calibra.write_example("lowqm", tmp_path)
    study.write_text(study.read_text().replace("[parameters]\n", "[parameters]\ninflow_p_factor = {}\n"))
    daily = calibra.load(study, outputs="total_p")(
        pd.DataFrame({"inflow_p_factor": np.linspace(0.8, 1.2, 20)})
    )
    fields = calibra.simulate(study, parameters={"phosphorus_load_factor": 1.2}).fields
    assert daily.iloc[-1].to_numpy() == approx(fields["total_p"].to_numpy().ravel(), rel=1e-6)
