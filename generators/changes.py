"""What people do to an LP once they have solved it. Each change takes the model and its optimum."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import pdq
from generators.disguises import changed

Floats = NDArray[np.float64]
Change = Callable[[pdq.Model, Floats, np.random.Generator], pdq.Model]

# A column is in use if it is this far from zero.
IN_USE = 1e-6
PENALTY = 1e6
BIG_BOUND = 1e8


def alternative(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    return _with_new_goal(_capped(model, x, 1e-2), x, rng)


def second_goal(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    return _with_new_goal(_capped(model, x, 1e-7), x, rng)


def barely_infeasible(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    return _capped(model, x, -1e-4)


def fixed(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    """The first eighth of the columns, and the longest hundredth."""
    is_fixed = np.arange(len(x)) < len(x) // 8
    by_length = np.argsort(-np.diff(model.A.tocsc().indptr), kind="stable")
    is_fixed[by_length[: len(x) // 100]] = True
    lower, upper = (np.where(is_fixed, x, each) for each in (model.col_lower, model.col_upper))
    return changed(model, col_lower=lower, col_upper=upper)


def softened(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    """Each side of each row may be missed, at a penalty."""
    identity = sp.eye_array(model.A.shape[0], format="csc")
    short, over = (identity[:, np.isfinite(side)] for side in (model.row_lower, model.row_upper))
    count = short.shape[1] + over.shape[1]
    penalty = PENALTY * (np.abs(model.c).max() or 1.0) * (-1 if model.maximize else 1)
    return changed(
        model,
        c=np.append(model.c, np.full(count, penalty)),
        A=sp.hstack([model.A, short, -over]),
        col_lower=np.append(model.col_lower, np.zeros(count)),
        col_upper=np.append(model.col_upper, np.full(count, np.inf)),
    )


def other_units(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    rows, columns = (10.0 ** rng.integers(-3, 4, size) for size in model.A.shape)
    return changed(
        model,
        c=model.c * columns,
        A=sp.diags_array(rows) @ model.A @ sp.diags_array(columns),
        row_lower=model.row_lower * rows,
        row_upper=model.row_upper * rows,
        col_lower=model.col_lower / columns,
        col_upper=model.col_upper / columns,
    )


def totals(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    """One more row for every twenty equations, which is the sum of three neighbouring ones."""
    equations = np.flatnonzero(model.row_lower == model.row_upper)
    count = -(-len(equations) // 20) if len(equations) >= 3 else 0
    firsts = rng.choice(max(len(equations) - 2, 1), count, replace=False)
    members = equations[(firsts[:, np.newaxis] + np.arange(3)).ravel()]
    sums = sp.csr_array(
        (np.ones(3 * count), members, 3 * np.arange(count + 1)), shape=(count, model.A.shape[0])
    )
    sides = model.row_lower[members].reshape(count, 3).sum(axis=1)
    return _with_rows(model, sums @ model.A, sides, sides)


def big_bounds(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    big = max(BIG_BOUND, 100 * np.abs(x).max())
    return changed(
        model,
        col_lower=np.where(np.isinf(model.col_lower), -big, model.col_lower),
        col_upper=np.where(np.isinf(model.col_upper), big, model.col_upper),
    )


CHANGES: dict[str, Change] = {
    change.__name__.replace("_", "-"): change
    for change in (
        alternative,
        second_goal,
        barely_infeasible,
        fixed,
        softened,
        other_units,
        totals,
        big_bounds,
    )
}
# These leave the optimal objective as it was. Softening may only improve it.
KEEP_THE_OPTIMUM = ("fixed", "other-units", "totals", "big-bounds")


def _capped(model: pdq.Model, x: Floats, share: float) -> pdq.Model:
    """Its cost may be worse than at x by this share, or by this much if the cost is below 1."""
    costs = -model.c if model.maximize else model.c
    least = float(costs @ x)
    cap = least + share * max(abs(least), 1.0)
    return _with_rows(model, sp.csr_array(costs[np.newaxis]), np.array([-np.inf]), np.array([cap]))


def _with_new_goal(model: pdq.Model, x: Floats, rng: np.random.Generator) -> pdq.Model:
    in_use, c = np.flatnonzero(np.abs(x) > IN_USE), np.zeros(len(x))
    c[rng.choice(in_use, -(-len(in_use) // 5), replace=False)] = 1.0
    return changed(model, c=c, offset=0.0, maximize=False)


def _with_rows(model: pdq.Model, rows: sp.sparray, lower: Floats, upper: Floats) -> pdq.Model:
    return changed(
        model,
        A=sp.vstack([model.A, rows]),
        row_lower=np.append(model.row_lower, lower),
        row_upper=np.append(model.row_upper, upper),
    )
