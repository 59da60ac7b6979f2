"""Decides which solves count. A solver's own word is never enough where a check exists."""

from enum import StrEnum

from benchmarks.comparison.cases import Case
from benchmarks.comparison.measure import Run

OBJECTIVE_TOLERANCE = 1e-6
_CONCLUSIVE = ("optimal", "infeasible", "unbounded")


class Verdict(StrEnum):
    CORRECT = "correct"
    UNCHECKED = "unchecked"  # No answer is known, and no peer finished.
    DISPUTED = "disputed"  # No answer is known, and no majority of the finishers shares this one.
    WRONG = "wrong"
    UNFINISHED = "unfinished"

    @property
    def solved(self) -> bool:
        return self in (Verdict.CORRECT, Verdict.UNCHECKED)


def judge(case: Case, runs: dict[str, Run], time_limit: float) -> dict[str, Verdict]:
    """Each solver's verdict, from the known answer or else from the other solvers."""
    finished = [run for run in runs.values() if run.status in _CONCLUSIVE]
    return {solver: _verdict(run, case, finished, time_limit) for solver, run in runs.items()}


def _verdict(run: Run, case: Case, finished: list[Run], time_limit: float) -> Verdict:
    if run.status not in _CONCLUSIVE or run.seconds is None or run.seconds > time_limit:
        return Verdict.UNFINISHED
    if case.status is not None:
        return Verdict.CORRECT if _agrees(run, case) else Verdict.WRONG
    if len(finished) == 1:
        return Verdict.UNCHECKED
    votes = sum(_agrees(run, other) for other in finished)
    return Verdict.CORRECT if 2 * votes > len(finished) else Verdict.DISPUTED


def _agrees(run: Run, reference: Run | Case) -> bool:
    if run.status != reference.status:
        return False
    if run.status != "optimal" or reference.objective is None:
        return True
    allowed = OBJECTIVE_TOLERANCE * max(1.0, abs(reference.objective))
    return run.objective is not None and abs(run.objective - reference.objective) <= allowed
