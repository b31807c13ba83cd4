"""How well the band for a new sample holds."""

from functools import partial

from calibra.presentation.blocks import Block, Cell, Heading, Picture, Pictures, Table, Text
from calibra.presentation.results import rows_of
from calibra.presentation.wording import fixed, number, percent, with_unit
from calibra.report.figures.skill import plot_pit
from calibra.report.stored import Stored

_READING = (
    "These figures are for single samples. About 90 % should lie inside the band. The CRPS is the error of "
    "the whole predicted distribution, and should be below that of the calibration samples from the same "
    "month. The autocorrelation is that of the errors from one sampling day to the next."
)
_PIT = (
    "Where the samples fall in the predicted distribution. Level is right; a U means that the band is too "
    "narrow, a hump that it is too wide, and a slope that the model is biased."
)


def band_blocks(stored: Stored) -> list[Block]:
    rows: list[list[Cell]] = [
        [
            (with_unit(stored.title(row.variable, row.basin), stored.unit(row.variable)), row.period),
            f"{row.n:,}",
            percent(row.coverage),
            *map(number, (row.width, row.crps, row.crps_climatology)),
            fixed(row.autocorrelation),
        ]
        for row in rows_of(stored.table("coverage"))
    ]
    if not rows:
        return []
    columns = ["Series", "Samples", "Inside", "Mean width", "CRPS", "Seasonal CRPS", "Autocorrelation"]
    picture = Picture(
        "pit", partial(plot_pit, stored), "Histograms of the samples' predicted percentiles.", _PIT
    )
    return [
        Heading("The bands"),
        Text(_READING),
        Table("The 90 % band for a new sample", columns, rows),
        Pictures([picture]),
    ]
