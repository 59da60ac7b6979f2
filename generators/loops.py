"""Loops that change a model a little and solve it again, written once for any solver."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import sparse

import pdq
from generators.disguises import changed
from pdq._core.arrays import Floats

# Flux ranges are taken while growth is at least this share of its optimum.
LEAST_GROWTH = 0.9
# A column or a cut is added only if it gains this much.
LEAST_GAIN = 1e-6


class Session(Protocol):
    """One model, kept between solves."""

    def set_cost(self, column: int, cost: float) -> None: ...

    def set_bounds(self, column: int, lower: float, upper: float) -> None: ...

    def set_row_uppers(self, upper: Floats) -> None:
        """Of the first rows."""

    def add_column(self, entries: Floats, cost: float) -> None: ...

    def add_row(self, entries: Floats, lower: float) -> None: ...

    def solve(self) -> float:
        """The optimum, or NaN if the model is infeasible."""

    def x(self) -> Floats: ...

    def row_duals(self) -> Floats: ...


Opener = Callable[[pdq.Model], Session]


def flux_ranges(model: pdq.Model, count: int, open_session: Opener) -> None:
    """As COBRApy does: the least of each flux, and then the most."""
    session, (growth,) = open_session(model), np.flatnonzero(model.c).tolist()
    session.set_bounds(growth, LEAST_GROWTH * session.solve(), model.col_upper[growth])
    session.set_cost(growth, 0.0)
    for sign in (-1.0, 1.0):
        for j in _spread(model, count):
            session.set_cost(j, sign)
            session.solve()
            session.set_cost(j, 0.0)


def knockouts(model: pdq.Model, count: int, open_session: Opener) -> None:
    session = open_session(model)
    session.solve()
    for j in _spread(model, count):
        session.set_bounds(j, 0.0, 0.0)
        session.solve()
        session.set_bounds(j, model.col_lower[j], model.col_upper[j])


def cutting_stock(orders: int, seed: int, open_session: Opener) -> None:
    """Gilmore and Gomory's column generation."""
    rng, roll = np.random.default_rng(seed), 1000
    widths = rng.choice(np.arange(40, 500), orders, replace=False)
    demands = rng.integers(5, 100, orders)
    session = open_session(
        pdq.Model(c=np.ones(orders), A=np.diag(roll // widths), row_lower=demands)
    )
    while True:
        session.solve()
        prices = session.row_duals()
        if prices @ (pattern := _dearest_pattern(widths, prices, roll)) <= 1 + LEAST_GAIN:
            return
        session.add_column(pattern, 1.0)


def benders(sites: int, seed: int, open_session: Opener) -> None:
    """Capacities are bought before demand is known. Each scenario then gives a cut of its own."""
    rng, customers, scenarios = np.random.default_rng(seed), 2 * sites, 10
    transport = _transport(sites, customers, rng)
    demands = rng.uniform(5, 35, customers) * rng.uniform(0.5, 1.5, (scenarios, customers))
    costs = np.concatenate((rng.uniform(5, 15, sites), np.full(scenarios, 1 / scenarios)))
    master = open_session(pdq.Model(c=costs))
    recourses = [
        open_session(
            changed(transport, row_lower=np.concatenate((np.full(sites, -np.inf), demand)))
        )
        for demand in demands
    ]
    has_cut = True
    while has_cut:
        master.solve()
        (capacity, estimates), has_cut = np.split(master.x(), [sites]), False
        for k, recourse in enumerate(recourses):
            recourse.set_row_uppers(capacity)
            if (cost := recourse.solve()) > estimates[k] + LEAST_GAIN * cost:
                slopes, has_cut = recourse.row_duals()[:sites], True
                cut = np.concatenate((-slopes, np.arange(scenarios) == k))
                master.add_row(cut, float(cost - slopes @ capacity))


def _spread(model: pdq.Model, count: int) -> list[int]:
    """At most `count` columns, evenly spaced."""
    return list(range(0, len(model.c), -(-len(model.c) // count)))


def _transport(sites: int, customers: int, rng: np.random.Generator) -> pdq.Model:
    """The sites' rows come first. Demand that is not met is paid for."""
    places = rng.random((sites, 1, 2)) - rng.random((customers, 2))
    supply = sparse.kron(sparse.eye_array(sites, sites + 1), np.ones((1, customers)))
    demand = sparse.kron(np.ones((1, sites + 1)), sparse.eye_array(customers))
    return pdq.Model(
        c=np.append(40 * np.linalg.norm(places, axis=2), np.full(customers, 60)),
        A=sparse.vstack((supply, demand)),
    )


def _dearest_pattern(widths: np.ndarray, prices: Floats, roll: int) -> Floats:
    worth, last = np.zeros(roll + 1), np.full(roll + 1, -1)
    for room in range(int(widths.min()), roll + 1):
        gains = np.where(widths <= room, prices + worth[(room - widths).clip(0)], 0)
        if gains.max() > 0:
            worth[room], last[room] = gains.max(), gains.argmax()
    pattern, room = np.zeros(len(widths)), roll
    while last[room] >= 0:
        pattern[last[room]] += 1
        room -= widths[last[room]]
    return pattern
