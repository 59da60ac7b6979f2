"""QPs as people write them in CVXPY. Each function builds a new problem, the same every time."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse


def factor_portfolio(assets: int = 10_000, factors: int = 100) -> Any:
    """Long only, with a risk that is a few common factors and each asset's own."""
    rng, weights, exposures = np.random.default_rng(0), cp.Variable(assets), cp.Variable(factors)
    loadings = rng.normal(size=(assets, factors)) * (rng.random((assets, factors)) < 0.5)
    own_risk = rng.uniform(0, np.sqrt(factors), assets)
    risk = cp.sum_squares(exposures) + own_risk @ cp.square(weights)
    rows = [exposures == sparse.csr_array(loadings.T) @ weights, cp.sum(weights) == 1, weights >= 0]
    return cp.Problem(cp.Maximize(rng.normal(size=assets) @ weights - risk), rows)


def dense_portfolio(assets: int = 3000) -> Any:
    """The same with a full covariance, from twice as many samples as assets."""
    rng, weights = np.random.default_rng(0), cp.Variable(assets, nonneg=True)
    returns = rng.normal(5e-4, 0.01, (2 * assets, assets)) + rng.normal(0, 0.01, (2 * assets, 1))
    risk = cp.quad_form(weights, cp.psd_wrap(np.cov(returns.T)))
    return cp.Problem(cp.Maximize(returns.mean(0) @ weights - 50 * risk), [cp.sum(weights) == 1])


def lasso(samples: int = 10_000, features: int = 1000) -> Any:
    """A twentieth of the data are nonzero, and a fifth of the true coefficients."""
    rng, coefficients = np.random.default_rng(0), cp.Variable(features)
    shape = samples, features
    data = sparse.csr_array(rng.normal(size=shape) * (rng.random(shape) < 0.05))
    true = rng.normal(size=features) * (rng.random(features) < 0.2)
    observed = data @ true + rng.normal(size=samples)
    penalty = np.abs(data.T @ observed).max() / 5 * cp.norm1(coefficients)
    return cp.Problem(cp.Minimize(cp.sum_squares(data @ coefficients - observed) + penalty))


def control(steps: int = 2000, states: int = 20, inputs: int = 8) -> Any:
    """A stable linear system follows a reference that its limited inputs cannot always reach."""
    rng = np.random.default_rng(0)
    x, u = cp.Variable((states, steps + 1)), cp.Variable((inputs, steps))
    A = np.eye(states) + 0.1 * rng.normal(size=(states, states))
    A *= 0.99 / np.abs(np.linalg.eigvals(A)).max()
    B = rng.normal(size=(states, inputs))
    reference = 3 * np.sin(np.outer(rng.uniform(0.01, 0.1, states), np.arange(steps + 1)))
    rows = [x[:, 1:] == A @ x[:, :-1] + B @ u, x[:, 0] == 0, u >= -0.2, u <= 0.2, x >= -4, x <= 4]
    return cp.Problem(cp.Minimize(cp.sum_squares(x - reference) + 0.1 * cp.sum_squares(u)), rows)


def backtest(
    seed: int = 0, steps: int = 12, assets: int = 800, factors: int = 12, fund: float = 3e9
) -> Iterator[Any]:
    """A fund in dollars, with limits on leverage and turnover. Solve each step before the next.

    Each starts from the last one's holdings, whose zeros are left at fractions of a cent. Odd seeds
    also limit each position, and from seed 2 on, every second pair pays for its trades.
    """
    rng, held = np.random.default_rng(seed), np.full(assets, fund / assets)
    loadings = rng.normal(0, 0.01 / np.sqrt(factors), (assets, factors))
    loadings[:, 0] += 0.008
    own_risk = rng.uniform(0.01, 0.025, assets)
    for _ in range(steps):
        holdings = cp.Variable(assets)
        traded = cp.norm1(holdings - held)
        risk = cp.sum_squares(loadings.T @ holdings) + own_risk**2 @ cp.square(holdings)
        gain = rng.normal(0, 1e-3, assets) @ holdings - 5 / fund * risk
        rows = [cp.sum(holdings) == fund, cp.norm1(holdings) <= 1.6 * fund, traded <= 0.2 * fund]
        if seed % 2:
            rows += [holdings >= -0.01 * fund, holdings <= 0.02 * fund]
        yield cp.Problem(cp.Maximize(gain - 5e-4 * traded if seed & 2 else gain), rows)
        held = holdings.value
