"""The sensitivity methods' parts of the report, with their charts drawn."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from calibra.presentation.account import Account
from calibra.presentation.blocks import Block, Chart, Charts, Picture, Pictures
from calibra.report.figures.bars import plot_bars
from calibra.report.figures.sobol import plot_monthly, plot_sobol, plot_sobol_convergence, plot_sobol_pairs
from calibra.report.stored import Stored
from calibra.sensitivity.methods import METHODS

CHART_KINDS = [kind for method in METHODS for kind in method.charts]
_PLOTS: dict[str, Callable[..., Figure]] = {
    "sobol": plot_sobol,
    "sobol-pairs": plot_sobol_pairs,
    "sobol-convergence": plot_sobol_convergence,
    "monthly": plot_monthly,
}


def sensitivity_blocks(stored: Stored) -> list[Block]:
    return [
        Pictures([_picture(stored, chart) for chart in part.items]) if isinstance(part, Charts) else part
        for method in METHODS
        for part in method.section(stored)
    ]


def sensitivity_account(stored: Stored) -> Account:
    facts = stored.stages.get("sensitivity", {})
    accounts = [account for method in METHODS if (account := method.account(facts))]
    references = tuple(reference for account in accounts for reference in account.references)
    return Account(" ".join(account.text for account in accounts), references)


def _picture(stored: Stored, chart: Chart) -> Picture:
    draw = (
        partial(plot_bars, stored, chart.bars)
        if chart.bars
        else partial(_PLOTS[chart.kind], stored, *chart.labels)
    )
    return Picture(" ".join([chart.kind, *chart.labels]), draw, chart.alternative, chart.caption)
