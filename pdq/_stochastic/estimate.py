"""Confidence intervals for a stochastic program, by the method of Mak, Morton and Wood.

The optimum of a sample is, on average, better than the true one. The cost of any one first stage,
on fresh samples, is on average no better.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pdq._io import integers
from pdq._io.smps.reader import ParsedProgram
from pdq._model import Model
from pdq._result import Result, Scenarios, Status

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Interval:
    """A 95% confidence interval, by Student's t, for the mean of the replications' `values`."""

    mean: float
    half_width: float
    values: tuple[float, ...] = field(repr=False)

    @property
    def low(self) -> float:
        return self.mean - self.half_width

    @property
    def high(self) -> float:
        return self.mean + self.half_width

    def __str__(self) -> str:
        return f"{self.mean:.10g} +- {self.half_width:.3g}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimate:
    """What is missing is None, and `message` says why.

    Attributes:
        status: `optimal` if every sample was solved, or else that of the first that was not.
        bound: For a lower bound on the least expected cost; an upper one when maximizing.
        first_stage: The chosen decisions, by name: the mean of the replications' optima.
        cost: For the expected cost of that choice. Only a two-stage program has one.
        scenarios: All those on which `cost` was measured.
        iterations: Of all the solves together.
    """

    status: Status
    message: str
    iterations: int
    bound: Interval | None = None
    cost: Interval | None = None
    first_stage: dict[str, float] | None = field(default=None, repr=False)
    scenarios: Scenarios | None = field(default=None, repr=False)


def estimated(
    parsed: ParsedProgram,
    samples: int,
    replications: int,
    sample: Callable[[int], Model],
    solve_all: Callable[[Iterable[Model]], list[Result]],
) -> Estimate:
    """`sample` gives independent samples, by their number."""
    solved = solve_all(map(sample, range(replications)))
    iterations = sum(result.iterations for result in solved)
    if failure := _failure(solved, "replication"):
        return Estimate(status=failure[0], message=failure[1], iterations=iterations)
    # By convexity their mean is feasible if they all are, and costs no more than their average.
    choices = [result.first_stage or {} for result in solved]
    first_stage = {
        name: math.fsum(each[name] for each in choices) / len(choices) for name in choices[0]
    }
    message = f"an estimate, from {replications:,} samples of {samples:,} scenarios"
    if is_multistage := parsed.program.stages > 2:
        message += (
            "; with more than two stages a sample would flatter the later decisions, so the first "
            "stage's cost is not estimated"
        )
    found = Estimate(
        status=Status.OPTIMAL,
        message=integers.marked(message, len(parsed.integer_columns)),
        iterations=iterations,
        bound=_interval(solved),
        first_stage=first_stage,
    )
    if is_multistage:
        return found
    del solved
    fresh = map(sample, range(replications, 2 * replications))
    tried = solve_all(_deciding(model, first_stage) for model in fresh)
    return _with_cost(found, tried)


def _with_cost(found: Estimate, tried: list[Result]) -> Estimate:
    found = replace(found, iterations=found.iterations + sum(each.iterations for each in tried))
    if (failure := _failure(tried, "with the chosen first stage, fresh sample")) is None:
        parts = [each.scenarios for each in tried if each.scenarios]
        shares = np.concatenate([part.probabilities for part in parts]) / len(parts)
        costs = np.concatenate([part.costs for part in parts])
        scenarios = replace(parts[0], probabilities=shares, costs=costs)
        return replace(found, cost=_interval(tried), scenarios=scenarios)
    status, message = failure
    if status == Status.INFEASIBLE:
        # That does not show the program to be infeasible.
        status = Status.INACCURATE
        message = f"some scenarios have no feasible recourse, so draw more samples: {message}"
    return replace(found, status=status, message=message)


def _failure(results: Sequence[Result], subject: str) -> tuple[Status, str] | None:
    for number, result in enumerate(results, 1):
        if result.status != Status.OPTIMAL:
            return result.status, f"{subject} {number} ended {result.status}: {result.message}"
    return None


def _deciding(model: Model, first_stage: dict[str, float]) -> Model:
    """The first stage's own rows go. Each replication has met them, to within the tolerance."""
    assert model.tree is not None
    own = slice(len(first_stage))
    x = np.clip(list(first_stage.values()), model.col_lower[own], model.col_upper[own])
    model.col_lower[own] = model.col_upper[own] = x
    model.row_lower[model.tree.row_node == 0] = -np.inf
    model.row_upper[model.tree.row_node == 0] = np.inf
    return model


def _interval(results: Sequence[Result]) -> Interval:
    from scipy.special import stdtrit

    values = np.array([result.objective for result in results])
    error = values.std(ddof=1) / math.sqrt(len(values))
    half_width = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * error
    return Interval(float(values.mean()), float(half_width), tuple(values.tolist()))
