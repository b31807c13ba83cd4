"""The mass budgets of the run shown."""

from functools import partial

from calibra.presentation.blocks import Block, Picture, Pictures, Text
from calibra.presentation.results import groups_of
from calibra.report.figures.budget import budget_name, plot_budget
from calibra.report.stored import Stored

_READING = (
    "Gains point right and losses left; the change in storage is their sum. A bar is the mean of the "
    "calendar years, and each tick one year. The budgets are those of one run, and carry no uncertainty. "
    "Terms that are always zero are left out."
)


def budget_blocks(stored: Stored) -> list[Block]:
    pictures = []
    for (basin, element), budget in groups_of(stored.table("budget"), "basin", "element"):
        totals = budget[budget["term"] != "storage_change"].groupby("term")["kg"].sum()
        alternative = f"{stored.place(budget_name(element), basin)}, term by term."
        if len(totals) and totals.max() > 0 > totals.min():
            alternative += f" The largest gain is {totals.idxmax()}, and the largest loss {totals.idxmin()}."
        draw = partial(plot_budget, stored, element, basin)
        pictures.append(Picture(f"budget {element} {basin}", draw, alternative))
    if not pictures:
        return []
    first, last = stored.study["days"]
    whole_years = first.endswith("-01-01") and last.endswith("-12-31")
    partial_year = (
        "" if whole_years else f" The run lasts from {first} to {last}, so not every year is whole."
    )
    return [Text(_READING + partial_year), Pictures(pictures)]
