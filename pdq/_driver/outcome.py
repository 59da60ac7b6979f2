"""What the runs on one problem have found between them, and the outcome of a solve."""

from typing import NamedTuple

from pdq._check import Audit, Proof, verdict
from pdq._core import Floats, Sides
from pdq._presolve import Presolved
from pdq._result import LinearAlgebra, Regularized, Status
from pdq._runtime import TimeLimitReached

# Any kernel may raise these.
STOPS = (TimeLimitReached, KeyboardInterrupt)


def status_after(stop: BaseException) -> Status:
    return Status.TIME_LIMIT if isinstance(stop, TimeLimitReached) else Status.INTERRUPTED


class Outcome(NamedTuple):
    """`audit` is of the best point, or None if the solve ended before it had one.

    `sides` are those of an optimal basis. `presolved` is where crossover can start. Unless the
    problem `is_convex`, another point may pass the check and still be worse.
    """

    status: Status
    audit: Audit | None = None
    certificate: Floats | None = None
    regularized: Regularized | None = None
    sides: Sides | None = None
    pivots: int = 0
    presolved: Presolved | None = None
    message: str | None = None
    iterations: int = 0
    linear_algebra: LinearAlgebra = LinearAlgebra()
    is_convex: bool = True


def judged(point: Audit | None, proof: Proof | None = None) -> Outcome:
    """What this evidence shows."""
    status = verdict(point, proof)
    return Outcome(status, point, proof.vector if proof and status == proof.status else None)


class Incumbent:
    """The best point and proofs. They are checked on the user's problem, so any run may add one.

    `is_close_call` says that a barrier run has converged, to a point or a certificate, and still
    left the matter open. `slight_conflict` is the latest exact proof that is too weak to decide.
    Of a QP's candidates that miss their rows, `off_rows` is the best in all else.
    """

    def __init__(self) -> None:
        self.best: Audit | None = None
        self.feasible: Audit | None = None
        self.off_rows: Audit | None = None
        self.is_close_call = False
        self.slight_conflict: Proof | None = None
        self._proofs: dict[Status, Proof] = {}

    @property
    def has_ray(self) -> bool:
        return Status.UNBOUNDED in self._proofs

    def add_point(self, audit: Audit) -> None:
        if self.best is None or audit.rank < self.best.rank:
            self.best = audit
        if audit.is_surely_feasible and self.feasible is None:
            self.feasible = audit

    def add_candidate(self, audit: Audit) -> None:
        if audit.quadratic_terms and not audit.is_feasible:
            both = self.off_rows or audit, audit
            self.off_rows = min(both, key=lambda each: max(each.dual_residual, each.gap))

    def add_proof(self, proof: Proof) -> bool:
        """Whether it decides."""
        if decides := proof.decides():
            self._proofs[proof.status] = proof
        elif proof.status == Status.INFEASIBLE and proof.holds():
            self.slight_conflict = proof
        return decides

    def proved(self) -> Outcome | None:
        """That there is no optimum. A ray needs a feasible point."""
        if proof := self._proofs.get(Status.INFEASIBLE):
            return judged(self.best, proof)
        if (ray := self._proofs.get(Status.UNBOUNDED)) and self.feasible:
            return judged(self.feasible, ray)
        return None
