"""A stochastic program of any number of scenarios, made from arrays."""

from collections.abc import Sequence

import numpy as np

import pdq


def arrays_program(
    seed: int,
    scenarios: int,
    first: int = 12,
    rows: int = 3,
    probabilities: Sequence[float] | None = None,
    curved: bool = False,
) -> pdq.Model:
    """Two stages with complete recourse. T is dense, wide and the same in every scenario."""
    rng = np.random.default_rng(seed)
    now = pdq.Model(
        c=rng.uniform(1, 2, first),
        Q=np.eye(first) + 0.1 if curved else None,
        A=np.ones((1, first)),
        row_upper=first,
    )
    W = np.hstack([rng.uniform(-1, 1, (rows, rows)), np.eye(rows), -np.eye(rows)])
    later = pdq.Model(c=rng.uniform(3, 9, 3 * rows), A=W)
    outcomes = [{"row_lower": h, "row_upper": h} for h in rng.uniform(1, 9, (scenarios, rows))]
    if probabilities is not None:
        outcomes = [
            each | {"probability": p} for each, p in zip(outcomes, probabilities, strict=True)
        ]
    return pdq.two_stage(now, later, T=rng.uniform(0.1, 2, (rows, first)), scenarios=outcomes)
