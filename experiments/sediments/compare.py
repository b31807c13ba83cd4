"""Fits a lake with each of the two sediments, chooses on the calibration years, and scores both.

Run the lake's own prepare.py first. candidates.toml says what is fitted.
"""

import argparse
import json
import shutil
import sys
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import calibra
from calibra.tables import read_result_csv, write_csv
from calibra_lakes.biola.sediment.parameters import SedimentParameters
from experiments.variants import write_variant

HERE = Path(__file__).resolve().parent
RESULTS = HERE.parents[1] / "results/sediments"
LAKES = tomllib.loads((HERE / "candidates.toml").read_text(encoding="utf-8"))
SEDIMENTS = ("own", "switch")
SCORES = ["basin", "variable", "period", "n", "rmse", "climatology_rmse", "pct_bias", "nse"]
# Each fit would find its own discount, and then their log posteriors could not be compared.
INDEPENDENT = {"discount": False, "autocorrelation": False, "shared_by_visit": False}


def variant(lake: dict[str, Any], sediment: str) -> Path:
    """The lake's study with this sediment. The water's parameters stay as they are."""
    study = HERE / lake["study"]
    replaced = [*lake[sediment], *(name for name in SedimentParameters._fields if sediment == "switch")]
    name = f"sediment-{sediment}"
    path = write_variant(
        study,
        name,
        {
            "model": {"sediment": sediment} if sediment == "switch" else {},
            "parameters": dict.fromkeys(replaced),
            "calibration": {
                "method": "optimise",
                "max_runs": 2 * lake["runs"],
                "optimiser_runs": lake["runs"],
            },
        },
    )
    keys = tomllib.loads(path.read_text(encoding="utf-8"))
    keys["parameters"] |= lake[sediment]
    keys["errors"] = {variable: errors | INDEPENDENT for variable, errors in keys["errors"].items()}
    path.write_text(tomli_w.dumps(keys), encoding="utf-8")
    return path


def compare(name: str, refitted: list[str], jobs: int | None) -> None:
    folder, fits, scores = RESULTS / name, [], []
    folder.mkdir(parents=True, exist_ok=True)
    for sediment in SEDIMENTS:
        study = variant(LAKES[name], sediment)
        out = study.parent / "out"
        if sediment in refitted:
            calibra.calibrate(study, jobs=jobs)
        stages = json.loads((out / "manifest.json").read_text(encoding="utf-8"))["stages"]
        (step,) = stages["calibration"]["steps"]
        fits.append(
            [
                sediment,
                len(read_result_csv(out / "posterior.csv")),
                step["runs"],
                round(step["log_posterior"], 1),
            ]
        )
        scores.append(read_result_csv(out / "scores.csv")[SCORES].assign(sediment=sediment))
        shutil.copyfile(out / "parameters.toml", folder / f"{sediment}.toml")

    choice = pd.DataFrame(fits, columns=["sediment", "unknowns", "runs", "log_posterior"])
    if choice["unknowns"].nunique() > 1:
        sys.exit(f"The fits can be compared only with as many unknowns in each:\n{choice}")
    choice["chosen"] = choice["log_posterior"] == choice["log_posterior"].max()
    write_csv(choice, folder / "choice.csv")
    write_csv(pd.concat(scores), folder / "scores.csv")
    print(choice.to_string(index=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lake", choices=LAKES)
    parser.add_argument(
        "--fit", nargs="*", choices=SEDIMENTS, default=SEDIMENTS, help="the others keep their last fit"
    )
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    compare(given.lake, given.fit, given.jobs)


if __name__ == "__main__":
    main()
