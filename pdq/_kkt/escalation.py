"""The systems for one matrix, from the roughest to the most careful. The driver moves along them.

Conjugate gradients and single precision come first, where they pay. Then comes the partition's
exact factor, and last the pivoted one of the full system (§5).
"""

from pdq._core import Csc
from pdq._kkt.partition import Partition, first_partition
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.seam import LIMITED_PIVOTING, KktSystem, SetUp
from pdq._kkt.single import SinglePrecision
from pdq._kkt.sparsified import Sparsified, could_sparsify
from pdq._runtime import Runtime


class Escalation:
    """Each is set up when it is first needed. A move returns whether it could be made."""

    def __init__(
        self,
        A: Csc,
        partition: Partition,
        backend: str,
        runtime: Runtime,
        set_up: SetUp,
        may_be_rough: bool = False,
    ) -> None:
        self._A, self.partition, self._backend, self._runtime = A, partition, backend, runtime
        self._set_up, self._may_pivot, self.is_pivoting = set_up, backend != "pivoted", False
        self._exact: KktSystem | None = None
        if may_be_rough and could_sparsify(A, partition):
            self.current: KktSystem = Sparsified(A, partition.seconds, runtime)
        else:
            self.current = self._single_or_exact() if may_be_rough else self.exact()

    def exact(self) -> KktSystem:
        if self._exact is None:
            self._exact = self._set_up(self._A, self.partition, self._backend, self._runtime)
            if isinstance(self._exact, ReducedSystem):
                self.partition = self._exact.partition
        return self._exact

    def leave_rough_factor(self) -> bool:
        if isinstance(self.current, Sparsified):
            with self._runtime.phase("analyse"):
                self.current = self._single_or_exact()
            return True
        if is_single := isinstance(self.current, SinglePrecision):
            self.current = self.exact()
        return is_single

    def start_pivoting(self) -> bool:
        """It is tried only once, and only if it fits in memory."""
        if not self._may_pivot:
            return False
        self._may_pivot = False
        try:
            full = first_partition(self._A, 1, self._runtime, None, self.partition.coupling)
            self.current = self._set_up(self._A, full, LIMITED_PIVOTING, self._runtime)
        except MemoryError:
            return False
        self.is_pivoting = True
        return True

    def stop_pivoting(self) -> bool:
        if was_pivoting := self.is_pivoting:
            self.current, self.is_pivoting = self.exact(), False
        return was_pivoting

    def _single_or_exact(self) -> KktSystem:
        exact = self.exact()
        if isinstance(exact, ReducedSystem) and (single := SinglePrecision(exact)).could_pay():
            return single
        return exact
