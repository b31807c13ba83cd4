"""What a study's sensitivity analysis varies and runs. Mistakes surface here, before any run."""

import logging
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calibra.ensemble.limits import require_memory
from calibra.sensitivity.estimating import RESAMPLES
from calibra.sensitivity.keys import Method, SensitivityKeys, SensitivityTables
from calibra.sensitivity.monte_carlo import MonteCarlo
from calibra.sensitivity.morris import Trajectories
from calibra.sensitivity.relative import OneAtATime
from calibra.sensitivity.screening import Screening
from calibra.sensitivity.sobol import DUMMY, Design
from calibra.sensitivity.summaries import Summary, by_month, summaries_for
from calibra.study.load import Study
from calibra.study.space import Space

log = logging.getLogger("calibra")

_BYTES_PER_NUMBER = 40  # with the copies that are alive at once
TITLES: dict[Method, str] = {
    "sobol": "Sobol",
    "monthly": "Sobol by month",
    "morris": "Morris",
    "relative": "Relative sensitivity",
    "monte_carlo": "Monte Carlo",
}


@dataclass(frozen=True)
class MorrisPlan:
    trajectories: Trajectories
    summaries: list[Summary]
    """The study's outputs, and the scores that screening adds."""
    screening: Screening | None


@dataclass(frozen=True)
class SensitivityPlan:
    keys: SensitivityKeys
    space: Space
    summaries: list[Summary]
    design: Design
    """Sobol's, which serves the monthly indices too. It is run only `with_sobol`."""
    monthly: list[tuple[int, Summary]]
    morris: MorrisPlan | None
    relative: OneAtATime | None
    monte_carlo: MonteCarlo | None

    @property
    def with_sobol(self) -> bool:
        return bool({"sobol", "monthly"} & set(self.keys.methods))

    @property
    def screening(self) -> Screening | None:
        return self.morris.screening if self.morris else None

    @property
    def label(self) -> str:
        return " + ".join(TITLES[method] for method in self.keys.methods)

    @property
    def runs(self) -> int:
        return (
            (self.design.runs if self.with_sobol else 0)
            + (len(self.morris.trajectories.grid) if self.morris else 0)
            + (self.relative.runs if self.relative else 0)
            + (self.monte_carlo.runs if self.monte_carlo else 0)
        )


def plan_sensitivity(study: Study) -> SensitivityPlan:
    keys = study.keys_of(SensitivityTables).sensitivity or SensitivityKeys()
    methods = keys.methods
    for key, method in keys.idle_keys().items():
        log.warning('sensitivity.%s has no effect, since "%s" is not among the methods.', key, method)
    names = _varied(study, keys)
    group_of, space = _groups(study, keys, names), study.space.only(names)
    factors = [group_of.get(unknown.name, unknown.label) for unknown in space.unknowns]
    summaries = summaries_for(study, keys.outputs)
    design = Design(factors, keys.samples, keys.second_order and "sobol" in methods, study.seed)
    monthly = by_month(study, keys.outputs) if "monthly" in methods else []
    _require_room(keys, design, len(summaries), len(monthly))
    return SensitivityPlan(
        keys,
        space,
        summaries,
        design,
        monthly,
        morris=_morris(study, keys, space, factors, summaries) if "morris" in methods else None,
        relative=_relative(study, names, group_of, keys.step) if "relative" in methods else None,
        monte_carlo=MonteCarlo.plan(study, keys, space, summaries) if "monte_carlo" in methods else None,
    )


def _require_room(keys: SensitivityKeys, design: Design, outputs: int, monthly: int) -> None:
    width = len(design.groups) + outputs
    sobol = design.runs * (width + monthly) + keys.samples * RESAMPLES
    numbers = {
        "sobol": ("samples", sobol),
        "monthly": ("samples", sobol),
        "morris": ("trajectories", keys.trajectories * ((len(design.factors) + 1) * width + RESAMPLES)),
        "monte_carlo": ("runs", keys.runs * width),
    }
    for method in keys.methods:
        if method in numbers:
            key, count = numbers[method]
            require_memory(count * _BYTES_PER_NUMBER, TITLES[method], f"Lower sensitivity.{key}.")


def _varied(study: Study, keys: SensitivityKeys) -> list[str]:
    """Alone, the relative sensitivity needs no priors, and can take any of the model's parameters."""
    known, what = study.space.varied, "a parameter with a prior"
    if keys.methods == ("relative",):
        known, what = list(study.space.names), "a parameter of the model"
    study.require_known(keys.parameters, known, what, "sensitivity", "parameters")
    names = list(dict.fromkeys(keys.parameters or study.space.varied or known))
    if not names:
        raise study.file.error(
            "nothing varies. Give a parameter a range, or {} for the model's.", "parameters"
        )
    return names


def _groups(study: Study, keys: SensitivityKeys, varied: Collection[str]) -> dict[str, str]:
    """The group of each parameter that is in one."""
    group_of: dict[str, str] = {}
    for group, names in keys.groups.items():
        where: tuple[str, ...] = "sensitivity", "groups", group
        study.require_known(names, varied, "among the varied parameters", *where)
        if not names:
            raise study.file.error("the group is empty. Name its parameters.", *where)
        if group in varied and group not in names:
            raise study.file.error("a parameter outside it has this name.", *where)
        for name in names:
            if group_of.setdefault(name, group) != group:
                raise study.file.error(f"{name} is in {group_of[name]} already.", *where)
    if DUMMY in (group_of.get(name, name) for name in varied):
        where = ("sensitivity", "groups", DUMMY) if DUMMY in keys.groups else ("parameters", DUMMY)
        raise study.file.error(f"the name {DUMMY} is kept for the noise floor. Choose another.", *where)
    return group_of


def _morris(
    study: Study, keys: SensitivityKeys, space: Space, factors: list[str], outputs: list[Summary]
) -> MorrisPlan:
    summaries, screening = list(outputs), None
    if keys.screen:
        moved_by: dict[str, set[str]] = {name: set() for name in study.space.varied}
        for unknown, factor in zip(space.unknowns, factors, strict=True):
            moved_by[unknown.name].add(factor)
        screening = Screening.plan(study, keys.screen, moved_by, summaries)
    return MorrisPlan(Trajectories.draw(factors, keys.trajectories, study.seed), summaries, screening)


def _relative(study: Study, names: list[str], group_of: dict[str, str], step: float) -> OneAtATime:
    space = study.space
    cells: dict[str, NDArray[np.bool_]] = {}
    for name in names:
        own = [unknown for unknown in space.unknowns if unknown.name == name]
        for label, basin in [(unknown.label, unknown.basin) for unknown in own] or [(name, "")]:
            factor = cells.setdefault(group_of.get(name, label), np.zeros(space.held.shape, bool))
            factor[space.basins.index(basin) if basin else slice(None), space.names.index(name)] = True
    return OneAtATime.around(study.lake, space.held, cells, step)
