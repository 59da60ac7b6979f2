"""The solver's settings. This module imports no numerical library, so the CLI starts quickly."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from difflib import get_close_matches
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from pdq._errors import InputError

if TYPE_CHECKING:
    from pdq._result import Iteration

FACTORIZATIONS = ("auto", "qdldl", "supernodal", "pivoted")
REGULARIZATIONS = ("proximal", "fixed")
_CHOICES = {"factorization": FACTORIZATIONS, "regularization": REGULARIZATIONS}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `pdq.solve`.

    Attributes:
        tolerance: The relative gap allowed at an optimum. Residuals may be ten times this.
        max_iterations: The most barrier iterations.
        time_limit: Seconds of wall time; None for no limit.
        threads: The most threads to use; None for every available core.
        presolve: Whether the model may be simplified first.
        crossover: Whether to go on from the interior optimum to a vertex and its basis, or for a
            QP to the exact active set.
        regularization: "proximal" solves the LP itself. "fixed" solves the paper's problem (9),
            whose γ and δ terms change the answer.
        gamma, delta: γ and δ on the scaled model. For "fixed", None means 1e-4. For "proximal"
            they are the least values to use, and None leaves them to the solver.
        ndense: Columns with this many nonzeros or more stay in the KKT matrix. None chooses by
            predicted cost.
        dense_columns: The indices or names of the columns that stay, in place of `ndense`.
        factorization: "auto", "qdldl", "supernodal" or "pivoted".
        scheduler: A Dask `Client`, a cluster or a scheduler's address. Its workers share the
            factorization; `threads` is then for this process alone.
        verbose: Print the iteration log on standard error.
        callback: Called with each `Iteration`. A true return value stops the solve.
    """

    tolerance: float = 1e-8
    max_iterations: int = 500
    time_limit: float | None = None
    threads: int | None = None
    presolve: bool = True
    crossover: bool = False
    regularization: str = "proximal"
    gamma: float | None = None
    delta: float | None = None
    ndense: int | None = None
    dense_columns: Sequence[int | str] | None = None
    factorization: str = "auto"
    scheduler: Any = None
    verbose: bool = False
    callback: "Callable[[Iteration], object] | None" = None

    def __post_init__(self) -> None:
        self._require("tolerance", _is_real(self.tolerance, 0, 1), "a number between 0 and 1")
        self._require("max_iterations", _is_count(self.max_iterations, 0), "an integer, 0 or more")
        is_time = self.time_limit in (None, 0, math.inf) or _is_real(self.time_limit, 0, math.inf)
        self._require("time_limit", is_time, "a number of seconds, 0 or more")
        for name in ("threads", "ndense"):
            value = getattr(self, name)
            self._require(name, value is None or _is_count(value, 1), "an integer, 1 or more")
        for name in ("gamma", "delta"):
            value = getattr(self, name)
            holds = value is None or (_is_real(value, -1, 1e20) and value >= 0)
            self._require(name, holds, "a number, 0 or more and below 1e20")
        for name, choices in _CHOICES.items():
            self._require(name, getattr(self, name) in choices, f"one of {', '.join(choices)}")
        for name in ("presolve", "crossover", "verbose"):
            self._require(name, getattr(self, name) in (True, False), "True or False")
        if self.crossover and self.regularization == "fixed":
            raise InputError(
                "crossover needs regularization='proximal': the fixed problem is no LP"
            )
        if self.dense_columns is not None:
            self._freeze_dense_columns(self.dense_columns)
        self._require("callback", self.callback is None or callable(self.callback), "callable")
        if self.scheduler is not None:
            self._check_scheduler(self.scheduler)

    def _check_scheduler(self, given: object) -> None:
        is_dask = any(
            hasattr(type(given), name) for name in ("run_on_scheduler", "scheduler_address")
        )
        holds = bool(given.strip()) if isinstance(given, str) else is_dask
        self._require("scheduler", holds, "a Dask Client or cluster, or a scheduler's address")
        if self.factorization in ("qdldl", "pivoted"):
            raise InputError(
                f"factorization={self.factorization!r} works on one machine only, so it cannot "
                "have a scheduler"
            )

    def _freeze_dense_columns(self, given: Any) -> None:
        if self.ndense is not None:
            raise InputError("give ndense or dense_columns, not both")
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        columns = tuple(given) if is_list else (None,)
        holds = all(isinstance(column, str) or _is_count(column, 0) for column in columns)
        self._require("dense_columns", holds, "a list of column indices or names")
        object.__setattr__(self, "dense_columns", columns)

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise InputError(f"{name} must be {expected}, not {getattr(self, name)!r}")


_NAMES = [setting.name for setting in fields(Settings)]


def settings_from(keywords: dict[str, Any]) -> Settings:
    """Build `Settings`, naming the nearest setting when a keyword is misspelt."""
    for keyword in keywords:
        if keyword not in _NAMES:
            near = get_close_matches(keyword, _NAMES, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"the settings are {', '.join(_NAMES)}"
            raise InputError(f"unknown setting {keyword!r}; {hint}")
    return Settings(**keywords)


def _is_real(value: Any, above: float, below: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and above < float(value) < below


def _is_count(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
