"""Small models of the kinds that people write, with ordinary numbers. Each has an optimum."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

import pdq
from pdq._core.arrays import Floats

INF = np.inf


def transport_matrix(sources: int, sinks: int) -> Floats:
    return np.vstack(
        [np.kron(np.eye(sources), np.ones(sinks)), np.kron(np.ones(sources), np.eye(sinks))]
    )


def transport(rng: Generator) -> pdq.Model:
    sources, sinks = rng.integers(2, 6, 2)
    flows = rng.integers(1, 40, (sources, sinks))
    supply, demand = flows.sum(1), flows.sum(0)
    is_balanced = rng.random() < 0.4
    return pdq.Model(
        c=rng.integers(1, 50, flows.size),
        A=transport_matrix(sources, sinks),
        row_lower=np.r_[supply if is_balanced else np.full(sources, -INF), demand],
        row_upper=np.r_[supply, demand]
        if is_balanced
        else np.r_[supply + rng.integers(0, 20, sources), np.full(sinks, INF)],
    )


def blending(rng: Generator) -> pdq.Model:
    """The cheapest batch whose contents lie within limits."""
    nutrients, foods = rng.integers(2, 8), rng.integers(4, 14)
    contents = np.round(rng.uniform(0, 1, (nutrients, foods)), 2)
    contents *= rng.random(contents.shape) < 0.8
    recipe = rng.integers(1, 30, foods)
    return pdq.Model(
        c=np.round(rng.uniform(1, 20, foods), 2),
        A=np.vstack([contents, np.ones(foods)]),
        row_lower=np.r_[np.floor(0.9 * contents @ recipe), recipe.sum()],
        row_upper=np.r_[
            np.ceil(contents @ recipe) + rng.choice([1, 5, INF], nutrients), recipe.sum()
        ],
        col_upper=recipe + rng.choice([5, 50, INF], foods),
    )


def scheduling(rng: Generator) -> pdq.Model:
    """Weighted starting times of jobs with release dates, some of which wait for others."""
    jobs = rng.integers(3, 10)
    pairs = [(i, j) for j in range(1, jobs) for i in range(j) if i == j - 1 or rng.random() < 0.2]
    A = np.zeros((len(pairs), jobs))
    for row, (before, after) in zip(A, pairs, strict=True):
        row[before], row[after] = -1, 1
    durations = rng.integers(1, 600, jobs) / rng.choice([1, 1, 100])
    return pdq.Model(
        c=rng.integers(1, 9, jobs),
        A=A,
        row_lower=[durations[before] for before, _ in pairs],
        col_lower=rng.integers(0, 20, jobs),
    )


def inventory(rng: Generator) -> pdq.Model:
    """Production and then stock, in each period. Some of the stock may spoil."""
    periods = int(rng.integers(3, 11))
    demand, kept = rng.integers(5, 100, periods), rng.choice([1, 1, 0.98, 0.9])
    return pdq.Model(
        c=np.r_[rng.integers(5, 30, periods), np.full(periods, rng.choice([0.1, 0.5, 2]))],
        A=np.hstack([np.eye(periods), kept * np.eye(periods, k=-1) - np.eye(periods)]),
        row_lower=demand,
        row_upper=demand,
        col_upper=np.r_[demand + rng.integers(1, 60, periods), np.full(periods, INF)],
    )


def l1_fit(features: Floats, observed: Floats) -> pdq.Model:
    count, identity = features.shape[1], np.eye(len(observed))
    return pdq.Model(
        c=np.r_[np.zeros(count), np.ones(2 * len(observed))],
        A=np.hstack([features, identity, -identity]),
        row_lower=observed,
        row_upper=observed,
        col_lower=np.r_[np.full(count, -INF), np.zeros(2 * len(observed))],
    )


def regression(rng: Generator) -> pdq.Model:
    points = rng.integers(6, 13)
    features = np.c_[np.round(rng.normal(0, 5, (points, rng.integers(1, 4))), 1), np.ones(points)]
    return l1_fit(features, np.round(features.sum(1) + rng.normal(0, 3, points), 2))


def flows(rng: Generator) -> pdq.Model:
    """A least-cost flow with capacities, on a ring with chords."""
    nodes = int(rng.integers(4, 11))
    tails = np.r_[np.arange(nodes), rng.integers(0, nodes, rng.integers(2, 2 * nodes))]
    heads = (tails + np.r_[np.ones(nodes, int), rng.integers(1, nodes, len(tails) - nodes)]) % nodes
    A = np.eye(nodes)[:, tails] - np.eye(nodes)[:, heads]
    flow = rng.integers(0, 20, len(tails))
    return pdq.Model(
        c=rng.integers(1, 30, len(tails)),
        A=A,
        row_lower=A @ flow,
        row_upper=A @ flow,
        col_upper=flow + rng.choice([1, 10, INF], len(tails)),
    )


def production(rng: Generator) -> pdq.Model:
    """The most profit from activities that use and make goods, under limits of all three senses."""
    rows, columns = rng.integers(2, 10), rng.integers(3, 14)
    A = rng.integers(-9, 10, (rows, columns)) * (rng.random((rows, columns)) < 0.6)
    activity, sense = A @ rng.integers(0, 10, columns), rng.choice(3, rows, p=[0.5, 0.3, 0.2])
    room = rng.integers(0, 10, rows) * (sense < 2)
    return pdq.Model(
        c=rng.integers(-50, 51, columns),
        A=A,
        row_lower=np.where(sense == 0, -INF, activity - room),
        row_upper=np.where(sense == 1, INF, activity + room),
        col_upper=rng.choice([50, 100]),
        maximize=True,
    )


FAMILIES: tuple[Callable[[Generator], pdq.Model], ...] = (
    transport,
    blending,
    scheduling,
    inventory,
    regression,
    flows,
    production,
)


def ordinary(rng: Generator) -> pdq.Model:
    return FAMILIES[rng.integers(len(FAMILIES))](rng)
