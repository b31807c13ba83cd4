"""The keys of [calibration] and [errors.VARIABLE]."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calibra.sections import Names, Number, Section
from calibra.study.analyses import AnalysisTables


class ErrorKeys(Section):
    distribution: Literal["normal", "lognormal", "student", "logstudent"] | None = None
    """Left out: lognormal for a concentration other than oxygen whose samples are all above zero."""
    sd: Number | None = Field(default=None, gt=0)
    """In the variable's unit, or of its natural logarithm. Left out: it is estimated."""
    sd_growth: Literal["estimate"] | Annotated[Number, Field(ge=0)] = 0.0
    """The sd is `sd` plus this share of the simulated value. For normal and Student errors."""
    degrees_of_freedom: Number | None = Field(default=None, gt=1)
    """Of Student errors, whose `sd` is their scale. Left out: it is estimated."""
    centre: Literal["median", "mean"] = "median"
    """What the model stands for among lognormal samples. A mixed box holds the mean of its stations."""
    discount: bool | None = None
    """Fit by least squares, and count samples less as they repeat each other.

    Left out: yes, unless `sd` or one of the next two is given.
    """
    autocorrelation: bool | None = None
    """In place of `discount`, whether errors persist in time.

    Left out: yes if sd is estimated from 20 dates or more.
    """
    shared_by_visit: bool | None = None
    """In place of `discount`, whether the stations and depths of one day share an error.

    Left out: yes if sd is estimated.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.sd_growth and self.distribution not in ("normal", "student"):
            raise ValueError('sd_growth needs distribution = "normal" or "student".')
        if self.degrees_of_freedom and self.distribution not in ("student", "logstudent"):
            raise ValueError('degrees_of_freedom needs distribution = "student" or "logstudent".')
        if self.discount and (self.autocorrelation or self.shared_by_visit):
            raise ValueError("discount takes the place of autocorrelation and shared_by_visit. Keep one way.")
        if self.centre == "mean" and self.distribution == "logstudent":
            raise ValueError("a log-Student distribution has no mean.")
        return self


class Selection(Section):
    parameters: Names | None = None
    """Fit only these, and hold the others. Left out: all that have a prior."""
    variables: Names | None = None
    """Fit only to these; the others are still scored. Left out: all that are observed."""


class StageKeys(Selection):
    name: str | None = None
    """The label in the results."""
    earlier: Literal["fixed", "carried"] = "fixed"
    """Whether the earlier stages' parameters stay at their best fit or keep their uncertainty."""
    max_runs: int | None = Field(default=None, ge=1)
    """For this stage, in place of that of [calibration]."""
    optimiser_runs: int | None = Field(default=None, ge=1)
    """Likewise."""


class CalibrationKeys(Selection):
    plan: Literal["auto"] | None = None
    """Lets the model choose its set-up, parameters, priors and stages. The study's own entries stand."""
    method: Literal["mcmc", "optimise", "smoother"] = "mcmc"
    """`optimise` stops at the best fit. `smoother` gives an approximate posterior from few runs."""
    max_runs: int = Field(default=400_000, ge=1)
    """The budget of model runs, for each stage."""
    optimiser_runs: int | None = Field(default=None, ge=1)
    """The part of it that the search may take, for each ensemble. Left out: it grows with the parameters."""
    ensembles: int = Field(default=2, ge=2)
    """Independent ensembles of walkers."""
    walkers: int | None = Field(default=None, ge=4)
    """In each ensemble. Left out: 32."""
    members: int | None = Field(default=None, ge=4)
    """The smoother may take `members` × `iterations` runs, unless `optimiser_runs` is given.

    Left out: four times the parameters, in sixteens, and 64 at least.
    """
    iterations: int = Field(default=10, ge=2)
    """See `members`."""
    stages: tuple[StageKeys, ...] = ()
    """Steps that are calibrated one after the other."""

    @model_validator(mode="after")
    def _one_selection(self) -> Self:
        if self.stages and (self.parameters or self.variables):
            raise ValueError("with stages, name the parameters and variables in each stage.")
        return self


class CalibrationTables(AnalysisTables):
    calibration: CalibrationKeys = CalibrationKeys()
    errors: dict[str, ErrorKeys] = Field(default_factory=dict)

    def needed_by(self, stage: str) -> set[str]:
        return {"calibration", "errors"} if stage in ("calibration", "scenarios") else set()

    def named_outputs(self) -> Iterator[tuple[str, ...]]:
        return (("errors", variable) for variable in self.errors)
