"""The evidence, section by section. A section with nothing to show is left out."""

from calibra.presentation.blocks import Block
from calibra.report.sections.bands import band_blocks
from calibra.report.sections.budget import budget_blocks
from calibra.report.sections.calibration import calibration_blocks
from calibra.report.sections.fit import fit_blocks
from calibra.report.sections.scenarios import scenario_blocks
from calibra.report.sections.scores import score_blocks
from calibra.report.sections.sensitivity import sensitivity_blocks
from calibra.report.stored import Stored


def sections_of(stored: Stored) -> dict[str, list[Block]]:
    sections = {
        "Fit" if stored.fits else "Simulation": fit_blocks(stored),
        "Scores": score_blocks(stored) + band_blocks(stored),
        "Sensitivity": sensitivity_blocks(stored),
        "Parameters": calibration_blocks(stored),
        "Scenarios": scenario_blocks(stored),
        "Budgets": budget_blocks(stored),
    }
    return {title: blocks for title, blocks in sections.items() if blocks}
