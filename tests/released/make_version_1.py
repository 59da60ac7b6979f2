"""Writes, into the current folder, every kind of file that format version 1 has.

A batch's output holds its models' full paths, so choose a folder whose path can be published.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pdq

INF = float("inf")
NAMES = {"row_names": ["labour", "wood", "=mix"], "col_names": ["chairs", "tables", "débit"]}
# The optimum is 41, at x = (3, 4, -1).
PLAN = {
    "c": [3, 5, -2],
    "A": [[1, 2, 0], [2, 1, 1], [1, -1, -1]],
    "row_lower": [-INF, 2, 0],
    "row_upper": [11, 12, 0],
    "col_lower": [0, 1, -1],
    "col_upper": [8, 6, INF],
    "offset": 10,
    "maximize": True,
    "name": "plan",
    **NAMES,
}
INFEASIBLE = PLAN | {"col_lower": [7, 3, -1], "name": "infeasible"}
UNBOUNDED = PLAN | {"row_upper": [INF, INF, 0], "col_upper": INF, "name": "unbounded"}
# The modification time, in nanoseconds, that the batch's output records for each model.
MODIFIED = 1_700_000_000 * 10**9


def write_text_files():
    for parts in (PLAN, INFEASIBLE, UNBOUNDED):
        model = pdq.Model(**parts)
        model.write(f"{model.name}.mps")
        os.utime(f"{model.name}.mps", ns=(MODIFIED, MODIFIED))
        for suffix in ("json", "csv", "sol"):
            pdq.solve(model, crossover=True).write(f"{model.name}.{suffix}")
    plan = pdq.Model(**PLAN)
    plan.write("plan.lp")
    plan.write("plan.mps.gz")
    pdq.solve(plan, crossover=True).write_basis("plan.bas")
    models = ["plan.mps", "infeasible.mps", "unbounded.mps"]
    options = ["--jobs", "1", "--time-limit", "60", "--output", "batch.jsonl"]
    subprocess.run([sys.executable, "-m", "pdq", "batch", *models, *options], check=True)


def objects():
    plan, infeasible = pdq.Model(**PLAN), pdq.Model(**INFEASIBLE)
    iterations = []
    vertex = pdq.solve(plan, crossover=True, presolve=False, callback=iterations.append)
    # A result keeps the tables that it builds to look names up.
    vertex.value("chairs"), vertex.dual("labour")
    huge = pdq.Model(**UNBOUNDED | {"col_upper": 1e12})
    solver = pdq.Solver(plan, crossover=True)
    solver.update(c=[6, 10, -4])
    # Only a solver that was stopped before its analysis could be pickled after a solve.
    stopped = pdq.Solver(plan, time_limit=0)
    stopped.solve()
    return {
        "model": plan,
        "settings": pdq.Settings(tolerance=1e-7, time_limit=60, dense_columns=["chairs", 1]),
        "vertex": vertex,
        "infeasible": pdq.solve(infeasible),
        "regularized": pdq.solve(plan, regularization="fixed"),
        "fallback": pdq.solve(huge),
        "iteration": iterations[-1],
        "ranges": pdq.ranging(plan, vertex),
        "check": pdq.check(plan, [3, 5, -1]),
        "relaxation": pdq.relax(infeasible),
        "least_squares": pdq.least_squares([[1, 0], [1, 1], [1, 2]], [1, 3, 5]),
        "linprog": pdq.linprog([-3, -2], A_ub=[[1, 1]], b_ub=[4], bounds=(0, 3)),
        "many": pdq.solve_many([plan, "absent.mps", 7]),
        "warning": pdq.ReadWarning("a warning"),
        "solver": solver,
        "stopped_solver": stopped,
    }


if __name__ == "__main__":
    write_text_files()
    for name, value in objects().items():
        Path(f"{name}.pickle").write_bytes(pickle.dumps(value))
