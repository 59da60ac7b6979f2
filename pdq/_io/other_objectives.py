"""The N rows of an MPS file that are not its objective. A solve has no use for them."""

from dataclasses import dataclass, replace

from pdq._core import Floats, Indices, Matrix, padded


@dataclass(frozen=True, eq=False)
class OtherObjectives:
    """Each has a name, a row of `costs` and a constant. `chosen` names the one that is solved."""

    names: tuple[str, ...]
    costs: Matrix
    constants: Floats
    chosen: str

    def with_more_columns(self, count: int) -> "OtherObjectives":
        return replace(self, costs=padded(self.costs, 0, count))

    def with_only(self, columns: Indices) -> "OtherObjectives":
        return replace(self, costs=self.costs[:, columns])
