"""Which rules run, in what order, and for how long."""

from pdq._check import Checker
from pdq._core import Problem
from pdq._presolve._lp import Lp
from pdq._presolve._stack import PostsolveStack
from pdq._presolve.postsolve import Presolved
from pdq._presolve.rules._columns import fix_dominated_columns, reduce_columns
from pdq._presolve.rules._parallel import merge_parallel_columns, merge_parallel_rows
from pdq._presolve.rules._rows import reduce_rows
from pdq._presolve.rules._substitution import (
    remove_singleton_columns,
    substitute_doubleton_equations,
    substitute_free_columns,
)
from pdq._runtime import Stopper

MAX_ROUNDS = 8
# Another round follows one that removed this share of the lines and entries.
WORTHWHILE_SHARE = 0.02
# Longer rows change often and are slow to measure, so they wait until the others have settled.
LONG_ROW = 24
RULES = (
    substitute_doubleton_equations,
    remove_singleton_columns,
    merge_parallel_rows,
    merge_parallel_columns,
    substitute_free_columns,
    fix_dominated_columns,
)


def presolve(problem: Problem, checker: Checker, stopper: Stopper) -> Presolved:
    lp, stack = Lp(problem), PostsolveStack()
    lp.queue_stale_rows()
    _settle(lp, stack)
    for _ in range(MAX_ROUNDS):
        before = lp.size
        lp.start_round()
        for rule in RULES:
            stopper.check()
            rule(lp, stack)
            _apply_simple_rules(lp, stack)
        _settle(lp, stack)
        if lp.size >= (1 - WORTHWHILE_SHARE) * before:
            break
    return Presolved(problem, checker, lp, stack)


def _settle(lp: Lp, stack: PostsolveStack) -> None:
    """Apply the simple rules, to long rows too."""
    _apply_simple_rules(lp, stack)
    for _ in range(MAX_ROUNDS):
        before = lp.size
        lp.queue_stale_rows()
        _apply_simple_rules(lp, stack)
        if lp.size == before:
            break


def _apply_simple_rules(lp: Lp, stack: PostsolveStack) -> None:
    """The simple rules follow each other's changes until there are none."""
    while not lp.has_empty_queues():
        reduce_rows(lp, stack, LONG_ROW)
        reduce_columns(lp, stack)
