"""What a calibration method brings: its budget, its run, and its part of the report and the printout."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.calibration.density import Tally
from calibra.calibration.keys import CalibrationKeys
from calibra.calibration.posterior import Posterior
from calibra.calibration.run_budget import RunBudget
from calibra.calibration.search import Optimum
from calibra.calibration.tasks import Tasks
from calibra.ensemble.runner import Runner
from calibra.presentation.account import Account


@dataclass(frozen=True)
class Task:
    """One stage of a calibration."""

    posterior: Posterior
    budget: RunBudget
    runner: Runner
    title: str
    seed: np.random.SeedSequence

    def tasks(self) -> AbstractContextManager[Tasks]:
        return Tasks.of(self.posterior, self.runner, self.title, self.budget.max_runs)


@dataclass
class Outcome:
    best: Optimum
    tally: Tally
    draws: Floats | None = None
    """Walkers × draws × unknowns in standard-normal coordinates, the walkers ensemble by ensemble."""
    convergence: pd.DataFrame | None = None
    """A row for each unknown, from methods that can tell."""
    converged: bool | None = None
    cautions: list[str] = field(default_factory=list)
    rivals: list[Optimum] = field(default_factory=list)
    """Other hills that the search found."""
    facts: dict[str, Any] = field(default_factory=dict)
    """Plain values for the stage's entry in the manifest. `effort` completes "They were fitted …"."""


class Method(ABC):
    name: str
    """As `[calibration] method` gives it."""
    account: Account
    gives_draws: bool
    approximate: bool = False

    @abstractmethod
    def budget(self, keys: CalibrationKeys, posterior: Posterior) -> RunBudget:
        """Raises ValueError with the cause."""

    @abstractmethod
    def run(self, task: Task) -> Outcome: ...

    @abstractmethod
    def verdict(self, outcomes: Mapping[str, Outcome]) -> str:
        """A claim, then a colon and its grounds, from each stage's outcome by the stage's name."""
