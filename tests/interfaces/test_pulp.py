"""For PuLP 3.3 and 4. `.ci/run` tests 4 under a newer Python if it has one."""

import copy
from typing import ClassVar

import pulp
import pytest

import pdq
from pdq.interfaces.pulp import PDQ

IS_VERSION_4 = hasattr(pulp, "LpSolveStatus")
if IS_VERSION_4:
    from pulp.tests import solver_common as pulps
else:
    from pulp.tests import test_pulp as pulps

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")
NEED_INTEGERS = [
    "api_steps",
    "decimal_815",
    "export_dict_MIP",
    "feasibility_only",
    "fixed_value",
    "initial_value",
    "integer_infeasible",
    "integer_infeasible_2",
    "mip",
    "mip_floats_objective",
    "stats_objective_sense_max",
    "stats_objective_sense_min",
    "measuring_solving_time",
    "time_limit_no_solution",
]
FOR_OTHER_SOLVERS = (
    ["api_steps_need_a_built_model", "longname_lp", "options_parsing_SCIP_HIGHS"]
    if IS_VERSION_4
    else []
)


class TestPuLPsOwn(pulps.BaseSolverTest.PuLPTest):
    solveInst = PDQ
    if IS_VERSION_4:
        pulp_test_overrides: ClassVar = {
            "test_repeated_name": pulps.ALLOW_REPEATED_VAR_NAMES,
            "test_dual_variables_reduced_costs": pulps.PulpTestConfig(skip=False),
            "test_sequential_solve": pulps.PulpTestConfig(skip=False),
            "test_logPath": pulps.PulpTestConfig(skip=False, check_log_path=True),
        }

    @pytest.fixture(autouse=True)
    def in_a_scratch_folder(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)


for name in NEED_INTEGERS + FOR_OTHER_SOLVERS:
    setattr(TestPuLPsOwn, f"test_{name}", None)


def plan(category="Continuous"):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [problem.add_variable(f"x{j}", 0, most, category) for j, most in enumerate([2.5, 9, 9, 1])]
    problem += 3 * x[0] + 6 * x[1] - 9 * x[2] - 4 * x[3] + 7
    problem += x[0] + x[1] <= 4
    problem += x[0] + x[2] >= 5
    problem += x[1] + x[2] + x[3] == 4.25
    problem += x[1] >= -2
    problem += x[2] <= 8
    return problem


def status_of(solved):
    return getattr(solved, "status", solved)


def test_a_maximization_has_the_values_duals_and_slacks_of_highs():
    answers = []
    for solver in (PDQ, pulp.HiGHS):
        problem = plan()
        assert status_of(problem.solve(solver(msg=False))) == 1
        columns = [value for v in problem.variables() for value in (v.varValue, v.dj)]
        answers.append(
            columns + [value for c in problem.constraints() for value in (c.pi, c.slack)]
        )
    assert answers[0] == pytest.approx(answers[1])


def test_settings_pass_through_and_a_stop_leaves_no_stale_values():
    problem = plan()
    problem.solve(PDQ(msg=False))
    stopped = problem.solve(PDQ(msg=False, timeLimit=0))
    assert status_of(stopped) == (pulp.LpSolveStatus.TimeLimit if IS_VERSION_4 else 0)
    assert problem.variables()[0].varValue is None
    with pytest.raises(pulp.PulpSolverError, match="unknown setting 'cuts'"):
        problem.solve(PDQ(cuts=True))


def test_integers_are_refused_unless_relaxed():
    with pytest.raises(pulp.PulpSolverError, match=r"x0, x1, x2 and 1 more are integer.*mip=False"):
        plan("Integer").solve(PDQ())
    assert status_of(plan("Integer").solve(PDQ(mip=False, msg=False))) == 1


@pytest.mark.parametrize("write", ["writeLP", "writeMPS"])
def test_a_file_that_pulp_wrote_has_the_same_solution(tmp_path, write):
    problem = plan()
    getattr(problem, write)(str(tmp_path / "plan"))
    problem.solve(PDQ(msg=False))
    result = pdq.solve(pdq.read(tmp_path / "plan"), crossover=True)
    assert [result.value(v.name) for v in problem.variables()] == pytest.approx(
        [v.varValue for v in problem.variables()]
    )


def test_by_name_with_the_options_of_pulps_other_solvers(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    solver = pulp.getSolver("PDQ", gapRel=0.5, warmStart=True, logPath="plan.log", keepFiles=True)
    assert "PDQ" in pulp.listSolvers(onlyAvailable=True)
    capfd.readouterr()
    (problem := plan()).solve(pulp.getSolverFromDict(solver.copy().toDict()))
    assert pulp.value(problem.objective) == pytest.approx(0.25)
    assert ("optimal" in (tmp_path / "plan.log").read_text(), capfd.readouterr()) == (
        True,
        ("", ""),
    )
    kept = pdq.read("plan-pulp.mps")
    assert (kept.col_names[0], pdq.check(kept, "plan-pulp.sol").passed) == ("x0", True)


@pytest.mark.parametrize("mip", [True, False])
@pytest.mark.parametrize("kind", [1, 2])
def test_sos_sets_are_refused(kind, mip):
    problem = plan()
    members = {variable: k + 1 for k, variable in enumerate(problem.variables())}
    if IS_VERSION_4:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{kind}"), "set", members)
    else:
        getattr(problem, f"sos{kind}")["set"] = members
    with pytest.raises(pulp.PulpSolverError, match="SOS sets"):
        problem.solve(PDQ(mip=mip))


def test_command_line_options_get_a_warning():
    with pytest.warns(UserWarning, match="ignores options"):
        plan().solve(PDQ(msg=False, options=["sec 10"]))


def bounded_sum():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0, 3), problem.add_variable("y", 0, 3)
    problem += 3 * x + 2 * y
    problem += x + y <= 4
    return problem, x, y


if not IS_VERSION_4:

    def test_a_deep_copy_takes_an_objective_in_the_originals_variables():
        original, x, y = bounded_sum()
        problem = copy.deepcopy(original)
        problem.setObjective(x + 5 * y)
        problem.solve(PDQ(msg=False))
        assert [it.value() for it in problem.variables()] == [1, 3]

    def test_two_variables_that_pulp_cannot_tell_apart_are_refused():
        problem, x, _ = bounded_sum()
        other = problem.add_variable("other", 0, 1)
        other.hash = x.hash
        problem += other >= 1
        with pytest.raises(pulp.PulpSolverError, match="takes other for x"):
            problem.solve(PDQ(msg=False))

    @pytest.mark.parametrize(
        ("category", "words"), [("integer", "x is integer"), ("Semi", "'Semi'")]
    )
    def test_only_a_continuous_category_is_solved(category, words):
        problem, x, _ = bounded_sum()
        x.cat = category
        with pytest.raises(pulp.PulpSolverError, match=words):
            problem.solve(PDQ(msg=False))
