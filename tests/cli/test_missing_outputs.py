"""A command that cannot give all that was asked for does not exit as if it had."""

import pytest
from smps_files import write_program

from pdq._driver import crossover


def test_an_interior_answer_is_unfinished_if_a_vertex_was_asked_for(invoke, example, monkeypatch):
    def fail(*_):
        raise ArithmeticError("no basis passed the check")

    monkeypatch.setattr(crossover, "optimal_vertex", fail)
    run = invoke("solve", example, "--crossover")
    assert (run.exit_code, "there is no basis" in run.stderr) == (5, True)


def test_replications_of_three_stages_have_no_costs_to_write(invoke, tmp_path):
    sampling = "--samples", 4, "--replications", 2
    run = invoke("solve", write_program(tmp_path), *sampling, "--scenarios", tmp_path / "costs.csv")
    assert (run.exit_code, "need two stages" in run.stderr) == (2, True)


@pytest.mark.parametrize("other", ["./out.csv", "folder/../out.csv"])
def test_two_outputs_are_not_one_file_under_two_names(invoke, tmp_path, monkeypatch, other):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder").mkdir()
    run = invoke("solve", write_program(tmp_path), "-o", "out.csv", "--scenarios", other)
    assert (run.exit_code, "must be different files" in run.stderr) == (2, True)
