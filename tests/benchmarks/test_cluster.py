import numpy as np
import pytest
from click.testing import CliRunner
from clusters import QUIET_DASK

from benchmarks.cluster.__main__ import main
from benchmarks.cluster.costs import NO_NETWORK, CostModel, Timing
from generators.splitting import grid_flow, model_on
from pdq._cluster.cutting.forecast import Forecast, Network, Part


@QUIET_DASK
def test_answers_are_compared(tmp_path):
    pytest.importorskip("distributed")
    model_on(grid_flow(20)).write(tmp_path / "grid.mps")
    run = CliRunner().invoke(main, ["answers", str(tmp_path), "--workers", "2"])
    assert run.exit_code == 0
    assert "1 of 1 agree" in run.output
    assert run.output.endswith("the workers shared 1\n")


def test_the_cost_model_divides_the_work_and_adds_the_network():
    nothing, half = Part(*np.zeros(6)), Part(1e3, 1e6, 1e9, 0, 0, 5e3)
    whole = Forecast(nothing, [Part(*(2 * size for size in half[:6]))])
    model = CostModel(Timing(0.5, 0.05, 0.1, 10, 40, 0, 0), whole)
    halves = Forecast(nothing, [half, half])
    assert model.seconds(whole, NO_NETWORK) == pytest.approx(0.7)
    assert model.seconds(halves, NO_NETWORK) == pytest.approx(0.35)
    # Each factorization sends 10,000 numbers, and each solve 2,000 each way in one round trip.
    network = 8 * (1e4 + 4 * 4e3) / 1e6 + 4 * (0.1 + 2 * 0.01)
    assert model.seconds(halves, Network(0.1, 0.01, 1e6)) == pytest.approx(0.35 + network)
