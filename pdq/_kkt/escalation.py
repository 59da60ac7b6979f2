"""The systems for one matrix, from the roughest to the most careful. The driver moves along them.

Conjugate gradients and single precision come first, where they pay. Then comes the partition's
exact factor. In a thin or nearly degenerate model, 1/H spans more digits than a double has, and the
rounding of K_r hides directions that must still move. So last comes the full system in
double-double arithmetic.
"""

from contextlib import suppress

from pdq._core import Csc
from pdq._kkt.partition import Partition, full_system
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.seam import DOUBLE_DOUBLE, Diagonals, FactorSpent, KktSystem, SetUp
from pdq._kkt.single import SinglePrecision
from pdq._kkt.sparsified import Sparsified, could_sparsify
from pdq._runtime import Runtime


class Escalation:
    """Each is set up when it is first needed. A move returns whether it could be made.

    Unless it `is_automatic`, the user has chosen the factor, and it is left only if it fails.
    """

    def __init__(
        self,
        A: Csc,
        partition: Partition,
        backend: str,
        runtime: Runtime,
        set_up: SetUp,
        is_automatic: bool = False,
    ) -> None:
        self._A, self.partition, self._backend, self._runtime = A, partition, backend, runtime
        self._set_up, self.may_double_digits = set_up, True
        self._exact: KktSystem | None = None
        self.is_automatic = is_automatic
        if is_automatic and could_sparsify(A, partition):
            self.current: KktSystem = Sparsified(A, partition.seconds, runtime)
        else:
            self.current = self._single_or_exact() if is_automatic else self.exact()

    def exact(self) -> KktSystem:
        if self._exact is None:
            self._exact = self._set_up(self._A, self.partition, self._backend, self._runtime)
            if isinstance(self._exact, ReducedSystem):
                self.partition = self._exact.partition
        return self._exact

    def updated_exactly(self, diagonals: Diagonals) -> KktSystem:
        """For diagonals that take most entries out. Then a sparsified factor is the exact one."""
        if isinstance(self.current, Sparsified):
            with suppress(FactorSpent):
                self.current.update(diagonals)
                return self.current
        self.exact().update(diagonals)
        return self.exact()

    def leave_rough_factor(self) -> bool:
        if isinstance(self.current, Sparsified):
            with self._runtime.phase("analyse"):
                self.current = self._single_or_exact()
            return True
        if is_single := isinstance(self.current, SinglePrecision):
            self.current = self.exact()
        return is_single

    def double_digits(self) -> bool:
        """It is tried only once, and only if it fits in memory."""
        may_double, self.may_double_digits = self.may_double_digits, False
        if may_double:
            with suppress(MemoryError), self._runtime.phase("analyse"):
                full = full_system(self._A, self.partition, self._runtime)
                self.current = self._set_up(self._A, full, DOUBLE_DOUBLE, self._runtime)
                return True
        return False

    def _single_or_exact(self) -> KktSystem:
        exact = self.exact()
        if isinstance(exact, ReducedSystem) and (single := SinglePrecision(exact)).could_pay():
            return single
        return exact
