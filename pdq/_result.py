"""What a solve returns, and what its callback sees."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdq._core import Floats, InputError, NameIndex, label
from pdq._io import writing
from pdq._io.records import BasisRecord, SolutionRecord, record_of

_MOST_PRINTED = 10
NO_BASIS = "there is no basis: it needs an optimal result with crossover=True"


class Status(StrEnum):
    """How a solve ended. The first three are reported only after a check on the user's model."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INACCURATE = "inaccurate"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, kw_only=True, slots=True)
class Iteration:
    """One barrier iteration.

    The objectives are in the user's units and sense. The residuals, `gap`, `mu`, `gamma` and
    `delta` belong to the scaled model that the barrier works on. `goal` is "optimum", or else
    "feasibility" in a run without costs, whose objectives these then are.
    """

    number: int
    goal: str = "optimum"
    primal_objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    gamma: float
    delta: float
    seconds: float


@dataclass(frozen=True, slots=True)
class Fallback:
    """The method fell short in `iteration`; `action` says what was done, leaving this γ and δ."""

    iteration: int
    action: str
    gamma: float
    delta: float


@dataclass(frozen=True, kw_only=True, slots=True)
class Evidence:
    """A "row" or "column" of a certificate, with its `weight` beside the heaviest of its kind.

    In an infeasible model, its "lower" or "upper" `bound` is part of the conflict. In an unbounded
    one, the column runs off toward that bound, which is infinite.
    """

    kind: str
    index: int
    name: str | None
    side: str
    bound: float
    weight: float

    def __str__(self) -> str:
        subject = label(self.kind, self.index, self.name)
        if math.isinf(self.bound):
            return f"{subject} {'rises' if self.side == 'upper' else 'falls'}"
        return f"{subject} {'<=' if self.side == 'upper' else '>='} {self.bound:.10g}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Basis:
    """Each entry is "basic", "lower", "upper", or "zero" for a nonbasic one without bounds."""

    row_status: NDArray[np.str_]
    col_status: NDArray[np.str_]


@dataclass(frozen=True, kw_only=True)
class Regularized:
    """The solution of the paper's problem (9), with `regularization="fixed"`.

    `objective` includes the γ and δ terms, in the user's units and sense. `x_norm` and `pi_norm`
    are largest entries on the scaled model. `row_violation` is the most by which x misses one of
    the user's row bounds.
    """

    gamma: float
    delta: float
    objective: float
    x_norm: float
    pi_norm: float
    row_violation: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenarios:
    """Of a stochastic program. A cost is the objective if that scenario comes about.

    It is NaN where the probability is zero. `names` is None if the scenarios have none.
    """

    names: tuple[str, ...] | None
    probabilities: Floats
    costs: Floats
    is_sample: bool


@dataclass(frozen=True, kw_only=True)
class ClusterUse:
    """What a solve with a `scheduler` made of it.

    The last factor was dealt out to so many `workers`. `top_share` is the share of its work that
    stayed in the calling process, and `largest_share` the most of L that any process held.
    The other figures are totals. The bytes are those of the arrays that travelled.
    """

    workers: int = 0
    top_share: float = 1.0
    largest_share: float = 1.0
    round_trips: int = 0
    bytes_sent: int = 0
    bytes_received: int = 0
    lost_workers: int = 0


