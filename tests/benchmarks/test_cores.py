import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks import cores
from generators.energy import energy_model
from pdq._runtime._task_graph import TaskGraph

# A short task that leads to a long one, and three that depend on nothing.
SECONDS = np.array([2.0, 2.0, 2.0, 1.0, 5.0])
GRAPH = TaskGraph(SECONDS, [3, 4])


@pytest.mark.parametrize(
    ("graph", "count", "seconds"),
    [(GRAPH, 1, 12), (GRAPH, 2, 6), (GRAPH, 32, 6), (None, 2, 8), (None, 32, 5)],
)
def test_a_replay_keeps_to_the_edges_and_takes_the_longest_path_first(graph, count, seconds):
    assert cores.replayed_seconds([(graph, SECONDS)] * 2, count) == pytest.approx(2 * seconds, 1e-5)


def test_a_recording_has_the_iterations_of_a_real_run_and_their_graphs():
    model = energy_model(300)
    iterations = cores.recorded_iterations(model, 8)
    assert len(iterations) == len(cores.real_iterations(model, 8))
    for stages in iterations:
        graphs = [(graph, seconds) for graph, seconds in stages if graph is not None]
        assert len(graphs) >= 3
        assert all(graph.count == len(seconds) for graph, seconds in graphs)


def test_the_command_labels_its_projections(tmp_path):
    energy_model(50).write(path := tmp_path / "energy.mps")
    run = CliRunner().invoke(cores.main, [str(path), "--repeats", "2"], catch_exceptions=False)
    assert "projected gain" in run.output
    assert "measured" in run.output
