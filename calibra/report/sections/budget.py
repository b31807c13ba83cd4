"""The mass budgets of the run shown."""

from functools import partial

from calibra.presentation.blocks import Block, Heading, Picture, Pictures, Table, Text
from calibra.presentation.results import groups_of
from calibra.report.figures.budget import budget_name, element_name, plot_budget
from calibra.report.figures.cycle import SMALLEST, plot_cycle
from calibra.report.findings.cycles import OUTSIDE, cycle_of
from calibra.report.stored import Stored

_READING = (
    "Gains point right and losses left; the change in storage is their sum. A bar is the mean of the "
    "calendar years, and each tick one year. The budgets are those of one run, and carry no uncertainty. "
    "Terms that are always zero are left out."
)
_CYCLES = (
    "The external load is all that enters the water from inflows, other basins, the air and additions. "
    "The internal "
    "load is the net release of dissolved nutrient by the bed. In the diagrams, blue arrows come from "
    "outside and "
    f"orange ones from the bed. Fluxes below {100 * SMALLEST:g} % of the external load are only in "
    f"fluxes.csv."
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
    return [Text(_READING + partial_year), Pictures(pictures), *_cycle_blocks(stored)]


def _cycle_blocks(stored: Stored) -> list[Block]:
    rows, pictures = [], []
    for (basin, element), pools in groups_of(stored.table("pools"), "basin", "element"):
        if element not in ("P", "N") or not (pools["place"] == "bed").any():
            continue
        cycle, name = cycle_of(stored, element, basin), element_name(element)
        external, returned = cycle.between(OUTSIDE, "water").sum(), cycle.between("bed", "water")
        lifted = returned.get("resuspension", 0.0)
        released = returned.sum() - lifted
        figures = (external, released, lifted, cycle.between("water", "bed").sum())
        ratio = f"{released / external:.2g}" if external else ""
        rows.append([basin, name, *(f"{float(f'{kg:.3g}'):,.10g}" for kg in figures), ratio])
        alternative = f"{stored.place(f'{name} cycle', basin)}: pools, and the fluxes between them."
        pictures.append(
            Picture(f"cycle {element} {basin}", partial(plot_cycle, stored, element, basin), alternative)
        )
    columns = [
        "Basin",
        "Element",
        "External load",
        "Released by the bed",
        "Resuspended",
        "To the bed",
        "Released ÷ external",
    ]
    table = Table("Internal against external load, in kg a year", columns, rows, labels=2)
    return [Heading("Cycles"), Text(_CYCLES), table, Pictures(pictures)] if rows else []
