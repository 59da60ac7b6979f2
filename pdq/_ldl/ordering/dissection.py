"""Nested dissection, by METIS.

METIS runs in a process of its own. It cannot be interrupted, pymetis holds the GIL throughout, and
meanwhile METIS replaces the handler of SIGTERM with one that crashes the interpreter.
"""

import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from pdq._core.arrays import Indices
from pdq._ldl.ordering._metis import READY, metis_order
from pdq._ldl.symbolic._graph import Graph
from pdq._runtime import Stopper

POLL_SECONDS = 0.02

# METIS draws on the C library's one random sequence, so two calls at once would not repeat.
_one_at_a_time = threading.Lock()


def dissection_seconds(graph: Graph) -> float:
    """A prediction, on the scale of the analysis's."""
    return 2e-2 + 8e-6 * graph.size + 1e-6 * graph.edges


def nested_dissection(graph: Graph, stopper: Stopper) -> Indices | None:
    """The nodes in elimination order; or None if METIS is absent, as on Windows, or fails."""
    if (pymetis := find_spec("pymetis")) is None:
        return None
    package = Path(pymetis.origin or "").parent
    start, neighbour = (np.asarray(part, np.int64) for part in (graph.start, graph.neighbour))
    reply = b""
    if _can_start_python():
        with suppress(OSError, ValueError):
            reply = _reply_of_another_process(package, start.data, neighbour.data, stopper)
    if not reply.startswith(READY):
        with _one_at_a_time:
            reply = READY + metis_order(start.data, neighbour.data)
        stopper.check()
    order = reply.removeprefix(READY)
    return np.frombuffer(order, np.int32).copy() if len(order) == 4 * graph.size else None


def _can_start_python() -> bool:
    """In a program that freezes or embeds Python, the executable is that program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)


def _reply_of_another_process(
    package: Path, start: memoryview, neighbour: memoryview, stopper: Stopper
) -> bytes:
    script = Path(__file__).with_name("_metis.py")
    command = [sys.executable, "-S", "-P", script, len(start) - 1, package, *sys.path]
    with ExitStack() as stack:
        reply = stack.enter_context(tempfile.TemporaryFile())
        child = stack.enter_context(
            subprocess.Popen(
                list(map(str, command)),
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=reply,
                stderr=subprocess.DEVNULL,
            )
        )
        # Python waits for a process with a timeout by sleeping, but for a thread without.
        server = threading.Thread(target=_serve, args=(child, start, neighbour), daemon=True)
        server.start()
        stack.callback(server.join)
        stack.callback(child.kill)
        while server.is_alive():
            server.join(POLL_SECONDS)
            stopper.check()
        reply.seek(0)
        return reply.read()


def _serve(child: "subprocess.Popen[bytes]", *parts: memoryview) -> None:
    """The pipe stays open afterwards: its closing tells the child that this process has ended."""
    assert child.stdin is not None
    with suppress(OSError):
        for part in parts:
            unsent = part.cast("B") if len(part) else memoryview(b"")
            while unsent:
                unsent = unsent[child.stdin.write(unsent) :]
    child.wait()
