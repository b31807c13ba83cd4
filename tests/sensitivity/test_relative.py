import json

import numpy as np
import pytest
from pytest import approx

from calibra import CalibraError
from calibra.ensemble.declarations import Parameter
from calibra.sensitivity.relative.design import OneAtATime

RELATIVE = 'method = "relative"\n'


def test_powers(analysed):
    body = 'return -p["a"] ** 2 / p["b"] * p["c"] * p["theta"] ** 10'
    found = analysed(body, {"a": 3, "b": 4, "c": -2, "theta": 1.07, "idle": 1}, RELATIVE).relative
    assert list(found["RS"]) == approx([2, -1.010101, 1, (1.1**10 - 0.9**10) / 0.2, 0], abs=1e-6)
    assert list(found.loc[0, ["value", "RS_down", "RS_up"]]) == approx([3, 1.9, 2.1])
    assert list(found["note"].str.startswith("far from linear")) == [False, False, False, True, False]


def test_a_smaller_step_nears_the_elasticity_at_the_starting_values(analysed):
    found = analysed(
        'return np.exp(p["a"]) * p["b"]', {"a": (1, 5), "b": 2}, RELATIVE + "step = 1e-4"
    ).relative
    assert found.set_index("parameter")["RS"].to_dict() == approx({"a": 3})


def test_zeros_are_undefined(analysed):
    body = 'return {"sum": p["a"] + p["b"], "nothing": 3 * p["b"] - 0.3}'
    found = analysed(body, {"a": 0, "b": 0.1}, RELATIVE).relative.set_index(["output", "parameter"])
    assert found["RS"].dropna().to_dict() == approx({("sum", "b"): 1})
    assert found.loc[("sum", "a"), "note"] == "undefined: the parameter is 0"
    assert "the output is 0" in found.loc[("nothing", "b"), "note"]


def test_a_value_without_meaning_is_not_run():
    class Lake:
        parameters = (Parameter("", "", 0.95, 0, 1, limits=(0, 1), name="share"), Parameter("", "", 2, 0, 9))

    cells = {"share": np.array([[True, False]]), "rate": np.array([[False, True]])}
    design = OneAtATime.around(Lake(), np.array([[0.95, 2.0]]), cells, 0.1)
    assert "share would be 1.045" in design.factors[0].obstacle
    assert design.members(design.multipliers())[:, 0] == approx(
        np.array([[0.95, 2], [0.95, 1.8], [0.95, 2.2]])
    )


def test_groups_scale_together_and_basins_apart(analysed):
    parameters = {"a": (1, 3), "b": (1, 3), "c": '{ min = 1, max = 3, scope = "basin" }'}
    keys = RELATIVE + 'groups = { g = ["a", "b"] }\n[basins.east]\n[basins.west]'
    found = analysed('return p["a"] * p["b"] * p["c"]', parameters, keys).relative.query("basin == 'west'")
    assert found.set_index("parameter")["RS"].to_dict() == approx({"g": 2, "c[east]": 0, "c[west]": 1})


def test_a_failed_run_leaves_only_its_own_parameter_undefined(analysed, tmp_path):
    found = analysed('return p["b"] if p["a"] <= 1 else 1 / 0', {"a": 1, "b": 2}, RELATIVE).relative
    assert list(found["RS"]) == approx([np.nan, 1], nan_ok=True)
    assert "the run at +10 % failed" in found["note"][0]
    assert json.loads((tmp_path / "out/manifest.json").read_text())["failed_runs"] == 1
    assert "ZeroDivisionError" in (tmp_path / "out/sensitivity_failures.csv").read_text()


def test_a_failed_base_run_stops_it(analysed):
    with pytest.raises(CalibraError, match="starting values"):
        analysed('return 1 / (p["a"] - 2)', {"a": (1, 3)}, RELATIVE)
