"""Each scenario's probability and cost, as a CSV file."""

import math
from collections.abc import Iterator, Sequence

from pdq._core.arrays import Floats
from pdq._io.solution.names import as_csv_field, as_text_cell, on_one_line


def scenario_table(
    names: Sequence[str] | None, probabilities: Floats, costs: Floats
) -> Iterator[str]:
    """Scenarios without names are numbered from 1. A cost that is NaN is left empty."""
    labels = map(as_csv_field, map(as_text_cell, on_one_line(list(names or ()))))
    cells = ("" if math.isnan(cost) else repr(cost) for cost in costs.tolist())
    yield "scenario,probability,cost\n"
    yield from map(
        "{},{!r},{}\n".format,
        labels if names else range(1, len(costs) + 1),
        probabilities.tolist(),
        cells,
    )
