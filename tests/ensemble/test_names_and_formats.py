"""Any name serves for an output or a parameter, and stored files are what they claim to be."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import calibra
from calibra import report

OUTPUTS = ["Chl (ug/L)", "N/P", "time", "basin", "series", "$x^$"]
PARAMETERS = ["k/h", "chain", "draw", "basin", "run", "cause"]
QUICK = '[calibration]\nmethod = "smoother"\niterations = 3\n[prediction]\ndraws = 20\n'


def test_names_that_netcdf_or_our_tables_use_go_through_a_whole_run(function_study):
    body = f"""
        days, values = pd.date_range("2020-01-01", periods=60), list(p.values())
        return pd.DataFrame(np.add.outer(np.arange(60) / 60, values), days, {OUTPUTS})
    """
    samples = pd.DataFrame(
        [
            (f"2020-01-{day:02}", name, 1.5 + day / 60 + 0.01 * (day % 3))
            for name in OUTPUTS
            for day in range(1, 9)
        ],
        columns=["date", "variable", "value"],
    )
    ranges = "".join(f'"{name}" = {{ min = 1, max = 2 }}\n' for name in PARAMETERS)
    study = function_study(body, f"[parameters]\n{ranges}[sensitivity]\nsamples = 8\n{QUICK}", samples)

    results = calibra.run(study, jobs=1)

    stored = report.read_results(study.parent / "out")
    assert list(stored.outputs) == OUTPUTS
    assert set(stored.scores["variable"]) == set(OUTPUTS)
    for name in PARAMETERS:
        assert stored.draws[name, ""].mean() == pytest.approx(1.5, abs=0.05)
    assert calibra.predict(study, jobs=1).simulation.matched.equals(results.simulation.matched)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    study = calibra.write_example("ringsjon", tmp_path_factory.mktemp("lake"))
    text = study.read_text(encoding="utf-8").partition("[parameters]")[0]
    study.write_text(f'{text}[parameters]\nalgal_growth = {{ scope = "basin" }}\n{QUICK}', encoding="utf-8")
    calibra.calibrate(study, jobs=1)
    return study.parent / "out"


def cf_faults(path, scratch):
    pytest.importorskip("compliance_checker")
    # Its netCDF library and h5py each bring an HDF5 of their own, so it gets a process to itself.
    script = (
        "import sys; from compliance_checker.runner import CheckSuite, ComplianceChecker as"
        " c;CheckSuite.load_all_available_checkers();c.run_checker(sys.argv[1], ['cf:1.10'], 0, 'normal',"
        " output_filename=sys.argv[2], output_format='json')"
    )
    subprocess.run([sys.executable, "-c", script, path, scratch / "cf.json"], check=True)
    verdict = json.loads((scratch / "cf.json").read_text())["cf:1.10"]
    assert verdict["possible_points"] > 20
    return [
        text
        for level in ("high", "medium")
        for check in verdict[f"{level}_priorities"]
        for text in check["msgs"]
    ]


@pytest.mark.parametrize("name", ["simulated.nc", "bands.nc"])
def test_the_cf_checker_finds_no_fault(out, name, tmp_path):
    assert cf_faults(out / name, tmp_path) == []


def test_basins_are_still_chosen_by_name_and_bands_have_units(out):
    fields, bands = (xr.load_dataset(out / name, engine="h5netcdf") for name in ("simulated.nc", "bands.nc"))
    basin = bands["total_p_basin"].values[0]
    assert fields["total_p"].sel(basin=basin).dims == ("time", "depth")
    assert bands["total_p_best"].attrs["units"] == "mg/L"
    np.testing.assert_array_equal(bands["total_p_best"], bands["best"][bands["variable"] == "total_p"])


def test_an_unknown_unit_is_not_called_a_ratio(function_study):
    assert "units" not in calibra.simulate(function_study("return 1", "")).fields["value"].attrs


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_summarises_the_posterior_as_we_do(out):
    arviz = pytest.importorskip("arviz")
    theirs = arviz.summary(arviz.from_netcdf(out / "posterior.nc"), kind="stats", round_to="none")
    ours = pd.read_csv(out / "posterior.csv").query("parameter == 'algal_growth'")
    labels = [f"algal_growth[{basin}]" for basin in ours["basin"]]
    np.testing.assert_allclose(theirs.loc[labels, ["mean", "sd"]].astype(float), ours[["mean", "sd"]])


@pytest.fixture
def scored(function_study):
    body = "return pd.DataFrame({'total_p': np.arange(1.0, 367.0) / 300}, pd.date_range('2020', periods=366))"
    samples = {"date": [f"2020-{month:02}-15" for month in range(1, 13)], "total_p": np.arange(1, 13) / 11}
    study = function_study(body, '[basins."Vansjø"]\n', samples)
    calibra.simulate(study)
    return study, study.parent / "out" / "scores.csv"


@pytest.mark.parametrize(
    ("encoding", "separator", "decimal"),
    [("cp1252", ";", ","), ("utf-8-sig", ",", "."), ("utf-16", "\t", ",")],
)
def test_scores_that_excel_saved_again_read_the_same(scored, encoding, separator, decimal):
    study, path = scored
    before = report.read_results(path.parent).scores
    table = pd.read_csv(path)
    table.to_csv(path, sep=separator, decimal=decimal, encoding=encoding, index=False, lineterminator="\r\n")
    calibra.write_report(study)
    pd.testing.assert_frame_equal(report.read_results(path.parent).scores, before)


def test_scores_that_lost_a_column_are_refused_by_name(scored):
    study, path = scored
    pd.read_csv(path).drop(columns="basin").to_csv(path, index=False)
    with pytest.raises(calibra.CalibraError, match=r"scores\.csv was changed"):
        calibra.write_report(study)
