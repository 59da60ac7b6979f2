"""How a cluster would share a model's factor, for `pdq info --workers`."""

from dataclasses import dataclass

import numpy as np

from pdq._check.rule import rule_for
from pdq._cluster.forecast import driver_bytes
from pdq._cluster.placement import Options, options_for
from pdq._core._sparse import Csc
from pdq._core.problem import Problem
from pdq._driver.runner import Runner
from pdq._driver.strategy import first_outcome_of
from pdq._kkt.local import ThisProcess
from pdq._kkt.partition import Partition
from pdq._model import Model, problem_of, revalidated
from pdq._report.evidence import crossed_bounds
from pdq._result import Status
from pdq._runtime import Runtime, running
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


@dataclass
class Planned(Exception):
    """The first KKT system of a solve, with the places that it could go."""

    A: Csc
    options: Options


class _Planner(ThisProcess):
    """Ends the solve as soon as it has cut the first system."""

    def __init__(self, workers: int) -> None:
        self._threads = [1] * workers

    def reordered(self, A: Csc, partition: Partition, runtime: Runtime) -> Partition:
        if partition.size == 0:
            return partition
        raise Planned(A, options_for(A, partition, self._threads, runtime))


def plan_of(problem: Problem, workers: int, threads: int | None = None) -> Planned | None:
    """It takes a solve's own first steps, presolve included, for workers that are all alike."""
    settings = Settings(factorization="supernodal")
    with running(threads) as runtime, np.errstate(all="ignore"):
        runner = Runner(settings, runtime, None, _Planner(workers))
        try:
            outcome = first_outcome_of(rule_for(problem, settings.tolerance), runner)
        except Planned as planned:
            return planned
    if outcome.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    return None


def predict_sharing(model: Model, workers: int) -> Sharing:
    problem = problem_of(model := revalidated(model))
    if crossed_bounds(model) or (planned := plan_of(problem, workers)) is None:
        return Sharing(workers)
    placement = planned.options.placements[0]
    forecast = placement.forecast
    parts = [forecast.top, *forecast.shares]
    names = ["driver", *(f"worker {number}" for number in range(1, len(parts)))]
    memory = [driver_bytes(problem.A, planned.A, forecast), *(each.memory for each in parts[1:])]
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
        planned.options.obstacle,
    )
