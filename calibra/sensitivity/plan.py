"""What a study's sensitivity analysis varies and runs. Mistakes surface here, before any run."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from calibra.sensitivity.effects import DUMMY
from calibra.sensitivity.keys import SensitivityKeys, SensitivityTables
from calibra.sensitivity.method import Factors, Method
from calibra.sensitivity.methods import METHODS, TITLES
from calibra.sensitivity.summaries import summaries_for
from calibra.study.load import Study

log = logging.getLogger("calibra")


@dataclass(frozen=True)
class SensitivityPlan:
    names: Sequence[str]
    """Of the methods that will run: those that another key brings, and then the study's own."""
    methods: Sequence[Method[Any]]

    @property
    def label(self) -> str:
        return " + ".join(TITLES[name] for name in self.names)

    @property
    def runs(self) -> int:
        return sum(method.runs for method in self.methods)


def plan_sensitivity(study: Study) -> SensitivityPlan:
    keys = study.keys_of(SensitivityTables).sensitivity or SensitivityKeys()
    chosen = [method for method in METHODS if method.chosen(keys)]
    _warn_of_idle_keys(keys, chosen)
    varied = _varied(study, keys, any(method.needs_priors for method in chosen))
    factors = Factors(
        study,
        varied,
        _groups(study, keys, varied),
        study.space.only(varied),
        summaries_for(study, keys.outputs),
    )
    brought = [name for method in chosen for name in method.chosen(keys) if name not in keys.method]
    names = list(dict.fromkeys([*brought, *keys.method]))
    return SensitivityPlan(names, [method(keys, factors) for method in chosen])


def _warn_of_idle_keys(keys: SensitivityKeys, chosen: Sequence[type[Method[Any]]]) -> None:
    idle = {key: method for method in METHODS for key in sorted(method.idle_keys(keys))}
    if not any(method.takes_groups for method in chosen):
        idle["groups"] = next(method for method in METHODS if method.takes_groups)
    for key, method in idle.items():
        if key in keys.model_fields_set:
            name = next(iter(method.titles))
            log.warning('sensitivity.%s has no effect, since "%s" is not among the methods.', key, name)


def _varied(study: Study, keys: SensitivityKeys, needs_priors: bool) -> list[str]:
    known, what = study.space.varied, "a parameter with a prior"
    if not needs_priors:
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
        raise study.file.error(
            f"the name {DUMMY} is kept for a parameter that does nothing. Choose another.", *where
        )
    return group_of
