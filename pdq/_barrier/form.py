"""The problem that the barrier loop solves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdq._core import Csc, Floats, Indices, Mask, RowTree


@dataclass(frozen=True)
class Bounds:
    """The finite bounds, in column order: bound k is sign[k]·(x[column[k]] − value[k]) ≥ 0."""

    column: Indices
    sign: Floats
    value: Floats


@dataclass(frozen=True)
class StandardForm:
    """min cᵀx + ½xᵀQx + ½yᵀRy subject to Ax + Ry = b and lower ≤ x ≤ upper, with lower < upper.

    Q = diag(`quadratic`) + `coupling` and R = diag(`dual_regularization`) are zero for an LP. With
    γ² and δ² they give the paper's problem (9), whose p is δy.

    On the central path, each t·z is μ times its column's weight; by default 1.
    """

    A: Csc
    b: Floats
    c: Floats
    lower: Floats
    upper: Floats
    quadratic: Floats
    dual_regularization: Floats
    objective_unit: float = 1.0
    offset: float = 0.0
    is_dual: bool = False  # of the user's problem
    coupling: Csc | None = None
    tree: RowTree | None = None
    weights: Floats | None = None
    row_size: float = 1.0  # the mean of what scaling by probability has multiplied the rows by
    is_penalized: Mask | None = None  # of the columns

    def objective(self, scaled: float) -> float:
        """A value of the objective, in the user's units."""
        return scaled * self.objective_unit + self.offset

    @cached_property
    def is_linear(self) -> bool:
        return not (self.coupling or self.quadratic.any() or self.dual_regularization.any())

    @cached_property
    def bounds(self) -> Bounds:
        both = np.empty(2 * len(self.c))
        both[0::2], both[1::2] = self.lower, self.upper
        finite = np.isfinite(both).nonzero()[0]
        return Bounds((finite >> 1).astype(np.int32), 1.0 - 2.0 * (finite & 1), both[finite])

    @cached_property
    def bound_weights(self) -> Floats | None:
        return None if self.weights is None else self.weights[self.bounds.column]

    @cached_property
    def total_weight(self) -> float:
        """Σ t·z over μ."""
        weights = self.bound_weights
        return float(len(self.bounds.sign) if weights is None else weights.sum()) or 1.0

    def curved(self, x: Floats) -> Floats:
        """Q·x."""
        product = self.quadratic * x
        return product if self.coupling is None else product + self.coupling.transposed_times(x)

    def gradient(self, x: Floats) -> Floats:
        return self.c if self.is_linear else self.c + self.curved(x)

    def reduced_costs(self, z: Floats) -> Floats:
        """Each column's net multiplier, from those of the bounds."""
        bounds = self.bounds
        return np.bincount(bounds.column, bounds.sign * z, len(self.c)).astype(float, copy=False)
