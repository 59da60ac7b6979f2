"""A reduced problem, whose answers are checked on the original."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from pdq._check import Audit, Checker, Proof, column_multipliers, column_sums
from pdq._core import DUAL_ROUNDING, Csc, Floats, Problem, Sides, Solution, within_bounds
from pdq._presolve._lp import Lp
from pdq._presolve._stack import PostsolveStack
from pdq._presolve.certificates import with_errors_passed_on
from pdq._presolve.slacks import with_slacks_refitted

ROWS, COLUMNS = 0, 1
# A violation below this may be the rounding of postsolve.
LAST_DIGITS = 1e-4


class Presolved:
    """A `Checker` for `reduced`. It undoes presolve, and asks the original's `checker`.

    `best` is the best point of `reduced` that it has checked, from which crossover can start.
    """

    def __init__(self, original: Problem, checker: Checker, lp: Lp, stack: PostsolveStack) -> None:
        self._original, self._checker = original, checker
        self._stack, self._conflict = stack, lp.conflict
        self.best: tuple[Solution, Audit] | None = None
        self._rows, row_lower, row_upper, _ = lp.remaining(ROWS)
        self._columns, col_lower, col_upper, c = lp.remaining(COLUMNS)
        is_dense = None if original.is_dense is None else original.is_dense[self._columns]
        A = lp.matrix(self._rows, self._columns)
        tree = original.tree and original.tree.of_rows(self._rows)
        bounds = row_lower, row_upper, col_lower, col_upper
        self.reduced = Problem(c, A, *bounds, lp.offset, is_dense, tree=tree)
        self._fixed_curved: Floats | None = None
        if original.Q is not None:
            self.reduced = self._with_curvature(original.Q)

    def _with_curvature(self, Q: Csc) -> Problem:
        """Only fixing removes a curved column. Its products become costs and a constant."""
        reduced, columns = self.reduced, self._columns
        is_fixed = Q.lengths() > 0
        is_fixed[columns] = False
        c, offset = reduced.c, reduced.offset
        if is_fixed.any():
            self._fixed_curved = x = np.where(is_fixed, self._restored(0.0, 0.0, 0.0, 1.0)[0], 0.0)
            curved = Q.times(x)
            c, offset = c + curved[columns], offset + float(x @ curved) / 2
        kept = Q if len(columns) == Q.columns else Q.submatrix(columns, columns)
        return replace(reduced, c=c, offset=offset, Q=kept if kept.nonzeros else None)

    def audit(self, solution: Solution) -> Audit:
        restored = self._restored(solution.x, solution.y, solution.z, scale=1.0)
        audit = self._checker.audit(within_bounds(self._original, *restored))
        if self._lacks_only_last_digits(audit) and (
            refitted := with_slacks_refitted(self._original, audit.solution, audit.activity)
        ):
            audit = min(audit, self._checker.audit(refitted), key=attrgetter("rank"))
        if self.best is None or audit.rank < self.best[1].rank:
            self.best = solution, audit
        return audit

    @staticmethod
    def _lacks_only_last_digits(audit: Audit) -> bool:
        is_worst = audit.primal_residual > max(audit.dual_residual, audit.gap)
        return not audit.is_feasible and is_worst and audit.primal_residual < LAST_DIGITS

    def restored_vertex(self, vertex: Solution, sides: Sides) -> tuple[Solution, Sides]:
        """Each undo keeps the basis square and regular, but may leave a column between bounds."""
        A = self._original.A
        full = np.zeros(A.columns + A.rows, np.int8)
        full[np.concatenate((self._columns, A.columns + self._rows))] = sides
        return Solution(*self._restored(vertex.x, vertex.y, vertex.z, 1.0, full)), full

    def infeasibility(self, y: Floats) -> Proof:
        z = column_multipliers(*column_sums(self.reduced.A, y), DUAL_ROUNDING)
        y = self._restored(0.0, y, z, scale=0.0)[1]
        proof = self._checker.infeasibility(y)
        if proof.margin > proof.allowance and not proof.holds():
            return self._checker.infeasibility(with_errors_passed_on(self._original, y))
        return proof

    def improvement(self, ray: Floats) -> Proof:
        return self._checker.improvement(self._restored(ray, 0.0, 0.0, scale=0.0)[0])

    def evident_proofs(self) -> Iterator[Proof]:
        """The certificates that need no iteration."""
        # A row that cannot be met is one by itself, with one sign or the other.
        if self._conflict >= 0:
            for sign in (1.0, -1.0):
                yield self.infeasibility(sign * (self._rows == self._conflict))
        # With no rows left, each column that is left is unbounded, unless it is curved.
        reduced = self.reduced
        if reduced.A.rows == 0 < reduced.A.columns:
            is_straight = True if reduced.Q is None else reduced.Q.lengths() == 0
            yield self.improvement(-np.sign(reduced.c) * is_straight)

    def _restored(
        self,
        x: Floats | float,
        y: Floats | float,
        z: Floats | float,
        scale: float,
        sides: Sides | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        A = self._original.A
        full = np.zeros(A.columns), np.zeros(A.rows), np.zeros(A.columns)
        full[0][self._columns], full[1][self._rows] = x, y
        if scale and self._fixed_curved is not None and (Q := self._original.Q) is not None:
            full[2][:] = Q.transposed_times(full[0] + self._fixed_curved)
        full[2][self._columns] = z
        self._stack.undo(*full, scale, sides)
        return full
