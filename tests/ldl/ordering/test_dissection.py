import os
import signal
import subprocess
import sys
import time
from importlib.machinery import ModuleSpec
from pathlib import Path

import numpy as np
import pytest
from matrices import grid, upper_of
from support import NEEDS_METIS

from pdq._ldl import analyse, dissect_if_worthwhile
from pdq._ldl.analysis import analysis_of
from pdq._ldl.ordering import dissection
from pdq._ldl.symbolic._graph import graph_of
from pdq._runtime import Runtime, Stopper, TimeLimitReached

pytestmark = NEEDS_METIS
GRAPH = graph_of(upper_of(grid(30)))
DISSECTING = """
import signal, subprocess, sys
sys.path.insert(0, sys.argv[1])
from matrices import grid, upper_of
from pdq._ldl.ordering import dissection
from pdq._ldl.symbolic._graph import graph_of
from pdq._runtime import Stopper

def start(*arguments, start=subprocess.Popen, **options):
    child = start(*arguments, **options)
    print(child.pid, flush=True)
    return child

graph, subprocess.Popen = graph_of(upper_of(grid(100, 3))), start
if sys.argv[2] == "handled":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
dissection.nested_dissections(graph, 1, Stopper())
"""


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    return started


def test_it_runs_in_a_process_that_a_stop_kills(children):
    first, second = dissection.nested_dissections(GRAPH, 2, Stopper())
    assert sorted(first) == sorted(second) == list(range(900))
    assert list(first) != list(second)
    with pytest.raises(TimeLimitReached):
        dissection.nested_dissections(graph_of(upper_of(grid(40, 3))), 2, Stopper(0))
    assert [child.returncode == 0 for child in children] == [True, True, False, False]


@pytest.mark.parametrize("executable", ["", "/opt/host-program", "/absent/python"])
def test_without_another_python_the_order_is_the_same(monkeypatch, children, executable):
    order = dissection.nested_dissections(GRAPH, 2, Stopper())
    monkeypatch.setattr(sys, "executable", executable)
    np.testing.assert_array_equal(dissection.nested_dissections(GRAPH, 2, Stopper()), order)
    assert len(children) == 2


def test_the_process_can_do_with_the_public_interface_of_pymetis(monkeypatch, children):
    order = dissection.nested_dissections(GRAPH, 2, Stopper())
    monkeypatch.setattr(dissection, "find_spec", lambda name: ModuleSpec(name, None))
    np.testing.assert_array_equal(dissection.nested_dissections(GRAPH, 2, Stopper()), order)
    assert [child.returncode for child in children] == [0] * 4


@pytest.mark.parametrize(
    ("function", "answer"),
    [("_replies_of_other_processes", [dissection.READY]), ("find_spec", None)],
)
def test_if_metis_dies_or_is_absent_minimum_degree_stands(monkeypatch, function, answer):
    monkeypatch.setattr(dissection, function, lambda *_: answer)
    analysis = analyse(upper_of(grid(24, 3)), Runtime())
    assert dissect_if_worthwhile(analysis, 1000, Runtime()) is analysis


def test_the_cheapest_of_all_trials_is_kept(children):
    analysis = analyse(upper_of(grid(16, 3)), Runtime())
    kept = dissect_if_worthwhile(analysis, 10**6, Runtime())
    orders = dissection.nested_dissections(analysis.graph, len(children), Stopper())
    costs = [analysis_of(analysis.graph, "metis", order).seconds for order in orders]
    assert kept.seconds == min(costs) < max(costs)


def cpu_ticks(pid):
    """None once the process has ended."""
    try:
        state, *fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    return None if state == "Z" else int(fields[10])


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
@pytest.mark.parametrize(("handler", "code"), [("default", -signal.SIGTERM), ("handled", 7)])
def test_sigterm_ends_both_processes_cleanly(handler, code):
    command = [sys.executable, "-c", DISSECTING, Path(__file__).parents[2], handler]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as parent:
        child, second = int(parent.stdout.readline()), os.sysconf("SC_CLK_TCK")
        while (ticks := cpu_ticks(child)) < second / 2:
            time.sleep(0.01)
        parent.terminate()
        assert (parent.communicate()[1], parent.returncode) == (b"", code)
    # Left alone, METIS would work on for many seconds.
    while (later := cpu_ticks(child)) is not None:
        assert later < ticks + 3 * second
        time.sleep(0.01)
