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

from pdq._core import Indices
from pdq._ldl.ordering._metis import READY, metis_order
from pdq._ldl.symbolic._graph import Graph
from pdq._runtime import Stopper

POLL_SECONDS = 0.02

# METIS draws on the C library's one random sequence, so two calls at once would not repeat.
_one_at_a_time = threading.Lock()


def dissection_seconds(graph: Graph) -> float:
    """A prediction, on the scale of the analysis's."""
    return 2e-2 + 8e-6 * graph.size + 1e-6 * graph.edges


def nested_dissections(graph: Graph, trials: int, stopper: Stopper) -> list[Indices]:
    """Elimination orders, all sought at once. METIS may fail, and is absent on Windows."""
    if (pymetis := find_spec("pymetis")) is None:
        return []
    package = Path(pymetis.origin or "").parent
    start, neighbour = (np.asarray(part, np.int64).data for part in (graph.start, graph.neighbour))
    replies = [b""] * trials
    if _can_start_python():
        with suppress(OSError, ValueError):
            replies = _replies_of_other_processes(package, start, neighbour, trials, stopper)
    for trial, reply in enumerate(replies):
        if not reply.startswith(READY):
            with _one_at_a_time:
                replies[trial] = READY + metis_order(start, neighbour, trial)
            stopper.check()
    orders = (reply.removeprefix(READY) for reply in replies)
    return [np.frombuffer(each, np.int32).copy() for each in orders if len(each) == 4 * graph.size]


def _can_start_python() -> bool:
    """In a program that freezes or embeds Python, the executable is that program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)


def _replies_of_other_processes(
    package: Path, start: memoryview, neighbour: memoryview, trials: int, stopper: Stopper
) -> list[bytes]:
    script = Path(__file__).with_name("_metis.py")
    with ExitStack() as stack:
        replies = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(trials)]
        servers = []
        for trial, reply in enumerate(replies):
            command = [sys.executable, "-S", "-P", script, len(start) - 1, trial, package]
            child = stack.enter_context(
                subprocess.Popen(
                    [*map(str, command), *map(str, sys.path)],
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
            servers.append(server)
        for server, reply in zip(servers, replies, strict=True):
            while server.is_alive():
                server.join(POLL_SECONDS)
                stopper.check()
            reply.seek(0)
        return [reply.read() for reply in replies]


def _serve(child: "subprocess.Popen[bytes]", *parts: memoryview) -> None:
    """The pipe stays open afterwards: its closing tells the child that this process has ended."""
    assert child.stdin is not None
    with suppress(OSError):
        for part in parts:
            unsent = part.cast("B") if len(part) else memoryview(b"")
            while unsent:
                unsent = unsent[child.stdin.write(unsent) :]
    child.wait()
