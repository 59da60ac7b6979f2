"""`python -m benchmarks.conditioning` checks the paper's Results 1 to 5 on small dense matrices."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from numpy.linalg import cond, norm
from scipy.sparse import csc_array

from benchmarks.plots import panels
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._ldl import set_up
from pdq._ldl.analysis import analysis_of
from pdq._ldl.symbolic._graph import graph_of
from pdq._runtime import Runtime

ROWS, COLUMNS = 12, 20
ORDERINGS = 50
EPSILON = float(np.finfo(float).eps)
# Values of δ, and of γδ in Results 4 and 5.
LEVELS = [10.0**-digits for digits in range(1, 8)]


class Claim(NamedTuple):
    """`compare` gives the measured and the predicted value at one level of regularization."""

    result: int
    quantity: str
    is_bound: bool
    compare: Callable[[float], tuple[float, float]]


def ill_conditioned() -> Floats:
    """‖A‖ = 1, and the singular values fall to 1e-12."""
    rng = np.random.default_rng(0)
    left, _, right = np.linalg.svd(rng.normal(size=(ROWS, COLUMNS)), full_matrices=False)
    return np.asarray(left * np.logspace(0, -12, ROWS) @ right)


def quasi_definite(H: Floats, A: Floats, G: Floats) -> Floats:
    return np.asarray(np.block([[np.diag(H), A.T], [A, -np.diag(G)]]))


def amplification(K: Floats) -> float:
    """The worst relative error of pdq's LDLᵀ over random orderings, unrefined, in units of ε."""
    rng, upper = np.random.default_rng(1), Csc.from_scipy(csc_array(np.triu(K)))
    worst = 0.0
    for _ in range(ORDERINGS):
        order = rng.permutation(len(K)).astype(np.int32)
        analysis = analysis_of(graph_of(upper), "random", order)
        ldl = set_up("supernodal", upper, np.sign(np.diag(K)), analysis, Runtime())
        ldl.factor(upper.value)
        exact = rng.normal(size=len(K))
        computed = K @ exact
        ldl.solve(computed)
        worst = max(worst, float(norm(computed - exact) / norm(exact)))
    return worst / EPSILON


def augmented(A: Floats, delta: float) -> Floats:
    return quasi_definite(np.full(COLUMNS, delta), A, np.full(ROWS, delta))


def barrier_diagonal(gamma: float) -> Floats:
    """H near the end of a barrier run: γ² on half the columns and huge on the others."""
    return np.resize([gamma**2, 1e8], COLUMNS)


def normal_condition(delta: float) -> tuple[float, float]:
    A = ill_conditioned()
    return float(cond(A.T @ A + delta**2 * np.eye(COLUMNS))), delta**-2


def augmented_condition(delta: float) -> tuple[float, float]:
    return float(cond(augmented(ill_conditioned(), delta))), 1 / delta


def general_error(level: float) -> tuple[float, float]:
    A = ill_conditioned()
    H, G = np.geomspace(level, 1, COLUMNS), np.geomspace(level, 1, ROWS)
    K = quasi_definite(H, A, G)
    omega = max(norm(A.T / G @ A, 2), norm(A / H @ A.T, 2)) / norm(K, 2)
    return amplification(K), float((1 + omega) * cond(K))


def augmented_error(delta: float) -> tuple[float, float]:
    return amplification(augmented(ill_conditioned(), delta)), delta**-2


def first_scaling_error(product: float) -> tuple[float, float]:
    H = barrier_diagonal(product**0.5)
    D1 = np.maximum(H, 1) ** -0.5
    K1 = quasi_definite(D1 * H * D1, ill_conditioned() * D1, np.full(ROWS, product))
    return amplification(K1), float(cond(K1)) / product


def second_scaling(product: float) -> Floats:
    return augmented(ill_conditioned() / np.sqrt(barrier_diagonal(product**0.5)), product**0.5)


CLAIMS = [
    Claim(1, "Cond(N)", False, normal_condition),
    Claim(1, "Cond(K)", False, augmented_condition),
    Claim(2, "error / ε, any K", True, general_error),
    Claim(3, "error / ε, K of (7)", True, augmented_error),
    Claim(4, "error / ε, K₁", True, first_scaling_error),
    Claim(5, "Cond(K₂)", False, lambda level: (float(cond(second_scaling(level))), 1 / level)),
    Claim(
        5, "error / ε, K₂", True, lambda level: (amplification(second_scaling(level)), level**-2)
    ),
]


@click.command()
@click.option("--plot", type=click.Path(path_type=Path), default="results.png", show_default=True)
def main(plot: Path) -> None:
    """Print the range of measured over predicted values for each claim, and plot both."""
    with panels(plot, 5, width=2.9) as axes:
        for claim in CLAIMS:
            measured, predicted = np.transpose([claim.compare(level) for level in LEVELS])
            ratios = measured / predicted
            click.echo(
                f"Result {claim.result}, {claim.quantity}: measured / predicted is "
                f"{ratios.min():.1e} to {ratios.max():.1e}"
            )
            panel = axes[claim.result - 1]
            (points,) = panel.loglog(LEVELS, measured, "o", label=claim.quantity)
            panel.loglog(LEVELS, predicted, color=points.get_color())
            level = {2: "least diagonal entry", 4: "γδ", 5: "γδ"}.get(claim.result, "δ")
            panel.set(title=f"Result {claim.result}", xlabel=level, ylim=(1, 1e17))
            panel.legend()


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.conditioning")
