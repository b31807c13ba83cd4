"""The keys of a study file that belong to no single analysis."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from calibra.scoring.names import Aggregate
from calibra.sections import Number, OneOrMore, Section, Several, Span
from calibra.tables import TableSource


class ObservationKeys(Section):
    files: OneOrMore[TableSource]
    """Tables of samples."""
    variables: Several[str] | None = None
    """Use only these. Left out: all that the model gives."""


class Periods(Section):
    calibration: Span | None = None
    """First and last day. Left out: everything outside the validation period."""
    validation: Span | None = None
    """First and last day. These samples are scored, and never fitted."""

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if self.calibration and self.validation:
            first, second = sorted([self.calibration, self.validation])
            if second[0] <= first[1]:
                raise ValueError("calibration and validation overlap. Validation days must not be fitted.")
        return self


class ParameterKeys(Section):
    value: Number | None = None
    """Fixes the parameter. A bare number does the same."""
    basins: dict[str, Number] | None = None
    """Fixes it by basin."""
    prior: Literal["uniform", "loguniform", "normal", "lognormal"] | None = None
    """Left out: uniform if you give a bound, else the model's own."""
    min: Number | None = None
    """The lower bound."""
    max: Number | None = None
    """The upper bound."""
    mean: Number | None = None
    """Of a normal prior."""
    sd: Number | None = Field(default=None, gt=0)
    """Of a normal prior."""
    median: Number | None = Field(default=None, gt=0)
    """Of a lognormal prior."""
    log_sd: Number | None = Field(default=None, gt=0)
    """Of a lognormal prior: the sd of the natural logarithm."""
    scope: Literal["shared", "basin", "pooled"] = "shared"
    """One value for the lake, one for each basin, or one for each from a common distribution."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"value": given}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set
        if self.fixed and given - {"value", "basins"}:
            raise ValueError("a fixed value takes no prior, bounds or scope.")
        for prior, keys in {"normal": {"mean", "sd"}, "lognormal": {"median", "log_sd"}}.items():
            if self.prior == prior and not keys <= given:
                raise ValueError(f"a {prior} prior needs {' and '.join(sorted(keys))}.")
        for prior, keys in {"normal": {"mean", "sd"}, "lognormal": {"median", "log_sd"}}.items():
            if self.prior != prior and keys & given:
                raise ValueError(f'{" and ".join(sorted(keys & given))} can only go with prior = "{prior}".')
        return self

    @property
    def fixed(self) -> bool:
        return self.value is not None or self.basins is not None


class ScoreKeys(Section):
    aggregate: Aggregate = "month"
    """Score monthly means, single samples or yearly means."""
    sd: dict[str, Annotated[Number, Field(gt=0)]] = Field(default_factory=dict)
    """By variable, the sd of a measurement. LME and %Corr use it where there is only one station."""


class StudyKeys(Section):
    title: str = ""
    """The report's heading."""
    synthetic: bool = False
    """Marks the results as coming from made-up data."""
    seed: int = Field(default=1, ge=0)
    """Settles every random number."""
    batch_size: int | None = Field(default=None, ge=1)
    """Members in one task. It changes speed and memory, never results."""
    model: dict[str, Any]
    basins: dict[str, Any] = Field(default_factory=dict)
    observations: ObservationKeys | None = None
    periods: Periods = Periods()
    parameters: dict[str, ParameterKeys] = Field(default_factory=dict)
    scores: ScoreKeys = ScoreKeys()
