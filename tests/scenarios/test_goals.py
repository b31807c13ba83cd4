import numpy as np
import pytest

from calibra.cli.scenarios import print_scenarios
from calibra.errors import CalibraError
from calibra.scenarios.cuts import smallest_cut

# Falls by `rate` a year from 100 in 2000, with a setback of 30 in 2010.
FALLING = """
years = np.arange(2000, 2031)
level = 100 - p["rate"] * (years - 2000) + 30 * (years == 2010)
return pd.DataFrame({"level": level}, pd.to_datetime([f"{year}-07-01" for year in years]))
"""
STUDY = """
[parameters]
rate = { min = 1, max = 10 }
[scenarios.faster]
parameters = { rate = { factor = 2 } }
[scenarios.fixed]
builds_on = "faster"
parameters = { rate = 5 }
[goals.low]
variable = "level"
below = 40
by = 2020
"""


def rates(*values):
    return np.array(values, float).reshape(-1, 1, 1)


def test_probabilities_and_years_are_those_worked_out_by_hand(function_study, what_if):
    found = what_if(function_study(FALLING, STUDY), members=rates(1, 2, 3, 4, 10))
    goals = found.goals.set_index("scenario")
    # The baseline takes never, 30, 20, 15 and 6 years. Twice as fast: 30, 15, 11, 11 (the setback) and 3.
    assert goals["probability"].to_dict() == {"baseline": 0.6, "faster": 0.8, "fixed": 1.0}
    years = goals[["years_q05", "years_q50", "years_q95"]]
    np.testing.assert_array_equal(years, [[6, 20, np.nan], [3, 11, 30], [12, 12, 12]])
    by_year = found.goal_years.query("scenario == 'baseline'").set_index("year")["probability"]
    assert by_year[[2005, 2006, 2010, 2015, 2030]].tolist() == [0, 0.2, 0.2, 0.4, 0.8]


def test_years_gained_are_paired_and_blank_where_the_run_cannot_tell(function_study, what_if):
    path = function_study(FALLING, STUDY)
    sooner = what_if(path, members=rates(1, 2, 2, 2, 4)).goals.set_index("scenario").filter(like="sooner")
    # Gains: at least 1, 15, 15, 15 and 4. Against `faster`: 18, 3, 3, 3 and −1.
    np.testing.assert_array_equal(sooner, [[np.nan] * 3, [np.nan, 15, np.nan], [-1, 3, 18]])


def test_differences_are_paired(function_study, what_if, capsys):
    keys = """
    [parameters]
    x = { min = 0, max = 1000 }
    [scenarios.more]
    parameters = { x = { add = 2 } }
    [goals.high]
    variable = "value"
    above = 4
    """
    found = what_if(function_study('return p["x"]', keys), members=rates(1, 2, 3, 900))
    assert found.yearly.iloc[1].filter(like="difference").tolist() == [2, 2, 2, 2]
    assert found.goals["probability"].tolist() == [0.25, 0.75]
    assert found.yearly["year"].isna().all() and found.goal_years is None
    print_scenarios(found)
    assert "Goal high: value at least 4\n" in capsys.readouterr().out


def test_a_mean_over_years_and_months_leaves_out_a_broken_year(function_study, what_if):
    body = """
    days = pd.date_range("2000-07-15", "2003-08-31")
    return pd.DataFrame({"v": p["x"] * (days.year - 2000) + days.month}, days)
    """
    keys = """
    [parameters]
    x = 100
    [goals.summer]
    variable = "v"
    months = [7, 8]
    years = 2
    above = 257.4
    """
    found = what_if(function_study(body, keys))
    means = found.yearly.set_index(["output", "year"])["mean"]
    assert means["v_months_7_8"].to_dict() == pytest.approx({2001: 107.5, 2002: 207.5, 2003: 307.5})
    assert means["v"].index.tolist() == [2001, 2002]
    assert found.goal_years[["year", "probability"]].to_numpy().tolist() == [[2002, 0], [2003, 1]]
    assert "one set of parameter values" in found.cautions[0]


def test_a_draw_that_fails_in_one_scenario_leaves_all(function_study, what_if):
    keys = "[parameters]\nx = { min = 0, max = 4 }\n[scenarios.twice]\nparameters = { x = { factor = 2 } }"
    path = function_study('assert p["x"] < 5, "too much"\nreturn p["x"]', keys)
    found = what_if(path, members=rates(1, 3, 2))
    assert found.yearly["mean"].tolist() == [1.5, 3.0]
    assert "2 of 3" in found.cautions[0] and "too much" in found.cautions[0]
    with pytest.raises(CalibraError, match="no draw runs in every scenario"):
        what_if(path, members=rates(3, 4))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_agrees_with_trying_every_cut(seed):
    rng, tried = np.random.default_rng(seed), []
    needed, power = rng.uniform(-0.3, 1.1, 10), rng.choice([0.2, 1.0, 8.0])
    probability = rng.choice([0.1, 0.3, 0.7, 0.9, 1.0])

    def excess_at(cut):
        tried.append(cut)
        return needed - (cut / 100) ** power

    found = smallest_cut(excess_at, probability)
    assert len(tried) == len(set(tried)) <= (6 if power == 1 else 16)
    shares = [np.mean(excess_at(cut) <= 0) for cut in range(101)]
    enough = [(cut, share) for cut, share in enumerate(shares) if share >= probability]
    assert found == (enough[0] if enough else (None, shares[100]))
