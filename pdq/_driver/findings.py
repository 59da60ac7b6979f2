"""What the runs on one problem have found between them, and whether that settles it."""

from pdq._check.certificates import Proof
from pdq._check.optimality import Audit
from pdq._check.verdict import verdict
from pdq._driver.runner import Outcome, judged
from pdq._presolve import Presolved
from pdq._result import Status


class Findings:
    """Everything here has been checked on the user's problem, so any run may add to it.

    `is_close_call` says that a barrier run has converged, to a point or a certificate, and still
    left the matter open. Another run would only meet the same limit of accuracy.
    """

    def __init__(self) -> None:
        self.best: Audit | None = None
        self.feasible: Audit | None = None
        self.is_close_call = False
        self.presolved: Presolved | None = None
        self._proofs: dict[Status, Proof] = {}

    @property
    def has_ray(self) -> bool:
        return Status.UNBOUNDED in self._proofs

    def add_point(self, audit: Audit) -> None:
        if self.best is None or audit.rank < self.best.rank:
            self.best = audit
        if audit.is_surely_feasible and self.feasible is None:
            self.feasible = audit

    def add_proof(self, proof: Proof) -> bool:
        """Whether it decides."""
        if decides := proof.decides():
            self._proofs[proof.status] = proof
        return decides

    def answer(self) -> Outcome | None:
        if proof := self._proofs.get(Status.INFEASIBLE):
            return judged(self.best, proof)
        if ray := self._proofs.get(Status.UNBOUNDED):
            return judged(self.feasible, ray) if self.feasible else None
        if self.best is not None and self.best.is_conclusive:
            return Outcome(verdict(self.best), self.best, presolved=self.presolved)
        return None
