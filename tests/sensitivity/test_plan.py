import json

import cloudpickle
import pytest

from calibra import CalibraError
from calibra.cli import printing
from calibra.ensemble.runner import Runner, join

UNIT = dict.fromkeys("ab", (0, 1))
EVERYTHING = """
    method = ["sobol", "monthly", "relative", "monte_carlo"]
    screen = true
    samples = 8
    trajectories = 4
    runs = 8
"""
BODY = 'return pd.DataFrame({"y": [p["a"], p["a"] * p["b"]]}, pd.to_datetime(["2001-07-04", "2001-08-04"]))'
SAMPLES = {"date": ["2001-07-04"], "variable": "y", "value": 1}


def stored(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def test_every_method_is_stored_printed_and_can_be_sent_to_workers(analysed, tmp_path, capsys, monkeypatch):
    printing.sensitivity(analysed(BODY, UNIT, EVERYTHING, SAMPLES))
    printed = capsys.readouterr().out
    for title in ("Relative", "Morris", "Monte Carlo", "Sobol", "each month", "calibration: a.", "Dropped"):
        assert title in printed
    facts = json.loads((tmp_path / "out/manifest.json").read_text())["stages"]["sensitivity"]
    assert facts["runs"] == 8 * 4 + 4 * 3 + 5 + 8
    first = stored(tmp_path / "out")
    assert set(first) == set(facts["files"])
    assert len(first) == 8

    def row_by_row_after_pickling(self, evaluate, rows, title):
        sent = cloudpickle.loads(cloudpickle.dumps(evaluate))
        return join(sent(row[None]) for row in rows)

    monkeypatch.setattr(Runner, "run", row_by_row_after_pickling)
    analysed(BODY, UNIT, EVERYTHING, SAMPLES)
    assert stored(tmp_path / "out") == first

    assert analysed(BODY, UNIT, 'method = "relative"').matters is None
    assert list(stored(tmp_path / "out")) == ["sensitivity_relative.csv"]


def test_a_key_without_effect_is_pointed_out(analysed, caplog):
    analysed('return p["a"]', UNIT, 'method = "relative"\nsamples = 64')
    assert 'sensitivity.samples has no effect, since "sobol"' in caplog.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('method = "moris"', "line 5: sensitivity.method: there is no method 'moris'. Did you mean 'morris'"),
        ('method = "monthly"', "needs a model that gives values by date"),
        ("screen = true", "sensitivity.screen: .*needs samples"),
        ("samples = 1_000_000_000", "GB of memory.*Lower sensitivity.samples"),
        ('method = "morris"\ntrajectories = 1_000_000_000', "Lower sensitivity.trajectories"),
        ('method = "monte_carlo"\nruns = 10_000_000_000', "Lower sensitivity.runs"),
        ("screen = 5", "a share between 0 and 1"),
        ("groups = { g = [] }", "the group is empty"),
        ('groups = { dummy = ["a"] }', "groups.dummy: the name dummy is kept"),
        ('outputs = [{ variable = "value", depth = 2 }]', "does not give value by depth"),
        ('outputs = [{ variable = "value", depth = [-1, 2] }]', "cannot be negative"),
        ('behavioural = ["value"]', "needs min, max or both"),
        ('behavioural = [{ variable = "value", min = 2, max = 1 }]', "must not be above"),
        ('method = "monte_carlo"\nbehavioural = [{ variable = "value", min = 2, basin = "lak" }]', "'lake'"),
    ],
)
def test_mistakes(analysed, keys, message):
    with pytest.raises(CalibraError, match=message):
        analysed('return p["a"]', UNIT, keys)
