"""`pdq.check` on the files that HiGHS, Clp, CBC and GLPK write."""

import random

import highspy
import numpy as np
import pytest
from support import run_program

import pdq
from benchmarks.fuzz import is_accepted, mutated
from generators import planting

pytestmark = pytest.mark.filterwarnings("ignore:.*MPS has no maximization")


def highs(style, **options):
    def write(source, target):
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(source))
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.run()
        solver.writeSolution(str(target), style)

    return write


def coin(program, *options):
    return lambda source, target: run_program(program, source, "-solve", *options, target)


def glpk(*options):
    formats = {".lp": "--lp", ".mps": "--freemps"}
    return lambda source, target: run_program(
        "glpsol", formats[source.suffix], source, "--nopresol", *options, target
    )


# With the strongest claim that each style can make.
STYLES = {
    "HiGHS old raw": (highs(-1), "optimal"),
    "HiGHS raw": (highs(0), "optimal"),
    "HiGHS pretty": (highs(1), "optimal"),
    "HiGHS as GLPK raw": (highs(2), "optimal"),
    "HiGHS as GLPK printed": (highs(3), "optimal"),
    "HiGHS sparse": (highs(4), "feasible"),
    "HiGHS pretty, interior": (highs(1, solver="ipm", run_crossover="off"), "optimal"),
    "Clp": (coin("clp", "-solution"), "feasible"),
    "Clp with rows": (coin("clp", "-printingOptions", "all", "-solution"), "optimal"),
    "Clp binary": (coin("clp", "-saveSolution"), "optimal"),
    "CBC": (coin("cbc", "-solution"), "feasible"),
    "CBC with rows": (coin("cbc", "-printingOptions", "all", "-solution"), "optimal"),
    "CBC CSV": (coin("cbc", "-printingOptions", "csv", "-solution"), "feasible"),
    "GLPK printed": (glpk("-o"), "optimal"),
    "GLPK raw": (glpk("-w"), "optimal"),
}


def planted(maximize=False):
    """Its rows have one bound each, which both formats keep as one row."""
    rng = np.random.default_rng(1)
    A, sign = rng.random((9, 14)) * (rng.random((9, 14)) < 0.6), -1 if maximize else 1
    return pdq.Model(
        c=sign * (1 + rng.random(14)),
        A=A,
        row_lower=1 + rng.random(9),
        col_upper=1.5,
        offset=7.25,
        maximize=maximize,
        row_names=[f"a_row_with_a_long_name_{i}" if i % 2 else f"r{i}" for i in range(9)],
        col_names=[f"a_column_with_a_long_name({j},1)" if j % 2 else f"x{j}" for j in range(14)],
    )


def answer(write, model, source):
    model.write(source, portable=True)
    write(source, source.with_name("answer"))
    return source.with_name("answer")


@pytest.mark.parametrize(("name", "maximize"), [("m.mps", False), ("m.lp", False), ("m.lp", True)])
@pytest.mark.parametrize("style", STYLES)
def test_a_right_solution_passes_and_a_wrong_one_fails(tmp_path, style, name, maximize):
    (write, claim), model = STYLES[style], planted(maximize)
    path = answer(write, model, tmp_path / name)
    result = pdq.check(model, path)
    assert (result.passed, result.claim) == (True, claim)
    assert result.objective == pytest.approx(pdq.solve(model).objective, rel=1e-5)
    model.row_lower *= 1.0001
    assert not pdq.check(model, path)


@pytest.mark.parametrize("style", [name for name in STYLES if STYLES[name][1] == "optimal"])
def test_the_optimum_of_other_costs_is_not_optimal(tmp_path, style):
    path, model = answer(STYLES[style][0], planted(), tmp_path / "m.mps"), planted()
    model.c[::2] *= 1.001
    assert not pdq.check(model, path)


@pytest.mark.parametrize(
    "style", [name for name in STYLES if name not in ("Clp binary", "CBC CSV")]
)
def test_a_listing_that_is_pasted_with_no_break_spaces_reads_the_same(tmp_path, style):
    write, claim = STYLES[style]
    path = answer(write, planted(), tmp_path / "m.mps")
    path.write_text(path.read_text().replace(" ", "\xa0"), "utf-8")
    result = pdq.check(planted(), path)
    assert (result.passed, result.claim) == (True, claim)


