"""The keys of [sensitivity]."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from calibra.errors import suggest
from calibra.scoring.names import Score
from calibra.sections import Section
from calibra.study.analyses import AnalysisTables

Method = Literal["sobol", "monthly", "morris", "relative", "monte_carlo"]
Sampling = Literal["latin_hypercube", "sobol"]

_USUAL_SCREEN = 0.05
_SERVES: dict[str, tuple[Method, ...]] = {
    "groups": ("sobol", "monthly", "morris", "relative"),
    "samples": ("sobol", "monthly"),
    "second_order": ("sobol",),
    "trajectories": ("morris",),
    "step": ("relative",),
    "runs": ("monte_carlo",),
    "sampling": ("monte_carlo",),
    "behavioural": ("monte_carlo",),
}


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


class BehaviourKeys(SummaryKeys):
    min: float | None = None
    """A behavioural run gives at least this."""
    max: float | None = None
    """A behavioural run gives at most this."""
    basin: str | None = None
    """Left out: it must hold in every basin, or for a score in every basin with samples."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("a threshold needs min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) must not be above max ({self.max:g}).")
        return self


class SensitivityKeys(Section):
    method: tuple[Method, ...] = Field(default=("sobol",), min_length=1)
    """One of sobol, monthly, morris, relative and monte_carlo, or a list of them."""
    parameters: tuple[str, ...] | None = Field(default=None, min_length=1)
    """Vary only these, and hold the others at their starting values."""
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Parameters that count as one factor, by the group's name."""
    outputs: tuple[SummaryKeys, ...] | None = Field(default=None, min_length=1)
    """Left out: the mean and RMSE of each observed variable, or without observations the means."""
    samples: int = Field(default=1024, ge=8)
    """Sobol's N, best a power of two. It takes N·(factors + 2) runs."""
    second_order: bool = False
    """Also the Sobol indices of pairs, for nearly twice the runs."""
    trajectories: int = Field(default=64, ge=4)
    """Morris's r. It takes r·(factors + 1) runs."""
    screen: float | None = None
    """true, or a share (true is 0.05): fit only what moves some RMSE by this share of the largest effect."""
    step: float = Field(default=0.1, gt=0, lt=1)
    """The share by which the relative sensitivity raises and lowers each parameter."""
    runs: int = Field(default=4096, ge=8)
    """The number of Monte Carlo runs."""
    sampling: Sampling = "latin_hypercube"
    """Monte Carlo's points: latin_hypercube or sobol."""
    behavioural: tuple[BehaviourKeys, ...] = ()
    """Outputs with a min or a max, all of which a behavioural Monte Carlo run meets."""

    @field_validator("method", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        methods = given if isinstance(given, list | tuple) else [given]
        for method in methods:
            if method not in get_args(Method):
                raise ValueError(f"there is no method '{method}'. {suggest(str(method), get_args(Method))}")
        return methods

    @field_validator("screen", mode="before")
    @classmethod
    def _switch_or_share(cls, given: Any) -> Any:
        if isinstance(given, bool):
            return _USUAL_SCREEN if given else None
        if not isinstance(given, float) or not 0 < given < 1:
            raise ValueError(f"give true, false, or a share between 0 and 1 such as 0.05, not {given!r}.")
        return given

    @property
    def methods(self) -> tuple[Method, ...]:
        """Those that will run, each once. Screening brings Morris with it."""
        screening: list[Method] = ["morris"] if self.screen else []
        return tuple(dict.fromkeys([*screening, *self.method]))

    def idle_keys(self) -> dict[str, Method]:
        """The keys that were given but serve none of the methods, each with a method that it would serve."""
        return {
            key: served[0]
            for key, served in _SERVES.items()
            if key in self.model_fields_set and not set(served) & set(self.methods)
        }


class SensitivityTables(AnalysisTables):
    sensitivity: SensitivityKeys | None = None

    @property
    def screens(self) -> bool:
        """Whether the analysis chooses the parameters that are calibrated."""
        return bool(self.sensitivity and self.sensitivity.screen)

    def needed_by(self, stage: str) -> set[str]:
        needed = stage == "sensitivity" or (self.screens and stage in ("calibration", "scenarios"))
        return {"sensitivity", "scores"} if needed else set()
