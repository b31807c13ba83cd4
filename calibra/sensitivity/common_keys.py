"""The keys of [sensitivity] that every method reads."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from calibra.scoring.names import Score
from calibra.sections import OneOrMore, Section

_USUAL_SCREEN = 0.05


class SummaryKeys(Section):
    variable: str
    """An output of the model. A bare name stands for its mean."""
    summary: Literal["mean", "peak", Score] = "mean"
    """Over the whole run; or a score, over the calibration period."""
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] | None = Field(default=None, min_length=1)
    """Only these months, for a seasonal mean or peak."""
    depth: float | tuple[float, float] | None = None
    """m below the surface: a point or a range. Left out: the whole basin."""
    name: str | None = None
    """The label in the results."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return {"variable": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _scores_take_all_samples(self) -> Self:
        if self.is_score and (self.months or self.depth is not None):
            raise ValueError("months and depth go with a mean or a peak, not with a score.")
        return self

    @field_validator("depth")
    @classmethod
    def _below_the_surface(cls, depth: Any) -> Any:
        if min(depth if isinstance(depth, tuple) else [depth or 0.0]) < 0:
            raise ValueError("depth is in metres below the surface, and cannot be negative.")
        return depth

    @property
    def is_score(self) -> bool:
        return self.summary not in ("mean", "peak")


class CommonKeys(Section):
    method: OneOrMore[str] = ("sobol",)
    parameters: tuple[str, ...] | None = Field(default=None, min_length=1)
    """Vary only these, and hold the others at their starting values."""
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Parameters that count as one factor, by the group's name."""
    outputs: tuple[SummaryKeys, ...] | None = Field(default=None, min_length=1)
    """Left out: the mean and RMSE of each observed variable, or without observations the means."""
    screen: float | None = None
    """true, or a share (true is 0.05): fit only what moves some RMSE by this share of the largest effect."""

    @field_validator("screen", mode="before")
    @classmethod
    def _switch_or_share(cls, given: Any) -> Any:
        if isinstance(given, bool):
            return _USUAL_SCREEN if given else None
        if not isinstance(given, float) or not 0 < given < 1:
            raise ValueError(f"give true, false, or a share between 0 and 1 such as 0.05, not {given!r}.")
        return given
