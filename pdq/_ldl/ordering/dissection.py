"""Nested dissection, by METIS."""

import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
import pymetis  # noqa: F401  (loading it takes longer than a small solve, so it is done here)

from pdq._core.arrays import Indices
from pdq._ldl.ordering._metis import metis_order
from pdq._ldl.symbolic._graph import Graph
from pdq._runtime import Stopper

# METIS cannot be interrupted. A call predicted to take longer runs in a process that can be killed.
IN_PROCESS_SECONDS = 1.0
POLL_SECONDS = 0.02

# METIS draws on the C library's one random sequence, so two calls at once would not repeat.
_one_at_a_time = threading.Lock()


def dissection_seconds(graph: Graph) -> float:
    """A prediction, on the scale of the analysis's."""
    return 2e-3 + 8e-6 * graph.size + 1e-6 * graph.edges


def nested_dissection(graph: Graph, stopper: Stopper) -> Indices:
    """Return the nodes in elimination order."""
    if dissection_seconds(graph) > IN_PROCESS_SECONDS and not getattr(sys, "frozen", False):
        # Where no process can be started, the answer comes from this one.
        with suppress(OSError, ValueError):
            return _in_another_process(graph, stopper)
    with _one_at_a_time:
        order = metis_order(graph.start, graph.neighbour)
    stopper.check()
    return np.frombuffer(order, np.int32).copy()


def _in_another_process(graph: Graph, stopper: Stopper) -> Indices:
    script = str(Path(__file__).with_name("_metis.py"))
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as reply:
        np.asarray(graph.start, np.int64).tofile(request)
        np.asarray(graph.neighbour, np.int32).tofile(request)
        request.seek(0)
        command = [sys.executable or "", "-P", script, str(graph.size), *map(str, sys.path)]
        child = subprocess.Popen(command, stdin=request, stdout=reply, stderr=subprocess.DEVNULL)
        try:
            while child.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(POLL_SECONDS)
                stopper.check()
        finally:
            child.kill()
            child.wait()
        reply.seek(0)
        order = np.fromfile(reply, np.int32)
    if child.returncode != 0 or len(order) != graph.size:
        raise ChildProcessError("METIS did not finish")
    return order
