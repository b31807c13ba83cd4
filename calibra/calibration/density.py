"""Evaluates a posterior for one task: runs the model, keeps count, and checkpoints."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from calibra.arrays import Floats
from calibra.calibration.posterior import Posterior
from calibra.ensemble.contract import Batch
from calibra.ensemble.journal import Journal, digest
from calibra.study.space import Space, values_of


@dataclass
class Tally:
    runs: int = 0
    failures: list[dict[str, Any]] = field(default_factory=list)
    """For each failed run, its cause and its values."""

    @classmethod
    def of(cls, space: Space, z: Floats, batch: Batch) -> "Tally":
        labels = [unknown.label for unknown in space.unknowns]
        failures = [
            {"cause": cause} | dict(zip(labels, values_of(space.unknowns, z[row]).tolist(), strict=True))
            for row, cause in batch.failures.items()
        ]
        return cls(len(z), failures)

    def add(self, other: "Tally") -> None:
        self.runs += other.runs
        self.failures += other.failures


class Density:
    """The log posterior of rows of normal scores. A failed run has no probability.

    Every answer goes to the journal. Searches and samplers are deterministic, so after an interruption they
    ask the same questions again, and retrace their steps without running the model.
    """

    def __init__(
        self,
        posterior: Posterior,
        simulate: Callable[[Floats], Batch],
        journal: Journal,
        on_runs: Callable[[int], None] | None = None,
    ) -> None:
        self.posterior, self.tally = posterior, Tally()
        self._simulate, self._journal, self._on_runs = simulate, journal, on_runs
        self._known = {facts.pop("asked"): (answer, Tally(**facts)) for facts, answer in journal.replay()}

    def __call__(self, z: Floats) -> Floats:
        return self._recall(z)[:, 0]

    def completed(self, searched: Floats) -> tuple[Floats, Floats]:
        """Whole rows of scores, with errors that suit each member, and their log density."""
        answer = self._recall(searched)
        return np.hstack([searched, answer[:, 1:]]), answer[:, 0]

    def _recall(self, z: Floats) -> Floats:
        asked = digest(z)
        if asked in self._known:
            answer, tally = self._known[asked]
        else:
            answer, tally = self._compute(z)
            self._journal.add({"asked": asked} | vars(tally), answer)
        self.tally.add(tally)
        if self._on_runs:
            self._on_runs(tally.runs)
        return answer.copy()

    def _compute(self, given: Floats) -> tuple[Floats, Tally]:
        """For each row its log density, and then whatever scores it lacked."""
        posterior, space = self.posterior, self.posterior.space
        # Rows that differ only in the errors' unknowns share a run.
        distinct, row_of = np.unique(given[:, : len(space.unknowns)], axis=0, return_inverse=True)
        batch = self._simulate(space.members(distinct))
        simulated = batch.values[row_of.ravel()]
        whole = given.shape[1] == len(posterior.unknowns)
        z = given if whole else posterior.completed(given, simulated)
        total = posterior.log_prior(z) + posterior.log_likelihood(z, simulated)
        answer = np.column_stack([np.where(np.isfinite(total), total, -np.inf), z[:, given.shape[1] :]])
        return answer, Tally.of(space, distinct, batch)
