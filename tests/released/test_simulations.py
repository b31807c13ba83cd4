"""Every model and formulation gives the yearly means, budgets and scenarios of the released commit."""

import pandas as pd
import pytest

from tests.released.figures import HERE, SIMULATED, yearly_figures

TOLERANCE = 1e-3
NOTHING = 1e-9  # in any output's unit: a pool that has died out


@pytest.mark.parametrize("parameters", ["usual", "moved"])
@pytest.mark.parametrize("name", SIMULATED)
def test_the_yearly_figures_are_the_released_ones(name, parameters, tmp_path):
    expected = pd.read_csv(HERE / f"expected/{name}.csv", index_col=[0, 1]).loc[parameters]
    values = HERE / f"expected/{name}.toml" if parameters == "moved" else None
    found = yearly_figures(HERE / f"studies/{name}.toml", tmp_path, values)
    both = expected.assign(now=found["value"])
    both["error"] = (both["now"] - both["value"]).abs() / (both["size"] + NOTHING / TOLERANCE)
    wrong = both[~(both["error"] <= TOLERANCE)].sort_values("error", ascending=False, na_position="first")
    assert wrong.empty, f"{len(wrong)} of {len(both)} figures differ:\n{wrong.head(25).to_string()}"
