"""What `pdq check` forgives, and what it must not."""

import json

import pulp
import pytest

import pdq

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
LARGE = pdq.Model(c=[1, 1], A=[[1, 1]], row_lower=1e9, col_names=["x", "y"], row_names=["need"])
THIRDS = pdq.Model(c=[1], A=[[3]], row_lower=1e4, col_names=["x"], row_names=["need"])


def checked(model, tmp_path, text):
    (tmp_path / "answer").write_text(text)
    return pdq.check(model, tmp_path / "answer")


def test_arrays_and_results_are_held_to_the_rule_of_a_solve():
    assert pdq.check(LARGE, [1e9, 0])
    assert str(pdq.check(LARGE, [1e9 - 90, 0]).violations[0]).startswith("row 'need'")
    near = pdq.solve(pdq.Model(c=[1, 1], A=[[1, 1]], row_lower=1e9 - 90))
    assert not pdq.check(LARGE, near)
    big_m = pdq.Model(c=[0, 1], A=[[1, -1e9]], row_upper=0, col_upper=[100, 0])
    assert not pdq.check(big_m, [90, 9e-8])


def test_a_certificate_is_held_to_it_too():
    feasible = pdq.Model(c=[0, 0], A=[[1, -1], [-1, 1 + 1e-9]], row_lower=[1, 0])
    assert pdq.check(feasible, [2e9 + 1, 2e9])
    assert not pdq.check(feasible, {"status": "infeasible", "certificate": [1, 1]})


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("x 999999910\n", False),
        ("x 999999910.0\n", False),
        ("name,value\nx,999999910\n", False),
        ('{"x": {"x": 999999910.0}}', False),
        ("x 9.9999991e8\n", False),
        ("x 9.9999999e8\n", False),
        ("x 999999000\ny 910\n", False),
        ("x 6.66666e8\ny 3.33333e8\n", True),
        ("x 6.66665e8\ny 3.33333e8\n", False),
        ("Optimal - objective value 1e9\n 0 x 9.9999991e+08 0\n", False),
    ],
)
def test_a_large_bound_hides_nothing_in_a_file(tmp_path, text, passes):
    assert checked(LARGE, tmp_path, text).passed == passes


@pytest.mark.parametrize(
    ("value", "passes"),
    [
        ("3333.33", True),
        ("3333.3333", True),
        ("3333.32", False),
        ("3333.3300", False),
        ("3333", False),
    ],
)
def test_a_file_is_forgiven_half_a_unit_in_its_last_place(tmp_path, value, passes):
    result = checked(THIRDS, tmp_path, f"x {value}\n")
    assert result.passed == passes
    assert not passes or f"the file's {len(value) - 1} digits" in result.message


@pytest.mark.parametrize(("dual", "passes"), [(0.333333, True), (0.333331, False)])
def test_so_are_its_duals(tmp_path, dual, passes):
    text = json.dumps({"x": {"x": 3333.33}, "row_duals": {"need": dual}})
    assert checked(THIRDS, tmp_path, text).passed == passes


@pytest.mark.parametrize("title", ["Plan 2026", "2026 plan", "Plan,2026"])
def test_a_title_may_hold_a_number(tmp_path, title):
    assert checked(LARGE, tmp_path, f"{title}\nname,value\nx,1000000000\n")


@pytest.mark.parametrize("above", ["2026", "Plan 2026", "Plan 2026\nproduct,amount"])
def test_so_may_one_above_a_table_with_other_headings_or_none(tmp_path, above):
    assert checked(LARGE, tmp_path, f"{above}\nx,1000000000\n")


@pytest.mark.parametrize(("record", "words"), [("z,5", "no column 'z'"), ("y,n/a", "not a number")])
def test_a_faulty_record_is_no_title(tmp_path, record, words):
    with pytest.raises(pdq.ReadError, match=f"line 2: .*{words}"):
        checked(LARGE, tmp_path, f"Plan 2026\n{record}\nx,1000000000\n")


@pytest.fixture
def check_of_pulp(invoke, tmp_path):
    """Maximize 3x with x in [1, 4], as PuLP writes it. The solution is optimal for `sign`·3x."""
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x = problem.add_variable("x", 1, 4)
    problem += 3 * x
    problem += x <= 9, "most"
    problem.writeMPS(model := tmp_path / "m.mps")

    def check(sign, retyped):
        if retyped:
            model.write_text(model.read_text().replace(".000000000000e+00", ""))
        best = 4 if sign > 0 else 1
        answer = {"x": {"x": best}, "row_duals": {"most": 0}, "objective": sign * 3 * best}
        (tmp_path / "answer.json").write_text(json.dumps(answer))
        run = invoke("check", model, tmp_path / "answer.json", "--json")
        document = json.loads(run.stdout)
        assert document["ambiguous"] == ("ambiguous" in document["message"])
        return run.exit_code, document["ambiguous"]

    return check


@pytest.mark.parametrize(
    ("sign", "retyped", "outcome"),
    [(1, False, (0, False)), (-1, False, (5, True)), (1, True, (0, True)), (-1, True, (5, True))],
)
def test_a_file_of_pulp_that_fits_either_sign_is_ambiguous(check_of_pulp, sign, retyped, outcome):
    assert check_of_pulp(sign, retyped) == outcome
