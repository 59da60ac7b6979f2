"""From any basis to an optimal one, in double precision, by rounds of the two simplex methods.

A method may perturb the problem. So after each round x and z are computed afresh, and the next
round mends what that shows.
"""

from collections.abc import Callable

import numpy as np

from pdq._check.certificates import Proof
from pdq._core.arrays import indices_of
from pdq._simplex.pivoting._dual import dual_simplex
from pdq._simplex.pivoting._primal import primal_simplex
from pdq._simplex.pivoting._pushes import push_primals
from pdq._simplex.pivoting.vertex import Errors, Vertex

# What is left after this many rounds is beyond their accuracy.
MAX_ROUNDS = 12
# Rounding is what stops a few variables. More of them show that the rounds cannot succeed.
MOST_TOLERATED = 50
# Rounds with no other limit may take as long as this many dense steps for each variable.
AMPLE_STEPS = 10
WORK_PER_SMALL_STEP = 1000

# Turns a variable that has stopped a method into a proof that decides, if it can.
Prover = Callable[[Vertex, int], Proof | None]


class OutOfWork(Exception):
    """The rounds have taken as long as they were allowed."""


def ample_work(vertex: Vertex) -> float:
    """Only a method that cycles takes longer."""
    return AMPLE_STEPS * len(vertex.x) * (vertex.matrix.nonzeros + WORK_PER_SMALL_STEP)


class Rounds:
    """A variable that stops a method and gives no proof has its tolerance raised.

    `tolerated` counts those, and `errors` are of the vertex as it is after `run`.
    """

    def __init__(self, vertex: Vertex, most_work: float, prover: Prover | None = None) -> None:
        self._vertex, self._prover = vertex, prover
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
            proof = self._round()
            if proof is not None:
                return proof
            vertex.recompute()
            self.errors = vertex.errors()
        return None

    def _round(self) -> Proof | None:
        vertex = self._vertex
        if self.errors.violations:
            if self.errors.largest_wrong_sign:
                vertex.z[vertex.wrong_signs()] = 0
            return self._until_proof(dual_simplex, _tolerate_violation)
        if self.errors.wrong_signs:
            return self._until_proof(primal_simplex, _tolerate_wrong_sign)
        superbasics = indices_of(vertex.is_superbasic())
        push_primals(vertex.tableau, superbasics, vertex.far(), self._most_work)
        return None

    def _until_proof(
        self, method: Callable[..., int | None], tolerate: Callable[[Vertex, int], None]
    ) -> Proof | None:
        vertex = self._vertex
        while self.tolerated <= MOST_TOLERATED:
            if (j := method(vertex.tableau, self._most_work)) is None:
                break
            if self._prover and (proof := self._prover(vertex, j)):
                return proof
            self.tolerated += 1
            tolerate(vertex, j)
        return None


def _tolerate_violation(vertex: Vertex, j: int) -> None:
    nearest = np.clip(vertex.x[j], vertex.lower[j], vertex.upper[j])
    vertex.primal_tolerance[j] = 2 * abs(vertex.x[j] - nearest)


def _tolerate_wrong_sign(vertex: Vertex, j: int) -> None:
    vertex.dual_tolerance[j] = 2 * abs(vertex.z[j])
