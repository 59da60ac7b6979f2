"""What `pdq convert` writes, as other solvers read it; and what they write, as pdq reads it."""

import re
import warnings

import highspy
import numpy as np
import pytest
from support import run_program

import pdq

INF = np.inf
PLAIN = {"c": [1, 2, 3], "A": [[1, 1, 0], [0, 1, 1]], "row_lower": [1, 2]}
CHANGES = {
    "constant": {"offset": 7.5},
    "constant and its name taken": {"offset": -2, "col_names": ["OFFSET", "y", "z"]},
    "free row": {"A": [[1, 1, 0], [0, 1, 1], [1, -1, 0]], "row_lower": [1, 2, -INF]},
    "ranges": {"row_upper": [1.5, 4]},
    "negative bounds": {"col_lower": [-INF, 0, -5], "col_upper": [-1, 3, INF]},
    "long numbers": {"c": [1 / 3, 2 / 3, np.pi], "offset": 1 / 7},
    "maximization": {"c": [-1, -2, -3], "maximize": True, "offset": 1},
    "long name": {"col_names": ["a" * 300, "b", "c"]},
    "accented name": {"col_names": ["é", "b", "c"]},
    "no rows": {"A": None, "row_lower": None, "col_lower": 1},
}


def found(pattern, run):
    return float(match[1]) if (match := re.search(pattern, run.stdout)) else None


def clp(path):
    return found(r"Optimal objective (\S+)", run_program("clp", path, "-solve"))


def glpk(path):
    option = "--lp" if path.suffix == ".lp" else "--freemps"
    return found(
        r"Objective: +\S+ = (\S+)", run_program("glpsol", option, path, "-o", "/dev/stdout")
    )


def lp_solve(path):
    return found(r"objective function: (\S+)", run_program("lp_solve", "-S3", "-fmps", path))


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    return solver.getObjectiveValue()


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("case", CHANGES)
def test_every_solver_finds_the_same_optimum_unless_there_is_a_warning(
    tmp_path, assert_same, case, suffix
):
    model, path = pdq.Model(**PLAIN | CHANGES[case]), tmp_path / f"model{suffix}"
    with warnings.catch_warnings(record=True, action="always") as caught:
        model.write(path, portable=True)
    assert_same(pdq.read(path), model, names=False)
    solvers = [highs, clp, glpk] + [lp_solve] * (suffix == ".mps")
    optimum = pytest.approx(pdq.solve(model).objective, rel=1e-6)
    assert all(solver(path) == optimum for solver in solvers) == (not caught)


def test_a_constants_column_that_was_edited_stays_a_column(tmp_path):
    path = tmp_path / "model.lp"
    pdq.Model(**PLAIN, offset=5).write(path, portable=True)
    path.write_text(path.read_text().replace("OFFSET = +1", "OFFSET = +2"))
    assert pdq.solve(pdq.read(path)).objective == pytest.approx(14)


@pytest.mark.parametrize("option", ["-wmps", "-wfmps"])
@pytest.mark.parametrize(
    ("objective", "optimum"),
    [("max: 3x + 2y", 11), ("max: 3x + 2y + 5", 16), ("min: -3x - 2y", -11), ("min: -x + 5", 2)],
)
@pytest.mark.filterwarnings("ignore:.*lp_solve")
def test_what_lp_solve_writes_has_its_optimum(tmp_path, objective, optimum, option):
    source, path = tmp_path / "model.lp", tmp_path / "model.mps"
    source.write_text(f"{objective};\nc1: x + y <= 4;\nc2: x <= 3;\n")
    run_program("lp_solve", source, option, path)
    assert pdq.solve(pdq.read(path)).objective == pytest.approx(optimum)
