"""Ordinary models, with the numbers in them that trouble a solver. Any status may result."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.random import Generator
from scipy import sparse

import pdq
from generators import families
from generators.disguises import changed, with_huge_bounds, with_rows
from generators.exact import exact_answer
from generators.families import ordinary
from pdq._core.arrays import Floats

INF = np.inf
EPOCH_SECONDS = 1.7e9
FAR_BELOW_ONE = 1e-3
NOISE = (
    0.1 + 0.2 - 0.3,
    1 - 0.9 - 0.1,
    float(np.cos(np.pi / 2)),
    1.1 * 1.1 - 1.21,
    100.1 - 100 - 0.1,
)


def big_m_rows(rng: Generator) -> pdq.Model:
    """Inequalities hold while a switch is on. Its bounds, a row or its price turn it on."""
    model, M = _maybe_infeasible(ordinary(rng), rng, share=0.1), _power(rng, 6, 12)
    A = model.A.toarray()
    has_lower, has_upper = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
    A, most = (
        np.r_[A[has_upper], -A[has_lower]],
        np.r_[model.row_upper[has_upper], -model.row_lower[has_lower]],
    )
    # Whole numbers survive the addition of M, so the two halves of an equation still agree.
    is_switched = (rng.random(len(most)) < 0.7) & (most == np.round(most))
    model = changed(model, A=A, row_lower=-INF, row_upper=most + M * is_switched)
    how, switch = rng.integers(3), (M * is_switched)[:, None]
    model = _with_columns(model, switch, -5 * M * (how == 2), 1.0 * (how == 0), 1)
    if how == 1:
        model = _with_columns(model, np.zeros((len(most), 2)), 0, 0, [1, 0.5])
        links = np.zeros((2, model.A.shape[1]))
        links[:, -3:] = [[1, -1, 0], [0, 1, 1]]
        model = with_rows(model, links, [0, 1.5], [INF, INF])
    return model


def big_m_job_order(rng: Generator) -> pdq.Model:
    """One of each two jobs goes first. Most choices are made, and they may form a cycle."""
    jobs, M = int(rng.integers(2, 6)), _power(rng, 6, 12)
    durations, pairs = rng.integers(100, 1500, jobs) / 100, list(combinations(range(jobs), 2))
    durations = np.round(durations, rng.choice([0, 2]))
    A, least = np.zeros((2 * len(pairs), jobs + len(pairs))), np.zeros(2 * len(pairs))
    for k, (i, j) in enumerate(pairs):
        A[2 * k : 2 * k + 2, [i, j, jobs + k]] = [[-1, 1, -M], [1, -1, M]]
        least[2 * k : 2 * k + 2] = durations[i] - M, durations[j]
    place = rng.permutation(jobs)
    choices = np.array([place[i] < place[j] for i, j in pairs]) ^ (rng.random(len(pairs)) < 0.1)
    is_made = rng.random(len(pairs)) < 0.8
    return pdq.Model(
        c=np.r_[rng.integers(1, 8, jobs), np.zeros(len(pairs))],
        A=A,
        row_lower=least,
        col_lower=np.r_[rng.integers(0, 8, jobs), choices & is_made],
        col_upper=np.r_[np.full(jobs, INF), choices | ~is_made],
    )


def budget(rng: Generator) -> pdq.Model:
    """A huge sum must be spent, or put aside at a price."""
    model, total = _maybe_infeasible(ordinary(rng), rng), _power(rng, 9, 12)
    rows, columns = model.A.shape
    model = _with_columns(model, np.zeros((rows, 1)), rng.integers(0, 3), 0, INF)
    prices = np.r_[rng.integers(1, 9, columns), 1]
    return with_rows(model, prices[None], total, rng.choice([total, total, INF]))


def money(rng: Generator) -> pdq.Model:
    """Large supplies meet large demands, or nearly."""
    sources, sinks = rng.integers(2, 6, 2)
    size = _power(rng, 5, 11)
    flows = np.round(rng.uniform(0.1, 1, (sources, sinks)) * size)
    demand = flows.sum(0)
    demand[0] += rng.choice([-1, 0, 1, 1]) * max(size * _power(rng, -11, -7), 0.01)
    return pdq.Model(
        c=rng.integers(1, 50, flows.size),
        A=families.transport_matrix(sources, sinks),
        row_lower=np.r_[np.full(sources, -INF), demand],
        row_upper=np.r_[flows.sum(1), np.full(sinks, INF)],
    )


def timestamps(rng: Generator) -> pdq.Model:
    """Jobs in epoch time, with a deadline that is just met or just missed."""
    model, origin = families.scheduling(rng), EPOCH_SECONDS * rng.choice([1, 1000])
    last = np.eye(len(model.c))[-1]
    earliest = np.ceil(_optimum(changed(model, c=last)))
    costs = model.c if rng.random() < 0.5 else last - np.eye(len(last))[0]
    model = changed(model, c=costs, col_lower=model.col_lower + origin)
    return with_rows(model, last[None], -INF, origin + earliest + rng.choice([-30, -5, -2, 1, 50]))


def noise_entries(rng: Generator) -> pdq.Model:
    model = ordinary(rng)
    A = model.A.toarray()
    zeros = np.argwhere(A == 0)
    for i, j in rng.permutation(zeros)[: rng.choice([1, 1, 3, 10])]:
        A[i, j] = rng.choice(NOISE) * rng.choice([-1, 1])
    return changed(model, A=A)


def penalties(rng: Generator) -> pdq.Model:
    """Rows may be missed, or some columns used, at a huge price. There may be a cheap ray."""
    model, price = _maybe_infeasible(ordinary(rng), rng, 0.2), _power(rng, 9, 18)
    rows, columns = model.A.shape
    if rng.random() < 0.3:
        is_forbidden = (rng.random(columns) < 0.2) & (model.col_lower == 0)
        model = changed(model, c=np.where(is_forbidden, _sense(model) * price, model.c))
    else:
        soft = np.eye(rows)[:, rng.random(rows) < rng.choice([0.3, 1])]
        model = _with_columns(model, np.c_[soft, -soft], price, 0, INF)
    if rng.random() < 0.15:
        entries = rng.integers(-3, 4, (rows, 1))
        model = _with_columns(model, np.c_[entries, -entries], [1, -1.01], 0, INF)
    return model


def epoch_fit(rng: Generator) -> pdq.Model:
    points, unit = rng.integers(5, 15), rng.choice([1, 1000])
    times = unit * (EPOCH_SECONDS + rng.choice([1, 60, 3600]) * np.arange(points))
    observed = np.round(20 + 0.5 * np.arange(points) + rng.normal(0, 1, points), 1)
    return families.l1_fit(np.c_[times, np.ones(points)], observed)


def leaky_markov_chain(rng: Generator) -> pdq.Model:
    """The values of a decision process whose discount is nearly 1."""
    states, actions = int(rng.integers(3, 8)), rng.integers(1, 4)
    moves = rng.dirichlet(np.ones(states), states * actions)
    A = np.repeat(np.eye(states), actions, 0) - (1 - _power(rng, -11, -6)) * moves
    rewards = rng.integers(1, 9, len(A))
    if rng.random() < 0.5:
        return pdq.Model(c=np.ones(states), A=A, row_lower=rewards)
    return pdq.Model(c=rewards, A=A.T, row_lower=1, row_upper=1, maximize=True)


def tiny_costs(rng: Generator) -> pdq.Model:
    model = ordinary(rng)
    return changed(model, c=model.c * _power(rng, -20, -6))


def tiny_right_hand_sides(rng: Generator) -> pdq.Model:
    """The upper bounds may stay as large as they were."""
    model, unit = _maybe_infeasible(ordinary(rng), rng, 0.2), _power(rng, -18, -6)
    return changed(
        model,
        row_lower=unit * model.row_lower,
        row_upper=unit * model.row_upper,
        col_lower=unit * model.col_lower,
        col_upper=rng.choice([unit, 1]) * model.col_upper,
    )


def huge_bounds(rng: Generator) -> pdq.Model:
    model = ordinary(rng)
    if rng.random() < 0.3:
        model = changed(model, col_upper=INF)
    return with_huge_bounds(model, _power(rng, 8, 15))


def growth_chain(rng: Generator) -> pdq.Model:
    """Each stage may be a large multiple of the one before."""
    stages, factor = int(rng.integers(3, 7)), rng.choice([10, 100, 1000])
    return pdq.Model(
        c=np.eye(stages)[-1] - rng.choice([0, 0.5]) * np.eye(stages)[0],
        A=(np.eye(stages) - factor * np.eye(stages, k=-1))[1:],
        row_upper=rng.choice([0, 1], stages - 1),
        col_upper=np.r_[1, np.full(stages - 1, INF)],
        maximize=True,
    )


def flux_balance(rng: Generator) -> pdq.Model:
    """A network in a steady state, whose growth needs traces of many things."""
    network = families.flows(rng)
    nodes, arcs = network.A.shape
    yields = np.where(
        network.A.toarray() < 0, -rng.choice([1, 1, 2, 0.5], arcs), network.A.toarray()
    )
    growth = np.round(10 ** rng.uniform(-6, 1.5, nodes), 6)
    return pdq.Model(
        c=np.r_[np.zeros(arcs + 2), 1],
        A=np.c_[yields, -np.eye(nodes)[:, 0], np.eye(nodes)[:, -1], growth],
        row_lower=0,
        row_upper=0,
        col_lower=np.r_[rng.choice([0, 0, -1000], arcs), 0, 0, 0],
        col_upper=np.r_[rng.choice([1000, 1000, 1000, 0], arcs), 10, 1000, 1000],
        maximize=True,
    )


def wide_coefficients(rng: Generator) -> pdq.Model:
    """Each entry has a size of its own, which no scaling can undo."""
    rows, columns = rng.integers(3, 9), rng.integers(4, 12)
    A = rng.integers(-9, 10, (rows, columns)) * (rng.random((rows, columns)) < 0.5)
    A = A * 10.0 ** rng.integers(-5, 6, A.shape)
    activity = A @ rng.integers(0, 10, columns)
    return pdq.Model(
        c=rng.integers(-9, 10, columns),
        A=A,
        row_lower=activity - rng.choice([1, INF], rows),
        row_upper=activity + 1,
        col_upper=rng.choice([100, INF], columns),
    )


def large_constant(rng: Generator) -> pdq.Model:
    return changed(ordinary(rng), offset=rng.choice([-1, 1]) * _power(rng, 6, 15))


def fixed_at_own_answer(rng: Generator) -> pdq.Model:
    """By their bounds, or by moving them to the right-hand side as Pyomo does."""
    model = ordinary(rng)
    x, is_fixed = pdq.solve(model).x, rng.random(len(model.c)) < rng.choice([0.3, 0.6, 0.9])
    if rng.random() < 0.5 or is_fixed.all():
        lower, upper = (np.where(is_fixed, x, each) for each in (model.col_lower, model.col_upper))
        return changed(model, col_lower=lower, col_upper=upper)
    moved, kept = model.A @ (x * is_fixed), np.flatnonzero(~is_fixed)
    return changed(
        model,
        c=model.c[kept],
        A=model.A[:, kept],
        row_lower=model.row_lower - moved,
        row_upper=model.row_upper - moved,
        col_lower=model.col_lower[kept],
        col_upper=model.col_upper[kept],
    )


def float32_marginals(rng: Generator) -> pdq.Model:
    sources, sinks = rng.integers(2, 7, 2)
    masses = np.concatenate([rng.dirichlet(np.ones(count)) for count in (sources, sinks)])
    masses = masses.astype(np.float32).astype(np.float64)
    A = families.transport_matrix(sources, sinks)
    return pdq.Model(c=rng.random(sources * sinks), A=A, row_lower=masses, row_upper=masses)


def rounded_dependent_rows(rng: Generator) -> pdq.Model:
    """Sums of equations, written in 7 to 12 digits."""
    model = (families.flows, families.inventory, families.regression)[rng.integers(3)](rng)
    shape, digits = (rng.integers(1, 4), model.A.shape[0]), rng.choice([7, 7, 9, 12])
    mix = rng.integers(0, 3, shape) / rng.choice([3, 7, 11], (shape[0], 1))
    rows, sides = _rounded(mix @ model.A, digits), _rounded(mix @ model.row_lower, digits)
    return with_rows(model, rows, sides, sides)


def barely_short(rng: Generator) -> pdq.Model:
    """As a Benders subproblem is, when the master's answer is a little off."""
    model = ordinary(rng)
    weights = rng.integers(1, 4, len(model.c)) * np.isfinite(model.col_lower)
    least = _optimum(changed(model, c=weights, maximize=False))
    return with_rows(model, weights[None], -INF, least - 3 * _power(rng, -10, -4))


