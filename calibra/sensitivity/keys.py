"""The keys of [sensitivity]: the common ones, and those that each method brings."""

from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, Field, create_model

from calibra.errors import suggest
from calibra.presentation.wording import listed
from calibra.sections import OneOrMore
from calibra.sensitivity.common_keys import CommonKeys
from calibra.sensitivity.methods import METHODS, TITLES
from calibra.study.analyses import AnalysisTables


def _known(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name not in TITLES:
            raise ValueError(f"there is no method '{name}'. {suggest(name, TITLES)}")
    return names


if TYPE_CHECKING:
    SensitivityKeys = CommonKeys
else:
    SensitivityKeys = create_model(
        "SensitivityKeys",
        __base__=tuple(method.schema for method in reversed(METHODS)),
        method=(
            Annotated[OneOrMore[str], AfterValidator(_known)],
            Field(
                CommonKeys().method,
                description=f"One of {listed((f'`{name}`' for name in TITLES), 20)}, or a list of them.",
            ),
        ),
    )


class SensitivityTables(AnalysisTables):
    sensitivity: SensitivityKeys | None = None

    @property
    def screens(self) -> bool:
        """Whether the analysis chooses the parameters that are calibrated."""
        return bool(self.sensitivity and self.sensitivity.screen)

    def needed_by(self, stage: str) -> set[str]:
        needed = stage == "sensitivity" or (self.screens and stage in ("calibration", "scenarios"))
        return {"sensitivity", "scores"} if needed else set()
