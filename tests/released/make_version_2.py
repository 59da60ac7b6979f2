"""Writes, into the current folder, what format version 2 added: Q, trees and a used `Solver`.

A batch's output holds its models' full paths, so choose a folder whose path can be published.
"""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

from make_version_1 import INFEASIBLE, MODIFIED, PLAN

import pdq

# The optimum is 18.5625, at x = (2.25, 3.25, -1).
QP = PLAN | {"Q": [[-2, 1, 0], [1, -2, 0], [0, 0, 0]], "c": [3, 2.5, -2], "name": "qp"}
PROGRAM = [f"capacity.{suffix}" for suffix in ("cor", "sto", "tim")]


def write_text_files():
    model = pdq.Model(**QP)
    for name in ("qp.mps", "qp.lp"):
        model.write(name)
    for suffix in ("json", "csv", "sol"):
        pdq.solve(model).write(f"qp.{suffix}")
    for name in PROGRAM:
        shutil.copyfile(Path(__file__).parents[2] / "examples" / name, name)
    for name in ("qp.mps", *PROGRAM):
        os.utime(name, ns=(MODIFIED, MODIFIED))
    for output in ("batch.jsonl", "batch.csv"):
        options = ["--jobs", "1", "--time-limit", "60", "--output", output]
        command = [sys.executable, "-m", "pdq", "batch", "qp.mps", "capacity.sto", *options]
        subprocess.run(command, check=True)


def objects():
    qp, tree = pdq.Model(**QP), pdq.read_smps("capacity.sto")
    solvers = {
        "path": pdq.Solver(qp, tolerance=1e-9),
        "basis": pdq.Solver(pdq.Model(**PLAN), crossover=True),
        "tree": pdq.Solver(tree),
    }
    for solver in solvers.values():
        solver.solve()
    solvers["path"].update(col_lower=[3, 1, -1])
    solvers["basis"].add_rows([0, 1, 0], row_upper=3, row_names=["cut"])
    return {
        "qp": qp,
        "qp_result": pdq.solve(qp),
        "tree": tree,
        "tree_result": pdq.solve(tree),
        "sample": pdq.read_smps("capacity.sto", samples=4, seed=1),
        "solvers": solvers,
        "conflict": pdq.iis(pdq.Model(**INFEASIBLE)),
        "estimate": pdq.estimate("capacity.sto", samples=20, replications=3),
    }


if __name__ == "__main__":
    write_text_files()
    for name, value in objects().items():
        Path(f"{name}.pickle").write_bytes(pickle.dumps(value))
