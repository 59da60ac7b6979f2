from click.testing import CliRunner

from benchmarks import fallbacks
from pdq._driver import recovery


def test_a_fallback_that_is_switched_off_loses_answers_and_comes_back():
    runs = recovery.RUNS
    run = CliRunner().invoke(fallbacks.main, ["--count", "60"])
    assert run.exit_code == 0
    row = next(line for line in run.output.splitlines() if "simplex" in line)
    taken, lost = map(int, row.split()[5:7])
    assert taken >= lost > 0
    assert recovery.RUNS is runs
