"""Spreads a calibration's pieces of work over the workers. Their number and seeds never depend on those."""

import contextlib
import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from threadpoolctl import threadpool_limits

from calibra.arrays import Floats
from calibra.calibration.density import Density, Tally
from calibra.calibration.posterior import Posterior
from calibra.ensemble.contract import Batch
from calibra.ensemble.journal import Journal
from calibra.ensemble.progress import Progress
from calibra.ensemble.runner import Runner

Result = TypeVar("Result")


@contextlib.contextmanager
def _steady_numerics() -> Iterator[None]:
    """Linear algebra on several threads has round-off that depends on their number, and takes the workers'
    cores.

    A line search that fails at a kink simply ends a climb. Threads share the filters of warnings and undo
    each other's, so whoever starts threads must enter this too.
    """
    with threadpool_limits(1, "blas"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=RuntimeWarning, module=r"(scipy|numpy)\.")
        yield


def _counted(
    posterior: Posterior,
    simulate: Callable[[Floats], Batch],
    on_runs: Callable[[int], None] | None,
    task: tuple[Callable[[Density], Result], Journal],
) -> tuple[Result, Tally]:
    work, journal = task
    density = Density(posterior, simulate, journal, on_runs)
    # Threads are within their caller's limits, and setting them takes milliseconds.
    with contextlib.nullcontext() if on_runs else _steady_numerics():
        return work(density), density.tally


class Tasks:
    def __init__(self, posterior: Posterior, runner: Runner, title: str, progress: Progress) -> None:
        self.posterior, self.tally, self._runner, self._progress = posterior, Tally(), runner, progress
        self._journals = (runner.journal(title, posterior.space.held, task) for task in itertools.count())

    @classmethod
    @contextlib.contextmanager
    def of(cls, posterior: Posterior, runner: Runner, title: str, max_runs: int) -> Iterator["Tasks"]:
        with Progress(title, max_runs, at_most=True) as progress, _steady_numerics():
            yield cls(posterior, runner, title, progress)

    def tell(self, state: str) -> None:
        self._progress.advance(0, state)

    def one(self, work: Callable[[Density], Result]) -> Result:
        return self.each([work])[0]

    def each(self, works: Sequence[Callable[[Density], Result]]) -> list[Result]:
        runner = self._runner
        simulate = partial(runner.spread, self.posterior.simulate, math.ceil(runner.cores / len(works)))
        if runner.cluster:
            # The work stays here, with its checkpoints, and sends out only the runs.
            runner = Runner(len(works), threads=True, multiple=1)
        alone = len(works) == 1 or runner.jobs == 1
        on_runs = self._progress.advance if runner.threads or alone else None
        tasks, counted = (
            [(work, next(self._journals)) for work in works],
            partial(_counted, self.posterior, simulate, on_runs),
        )
        outcomes = []
        for outcome, tally in (map if alone else runner.map)(counted, tasks):
            outcomes.append(outcome)
            self.tally.add(tally)
            self._progress.advance(0 if on_runs else tally.runs)
        return outcomes
