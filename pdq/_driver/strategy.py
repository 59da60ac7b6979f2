"""The steps of a solve, in order, until one gives a verified answer or a limit is reached.

1. The barrier runs on the presolved problem. Nearly every solve ends here. On a large problem it
   oversteps, and runs again with ordinary steps if that has not settled the matter.
2. If that run has not converged, the homogeneous form runs on the problem as it was given.
3. If there is a ray, the same form without costs looks for a feasible point.
4. The simplex method decides whatever is too close a call for a barrier. For a QP, the
   active-set method does.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from pdq._barrier.scaling import Scaling
from pdq._check.checker import Checker, DirectChecker
from pdq._check.rule import Rule
from pdq._core.problem import Problem, nearest_zero
from pdq._driver.findings import Findings
from pdq._driver.finishing import finished, outcome_at
from pdq._driver.regularized import RegularizedLp
from pdq._driver.runner import Outcome, Runner
from pdq._driver.search import Search
from pdq._driver.warm import WarmStarts
from pdq._presolve import Dualized, is_tall, presolve, with_infinities, with_tenders
from pdq._result import Status
from pdq._settings import Settings
from pdq._simplex.resolving import exact_vertex

# Rows and columns together.
TINY = 200

Method = Callable[[Rule, Runner], Outcome]


def outcome_of(rule: Rule, runner: Runner) -> Outcome:
    """Short of an answer, the status of what stopped the solve, with the best point of all."""
    if runner.settings.regularization == "fixed":
        return runner.outcome_of(RegularizedLp(rule.problem, runner).solve)
    findings = Findings()
    steps = _barrier_runs(rule, runner, findings)
    return _first_answer(steps, lambda: finished(rule, findings.best, runner), runner, findings)


def first_outcome_of(rule: Rule, runner: Runner) -> Outcome:
    """The first step alone. If that settles nothing, the status is `inaccurate`."""
    findings = Findings()
    steps = _first_run(rule, DirectChecker(rule), runner, findings)
    return _first_answer(steps, partial(Outcome, Status.INACCURATE), runner, findings)


def vertex_outcome_of(rule: Rule, runner: Runner) -> Outcome:
    """For a caller who wants a vertex. Pivots reach a tiny problem's sooner than a barrier."""
    A = rule.problem.A
    if A.rows + A.columns <= TINY:
        with runner.runtime.phase("simplex"):
            if found := exact_vertex(rule, runner.runtime.stopper):
                return outcome_at(found)
    return outcome_of(rule, runner)


def warm_outcome_of(starts: WarmStarts, rule: Rule, runner: Runner) -> Outcome:
    """A warm or cold run on what `starts` has kept, and then all the steps of `outcome_of`."""
    if runner.settings.regularization == "fixed":
        return outcome_of(rule, runner)
    warm = runner.outcome_of(partial(starts.solve, rule, runner))
    if warm.status != Status.INACCURATE:
        return warm
    runner.record("restarted from the beginning")
    outcome = outcome_of(rule, runner)
    return replace(outcome, audit=outcome.audit or warm.audit)


def _first_answer(
    steps: Iterator[None], last_resort: Callable[[], Outcome], runner: Runner, findings: Findings
) -> Outcome:
    def solve() -> Outcome:
        for _ in steps:
            if answer := findings.answer():
                return answer
        return last_resort()

    outcome = runner.outcome_of(solve)
    return outcome if outcome.audit else replace(outcome, audit=findings.best)


def _barrier_runs(rule: Rule, runner: Runner, findings: Findings) -> Iterator[None]:
    """Pause after each step."""
    checker = DirectChecker(rule)
    yield from _first_run(rule, checker, runner, findings)
    if not (findings.has_ray or findings.is_close_call):
        runner.record("restarted in the homogeneous form")
        search = Search(rule.problem, checker, runner, Scaling(counts_outliers=True), findings)
        search.seek_optimum(is_homogeneous=True)
        yield
    if findings.has_ray:
        Search(rule.problem, checker, runner, Scaling(), findings).seek_feasible_point()
        yield


def _first_run(rule: Rule, checker: Checker, runner: Runner, findings: Findings) -> Iterator[None]:
    problem, is_dual = with_infinities(rule.problem), False
    if runner.settings.presolve:
        with runner.runtime.phase("presolve"):
            checker = presolved = presolve(problem, checker, runner.runtime.stopper)
        problem = presolved.reduced
        findings.presolved = presolved if runner.settings.crossover else None
        for proof in presolved.evident_proofs():
            findings.add_proof(proof)
        if findings.has_ray:
            findings.add_point(presolved.audit(nearest_zero(problem)))
        yield
        if not _forces_partition(runner.settings):
            is_dual = is_tall(problem)
            with runner.runtime.phase("presolve"):
                problem, checker = _reshaped(problem, checker, is_dual)
    scaling = Scaling(by_probability=True)
    search = Search(problem, checker, runner, scaling, findings, is_dual)
    search.seek_optimum(may_overstep=search.could_overstep)
    yield
    if search.could_overstep and not findings.has_ray:
        runner.record("restarted with ordinary steps")
        findings.is_close_call = False
        search = Search(problem, checker, runner, scaling, findings, is_dual, search.reusable())
        search.seek_optimum()
        yield
    # Far out along such a ray, rounding would hide a conflict among the ordinary rows.
    if search.has_met_ray and not (findings.has_ray or is_dual):
        search.seek_feasible_point()
        yield


def _reshaped(problem: Problem, checker: Checker, as_dual: bool) -> tuple[Problem, Checker]:
    """An equivalent with a smaller factor."""
    if as_dual:
        dualized = Dualized(problem, checker)
        return dualized.dual, dualized
    tendered = with_tenders(problem, checker)
    return (problem, checker) if tendered is None else (tendered.problem, tendered)


def _forces_partition(settings: Settings) -> bool:
    return settings.ndense is not None or settings.dense_columns is not None
