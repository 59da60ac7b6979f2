"""How a cluster would share a model's factor, for `pdq info --workers`."""

from dataclasses import dataclass

import numpy as np

from pdq._check import rule_for
from pdq._cluster.cutting.forecast import driver_bytes
from pdq._cluster.cutting.placement import Options, options_for
from pdq._core import Csc, Problem
from pdq._driver.context import Context
from pdq._driver.jobs.program import Program
from pdq._model import Model, problem_of, revalidated
from pdq._report.evidence import crossed_bounds
from pdq._runtime import running
from pdq._settings import Settings


@dataclass(frozen=True)
class Process:
    """A worker's `factor_share` includes its Schur complement."""

    name: str
    work_share: float
    factor_share: float
    memory_bytes: int


@dataclass(frozen=True)
class Sharing:
    """`processes` are the driver and then the workers that get a share; none if nothing is
    factored. `obstacle` says why the model does not split, if it does not.
    """

    workers: int
    processes: tuple[Process, ...] = ()
    ordering: str = "none"
    factor_nonzeros: int = 0
    top_share: float = 0.0
    bytes_per_iteration: int = 0
    round_trips_per_iteration: int = 0
    obstacle: str | None = None


def plan_of(
    problem: Problem, workers: int, threads: int | None = None
) -> tuple[Csc, Options] | None:
    """The A of a solve's first run, and where its factor could go among workers that are alike."""
    settings = Settings()
    with running(threads) as runtime, np.errstate(all="ignore"):
        job = Program(rule_for(problem, settings.tolerance), Context(settings, runtime))
        job.presolve()
        if job.answer():
            return None
        scaled, partition = job.presolved_workspace().reusable()
        A = scaled.form.A
        return (A, options_for(A, partition, [1] * workers, runtime)) if partition.size else None


def predict_sharing(model: Model, workers: int) -> Sharing:
    problem = problem_of(model := revalidated(model))
    if crossed_bounds(model) or (plan := plan_of(problem, workers)) is None:
        return Sharing(workers)
    A, options = plan
    placement = options.placements[0]
    forecast = placement.forecast
    parts = [forecast.top, *forecast.shares]
    names = ["driver", *(f"worker {number}" for number in range(1, len(parts)))]
    memory = [driver_bytes(problem.A, A, forecast), *(each.memory for each in parts[1:])]
    seconds = sum(part.seconds for part in parts)
    return Sharing(
        workers,
        tuple(
            Process(name, part.seconds / seconds, part.held / forecast.nonzeros, round(size))
            for name, part, size in zip(names, parts, memory, strict=True)
        ),
        placement.analysis.ordering,
        placement.analysis.nonzeros,
        forecast.top_share,
        round(forecast.traffic()),
        round(forecast.round_trips()),
        options.obstacle,
    )
