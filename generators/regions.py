"""A model whose factor is far larger than itself: regions with random trade, and shared limits."""

import numpy as np
from scipy import sparse

import pdq

ROUTES_PER_MARKET = 6
SHARED_LIMITS = 20


def regions_model(regions: int, markets: int, seed: int = 0) -> pdq.Model:
    """Routes lose some of their goods. Over half of each region's rows fill a dense triangle."""
    rng, routes = np.random.default_rng(seed), regions * markets * ROUTES_PER_MARKET
    first = np.repeat(np.arange(regions) * markets, markets * ROUTES_PER_MARKET)
    source = rng.integers(markets, size=routes)
    sink = (source + rng.integers(1, markets, size=routes)) % markets
    places = np.concatenate((first + source, first + sink)), np.tile(np.arange(routes), 2)
    entries = np.concatenate((-np.ones(routes), rng.uniform(0.8, 1, routes)))
    balances = sparse.csc_array((entries, places), (regions * markets, routes))
    limits = sparse.random_array((SHARED_LIMITS, routes), density=1e-3, random_state=rng)
    A = sparse.csc_array(sparse.vstack([balances, limits]))
    upper = np.asarray(A @ rng.uniform(0, 2, routes))
    upper[-SHARED_LIMITS:] *= 0.4
    return pdq.Model(
        c=rng.uniform(1, 10, routes),
        A=A,
        row_lower=np.append(upper[:-SHARED_LIMITS], np.full(SHARED_LIMITS, -np.inf)),
        row_upper=upper,
        col_upper=3,
    )
