"""The numbers that are pinned for a study. The released commit and the tests both compute them here."""

from pathlib import Path

import pandas as pd

import calibra

HERE = Path(__file__).resolve().parent
STORED = ("lowqm", "biola", "switch", "physics", "function", "program")
"""The studies whose whole output folder is kept."""
SIMULATED = tuple(sorted(path.stem for path in (HERE / "studies").glob("*-*.toml")))
"""The studies whose yearly figures are kept."""


def yearly_figures(study, out, parameters=None):
    """By label, a `value` and the `size` that its error is judged against.

    The size is the mean magnitude of what was summed, since a net flux may be near 0 by chance.
    """
    run = calibra.simulate(study, out=out, parameters=parameters)
    rows = {}
    for name, field in run.fields.data_vars.items():
        for basin in field["basin"].values:
            daily = field.sel(basin=basin).to_pandas()
            if daily.ndim == 2:
                wet = daily.dropna(axis="columns", how="all")
                places = {" top": wet.iloc[:, 0], " bottom": wet.iloc[:, -1]}
            else:
                places = {"": daily}
            for place, series in places.items():
                for year, days in series.groupby(series.index.year):
                    rows[f"{basin} {name}{place} {year}"] = days.mean(), days.abs().mean()
    rows |= _budget(run.budget, ["basin", "element", "year"])
    if parameters is None and "[scenarios." in study.read_text(encoding="utf-8"):
        calibra.predict(study, out=out, jobs=1)
        for row in pd.read_csv(out / "scenarios.csv").itertuples():
            rows[f"{row.scenario} {row.basin} {row.output} {row.year}"] = row.mean, abs(row.mean)
        budget = pd.read_csv(out / "scenario_budget.csv").query("year == 2002 and element != 'water'")
        rows |= _budget(budget, ["scenario", "basin", "element"])
    return pd.DataFrame(rows, index=["value", "size"]).T.rename_axis("figure")


def _budget(budget, account):
    """The change of storage is the small difference of the other terms, so it is judged against them."""
    return {
        " ".join(map(str, [*labels, term])): (
            kg,
            terms["kg"].abs().max() if term == "storage_change" else abs(kg),
        )
        for labels, terms in budget.groupby(account)
        for term, kg in zip(terms["term"], terms["kg"], strict=True)
    }
