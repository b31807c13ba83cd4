"""Runs independent ensembles, round by round, until they agree or the budget is spent."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from calibra.arrays import Floats
from calibra.calibration.convergence import convergence_table, has_converged
from calibra.calibration.density import Density, Tally
from calibra.calibration.method import Outcome
from calibra.calibration.posterior import Posterior
from calibra.calibration.run_budget import MOST_STEPS_KEPT, RunBudget
from calibra.calibration.search import Optimum, quiet_line_searches, refine, search
from calibra.calibration.walkers import Walkers
from calibra.ensemble.contract import Batch
from calibra.ensemble.journal import Journal
from calibra.ensemble.progress import Progress
from calibra.ensemble.runner import Runner
from calibra.errors import CalibraError

Result = TypeVar("Result")

_WARM_UP_ROUNDS = 4
_SHORTEST_ROUND = 40  # steps
_NEGLIGIBLE_LOG_MASS = 10.0


class Start(NamedTuple):
    optimum: Optimum
    population: Floats


def _best(starts: Sequence[Start]) -> Optimum:
    return max((start.optimum for start in starts), key=lambda optimum: optimum.log_density)


def _one_thread_of_linear_algebra() -> threadpool_limits:
    """Else its round-off depends on the number of workers, and its idle threads take their cores."""
    return threadpool_limits(1, "blas")


def _counted(
    posterior: Posterior,
    simulate: Callable[[Floats], Batch],
    on_runs: Callable[[int], None] | None,
    task: tuple[Callable[[Density], Result], Journal],
) -> tuple[Result, Tally]:
    work, journal = task
    density = Density(posterior, simulate, journal, on_runs)
    with _one_thread_of_linear_algebra():
        return work(density), density.tally


def _search(runs: int, seed: np.random.SeedSequence, density: Density) -> Start:
    return Start(*search(density, runs, np.random.default_rng(seed)))


def _refine_on(start: Start, covariance: Floats, runs: int, density: Density) -> Start:
    optimum = refine(density, start.optimum.z, runs)
    return Start(dataclasses.replace(optimum, covariance=covariance), start.population)


def _place(start: Start, count: int, seed: np.random.SeedSequence, density: Density) -> Walkers:
    return Walkers.around(*start, count, density, np.random.default_rng(seed))


def _warm(walkers: Walkers, steps: int, density: Density) -> Walkers:
    moved, path, log_density = walkers.advanced(density, steps)
    return moved.regrouped(path, log_density)


def _advance(
    walkers: Walkers, past: Floats, steps: int, thin: int, density: Density
) -> tuple[Walkers, Floats]:
    """`past` and the result are steps × walkers × (the unknowns, and then the log density)."""
    if len(past):
        walkers = walkers.refitted(past[..., :-1], past[..., -1])
    walkers, path, log_density = walkers.advanced(density, steps, thin)
    return walkers, np.dstack([path, log_density])


class Sampler:
    """Each ensemble is one task in each round. Their number and seeds never depend on the workers."""

    def __init__(self, posterior: Posterior, budget: RunBudget, runner: Runner, title: str) -> None:
        self._posterior, self._budget, self._runner = posterior, budget, runner
        self._progress = Progress(title, budget.max_runs, at_most=True)
        self._journals = (runner.journal(title, posterior.space.held, task) for task in itertools.count())
        self._tally = Tally()
        self._cautions: list[str] = []

    def sample(self, seed: np.random.SeedSequence, *, sampling: bool) -> Outcome:
        with self._progress, _one_thread_of_linear_algebra(), quiet_line_searches():
            self._progress.advance(0, "searching")
            budget = self._budget
            # A discount moves the best fit a little, so some runs are kept for climbing to it.
            kept = (
                max(budget.search_runs // 4, 3 * len(self._posterior.unknowns) + 2)
                * self._posterior.discounted
            )
            seeds = seed.spawn(budget.ensembles)
            starts = self._each([partial(_search, budget.search_runs - kept, own) for own in seeds])
            if not all(np.isfinite(start.optimum.log_density) for start in starts):
                raise CalibraError(self._why_nothing_fits())
            if self._posterior.discounted:
                starts = self._discounted(starts, kept)
            if not sampling:
                return Outcome(_best(starts), self._tally)
            pairs = zip(starts, seed.spawn(budget.ensembles), strict=True)
            ensembles = self._each([partial(_place, start, budget.walkers, own) for start, own in pairs])
            return self._run(self._warm_up(ensembles), _best(starts))

    def _discounted(self, starts: list[Start], runs: int) -> list[Start]:
        space, before = self._posterior.space, self._tally.runs

        def simulate(z: Floats) -> Floats:
            own = z[:, : len(space.unknowns)]
            batch = self._runner.spread(self._posterior.simulate, self._runner.cores, space.members(own))
            self._tally.add(Tally.of(space, own, batch))
            return batch.values

        covariance = self._posterior.discount(_best(starts).z, simulate)
        runs -= self._tally.runs - before
        return self._each([partial(_refine_on, start, covariance, runs) for start in starts])

    def _each(self, works: Sequence[Callable[[Density], Result]]) -> list[Result]:
        runner = self._runner
        simulate = partial(runner.spread, self._posterior.simulate, math.ceil(runner.cores / len(works)))
        if runner.cluster:
            # The ensembles stay here, with their checkpoints, and send out only the runs.
            runner = Runner(len(works), threads=True, multiple=1)
        on_runs = self._progress.advance if runner.threads or runner.jobs == 1 else None
        tasks = [(work, next(self._journals)) for work in works]
        outcomes = []
        for outcome, tally in runner.map(partial(_counted, self._posterior, simulate, on_runs), tasks):
            outcomes.append(outcome)
            self._tally.add(tally)
            self._progress.advance(0 if on_runs else tally.runs)
        return outcomes

    @property
    def _steps_left(self) -> int:
        budget = self._budget
        runs = budget.max_runs - budget.last_refinement_runs - self._tally.runs
        return runs // (budget.ensembles * budget.walkers)

    def _warm_up(self, ensembles: list[Walkers]) -> list[Walkers]:
        self._progress.advance(0, "warming up")
        usual = max(16, 2 * len(self._posterior.unknowns))
        steps = max(min(usual, self._steps_left // (3 * _WARM_UP_ROUNDS)), 2)
        for _ in range(_WARM_UP_ROUNDS):
            ensembles = self._each([partial(_warm, walkers, steps) for walkers in ensembles])

        best = max(ensembles, key=lambda walkers: walkers.log_mass)
        for index, walkers in enumerate(ensembles):
            if (shortfall := best.log_mass - walkers.log_mass) > _NEGLIGIBLE_LOG_MASS:
                ensembles[index] = dataclasses.replace(best, random_state=walkers.random_state)
                self._cautions.append(
                    f"Ensemble {index + 1} settled at a far poorer optimum (log probability {shortfall:.0f} "
                    "lower) and was restarted at the better one. A still better one may exist: raise "
                    "calibration.optimiser_runs or calibration.ensembles to look for it."
                )
        return ensembles

    def _run(self, ensembles: list[Walkers], best: Optimum) -> Outcome:
        """Drops the first quarter of the steps, and refits each ensemble's proposal to its own draws."""
        count, size = ensembles[0].z.shape
        paths = kept = np.empty((len(ensembles), 0, count, size + 1))
        highest, thin = best, 1
        while True:
            steps = min(max(paths.shape[1] // 4, _SHORTEST_ROUND), self._steps_left // thin)
            moved = self._each(
                [partial(_advance, *own, steps, thin) for own in zip(ensembles, kept, strict=True)]
            )
            ensembles, latest = [walkers for walkers, _ in moved], np.array([path for _, path in moved])
            paths = np.concatenate([paths, latest], axis=1)
            peak = latest.reshape(-1, size + 1)[latest[..., -1].argmax()]
            if peak[-1] > highest.log_density:
                highest = Optimum(peak[:-1], float(peak[-1]), best.covariance)

            kept = paths[:, paths.shape[1] // 4 :]
            draws = np.concatenate(list(np.swapaxes(kept[..., :-1], 1, 2)))
            diagnostics = convergence_table(draws, len(ensembles))
            self._progress.advance(
                0, f"R-hat {diagnostics['r_hat'].max():.3f}, ESS {diagnostics['ess'].min():.0f}"
            )
            if paths.shape[1] > MOST_STEPS_KEPT:
                paths, thin = paths[:, ::2], 2 * thin
            if has_converged(diagnostics) or self._steps_left < thin:
                break

        runs = min(self._budget.search_runs // 2, self._budget.max_runs - self._tally.runs)
        if highest is not best and runs > len(highest.z):
            [highest] = self._each([partial(refine, start=highest.z, runs=runs)])
        return Outcome(highest, self._tally, draws, diagnostics, cautions=self._cautions)

    def _why_nothing_fits(self) -> str:
        if failures := self._tally.failures:
            return (
                f"the search found no parameters that work: {len(failures):,} of {self._tally.runs:,} runs "
                f"failed, the first with: {failures[0]['cause']}"
            )
        return (
            "no parameters give the observations any probability. With lognormal errors the model's values "
            'must be above 0 at every sample; otherwise choose distribution = "normal" under [errors].'
        )
