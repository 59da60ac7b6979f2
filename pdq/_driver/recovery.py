"""All that happens after trouble. No other code restarts, changes a factor or records a fallback.

`follow` takes one barrier run to its end, and mends its KKT solves with the `REMEDIES`.
`outcome_of` goes down the table of `RUNS` until an answer has passed the check.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from pdq._barrier import Run, Stop
from pdq._driver.context import Context
from pdq._driver.goals import Goal
from pdq._driver.jobs.job import Job
from pdq._driver.jobs.least_violation import LeastViolation
from pdq._driver.jobs.nearly_convex import NearlyConvex
from pdq._driver.jobs.program import ConvexProgram, Program
from pdq._driver.jobs.regularized import RegularizedProgram
from pdq._driver.outcome import STOPS, Outcome, status_after
from pdq._kkt.solver import KktSolver
from pdq._result import Status


class Row(NamedTuple):
    """It is taken for a job of this `kind`, `when` that holds. After trouble, it is a fallback.

    `start` gives a barrier run to follow, or does the work itself and says what went wrong.
    """

    kind: type[Job] | tuple[type[Job], ...]
    start: Callable[[Any], Run[Goal] | str | None]
    when: Callable[[Any], object] = lambda job: True
    action: str = ""


_WITHOUT_COSTS = "restarted without costs, to find a feasible point"
_MOVED = "projected the point"
_WIDENED = "restarted with wider bounds"
_BY_ACTIVE_SET = "finished with the active-set method"

RUNS = (
    # Pivots alone are quickest from a `Solver`'s last basis, and for the vertex of a tiny LP.
    Row(ConvexProgram, Program.pivot_from_basis, lambda job: job.has_basis),
    Row(ConvexProgram, Program.pivot_from_rows, lambda job: job.wants_tiny_vertex),
    # A `Solver` without a basis starts from its last path, or lays a new one. Neither presolves.
    Row(Program, Program.carry_path, lambda job: job.path),
    Row(Program, Program.start_warm, lambda job: job.path and job.path.start),
    Row(Program, Program.start_cold, lambda job: job.wants_new_path, "restarted cold"),
    Row(ConvexProgram, Program.finish, lambda job: job.is_quick_to_finish, _BY_ACTIVE_SET),
    # The first run, on the presolved problem. Nearly every solve ends here.
    Row(Program, Program.presolve, lambda job: not job.path, "went back to the barrier"),
    Row(ConvexProgram, Program.presolve, lambda job: job.path, "restarted from the beginning"),
    Row(Program, Program.start_presolved, lambda job: job.reduced),
    # Its rows seem to conflict, by less than the check allows. If not, that run goes on.
    Row(Program, Program.start_elastic, lambda job: job.has_met_conflict, "made some rows elastic"),
    Row(ConvexProgram, Program.project, lambda job: job.is_elastic_point_near, _MOVED),
    Row(Program, Program.resume, lambda job: job.has_met_conflict, "went back to the first run"),
    # Its gap has closed, and a residual stays.
    Row(ConvexProgram, Program.project, lambda job: job.can_project, _MOVED),
    # It has proved that they conflict so little. The first proof may not show all of the conflict.
    Row(ConvexProgram, Program.start_widened, lambda job: job.can_widen, _WIDENED),
    Row(ConvexProgram, Program.start_widened, lambda job: job.can_widen, _WIDENED),
    # A huge bound that was left out may stop this ray. Far along it, rounding would hide a
    # conflict among the ordinary rows, so that is looked for first.
    Row(Program, Program.start_costless_again, lambda job: job.has_stopped_ray, _WITHOUT_COSTS),
    # The rest work on the problem as it was given. After a close call, another barrier run would
    # only meet the same limit of accuracy.
    Row(
        ConvexProgram,
        Program.start_homogeneous,
        lambda job: not (job.incumbent.has_ray or job.incumbent.is_close_call),
        "restarted in the homogeneous form",
    ),
    Row(
        (ConvexProgram, NearlyConvex),
        Program.start_costless,
        lambda job: job.incumbent.has_ray,
        _WITHOUT_COSTS,
    ),
    Row(ConvexProgram, Program.finish, lambda job: job.is_lp, "finished with the simplex method"),
    Row(ConvexProgram, Program.finish, lambda job: not job.is_lp, _BY_ACTIVE_SET),
    # Where Q misses convexity by its rounding, convex problems bound the optimum. Each is a job.
    Row(NearlyConvex, lambda job: job.branch_and_bound(outcome_of), action="made Q convex"),
    # The paper's problem (9) always has a solution, and gets one run.
    Row(RegularizedProgram, RegularizedProgram.start),
    # `relax`, once the rows are known to conflict.
    Row(LeastViolation, LeastViolation.start, action="restarted to find the least violation"),
    Row(LeastViolation, LeastViolation.start_as_given, action="restarted with all the bounds"),
)


def outcome_of(job: Job) -> Outcome:
    """Short of an answer, the status of what ended the solve, with the best point of all."""
    try:
        for row in RUNS:
            if isinstance(job, row.kind) and row.when(job):
                if limit := _take(row, job):
                    return job.unanswered(limit)
                if answer := job.answer():
                    return answer
    except STOPS as stop:
        return job.unanswered(status_after(stop))
    return job.unanswered(Status.INACCURATE)


_LIMITS = {Stop.ITERATION_LIMIT: Status.ITERATION_LIMIT, Stop.INTERRUPTED: Status.INTERRUPTED}


def _take(row: Row, job: Job) -> Status | None:
    """Return any limit that it has met."""
    if job.trouble:
        job.context.fall_back(job.trouble, row.action)
    run = row.start(job)
    if not isinstance(run, Run):
        job.trouble = run
        return None
    try:
        with job.context.runtime.phase("iterate"):
            stop = follow(run, job.context, job.is_convex)
    finally:
        run.test.conclude()
    job.trouble = run.test.unsettled if stop is Stop.CANDIDATE else stop.value
    return _LIMITS.get(stop)


class Remedy(NamedTuple):
    """`apply` says whether it could be applied."""

    apply: Callable[[KktSolver], bool]
    action: str


def _double_digits(kkt: KktSolver) -> bool:
    """They need no more than the least γ and δ."""
    if has_doubled := kkt.systems.double_digits():
        kkt.regularization.reset()
        kkt.regularization.makes_up_for_rounding = False
    return has_doubled


# A rough factor is meant to last only a while, so this alone is no fallback.
_MORE_EXACT = Remedy(lambda kkt: kkt.systems.leave_rough_factor(), "changed to a more exact factor")
_MORE_DIGITS = Remedy(_double_digits, "switched to the double-double factor")
_REGULARIZE = Remedy(lambda kkt: kkt.regularization.increase(), "raised gamma and delta")

# For each trouble, the first of these that can be applied is.
REMEDIES = {
    Stop.FAILED_SOLVE: (_MORE_EXACT, _REGULARIZE, _MORE_DIGITS),
    Stop.SHORT_OF_DIGITS: (_MORE_DIGITS,),
    Stop.CANDIDATE: (_MORE_DIGITS,),
    Stop.KEEPS_LAGGING: (_MORE_EXACT, _MORE_DIGITS),
    Stop.SPENT_FACTOR: (_MORE_EXACT,),
}


def follow(run: Run[Goal], context: Context, is_convex: bool = True) -> Stop:
    """Resume the run for as long as that can help, and return why it has ended.

    If Q is not convex, that is the likely cause of any trouble, and no fallback would mend it.
    """
    goal, kkt = run.test, run.kkt

    def mends(trouble: Stop) -> bool:
        for remedy in REMEDIES[trouble] if is_convex else (_MORE_EXACT,):
            if remedy.apply(kkt):
                context.fall_back(trouble.value, remedy.action, remedy is not _MORE_EXACT)
                return True
        return False

    while True:
        match stop := run.resume():
            case Stop.CANDIDATE:
                if goal.is_reached(run.iterate) or goal.has_converged:
                    return stop
                if goal.needs_better_point and kkt.is_held_back_by_rounding:
                    mends(stop)
            case Stop.DIVERGED:
                if run.previous and goal.ends_by_divergence(run.iterate, run.previous):
                    return stop
            case Stop.CONFLICT:
                if goal.is_nearly_feasible(run.iterate):
                    return stop
            case Stop.KEEPS_LAGGING:
                measures = run.iterate.measures
                is_inexact = kkt.could_cut(measures.primal_error, measures.dual_error)
                if is_inexact and not (mends(stop) or is_convex):
                    return stop
            case Stop.FAILED_SOLVE | Stop.SPENT_FACTOR:
                if not ((is_mended := mends(stop)) or is_convex):
                    return stop
                # With no remedy left, the step is taken as it is, and the run may yet stall.
                kkt.repeat(is_mended)
            case Stop.SHORT_OF_DIGITS:
                kkt.repeat(mends(stop))
            case _:
                return stop
