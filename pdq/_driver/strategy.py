"""The attempts at a problem, in order, until one ends in a verified answer or at a limit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from pdq._barrier.scaling import Scaling
from pdq._check.checker import Checker
from pdq._core.problem import Problem, nearest_zero
from pdq._driver.large_bounds import without_huge_bounds
from pdq._driver.regularized import RegularizedLp
from pdq._driver.runner import Outcome, Runner
from pdq._driver.search import Search
from pdq._driver.warm import WarmStarts
from pdq._presolve import Dualized, Presolved, is_tall, presolve
from pdq._result import Status
from pdq._settings import Settings


def outcome_of(problem: Problem, runner: Runner) -> Outcome:
    if runner.settings.regularization == "fixed":
        return runner.outcome_of(RegularizedLp(problem, runner).solve)
    relaxation = without_huge_bounds(problem)
    if relaxation is None:
        return _first_conclusive(runner, _attempts(problem, runner, Scaling()))
    relaxed = _first_conclusive(runner, _attempts(relaxation, runner, Scaling()))
    if outcome := _carried_over(relaxed, problem, runner.settings.tolerance):
        return outcome
    runner.record("restarted with the huge bounds, which matter")
    return _first_conclusive(runner, _attempts(problem, runner, Scaling(counts_large_bounds=True)))


def warm_outcome_of(starts: WarmStarts, problem: Problem, runner: Runner) -> Outcome:
    """A warm or cold run on what `starts` has kept, and then all the attempts of `outcome_of`."""
    if runner.settings.regularization == "fixed":
        return outcome_of(problem, runner)
    relaxed = without_huge_bounds(problem) or problem
    warm = runner.outcome_of(partial(starts.solve, relaxed, Checker(problem), runner))
    if warm.status != Status.INACCURATE:
        return warm
    runner.record("restarted from the beginning")
    outcome = outcome_of(problem, runner)
    return replace(outcome, audit=outcome.audit or warm.audit)


def _attempts(problem: Problem, runner: Runner, scaling: Scaling) -> Iterator[Outcome]:
    """Each restart differs from the last in more than one way, because the cause is not known."""
    checker = Checker(problem)
    if runner.settings.presolve:
        with runner.runtime.phase("presolve"):
            presolved = presolve(problem, runner.runtime.stopper)
        yield from _evident(presolved, runner.settings.tolerance)
        if is_tall(presolved.reduced) and not _forces_partition(runner.settings):
            dualized = Dualized(presolved.reduced, presolved)
            yield Search(dualized.dual, dualized, runner, scaling).solve_as_dual()
            runner.record("restarted on the primal problem")
        first = Search(presolved.reduced, presolved, runner, scaling).solve()
    else:
        first = Search(problem, checker, runner, scaling).solve()
    yield first
    runner.record("restarted without presolve and with another scaling")
    yield Search(problem, checker, runner, replace(scaling, geometric=False)).solve()
    if first.audit is not None:
        runner.record("restarted in the units of the best point")
        yield Search(problem, checker, runner, Scaling(reference=first.audit.solution)).solve()
    runner.record("restarted in other units")
    scaling = Scaling(counts_large_bounds=not scaling.counts_large_bounds)
    yield Search(problem, checker, runner, scaling, may_pivot=True).solve()


def _evident(presolved: Presolved, tolerance: float) -> Iterator[Outcome]:
    """What needs no iteration. A close call is left to the search."""
    for proof in presolved.evident_conflicts():
        if proof.holds() and proof.margin > tolerance * max(proof.magnitude, 1.0):
            yield Outcome(Status.INFEASIBLE, certificate=proof.vector)
    ray = presolved.evident_ray()
    if ray is not None and ray.holds() and ray.margin > tolerance * max(ray.magnitude, 1.0):
        point = presolved.audit(nearest_zero(presolved.reduced))
        if point.is_feasible(tolerance):
            yield Outcome(Status.UNBOUNDED, point, ray.vector)


def _forces_partition(settings: Settings) -> bool:
    return settings.ndense is not None or settings.dense_columns is not None


def _first_conclusive(runner: Runner, outcomes: Iterator[Outcome]) -> Outcome:
    """Short of an answer, the last status with the best point of all."""
    made: list[Outcome] = []

    def attempt() -> Status:
        for outcome in outcomes:
            made.append(outcome)
            if outcome.status != Status.INACCURATE:
                break
        return made[-1].status

    status = runner.status_of(attempt)
    if status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return made[-1]
    audits = [outcome.audit for outcome in made if outcome.audit is not None]
    return Outcome(status, min(audits, key=lambda audit: audit.error, default=None))


def _carried_over(outcome: Outcome, problem: Problem, tolerance: float) -> Outcome | None:
    """The outcome of a relaxation of `problem`, if it is that of `problem` too."""
    checker, certificate = Checker(problem), outcome.certificate
    audit = outcome.audit and checker.audit(outcome.audit.solution)
    match outcome.status:
        case Status.OPTIMAL:
            stands = audit is not None and audit.error <= tolerance
        case Status.INFEASIBLE:
            stands = certificate is not None and checker.infeasibility(certificate).holds()
        case Status.UNBOUNDED:
            is_ray = certificate is not None and checker.improvement(certificate).holds()
            stands = is_ray and audit is not None and audit.is_feasible(tolerance)
        case _:
            stands = outcome.status != Status.INACCURATE
    return replace(outcome, audit=audit) if stands else None