Hazard = Callable[[Generator], pdq.Model]
# In these, rows may conflict, or cut the region, by no more than the error in their data.
INEXACT: tuple[Hazard, ...] = (
    noise_entries,
    tiny_right_hand_sides,
    fixed_at_own_answer,
    float32_marginals,
    rounded_dependent_rows,
    barely_short,
)
HAZARDS: tuple[Hazard, ...] = (
    big_m_rows,
    big_m_job_order,
    budget,
    money,
    timestamps,
    penalties,
    epoch_fit,
    leaky_markov_chain,
    tiny_costs,
    huge_bounds,
    growth_chain,
    flux_balance,
    wide_coefficients,
    large_constant,
    *INEXACT,
)


def unit_of(hazard: Hazard, model: pdq.Model) -> float:
    """What takes the place of 1 in the rule for rows and bounds."""
    if hazard is not tiny_right_hand_sides:
        return 1.0
    sizes = np.abs(np.r_[model.row_lower, model.row_upper, model.col_lower])
    largest = float(sizes[sizes < INF].max())
    return largest if largest < FAR_BELOW_ONE else 1.0


def _maybe_infeasible(
    model: pdq.Model, rng: Generator, chance: float = 0.4, share: float = 0.0
) -> pdq.Model:
    """A last row may ask for a little more than the optimum, and this share of it besides."""
    if rng.random() >= chance:
        return model
    least = _sense(model) * _optimum(model)
    most = np.floor(least - share * abs(least)) - rng.integers(1, 20)
    return with_rows(model, _sense(model) * model.c[None], -INF, most)


def _with_columns(
    model: pdq.Model, columns: Floats, price: object, lower: object, upper: object
) -> pdq.Model:
    """A positive `price` makes the objective worse."""
    c, low, high = (np.full(columns.shape[1], each, float) for each in (price, lower, upper))
    return changed(
        model,
        c=np.r_[model.c, _sense(model) * c],
        A=sparse.hstack([model.A, sparse.csc_array(columns)]),
        col_lower=np.r_[model.col_lower, low],
        col_upper=np.r_[model.col_upper, high],
    )


def _optimum(model: pdq.Model) -> float:
    objective = exact_answer(model).objective
    assert objective is not None
    return float(objective)


def _sense(model: pdq.Model) -> int:
    return -1 if model.maximize else 1


def _power(rng: Generator, least: int, most: int) -> float:
    return float(f"1e{rng.integers(least, most + 1)}")


def _rounded(values: Floats, digits: int) -> Floats:
    return np.reshape([float(f"{value:.{digits}g}") for value in values.flat], values.shape)
