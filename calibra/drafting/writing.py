"""A plan as the text of a study."""

import pandas as pd

from calibra.drafting.basins import Basin
from calibra.drafting.commented_toml import Comment, CommentedToml
from calibra.drafting.plan import Plan
from calibra.drafting.table_entry import TableEntry


def write_plan(plan: Plan) -> CommentedToml:
    page = CommentedToml()
    page.say(
        "Drafted by `calibra init`. Before you trust a result, settle the comments marked in capitals, and "
        "read what `calibra check` says."
    )
    page.set("title", plan.title)
    _model(page, plan)
    for basin in plan.basins:
        _basin(page, basin)
    _samples(page, plan)
    _analyses(page, plan)
    _unused(page, plan.survey.unused)
    return page


def _unused(page: CommentedToml, reasons: dict[str, str]) -> None:
    """The sheets of one workbook stand together if their reason is the same."""
    sheets: dict[tuple[str, str], list[str]] = {}
    for name, reason in sorted(reasons.items()):
        file, bracket, sheet = name.partition(" [")
        sheets.setdefault((file, reason), []).append(bracket + sheet)
    if sheets:
        page.gap()
    for (file, reason), own in sheets.items():
        page.say(Comment("UNUSED", f"{file}{''.join(own)}: {reason}."))


def _model(page: CommentedToml, plan: Plan) -> None:
    page.table("model")
    page.say(*plan.comments)
    page.set("name", plan.model.name)
    if plan.period:
        page.set("start", plan.period[0].date())
        page.set("end", plan.period[1].date())
    else:
        page.say(Comment("MISSING", "the days to simulate, as start = 2020-01-01 and end = 2022-12-31."))
    if "latitude" not in plan.options:
        if _shows_latitude(plan):
            page.say(
                Comment("GUESSED", "the latitude, from the sunshine. Better write it, as latitude = 59.4.")
            )
        else:
            page.say(Comment("MISSING", "the lake's latitude in degrees north, as latitude = 59.4."))
    for key, value in {**plan.options, **plan.starter.options}.items():
        page.set(key, value)


def _shows_latitude(plan: Plan) -> bool:
    sunny = all(basin.weather and "shortwave" in basin.weather.frame for basin in plan.basins)
    return sunny and plan.period is not None and pd.date_range(*plan.period).month.nunique() == 12


def _basin(page: CommentedToml, basin: Basin) -> None:
    page.table("basins", basin.name)
    page.say(*basin.comments)
    for key, value in basin.keys.items():
        page.set(key, value)
    if basin.hypsography is None:
        lack = "a table of depth and area as hypsography, or else area (m²), mean_depth and max_depth (m)."
        page.say(Comment("MISSING", lack))
    if basin.weather is None and "profiles" not in basin.keys:
        lack = "a table as weather, with date, air temperature, wind, humidity, and radiation or cloud."
        page.say(Comment("MISSING", lack))
    for table in filter(None, (basin.hypsography, basin.weather, basin.outflow)):
        page.say(*table.comments)
        page.set(table.role, table.source)
    _tables(page, "inflows", basin.inflows)


def _tables(page: CommentedToml, key: str, tables: list[TableEntry]) -> None:
    if tables:
        page.set_list(key, [(table.source, table.comments) for table in tables])


def _samples(page: CommentedToml, plan: Plan) -> None:
    if tables := plan.survey.of("samples"):
        page.table("observations")
        _tables(page, "files", tables)
    if not plan.fitted:
        page.gap()
        lack = "samples from the simulated days, as files under [observations]. Until then nothing is fitted."
        page.say(Comment("MISSING", lack))
    elif plan.period:
        first, last = plan.period
        page.table("periods")
        if split := plan.validation_start:
            page.say("The last third of the years is scored, but never fitted.")
            page.set("calibration", [first.date(), (split - pd.Timedelta(days=1)).date()])
            page.set("validation", [split.date(), last.date()])
        else:
            page.say(Comment("MISSING", "a second year of samples, to test the fit on."))
            page.set("calibration", [first.date(), last.date()])


def _analyses(page: CommentedToml, plan: Plan) -> None:
    starter = plan.starter
    if plan.model.plan:
        if plan.fitted:
            page.table("calibration")
            page.say(
                "The model chooses what to fit, and `calibra check` shows it. Entries under [parameters] "
                "overrule it."
            )
            page.set("plan", "auto")
            page.set("method", "smoother", 'quick and approximate; "mcmc" takes many more runs')
        return
    declared = {parameter.name: parameter for parameter in plan.model.parameters}
    page.table("parameters")
    page.say(
        Comment("GUESSED", f"a first few parameters; `calibra models {plan.model.name}` lists them all."),
        "{} takes the model's own range, and a number fixes the value.",
    )
    for name, keys in starter.varied(plan.fitted).items():
        unit = declared[name].unit
        page.set(name, keys, declared[name].description.partition(";")[0] + f" ({unit})" * (unit != "1"))
    page.table("sensitivity")
    page.set("samples", starter.sobol_samples, "enough for a first ranking; raise it for narrower intervals")
    if plan.fitted:
        page.table("calibration")
        page.set("variables", plan.fitted, "the others are only scored")
        if starter.max_runs:
            page.set("max_runs", starter.max_runs, "raise it if the sampler does not converge")
        else:
            page.set("method", "smoother", 'quick and approximate; "mcmc" takes many more runs')
