"""Connects to a Dask cluster, and words what the commands say of one."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from pdq._cli import terminal
from pdq._cli.options import Scheduler
from pdq._runtime.memory import size_text

if TYPE_CHECKING:
    from pdq._report.sharing import Sharing
    from pdq._result import ClusterUse


@contextmanager
def connected(scheduler: Scheduler | None) -> Iterator[Any]:
    """Its client, if there is one."""
    if scheduler is None:
        yield None
        return
    from pdq._cluster.client import client_of

    with ExitStack() as stack:
        # Dask logs a traceback for a lost connection, which the command reports in one line.
        logger = logging.getLogger("distributed.client")
        stack.callback(setattr, logger, "disabled", logger.disabled)
        logger.disabled = True
        with terminal.collecting_warnings(messages := list[str]()):
            client = stack.enter_context(client_of(scheduler.address, scheduler.tls))
        # Its warning of versions that differ is a table.
        for message in messages:
            for line in f"warning: {message}".splitlines():
                terminal.note(line)
        yield client


def describe_use(use: "ClusterUse") -> str:
    if use.round_trips == 0:
        return "not used"
    lost = f", {use.lost_workers:,} lost" if use.lost_workers else ""
    return (
        f"{terminal.counted(use.workers, 'worker')}{lost}, "
        f"{terminal.counted(use.round_trips, 'round trip')}, "
        f"{size_text(use.bytes_sent)} sent and {size_text(use.bytes_received)} received"
    )


def show_sharing(sharing: "Sharing") -> None:
    terminal.show()
    if not sharing.processes:
        terminal.show("Presolve leaves nothing to factor, so a solve would use no worker.")
        return
    fields = {
        "Workers": f"{len(sharing.processes) - 1:,} of {sharing.workers:,} would be used",
        "Factor": f"{terminal.counted(sharing.factor_nonzeros, 'nonzero')}, {sharing.ordering}",
        "Top": f"{sharing.top_share:.1%} of the work",
        "Traffic": f"{size_text(sharing.bytes_per_iteration)} and "
        f"{terminal.counted(sharing.round_trips_per_iteration, 'round trip')} per iteration",
    }
    terminal.show_fields(fields | ({"Note": sharing.obstacle} if sharing.obstacle else {}))
    rows = [
        [it.name, f"{it.work_share:.1%}", f"{it.factor_share:.1%}", size_text(it.memory_bytes)]
        for it in sharing.processes
    ]
    terminal.show_table([["process", "share of work", "share of L", "memory"], *rows])
