"""How an analysis brings its own tables to the study file, which knows none of them."""

import functools
from collections.abc import Iterator
from importlib.metadata import entry_points
from typing import Any

from calibra.sections import Section, StudyFile
from calibra.study.schema import StudyKeys


class AnalysisTables(Section):
    """Has a field for each table that an analysis reads. The entry points `calibra.analyses` list these."""

    def needed_by(self, stage: str) -> set[str]:
        """The tables that a stage's results depend on because of this analysis."""
        return set()

    def named_outputs(self) -> Iterator[tuple[str, ...]]:
        """The paths of keys that end in the name of a model's output."""
        return iter(())


@functools.cache
def installed_analyses() -> tuple[type[AnalysisTables], ...]:
    return tuple(entry.load() for entry in entry_points(group="calibra.analyses"))


def parse_study(file: StudyFile, written: dict[str, Any]) -> tuple[StudyKeys, tuple[AnalysisTables, ...]]:
    """The study's own keys, and the tables of each analysis."""
    theirs = [name for analysis in installed_analyses() for name in analysis.model_fields]
    own = file.parse(StudyKeys, {key: written[key] for key in written if key not in theirs}, also=theirs)
    return own, tuple(
        file.parse(analysis, {key: written[key] for key in written if key in analysis.model_fields})
        for analysis in installed_analyses()
    )
