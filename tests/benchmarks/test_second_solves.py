from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from benchmarks import second_solves
from generators.changes import CHANGES
from generators.energy import energy_model


def test_it_reports_each_change_of_the_half_that_is_asked_for(tmp_path):
    for name in "abc":
        energy_model(24).write(tmp_path / f"{name}.mps")
    ran = CliRunner().invoke(second_solves.main, [str(tmp_path), "--half", "held-out"])
    assert ran.exit_code == 0, ran.output
    assert [line.split()[0] for line in ran.output.splitlines()] == ["b", *CHANGES, "all"]
    assert ran.output.endswith("0 unanswered, 0 wrong\n")


@pytest.mark.parametrize(
    ("change", "status", "objective", "verdict"),
    [
        ("fixed", "optimal", 100.0, "answered"),
        ("fixed", "optimal", 100.01, "wrong"),
        ("totals", "unbounded", 100.0, "wrong"),
        ("second-goal", "optimal", 3.0, "answered"),
        ("second-goal", "infeasible", 3.0, "wrong"),
        ("second-goal", "inaccurate", 3.0, "unanswered"),
        ("barely-infeasible", "infeasible", 3.0, "answered"),
    ],
)
def test_its_verdicts(change, status, objective, verdict):
    first, second = (
        SimpleNamespace(objective=100.0),
        SimpleNamespace(status=status, objective=objective),
    )
    assert second_solves.verdict_on(change, first, second) == verdict
