import math
from pathlib import Path

import pytest

from benchmarks.comparison.cases import Case
from benchmarks.comparison.measure import Run
from benchmarks.comparison.report import Comparison, time_ratio
from benchmarks.comparison.verdicts import judge

KNOWN = Case(Path("model.mps"), "optimal", 100.0)
UNKNOWN = Case(Path("model.mps"))
TIME_LIMIT = 16.0


def run(objective=100.0, status="optimal", seconds=1.0):
    return Run(status, objective, iterations=5, seconds=seconds, megabytes=50.0)


@pytest.mark.parametrize(
    ("case", "runs", "verdicts"),
    [
        (KNOWN, [run(100.00001), run(100.001), run(math.nan)], "correct wrong wrong"),
        (KNOWN, [run(status="infeasible")], "wrong"),
        (KNOWN, [run(status="inaccurate"), Run("killed"), run(seconds=17)], "unfinished " * 3),
        (UNKNOWN, [run(), run(), run(7)], "correct correct disputed"),
        (UNKNOWN, [run(), run(7)], "disputed disputed"),
        (UNKNOWN, [run(), Run("error")], "unchecked unfinished"),
        (UNKNOWN, [run(1, "infeasible"), run(2, "infeasible")], "correct correct"),
    ],
)
def test_verdicts(case, runs, verdicts):
    assert list(judge(case, dict(enumerate(runs)), TIME_LIMIT).values()) == verdicts.split()


def test_a_quick_wrong_answer_costs_the_whole_time_limit():
    models = [
        {"base": run(seconds=1), "peer": run(seconds=4)},
        {"base": run(seconds=1), "peer": run(7, seconds=0.001)},
    ]
    comparisons = [Comparison("model", runs, judge(KNOWN, runs, TIME_LIMIT)) for runs in models]
    assert time_ratio(comparisons, "peer", "base", TIME_LIMIT) == pytest.approx(math.sqrt(4 * 16))
