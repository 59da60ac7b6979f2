"""The solvers under comparison. To add one, write its function and list it in `SOLVERS`.

Each function reads a model and returns the call that solves it, so that the two are timed apart.
It imports its own library, so that no solver's process carries another's memory.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.comparison.sources import Source, model_of


@dataclass(frozen=True)
class Limits:
    seconds: float
    threads: int | None = None


@dataclass(frozen=True)
class Answer:
    """`status` uses pdq's words for optimal, infeasible and unbounded."""

    status: str
    objective: float
    iterations: int
    times: dict[str, float] = field(default_factory=dict)
    factor_flops: float = 0.0
    factor_nonzeros: int = 0


Solve = Callable[[], Answer]


def load_pdq(source: Source, limits: Limits, **settings: Any) -> Solve:
    from pdq import solve

    model = model_of(source)

    def run() -> Answer:
        result = solve(model, time_limit=limits.seconds, threads=limits.threads, **settings)
        lacks_basis = settings.get("crossover") and result.basis is None
        return Answer(
            "no basis" if lacks_basis and result.status == "optimal" else str(result.status),
            float(result.objective),
            result.iterations,
            result.times,
            result.factor_flops,
            result.factor_nonzeros,
        )

    return run


def load_highs(source: Source, limits: Limits, *, method: str, crossover: bool = False) -> Solve:
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options: dict[str, bool | float | str] = {
        "output_flag": False,
        "solver": method,
        "run_crossover": "on" if crossover else "off",
        "solve_relaxation": True,
        "time_limit": float(limits.seconds),
        "threads": limits.threads or 0,
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses {name}={value!r}")
    is_file = isinstance(source, Path)
    loaded = highs.readModel(str(source)) if is_file else _pass_to_highs(highs, source)
    if loaded == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {source.name}")

    def run() -> Answer:
        highs.run()
        info = highs.getInfo()
        status = highs.modelStatusToString(highs.getModelStatus()).lower()
        iterations = max(info.ipm_iteration_count, info.simplex_iteration_count, 0)
        return Answer(status, info.objective_function_value, iterations)

    return run


def _pass_to_highs(highs: Any, source: Source) -> Any:
    """HiGHS reads no SMPS, so it is given the equivalent that pdq builds."""
    model = model_of(source)
    A, by_columns, sense = model.A, 1, -1 if model.maximize else 1
    bounds = model.col_lower, model.col_upper, model.row_lower, model.row_upper
    sizes, continuous = (A.shape[1], A.shape[0], A.nnz), np.zeros(A.shape[1], np.int32)
    entries = A.indptr, A.indices, A.data
    return highs.passModel(
        *sizes, by_columns, sense, model.offset, model.c, *bounds, *entries, continuous
    )


def load_piqp(source: Source, limits: Limits) -> Solve:
    """PIQP has no time limit of its own."""
    import piqp

    model, sense, P, A = _read_for_quadratic_solver(source)
    lower, upper = model.row_lower, model.row_upper
    equal, other = lower == upper, (lower < upper) & (np.isfinite(lower) | np.isfinite(upper))
    data = [P, sense * model.c, A[equal].tocsc(), lower[equal], A[other].tocsc()]
    data += [lower[other], upper[other], model.col_lower, model.col_upper]

    def run() -> Answer:
        solver: Any = piqp.SparseSolver()
        solver.setup(*data)
        status, info = solver.solve().name, solver.result.info
        objective = sense * info.primal_obj + model.offset
        return Answer(_STATUS_WORDS.get(status, status), objective, info.iter)

    return run


def load_clarabel(source: Source, limits: Limits) -> Solve:
    import clarabel
    from scipy import sparse

    model, sense, P, A = _read_for_quadratic_solver(source)
    A = sparse.vstack([A, sparse.eye(len(model.c))], "csr")
    lower = np.concatenate((model.row_lower, model.col_lower))
    upper = np.concatenate((model.row_upper, model.col_upper))
    equal = lower == upper
    below, above = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    matrix = sparse.vstack([A[equal], -A[below], A[above]], "csc")
    b = np.concatenate((upper[equal], -lower[below], upper[above]))
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(b) - equal.sum())]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, limits.seconds
    settings.max_threads = limits.threads or 0

    def run() -> Answer:
        found = clarabel.DefaultSolver(P, sense * model.c, matrix, b, cones, settings).solve()
        status = _STATUS_WORDS.get(str(found.status), str(found.status))
        return Answer(status, sense * found.obj_val + model.offset, found.iterations)

    return run


def _read_for_quadratic_solver(source: Source) -> tuple[Any, int, Any, Any]:
    """The model, the sign that makes it a minimization, Q's upper triangle, and A by rows."""
    from scipy.sparse import csc_matrix, csr_matrix, triu

    model = model_of(source)
    sense, size = -1 if model.maximize else 1, len(model.c)
    P = csc_matrix((size, size) if model.Q is None else triu(sense * model.Q))
    return model, sense, P, csr_matrix(model.A)


_STATUS_WORDS = {
    "PIQP_SOLVED": "optimal",
    "PIQP_PRIMAL_INFEASIBLE": "infeasible",
    "PIQP_DUAL_INFEASIBLE": "unbounded",
    "Solved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
}
SOLVERS: dict[str, Callable[[Source, Limits], Solve]] = {
    "pdq": load_pdq,
    "pdq-qdldl": partial(load_pdq, factorization="qdldl"),
    "pdq-crossover": partial(load_pdq, crossover=True),
    "highs-ipx": partial(load_highs, method="ipx"),
    "highs-hipo": partial(load_highs, method="hipo"),
    "highs-ipx-crossover": partial(load_highs, method="ipx", crossover=True),
    "highs-simplex": partial(load_highs, method="simplex"),
    "piqp": load_piqp,
    "clarabel": load_clarabel,
}
