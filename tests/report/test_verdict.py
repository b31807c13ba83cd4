"""The verdict changes with the facts, and every partial state gives a page."""

import pytest

import calibra
from calibra.report import read_results
from calibra.report.findings.parameters import basin_differences
from calibra.report.findings.verdict import verdict_of
from calibra.tables import read_result_csv, write_csv
from tests.report.made_up import (
    FORMULA,
    FUNCTION,
    MARKUP,
    NORDIC,
    OBSERVED,
    PARAMETERS,
    PERIODS,
    edit_manifest,
    words,
    write_study,
)

ERRORS = '[errors]\ntotal_p = { distribution = "normal", sd = 0.1 }\n'
STUDY = FUNCTION + OBSERVED + PERIODS + PARAMETERS + ERRORS


def test_a_true_model_is_praised(full):
    page = (full / "report.html").read_text(encoding="utf-8")
    verdict = words(page, "verdict")
    assert verdict.startswith("Verdict The data are synthetic.")
    assert "On years it has not seen, the model beats the best baseline in all 3 series." in verdict
    assert verdict.count("Meets James's criteria.") == verdict.count("The 90 % band holds.") == 3
    assert "The sampler has converged" in verdict
    assert "The basins really differ in level." in verdict
    assert "not converged" not in words(page)
    assert "Not run" not in verdict


def test_only_basins_with_different_truths_differ(full):
    pairs = basin_differences(read_results(full))
    found = {frozenset([row.basin, row.other]): row for row in pairs.itertuples()}
    assert not found[frozenset([MARKUP, FORMULA])].differs
    assert found[frozenset([MARKUP, NORDIC])].differs
    assert found[frozenset([MARKUP, NORDIC])].difference == pytest.approx(-1.0, abs=0.04)


def test_a_model_worse_than_the_seasonal_mean_is_called_that(tmp_path, text_of):
    calibra.simulate(write_study(tmp_path, STUDY), parameters={"level": 2.5, "swing": 0.0})
    verdict = text_of(tmp_path / "out", "verdict")
    assert "the model is worse than the best baseline." in verdict
    assert "Fails James's criteria. It misses on bias" in verdict
    assert "do not use it to forecast" in verdict
    assert "eats the seasonal mean" not in verdict


def test_a_short_chain_is_called_not_converged(tmp_path, text_of):
    study = write_study(tmp_path, STUDY + "[calibration]\nmax_runs = 1200\nwalkers = 8\noptimiser_runs = 200")
    assert calibra.calibrate(study, jobs=1).converged is False
    page = text_of(tmp_path / "out")
    assert "Verdict The sampler has not converged." in page
    assert "has converged" not in page
    assert "edge of the prior" not in page
    assert "Not run: a sensitivity analysis." in page
    assert "The model's parameters" in page
    assert verdict_of(read_results(tmp_path / "out")).headline.tone != "good"


def test_an_optimised_fit_in_stages_claims_no_uncertainty(tmp_path, text_of):
    stages = 'stages = [{ name = "first", parameters = ["level"] }, { parameters = ["swing"] }]'
    keys = f'[calibration]\nmethod = "optimise"\noptimiser_runs = 150\n{stages}'
    narrow = PARAMETERS.replace("max = 1", "max = 0.4")
    calibra.calibrate(write_study(tmp_path, FUNCTION + OBSERVED + narrow + ERRORS + keys), jobs=1)
    page = text_of(tmp_path / "out")
    assert "Verdict There are no validation years." in page
    assert "On the calibration years" in page
    assert "The fit pushes swing to the edge of the prior." in page
    assert "stage 2 swing total_p fixed at their best fit" in page
    assert not any(word in page for word in ("converged", "R-hat", "90 % band", "Vehtari", "nan"))


def test_the_band_is_judged_by_its_misses_and_their_chance(copied, text_of):
    """On 36 days, a sound band misses 8 or more with a chance of 2.4 %, and 18 or more next to never."""
    coverage = read_result_csv(copied / "coverage.csv")
    shares = coverage["basin"].map({MARKUP: 0.9, FORMULA: 28 / 36, NORDIC: 0.5})
    write_csv(
        coverage.assign(coverage=shares.where(coverage["period"] == "validation", 0.9)),
        copied / "coverage.csv",
    )
    verdict = text_of(copied, "verdict")
    assert "The 90 % band holds. It holds 90 % of 108 samples." in verdict
    assert "The 90 % band may be too narrow. It holds 78 %" in verdict
    assert "The 90 % band is too narrow. It holds 50 %" in verdict


def test_carried_stages_and_cautions_are_told(copied, text_of):
    def change(manifest):
        steps = manifest["stages"]["calibration"]["steps"]
        steps.append(steps[0] | {"name": "nutrients", "earlier": "carried"})
        manifest["stages"]["simulation"]["cautions"] = ["After the spin-up, sediment_p still drifts."]

    edit_manifest(copied, change)
    page = text_of(copied)
    assert "carried, with their uncertainty" in page
    assert page.index("sediment_p still drifts") < page.index("What to do next")


def test_a_stale_stage_is_named_at_the_top(tmp_path, text_of):
    study = write_study(tmp_path, STUDY + "[sensitivity]\nsamples = 16")
    calibra.analyse_sensitivity(study, jobs=1)
    alone = text_of(tmp_path / "out")
    assert "Not run: a simulation and a calibration." in alone
    assert "out of date" not in alone

    study.write_text(study.read_text().replace("max = 3", "max = 4"))
    calibra.simulate(study)
    assert text_of(tmp_path / "out", "verdict").startswith("Verdict The sensitivity is out of date.")


def test_plain_numbers_without_observations(tmp_path):
    text = FUNCTION.replace("simulate", "number") + PARAMETERS + "[sensitivity]\nsamples = 32"
    page = words(calibra.run(write_study(tmp_path, text), jobs=1).report.read_text(encoding="utf-8"))
    assert "There are no observations, so the model is untested." in page
    assert "y 0.750" in page
    assert "The indices of constant are undefined: the output does not vary." in page


def test_scores_from_one_station_are_set_apart_from_james_s(layered, text_of):
    scores = text_of(layered, "scores")
    assert "Such scores do not compare with James's" in scores
    assert "Scores by depth" in scores


def test_a_missing_or_damaged_file_is_named_and_the_old_report_stays(copied, full):
    study, before = full.parent / "study.toml", (copied / "report.html").read_bytes()
    (copied / "simulated.nc").write_text("damaged")
    with pytest.raises(calibra.CalibraError, match=r"simulated\.nc: cannot be read"):
        calibra.write_report(study, out=copied)
    (copied / "scores.csv").unlink()
    with pytest.raises(calibra.CalibraError, match=r"scores\.csv is missing"):
        calibra.write_report(study, out=copied)
    assert (copied / "report.html").read_bytes() == before


def test_a_report_says_so_when_the_study_was_edited_after_its_last_stage(tmp_path):
    study = write_study(tmp_path, STUDY)
    calibra.simulate(study)
    notice = "study.toml changed after these results were computed."
    assert notice not in calibra.write_report(study).read_text(encoding="utf-8")
    study.write_text(study.read_text().replace("max = 3", "max = 4"))
    assert notice in calibra.write_report(study).read_text(encoding="utf-8")
