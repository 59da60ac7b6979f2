import runpy
from pathlib import Path

import pytest

EXPECTED = {
    "cutting_stock.py": "462.10 rolls",
    "dispatch_sweep.py": "demand 100%: cost 51,298",
    "l1_regression.py": "[ 2.  -1.   0.5]",
    "basis_pursuit.py": "[  7  90 233 310]",
    "repair_plan.py": "move tables ordered from 30 to 25",
    "pypsa_expansion.py": "ok optimal 204.5 million",
    "two_stage.py": "build 170 MW of wind",
}


@pytest.mark.filterwarnings("ignore::FutureWarning:pypsa")
@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "examples").glob("*.py")), ids=lambda p: p.name
)
def test_each_example_gives_its_answer(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    assert EXPECTED[path.name] in capsys.readouterr().out
