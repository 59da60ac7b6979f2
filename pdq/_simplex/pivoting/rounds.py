"""From any basis to an optimal one, in double precision, by rounds of the two simplex methods.

A method may perturb the problem. So after each round x and z are computed afresh, and the next
round mends what that shows.
"""

from contextlib import suppress

import numpy as np

from pdq._check import Proof, Rule
from pdq._core import indices_of
from pdq._simplex.pivoting._dual import dual_simplex
from pdq._simplex.pivoting._primal import primal_simplex
from pdq._simplex.pivoting._pushes import push_primals
from pdq._simplex.pivoting.proofs import deciding_proof
from pdq._simplex.pivoting.vertex import Errors, Vertex

# What is left after this many rounds is beyond their accuracy.
MAX_ROUNDS = 12
# Rounding is what stops a few variables. More of them show that the rounds cannot succeed.
MOST_TOLERATED = 50
# Rounds with no other limit may take as long as this many dense steps for each variable.
AMPLE_STEPS = 10
WORK_PER_SMALL_STEP = 1000


class OutOfWork(Exception):
    """The rounds have taken as long as they were allowed."""


def ample_work(vertex: Vertex) -> float:
    """Only a method that cycles takes longer."""
    return AMPLE_STEPS * len(vertex.x) * (vertex.matrix.nonzeros + WORK_PER_SMALL_STEP)


class Rounds:
    """A variable that stops a method and gives no proof by a `rule` has its tolerance raised.

    `tolerated` counts those, and `errors` are of the vertex as it is after `run`.
    """

    def __init__(self, vertex: Vertex, most_work: float, rule: Rule | None = None) -> None:
        self._vertex, self._rule = vertex, rule
        self._most_work = vertex.tableau.work + most_work
        self.tolerated, self.errors = 0, Errors(0, 0, 0, 0.0, 0.0)

    @property
    def has_succeeded(self) -> bool:
        return not (self.errors.superbasics or self.errors.violations or self.errors.wrong_signs)

    def run(self) -> Proof | None:
        """x and z must be those of the basis.

        Raises:
            OutOfWork: The vertex is still sound, and another run can go on from it.
            ArithmeticError: The basis is too ill-conditioned.
        """
        vertex = self._vertex
        self.errors = vertex.errors()
        for _ in range(MAX_ROUNDS):
            if self.has_succeeded or self.tolerated > MOST_TOLERATED:
                break
            if vertex.tableau.work > self._most_work:
                raise OutOfWork
            if proof := self._round():
                return proof
            vertex.recompute()
            self.errors = vertex.errors()
        return None

    def _round(self) -> Proof | None:
        vertex, errors = self._vertex, self.errors
        if not (errors.violations or errors.wrong_signs):
            superbasics = indices_of(vertex.is_superbasic())
            push_primals(vertex.tableau, superbasics, vertex.far(), self._most_work)
            return None
        if errors.violations and errors.largest_wrong_sign:
            vertex.z[vertex.wrong_signs()] = 0
        method = dual_simplex if errors.violations else primal_simplex
        while self.tolerated <= MOST_TOLERATED:
            if (j := method(vertex.tableau, self._most_work)) is None:
                break
            if self._rule and (proof := deciding_proof(self._rule, vertex, j)):
                return proof
            self.tolerated += 1
            if errors.violations:
                nearest = np.clip(vertex.x[j], vertex.lower[j], vertex.upper[j])
                vertex.primal_tolerance[j] = 2 * abs(vertex.x[j] - nearest)
            else:
                vertex.dual_tolerance[j] = 2 * abs(vertex.z[j])
        return None


def ample_rounds(vertex: Vertex, rule: Rule | None = None) -> Proof | None:
    """As far as they get. The check tells whether they have done enough."""
    with suppress(ArithmeticError, OutOfWork):
        return Rounds(vertex, ample_work(vertex), rule).run()
    return None
