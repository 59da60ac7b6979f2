"""The one place where checked evidence becomes a status."""

from typing import NamedTuple

from pdq._check.certificates import Proof
from pdq._check.optimality import Audit
from pdq._core import Sides
from pdq._result import Status


class Finish(NamedTuple):
    """Where a method that pivots has ended. Its point is optimal unless there is a `proof`."""

    audit: Audit
    sides: Sides
    proof: Proof | None
    pivots: int
    has_widened: bool = False


def verdict(point: Audit | None, proof: Proof | None = None) -> Status:
    """`inaccurate` if they show nothing. A ray needs a point that is feasible."""
    if proof is None:
        return Status.OPTIMAL if point is not None and point.passes else Status.INACCURATE
    is_reachable = proof.status == Status.INFEASIBLE or (point is not None and point.is_feasible)
    return proof.status if is_reachable and proof.holds() else Status.INACCURATE
