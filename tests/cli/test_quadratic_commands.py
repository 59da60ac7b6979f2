import json

import pytest

QP = "max\n 3 x + 4 y - [ 2 x^2 + {} x * y + 2 y^2 ] / 2\nst\n c: x + y <= 2\nend\n"


@pytest.fixture
def file(tmp_path):
    def write(product=2):
        (tmp_path / "plan.lp").write_text(QP.format(product))
        return tmp_path / "plan.lp"

    return write


def test_solve_check_and_convert(invoke, file, tmp_path):
    run = invoke("solve", file(), "--json", "-o", tmp_path / "plan.json")
    assert json.loads(run.stdout)["objective"] == pytest.approx(4.25)
    assert "is optimal" in invoke("check", file(), tmp_path / "plan.json").stdout
    assert invoke("convert", file(), tmp_path / "plan.qps", "--minimize").exit_code == 0
    run = invoke("solve", tmp_path / "plan.qps", "--json")
    assert json.loads(run.stdout)["objective"] == pytest.approx(-4.25)


@pytest.mark.parametrize(
    ("product", "word"), [(2, "yes"), (4.000001, "but for rounding"), (5, "no")]
)
def test_info_says_whether_it_is_convex(invoke, file, product, word):
    facts = json.loads(invoke("info", file(product), "--json").stdout)
    assert (facts["convex"], facts["quadratic_nonzeros"], facts["coupled_columns"]) == (word, 4, 2)
    assert word in invoke("info", file(product)).stdout


def test_rounding_is_a_warning_and_more_is_an_error(invoke, file, tmp_path):
    run = invoke("solve", file(4.000001), "--json")
    assert (run.exit_code, "warning: the problem is not quite" in run.stderr) == (0, True)
    assert "not quite convex" in json.loads(run.stdout)["warnings"][0]
    invoke("batch", file(4.000001), "-o", tmp_path / "log.jsonl")
    assert "not quite convex" in (tmp_path / "log.jsonl").read_text()
    run = invoke("solve", file(5))
    assert (run.exit_code, "column 'x'" in run.stderr) == (2, True)


def test_crossover_gives_the_active_set_and_no_vertex(invoke, file, tmp_path):
    run = invoke("solve", file(), "--crossover")
    assert (run.exit_code, "the exact active set, after" in run.stdout) == (0, True)
    for flags in (["--ranging"], ["--basis", tmp_path / "plan.bas"]):
        run = invoke("solve", file(), *flags)
        assert (run.exit_code, f"{flags[0]} is for linear programs" in run.stderr) == (2, True)
