"""A multi-period energy model of any length: zones in a ring, with plants, storage and lines."""

import numpy as np
from scipy import sparse

import pdq

ZONES = 10
PLANTS_PER_ZONE = 6
# Each plant's output; each zone's charge, discharge, stored energy, export and unserved demand.
COLUMNS_PER_PERIOD = ZONES * (PLANTS_PER_ZONE + 5)
EFFICIENCY = 0.92


def energy_model(periods: int, seed: int = 0) -> pdq.Model:
    rng, plants = np.random.default_rng(seed), ZONES * PLANTS_PER_ZONE
    capacity, price = rng.uniform(50, 200, plants), rng.uniform(10, 120, plants)
    one, zones, output = np.eye(ZONES), np.ones(ZONES), np.eye(plants, COLUMNS_PER_PERIOD)
    local, none = np.repeat(one, PLANTS_PER_ZONE, axis=1), 0 * one
    # The rows balance each zone, carry its storage on, and limit each plant's ramp.
    balance = np.hstack((local, -one, one, none, np.roll(one, 1, axis=0) - one, one))
    storing = np.hstack((0 * local, -EFFICIENCY * one, one / EFFICIENCY, none, none, none))
    stored = np.hstack((0 * local, none, none, one, none, none))
    now = sparse.csc_array(np.vstack((balance, storing + stored, output)))
    before = sparse.csc_array(np.vstack((0 * balance, stored, output)))
    A = sparse.kron(sparse.eye_array(periods), now, "csc") - sparse.kron(
        sparse.eye_array(periods, k=-1), before, "csc"
    )
    day = 0.55 + 0.25 * np.sin(2 * np.pi * np.arange(periods)[:, None] / 24 + rng.random(ZONES))
    demand = (local @ capacity) * (day + rng.normal(0, 0.04, (periods, ZONES)))
    level, ramp = np.zeros((periods, ZONES)), np.tile(0.3 * capacity, (periods, 1))
    ramp[0] = capacity
    upper = np.concatenate((capacity, np.outer([60, 60, 300, 80, np.inf], zones).ravel()))
    lower = np.concatenate((0 * capacity, np.outer([0, 0, 0, -80, 0], zones).ravel()))
    cost = np.concatenate((price, np.outer([0.1, 0.1, 0, 0, 3000], zones).ravel()))
    return pdq.Model(
        c=np.tile(cost, periods),
        A=A,
        row_lower=np.hstack((demand, level, -ramp)).ravel(),
        row_upper=np.hstack((demand, level, ramp)).ravel(),
        col_lower=np.tile(lower, periods),
        col_upper=np.tile(upper, periods),
    )
