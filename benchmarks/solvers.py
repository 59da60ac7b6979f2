"""The solvers under comparison. To add one, write its function and list it in `SOLVERS`.

Each function reads a model and returns the call that solves it, so that the two are timed apart.
It imports its own library, so that no solver's process carries another's memory.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any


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


Solve = Callable[[], Answer]


def load_pdq(path: Path, limits: Limits, **settings: Any) -> Solve:
    from pdq import read, solve

    model = read(path)

    def run() -> Answer:
        result = solve(model, time_limit=limits.seconds, threads=limits.threads, **settings)
        return Answer(str(result.status), float(result.objective), result.iterations)

    return run


def load_highs(path: Path, limits: Limits, *, method: str, crossover: bool = False) -> Solve:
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
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {path}")

    def run() -> Answer:
        highs.run()
        info = highs.getInfo()
        status = highs.modelStatusToString(highs.getModelStatus()).lower()
        iterations = max(info.ipm_iteration_count, info.simplex_iteration_count, 0)
        return Answer(status, info.objective_function_value, iterations)

    return run


SOLVERS: dict[str, Callable[[Path, Limits], Solve]] = {
    "pdq": load_pdq,
    "pdq-qdldl": partial(load_pdq, factorization="qdldl"),
    "highs-ipx": partial(load_highs, method="ipx"),
    "highs-ipx-crossover": partial(load_highs, method="ipx", crossover=True),
    "highs-simplex": partial(load_highs, method="simplex"),
}
