"""The files that each stage may write, so that a file of the user's is found before the work is done."""

RESULT_FILES = {
    "simulation": (
        *("simulated.nc", "matched.csv", "scores.csv", "scores_by_depth.csv"),
        *("scores_corrected.csv", "correction.csv", "baselines.csv"),
        *("budget.csv", "fluxes.csv", "pools.csv", "bands.nc", "coverage.csv"),
    ),
    "sensitivity": (
        *("sensitivity.csv", "sensitivity_convergence.csv", "sensitivity_pairs.csv"),
        *("sensitivity_monthly.csv", "sensitivity_morris.csv", "sensitivity_screening.csv"),
        *("sensitivity_relative.csv", "sensitivity_monte_carlo.csv", "sensitivity_behavioural.csv"),
        *("sensitivity_failures.csv", "sensitivity_failures_latest.csv"),
    ),
    "calibration": ("posterior.csv", "posterior.nc", "diagnosis.csv", "parameters.toml", "failures.csv"),
    "scenarios": (
        "scenarios.csv",
        "goals.csv",
        "goal_years.csv",
        "load_cuts.csv",
        "scenario_budget.csv",
        "scenario_fluxes.csv",
    ),
    "report": ("report.html", "report.xlsx"),
}
