"""What a solution says about a model, before anything is believed."""

from dataclasses import dataclass

from pdq._core.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Claim:
    """The fields are those of `Result`, in the model's sense, and None where nothing is said."""

    status: str | None = None
    objective: float | None = None
    x: Floats | None = None
    row_duals: Floats | None = None
    reduced_costs: Floats | None = None
    certificate: Floats | None = None
