"""Results that the released commit stored open whole, are not stale, and serve for predictions."""

import json
import logging
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import calibra
from calibra import report
from tests.released.figures import STORED

OUT_OF_DATE = ("out of date", "changed after", "dates from before")


def manifest_of(out):
    return json.loads((out / "manifest.json").read_text(encoding="utf-8"))


def assert_nothing_is_stale(out, caplog):
    assert not [stage for stage, facts in manifest_of(out)["stages"].items() if facts["stale"]]
    assert not [words for words in OUT_OF_DATE if words in caplog.text]


def assert_same_table(old, new, columns=None, rtol=1e-3, atol=0.0):
    """Later versions may add columns. Errors are judged against the size of each column's values."""
    old, new = pd.read_csv(old), pd.read_csv(new)
    assert len(new) == len(old)
    if "ST" in old and "parameter" in old:
        # The release gave the dummy an index of pure noise, which hid real ones.
        old, new = old[old["parameter"] != "dummy"], new[new["parameter"] != "dummy"]
    assert set(old) <= set(new)
    for name in columns or old:
        if old[name].dtype.kind == "f":
            floor = atol + rtol * np.nan_to_num(old[name].abs().mean())
            np.testing.assert_allclose(new[name], old[name], rtol, floor, err_msg=name)
        else:
            assert new[name].fillna("").tolist() == old[name].fillna("").tolist(), name


@pytest.fixture(autouse=True)
def _heard(monkeypatch):
    monkeypatch.setattr(logging.getLogger("calibra"), "propagate", True)


@pytest.mark.parametrize("name", STORED)
def test_the_report_shows_what_was_stored_and_changes_none_of_it(name, released, caplog):
    study, out = released(name)
    before = {path: path.read_bytes() for path in out.iterdir() if path.name != "manifest.json"}
    stages = manifest_of(out)["stages"]

    page = calibra.write_report(study).read_text(encoding="utf-8")

    assert all(path.read_bytes() == content for path, content in before.items())
    assert not [words for words in OUT_OF_DATE if words in page.lower() + caplog.text]
    assert manifest_of(out)["study"]["title"] in page
    assert all(parameter in page for parameter in manifest_of(out)["study"]["parameters"])
    tables = {file[:-4] for facts in stages.values() for file in facts["files"] if file.endswith(".csv")}
    tables = {table for table in tables if len(pd.read_csv(out / f"{table}.csv"))}
    assert tables <= set(openpyxl.load_workbook(out / "report.xlsx", read_only=True).sheetnames)
    stored = pd.read_csv(out / "scores.csv")
    assert sorted(report.read_results(out).scores["rmse"]) == pytest.approx(sorted(stored["rmse"]))


@pytest.mark.parametrize("name", [name for name in STORED if name != "program"])
def test_the_stored_posterior_predicts_the_same(name, released, tmp_path, caplog):
    study, out = released(name)
    old = shutil.copytree(out, tmp_path / "old")

    calibra.predict(study, jobs=1)

    assert_nothing_is_stale(out, caplog)
    assert set(manifest_of(out)["stages"]) == set(manifest_of(old)["stages"])
    assert (out / "posterior.nc").read_bytes() == (old / "posterior.nc").read_bytes()
    matched = ["date", "basin", "variable", "period", "observed", "simulated", "fit_low", "fit_high"]
    assert_same_table(old / "matched.csv", out / "matched.csv", matched)
    assert_same_table(
        old / "scores.csv", out / "scores.csv", ["basin", "variable", "period", "n", "rmse"], 5e-3
    )
    for table in ("scenarios.csv", "goals.csv", "load_cuts.csv"):
        if (old / table).exists():
            assert_same_table(old / table, out / table)
    was, now = (xr.load_dataset(folder / "bands.nc", engine="h5netcdf") for folder in (old, out))
    for band in ("best", "fit_low", "fit_high"):
        np.testing.assert_allclose(now[band].mean("time"), was[band].mean("time"), rtol=1e-3)
    # The band for a new sample is drawn at random: 400 draws for each day settle its mean width to 1 %.
    widths = [(each["sample_high"] - each["sample_low"]).mean("time") for each in (now, was)]
    np.testing.assert_allclose(*widths, rtol=0.03)
    for label in ("basin", "variable", "top", "bottom"):
        np.testing.assert_array_equal(now[label], was[label])


def test_a_programs_best_fit_runs_again(released, tmp_path):
    study, out = released("program")
    old = shutil.copytree(out, tmp_path / "old")
    calibra.simulate(study, parameters=old / "parameters.toml")
    # The interpreter is an input too, and differs from one machine to the next.
    before, now = (
        {name: digest for name, digest in manifest_of(folder)["inputs"].items() if "python" not in name}
        for folder in (old, out)
    )
    assert before == now and "box_program.py" in now
    assert_same_table(old / "matched.csv", out / "matched.csv", ["date", "observed", "simulated"], 1e-9)


@pytest.mark.parametrize("name", ["lowqm", "function"])
def test_the_same_seed_gives_the_same_sensitivities(name, released, tmp_path, caplog):
    study, out = released(name)
    old = shutil.copytree(out, tmp_path / "old")
    calibra.analyse_sensitivity(study, jobs=1)
    assert_nothing_is_stale(out, caplog)
    for table in manifest_of(old)["stages"]["sensitivity"]["files"]:
        assert_same_table(old / table, out / table, atol=1e-3 if name == "lowqm" else 0.0)


def test_an_edit_still_makes_released_results_stale(released):
    study, _ = released("lowqm")
    study.write_text(study.read_text().replace("burial = 3e-6", "burial = 4e-6"))
    with pytest.raises(calibra.CalibraError, match="calibra calibrate"):
        calibra.predict(study, jobs=1)


def test_a_run_that_the_released_commit_left_half_done_ends_as_a_fresh_one(released, tmp_path, caplog):
    study, out = released("function", "interrupted")
    assert list((out / ".checkpoints/calibration").iterdir())
    resumed = calibra.calibrate(study, jobs=1)
    fresh = calibra.calibrate(study, out=tmp_path / "fresh", jobs=1)
    pd.testing.assert_frame_equal(resumed.summary, fresh.summary)
    assert set(manifest_of(out)["stages"]) == {"sensitivity", "calibration", "simulation"}
    # Chains that have not converged are kept, so that a larger budget can go on from them.
    assert (out / ".checkpoints/calibration").exists() == (resumed.converged is False)
    assert_nothing_is_stale(out, caplog)
