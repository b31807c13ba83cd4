"""The benchmark's tables, written between their marks in the pages that show them."""

import re
from pathlib import Path

import pandas as pd

from experiments.lakes.studies import RESULTS, geometric_mean

_NAMES = {
    "temperature": "Temperature",
    "oxygen": "Oxygen",
    "total_p": "Total P",
    "total_n": "Total N",
    "chlorophyll": "Chlorophyll",
    "secchi_depth": "Secchi depth",
}


def _markdown(table: pd.DataFrame, labels: int = 1) -> str:
    rule = ["---"] * labels + ["--:"] * (table.shape[1] - labels)
    rows = [
        list(table),
        rule,
        *table.map(lambda x: f"{x:.2f}" if isinstance(x, float) else str(x)).to_numpy(),
    ]
    return "\n".join(f"| {' | '.join(row)} |".replace(" nan ", " – ") for row in rows)


def _by_variable(series: pd.DataFrame) -> str:
    groups = {name: series[series["variable"] == key] for key, name in _NAMES.items()} | {"All": series}
    rows = [
        (
            name,
            len(own),
            *(
                cell
                for key in ("raw", "corrected")
                for cell in (geometric_mean(own[key]), int((own[key] < 1).sum()))
            ),
        )
        for name, own in groups.items()
    ]
    return _markdown(
        pd.DataFrame(rows, columns=["Variable", "Series", "Model", "Won", "Corrected", "Won, corrected"])
    )


def _every_series(series: pd.DataFrame) -> str:
    place = series["lake"].where(series["lake"] == series["basin"], series["lake"] + ", " + series["basin"])
    columns = {
        "raw": "Model",
        "corrected": "Corrected",
        "raw_over_seasonal_curve": "Model ÷ curve",
        "raw_over_last_year": "Model ÷ last year",
        "coverage": "Band",
        "corrected_coverage": "Corrected band",
    }
    first = pd.DataFrame(
        {
            "Lake": place,
            "Variable": series["variable"].map(_NAMES),
            "RMSE": series["rmse"].map("{:.3g}".format),
        }
    )
    return _markdown(first.join(series[list(columns)].rename(columns=columns)), 2)


def _costs(series: pd.DataFrame) -> str:
    costs = series.groupby("lake", sort=False, as_index=False)[["fit_seconds", "seconds"]].first()
    return _markdown(costs.set_axis(["Lake", "Calibration, s", "Files to report, s"], axis=1))


def _choices() -> str:
    table = pd.read_csv(RESULTS / "choices.csv").query(
        "period == 'held out' and variable not in ('temperature', 'secchi_depth')"
    )
    return _markdown(
        table.groupby("variant", sort=False, as_index=False)["raw"]
        .agg(geometric_mean)
        .set_axis(["Variant", "Model"], axis=1)
    )


def _fill(page: Path, tables: dict[str, str]) -> None:
    text = page.read_text(encoding="utf-8")
    for name, table in tables.items():
        text = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>\n{table}\n\n\g<2>", text, flags=re.DOTALL
        )
    page.write_text(text, encoding="utf-8")


def write_summary() -> None:
    series = pd.read_csv(RESULTS / "series.csv")
    tables = {
        "variables": _by_variable(series),
        "series": _every_series(series),
        "costs": _costs(series),
        "choices": _choices(),
    }
    for page in (RESULTS / "README.md", RESULTS.parents[1] / "README.md"):
        _fill(page, tables)


if __name__ == "__main__":
    write_summary()
