"""`pdq.check`: verifies a solution or certificate, ours or another solver's."""

import os
from collections.abc import Mapping
from dataclasses import fields
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pdq._check import excusing, rule_for
from pdq._core import InputError, validation
from pdq._io.reading import read_solution
from pdq._io.records import Claim, ModelRecord, ReadClaim, record_of
from pdq._model import Model, problem_of, revalidated
from pdq._pipeline.curvature import Curvature
from pdq._pipeline.solve import solve_by
from pdq._report.claims import CheckResult, ClaimCheck, Violation
from pdq._result import Result
from pdq._runtime import running
from pdq._settings import Settings

# Stored pickles look for both classes here.
__all__ = ["CheckResult", "Violation", "check"]


def check(
    model: Model,
    solution: Result | str | os.PathLike[str] | Mapping[str, Any] | ArrayLike,
    tolerance: float = 1e-8,
) -> CheckResult:
    """Verify a solution or a certificate on the model, entry by entry.

    Args:
        solution: A `Result`; the path of a solution file, ours or another solver's; the values x;
            or a mapping with any of "x", "row_duals", "reduced_costs", "objective", "status" and
            "certificate".
        tolerance: As for `solve`.

    Raises:
        InputError: The solution cannot be read, or does not fit the model; or it has duals, and
            the model is not convex.
    """
    settings, curvature = Settings(tolerance=tolerance), Curvature()
    model = revalidated(model)
    with np.errstate(all="ignore"):
        if isinstance(solution, str | os.PathLike):
            read = read_solution(solution, record_of(ModelRecord, model))
        else:
            read = ReadClaim(_claim_of(solution, model))
        rule, is_convex = excusing(rule_for(problem_of(model), tolerance)), True
        # Duals prove nothing of a problem that is not convex.
        if read.claim.row_duals is not None and (Q := rule.problem.Q) is not None:
            with running(1) as runtime:
                is_convex = curvature.shortfall(model, Q, runtime, stacklevel=3) is None
        solved = cache(partial(solve_by, model, settings, curvature=curvature))
        rule = curvature.informed(rule)
        examine = partial(ClaimCheck, model, read.claim, rule, is_convex, solved)
        result = examine().result()
        if not result.passed and read.precision is not None:
            result = examine(read.precision).result()
    return result


def _claim_of(solution: Any, model: Model) -> Claim:
    names = [field.name for field in fields(Claim)]
    if isinstance(solution, Result):
        solution = vars(record_of(Claim, solution))
    given = dict(solution) if isinstance(solution, Mapping) else {"x": solution}
    if unknown := [key for key in given if key not in names]:
        raise InputError(f"a solution has no {unknown[0]!r}; its parts are {', '.join(names)}")
    rows, columns = model.A.shape
    status = given.get("status")
    if given.get("certificate") is not None and status not in ("infeasible", "unbounded"):
        raise InputError('a certificate needs the status "infeasible" or "unbounded"')
    sizes = {"x": columns, "row_duals": rows, "reduced_costs": columns}
    sizes["certificate"] = rows if status == "infeasible" else columns
    for name, size in sizes.items():
        if given.get(name) is not None:
            given[name] = validation.vector(name, given[name], size)
    if given.get("objective") is not None:
        given["objective"] = float(validation.vector("objective", [given["objective"]], 1)[0])
    return Claim(**given)