def test_a_name_keeps_its_unusual_space(tmp_path):
    model = pdq.Model(c=[1, 2], A=[[1, 1]], row_lower=[1], col_names=["a\xa0b", "c\u3000d"])
    assert pdq.check(model, answer(highs(0), model, tmp_path / "m.mps")).claim == "optimal"


def test_the_message_tells_when_the_rounding_was_allowed_for(tmp_path):
    for style, is_rounded in ((0, False), (1, True)):
        result = pdq.check(planted(), answer(highs(style), planted(), tmp_path / "m.mps"))
        assert ("6 digits" in result.message) == is_rounded


@pytest.mark.parametrize("style", ["HiGHS raw", "Clp with rows", "GLPK printed"])
def test_a_row_that_lp_format_splits_has_one_dual(tmp_path, style):
    model = planting.with_optimum(2)[0]
    assert (
        np.isfinite(model.row_upper - model.row_lower) & (model.row_lower < model.row_upper)
    ).any()
    result = pdq.check(model, answer(STYLES[style][0], model, tmp_path / "m.lp"))
    assert (result.passed, result.claim) == (True, "optimal")


@pytest.mark.parametrize("style", ["Clp with rows", "GLPK raw"])
def test_the_solution_of_a_negated_maximization_is_optimal(tmp_path, style):
    negated = planted()
    negated.offset *= -1
    result = pdq.check(planted(True), answer(STYLES[style][0], negated, tmp_path / "m.mps"))
    assert (result.passed, result.claim) == (True, "optimal")


@pytest.mark.parametrize(
    "style", ["HiGHS raw", "HiGHS pretty", "HiGHS sparse", "Clp", "CBC", "GLPK printed", "GLPK raw"]
)
def test_the_values_of_an_infeasible_model_are_not_taken_for_a_solution(tmp_path, style):
    model = planted()
    model.col_upper[:] = 0.01
    with pytest.raises(pdq.InputError, match="says infeasible, but has no certificate"):
        pdq.check(model, answer(STYLES[style][0], model, tmp_path / "m.mps"))


@pytest.mark.parametrize(
    "write", [highs(1), highs(3), coin("cbc", "-solution"), glpk("-o"), glpk("-w")]
)
def test_an_integer_solution_is_feasible_for_the_relaxation(tmp_path, write):
    source = tmp_path / "m.lp"
    source.write_text("Maximize\n x + y\nSubject To\n 2 x + 3 y <= 7\nGeneral\n x y\nEnd\n")
    write(source, tmp_path / "answer")
    result = pdq.check(pdq.read(source, relax_integers=True), tmp_path / "answer")
    assert (result.passed, result.claim, result.objective) == (True, "feasible", 3)


@pytest.mark.parametrize(
    ("write", "words"), [(coin("cbc", "-gsolu"), "gsolu"), (glpk("--ranges"), "sensitivity report")]
)
def test_a_style_that_is_not_read_is_named(tmp_path, write, words):
    with pytest.raises(pdq.ReadError, match=words):
        pdq.check(planted(), answer(write, planted(), tmp_path / "m.mps"))


@pytest.mark.parametrize(
    "style", ["HiGHS old raw", "HiGHS pretty", "Clp binary", "GLPK printed", "GLPK raw"]
)
def test_a_file_that_is_cut_off_is_refused(tmp_path, style):
    path = answer(STYLES[style][0], planted(), tmp_path / "m.mps")
    content = path.read_bytes()
    path.write_bytes(content[: content.find(b"\n", len(content) // 2)])
    with pytest.raises(pdq.ReadError, match=r"cut off|would have \d+ bytes"):
        pdq.check(planted(), path)


@pytest.mark.parametrize("style", STYLES)
def test_a_mutated_file_is_checked_or_refused(tmp_path, style):
    content = answer(STYLES[style][0], planted(), tmp_path / "m.mps").read_bytes()
    path, rng, model, accepted = tmp_path / "mutated.sol", random.Random(style), planted(), set()
    for _ in range(150):
        path.write_bytes(mutated(content, rng))
        accepted.add(is_accepted(path, model))
    assert accepted == {True, False}
