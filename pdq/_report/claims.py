"""Examines a claimed solution or certificate, and words what it violates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pdq._check import Audit, Proof, Rule, audit, entry_errors, improvement, infeasibility, row_sums
from pdq._check.doubt import NONCONVEX_DOUBT
from pdq._check.optimality import is_near_optimum
from pdq._check.printing import Blur, blur_of
from pdq._core import DUAL_ROUNDING, EPSILON, Floats, InputError, Problem, Solution, label, largest
from pdq._driver.pivots import finished
from pdq._io import integers
from pdq._io.precision import Precision
from pdq._io.records import Claim
from pdq._model import Model, sense_of
from pdq._report.evidence import crossed_bounds
from pdq._result import Result, Status
from pdq._runtime import running

MOST_LISTED = 10
# Files often give the objective to fewer digits than the values.
STATED_OBJECTIVE_FACTOR = 100.0
# Entries of another solver's certificate that are this small beside the largest may be noise.
NOISE_LEVELS = (0.0, 1e-14, 1e-11)


@dataclass(frozen=True, kw_only=True)
class Violation:
    """`kind` is "row", "column" or "objective". `error` is relative, as the tolerance is."""

    kind: str
    index: int | None = None
    name: str | None = None
    error: float
    description: str

    def __str__(self) -> str:
        subject = "objective" if self.index is None else label(self.kind, self.index, self.name)
        return f"{subject}: {self.description}"


@dataclass(frozen=True, kw_only=True)
class CheckResult:
    """Whether a claim holds. It is true in a condition exactly when `passed`.

    Attributes:
        claim: "optimal" for values with duals, "feasible" for values alone, "infeasible" or
            "unbounded" for a certificate.
        objective: At the given values, if there are any.
        violations: The worst few of `violation_count`, worst first.
        largest_violation: The most by which the values miss a row or a bound, in the model's own
            units, whether or not they pass. None if there are no values.
    """

    passed: bool
    claim: str
    message: str
    objective: float | None
    violation_count: int
    violations: tuple[Violation, ...]
    largest_violation: float | None = None

    def __bool__(self) -> bool:
        return self.passed


_VERDICTS = {
    "optimal": ("the solution is optimal", "the solution is not optimal within the tolerance"),
    "feasible": (
        "the solution is feasible; without duals, its optimality is not checked",
        "the solution is wrong",
    ),
    "infeasible": ("the model is infeasible", "the certificate does not prove infeasibility"),
    "unbounded": ("the model is unbounded", "the point and ray do not prove unboundedness"),
}


class ClaimCheck:
    """It asks for the model `solved` only where the claim's own duals leave a doubt."""

    def __init__(
        self,
        model: Model,
        claim: Claim,
        rule: Rule,
        is_convex: bool,
        solved: Callable[[], Result],
        precision: Precision | None = None,
    ) -> None:
        self._is_convex, self._solved = is_convex, solved
        self._model, self._claim, self._rule, self._precision = model, claim, rule, precision
        self._problem: Problem = rule.problem
        self._tolerance = rule.tolerance
        self._violations: list[Violation] = []
        self._count = 0
        self._objective: float | None = None
        self._largest_violation: float | None = None

    def result(self) -> CheckResult:
        claim = self._claim
        if claim.status == "infeasible":
            kind = "infeasible"
            if not crossed_bounds(self._model):
                self._examine_proof(self._proofs(infeasibility), "the bounds do not conflict")
        elif claim.status == "unbounded":
            kind = "unbounded"
            self._examine_point(None)
            self._examine_proof(self._proofs(improvement), "it does not improve along the ray")
        else:
            kind = "feasible" if claim.row_duals is None else "optimal"
            self._examine_point(claim.row_duals)
        worst = sorted(self._violations, key=lambda violation: -violation.error)[:MOST_LISTED]
        message = integers.marked(_VERDICTS[kind][bool(worst)], self._model.relaxed_integers)
        if self._precision is not None:
            message += f". This allows for rounding to the file's {self._precision.digits} digits"
        return CheckResult(
            passed=not worst,
            claim=kind,
            message=message,
            objective=self._objective,
            violation_count=self._count,
            violations=tuple(worst),
            largest_violation=self._largest_violation,
        )

    def _examine_point(self, row_duals: Floats | None) -> None:
        problem, claim, sense = self._problem, self._claim, sense_of(self._model)
        if claim.x is None:
            raise InputError("the solution has no values for the columns")
        y = np.zeros(problem.A.rows) if row_duals is None else sense * row_duals
        gradient = problem.gradient(claim.x)
        priced = gradient - problem.A.transposed_times(y)
        given = claim.reduced_costs
        z = self._implied(claim.x, priced) if given is None else sense * given
        solution = Solution(claim.x, y, z)
        rule, blur = self._rule, Blur()
        errors = entry_errors(rule, solution)
        if self._precision is not None:
            blur = blur_of(rule, solution, errors.values, self._precision.errors, given is not None)
        totals = audit(replace(rule, printed_gap=blur.gap), solution)
        self._objective = objective = sense * totals.objective + 0.0
        self._largest_violation = float(errors.excess.max(initial=0)) + 0.0
        allowed, bounds = rule.residual_tolerance, errors.bounds - blur.bounds
        outside = "{:.10g} is outside [{:.10g}, {:.10g}]"
        self._note_entries(
            bounds, allowed, outside, errors.values, rule.limits.lower, rule.limits.upper
        )
        digits = EPSILON * np.abs(claim.x)
        slopes = np.abs(gradient) + (0 if problem.Q is None else row_sums(problem.Q, digits)[1])
        unsure = blur.objective + float(slopes @ digits)
        if claim.objective is not None:
            error = (abs(claim.objective - objective) - unsure) / max(1.0, abs(objective))
            if not error <= STATED_OBJECTIVE_FACTOR * self._tolerance:
                self._note_objective(error, f"it is {objective:.10g}, not {claim.objective:.10g}")
        if row_duals is None:
            return
        wrong_sign = "its multiplier {:.6g} presses on an infinite bound"
        signs = errors.signs - blur.signs
        self._note_entries(signs, allowed, wrong_sign, sense * np.concatenate((z, y)))
        mismatch = "its reduced cost is {:.10g}, but the duals give {:.10g}"
        costs = errors.costs - blur.costs
        self._note("column", costs, allowed, mismatch, sense * z, sense * priced)
        if totals.gap > self._tolerance:
            curved = float((gradient - problem.c) @ claim.x)
            dual = sense * (float(errors.dual_terms.sum()) - curved / 2 + problem.offset)
            self._note_objective(totals.gap, f"it is {objective:.10g}, and the dual's {dual:.10g}")
        if not self._count and not (totals.passes and self._is_convex):
            self._compare_with_optimum(totals, unsure)

    def _compare_with_optimum(self, point: Audit, unsure: float) -> None:
        """The last digits of x leave its objective that `unsure`."""
        rule, solved, sense = self._rule, self._solved(), sense_of(self._model)
        least, error, found = sense * solved.objective, 1.0, f"a solve ends {solved.status}"
        if solved.status == Status.OPTIMAL:
            spare = unsure + (0.0 if self._is_convex else NONCONVEX_DOUBT * abs(least))
            if is_near_optimum(rule, point.solution, least + spare):
                return
            error = (point.objective - least) / max(abs(least), abs(point.objective))
            found = f"the optimum is {solved.objective:.10g}"
        # Rows that are nearly dependent have many optima within the tolerance. This may be one.
        if self._is_convex:
            with running(1) as runtime:
                own = finished(rule, point, runtime)
            optimum = own.audit if own.status == Status.OPTIMAL else None
            if optimum and is_near_optimum(rule, point.solution, optimum.objective + unsure):
                return
        opening = f"it is {sense * point.objective:.10g}, and the duals do not show that to be best"
        self._note_objective(error, f"{opening}: {found}")

    def _implied(self, x: Floats, priced: Floats) -> Floats:
        """Reduced costs. A tiny one on a distant bound is better counted as a residual."""
        problem = self._problem
        distance = np.abs(x - np.where(priced > 0, problem.col_lower, problem.col_upper))
        is_tiny = np.abs(priced) <= self._tolerance * np.maximum(1.0, np.abs(problem.c))
        return np.where(is_tiny & (distance > np.abs(x)), 0.0, priced)

    def _proofs(self, prove: Any) -> Iterator[Proof]:
        vector = self._claim.certificate
        if vector is None:
            raise InputError(f"the solution says {self._claim.status}, but has no certificate")
        # Printed digits tell nothing of a narrow spread.
        rule = replace(self._rule, spread_reach=0.0) if self._precision else self._rule
        for noise in NOISE_LEVELS:
            is_noise = np.abs(vector) < noise * largest(vector)
            yield prove(rule, np.where(is_noise, 0.0, vector))

    def _examine_proof(self, proofs: Iterator[Proof], no_margin: str) -> None:
        proof = next(proofs)
        allowed = min(DUAL_ROUNDING, proof.most_violation)
        allowed += self._precision.relative_error if self._precision else 0.0
        if proof.holds(allowed) or any(other.holds(allowed) for other in proofs):
            return
        fault = "its bounds do not allow the certificate's sign"
        blocked, curved = np.split(proof.violations, [sum(self._model.A.shape)])
        self._note_entries(blocked, allowed, fault)
        self._note("column", curved, allowed, "its entry of Qd is not zero for the ray d")
        if not proof.is_flat(allowed) and not self._count:
            self._note_objective(1.0, "Q curves the ray upward, by more than its last digits")
        if not proof.has_margin:
            self._note_objective(1.0, f"{no_margin}: the margin is {proof.margin:.6g}")

    def _note_entries(self, errors: Floats, allowed: float, text: str, *values: Floats) -> None:
        """The arrays have the columns first, and then the rows."""
        columns = self._problem.A.columns
        for kind, part in (("row", slice(columns, None)), ("column", slice(columns))):
            self._note(kind, errors[part], allowed, text, *(value[part] for value in values))

    def _note(self, kind: str, errors: Floats, allowed: float, text: str, *values: Floats) -> None:
        names = self._model.row_names if kind == "row" else self._model.col_names
        errors = np.where(np.isnan(errors), np.inf, errors)
        violated = np.flatnonzero(errors > allowed)
        self._count += len(violated)
        self._violations += [
            Violation(
                kind=kind,
                index=int(k),
                name=None if names is None else names[k],
                error=float(errors[k]),
                description=text.format(*(value[k] for value in values)),
            )
            for k in violated[np.argsort(-errors[violated], kind="stable")[:MOST_LISTED]]
        ]

    def _note_objective(self, error: float, description: str) -> None:
        self._count += 1
        self._violations.append(Violation(kind="objective", error=error, description=description))
