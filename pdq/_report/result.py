"""Words a solve's outcome, in the user's sense and by the user's names."""

from dataclasses import replace

from pdq._check import Rule, audit
from pdq._core import nearest_zero
from pdq._core.node_names import frozen
from pdq._driver.outcome import Outcome
from pdq._io import integers
from pdq._model import Model, sense_of
from pdq._report.evidence import infeasibility_evidence, ray_evidence
from pdq._report.outliers import difficulty
from pdq._report.scenarios import first_stage_of, scenarios_of
from pdq._result import Evidence, Result, Status
from pdq._runtime import Runtime
from pdq._simplex import basis_of

MESSAGES = {
    Status.OPTIMAL: "the solution passed the check on the original model",
    Status.INACCURATE: "no point or certificate could pass the check",
    Status.ITERATION_LIMIT: "the iteration limit was reached",
    Status.TIME_LIMIT: "the time limit was reached",
    Status.INTERRUPTED: "the solve was interrupted",
}
REGULARIZED_OPTIMUM = (
    "optimal for the regularized problem with gamma={gamma:g} and delta={delta:g}, not for the LP "
    "itself: the original rows are violated by up to {row_violation:.3g}"
)
ESTIMATE = "; it is an estimate, from a sample of {:,} scenarios"


def result_of(model: Model, rule: Rule, outcome: Outcome, runtime: Runtime) -> Result:
    sense, best = sense_of(model), outcome.audit or audit(rule, nearest_zero(rule.problem))
    message, regularized = outcome.message, outcome.regularized
    if regularized is not None:
        regularized = replace(regularized, objective=sense * regularized.objective)
        if outcome.status == Status.OPTIMAL:
            message = REGULARIZED_OPTIMUM.format_map(vars(regularized))
    evidence: tuple[Evidence, ...] = ()
    if outcome.certificate is not None and outcome.status == Status.INFEASIBLE:
        message, evidence = infeasibility_evidence(model, rule, outcome.certificate)
    elif outcome.certificate is not None:
        message, evidence = ray_evidence(model, outcome.certificate)
    message, tree, x = message or _message(model, outcome.status), model.tree, best.solution.x
    if outcome.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        tree = None
    elif tree and tree.is_sample:
        message += ESTIMATE.format(tree.scenarios)
    return Result(
        status=outcome.status,
        message=integers.marked(message, model.relaxed_integers),
        # Adding zero turns −0.0 into 0.0.
        objective=sense * best.objective + 0.0,
        x=x,
        row_activity=best.activity,
        row_duals=sense * best.solution.y + 0.0,
        reduced_costs=sense * best.solution.z + 0.0,
        certificate=outcome.certificate,
        iterations=outcome.iterations,
        primal_residual=best.primal_residual,
        dual_residual=best.dual_residual,
        gap=best.gap,
        times={**runtime.times, "total": runtime.stopper.elapsed()},
        regularized=regularized,
        basis=None if outcome.sides is None else basis_of(outcome.sides, len(model.c)),
        crossover_pivots=outcome.pivots,
        relaxed_integers=model.relaxed_integers,
        evidence=evidence,
        row_names=frozen(model.row_names),
        col_names=frozen(model.col_names),
        first_stage=first_stage_of(model, tree, x) if tree else None,
        scenarios=scenarios_of(model, tree, x) if tree else None,
        **vars(outcome.linear_algebra),
    )


def _message(model: Model, status: Status) -> str:
    if status in (Status.OPTIMAL, Status.INTERRUPTED):
        return MESSAGES[status]
    cause = difficulty(model, is_stuck=status == Status.INACCURATE)
    return f"{MESSAGES[status]}. {cause}" if cause else MESSAGES[status]