@dataclass(frozen=True, kw_only=True)
class LinearAlgebra:
    """How the KKT systems were solved. `ndense` is None when no column count set the partition."""

    ndense: int | None = None
    dense_columns: int = 0
    kkt_nonzeros: int = 0
    factor_nonzeros: int = 0
    factor_flops: float = 0.0
    ordering: str = "none"
    backend: str = "none"
    replaced_pivots: int = 0
    fallbacks: tuple[Fallback, ...] = ()
    cluster: ClusterUse | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(LinearAlgebra):
    """The answer, in the user's units and sense, with c + Qx = Aᵀ·row_duals + reduced_costs.

    `primal_residual`, `dual_residual` and `gap` are the worst relative errors that the final
    check found on the user's model. `times` holds seconds by phase, and their `total`.
    `crossover_pivots` counts the simplex or active-set pivots, in crossover or to finish a solve.
    If `relaxed_integers` is not 0, this answers the relaxation of a model with so many.

    If the model has a `tree`, `objective` is the expected cost, `first_stage` has the decisions to
    take now, by name, and `scenarios` what each outcome then costs. They are None for any other
    model, and for one that is infeasible or unbounded.
    """

    status: Status
    message: str
    objective: float
    x: Floats = field(repr=False)
    row_activity: Floats = field(repr=False)
    row_duals: Floats = field(repr=False)
    reduced_costs: Floats = field(repr=False)
    certificate: Floats | None = field(default=None, repr=False)
    iterations: int
    primal_residual: float
    dual_residual: float
    gap: float
    times: dict[str, float]
    regularized: Regularized | None = None
    basis: Basis | None = field(default=None, repr=False)
    crossover_pivots: int = 0
    relaxed_integers: int = 0
    evidence: tuple[Evidence, ...] = field(default=(), repr=False)
    row_names: Sequence[str] | None = field(default=None, repr=False)
    col_names: Sequence[str] | None = field(default=None, repr=False)
    first_stage: dict[str, float] | None = field(default=None, repr=False)
    scenarios: Scenarios | None = field(default=None, repr=False)

    def value(self, column: str | int) -> float:
        """x, by a column's name or index. An unknown one raises `InputError`."""
        return float(self.x[self._columns.position(column)])

    def reduced_cost(self, column: str | int) -> float:
        return float(self.reduced_costs[self._columns.position(column)])

    def activity(self, row: str | int) -> float:
        return float(self.row_activity[self._rows.position(row)])

    def dual(self, row: str | int) -> float:
        return float(self.row_duals[self._rows.position(row)])

    @cached_property
    def _columns(self) -> NameIndex:
        return NameIndex("column", self.col_names, len(self.x))

    @cached_property
    def _rows(self) -> NameIndex:
        return NameIndex("row", self.row_names, len(self.row_duals))

    def __getstate__(self) -> dict[str, Any]:
        return _without_indexes(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_without_indexes(state))

    def __repr__(self) -> str:
        return f"<Result: {outcome_line(self)}>"

    def __str__(self) -> str:
        lines = [repr(self), self.message]
        if self.status != Status.INFEASIBLE:
            for j, value in enumerate(self.x[:_MOST_PRINTED].tolist()):
                name = None if self.col_names is None else self.col_names[j]
                lines.append(f"  {label('column', j, name)} = {value:.8g}")
            if len(self.x) > _MOST_PRINTED:
                lines.append(f"  and {len(self.x) - _MOST_PRINTED:,} more")
        return "\n".join(lines)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a .sol, .json or .csv file, whole or not at all; .gz, .bz2 or .xz may follow.

        Raises:
            InputError: The extension is none of these.
            OSError: The file cannot be written.
        """
        record = replace(record_of(SolutionRecord, self), objective=reported_objective(self))
        writing.write_solution(record, path)

    def write_basis(self, path: str | os.PathLike[str]) -> None:
        """Write `basis` in the MPS basis format, whole or not at all.

        Raises:
            InputError: There is no basis of a vertex, or the extension is another format's.
            OSError: The file cannot be written.
        """
        if self.basis is None:
            raise InputError(NO_BASIS)
        if (self.basis.col_status == "basic").sum() != (self.basis.row_status != "basic").sum():
            raise InputError("a basis file holds a vertex, and this active set of a QP is none")
        basis = BasisRecord(**vars(self.basis), row_names=self.row_names, col_names=self.col_names)
        writing.write_basis(basis, path)


def outcome_line(result: Result) -> str:
    objective = "" if reported_objective(result) is None else f", objective {result.objective:.10g}"
    if result.scenarios and result.scenarios.is_sample:
        objective += " (an estimate)"
    seconds = result.times["total"]
    relaxed = " (integers relaxed)" if result.relaxed_integers else ""
    return f"{result.status}{relaxed}{objective}, {result.iterations} iterations, {seconds:.3g} s"


def reported_objective(result: Result) -> float | None:
    """An infeasible or unbounded model has none."""
    return None if result.status in (Status.INFEASIBLE, Status.UNBOUNDED) else result.objective


def _without_indexes(state: dict[str, Any]) -> dict[str, Any]:
    """A result builds its indexes of names again when it needs them. Version 1 pickled them."""
    return {key: value for key, value in state.items() if key not in ("_columns", "_rows")}
