"""The flags that name a Dask cluster, and what the commands say of one."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from pdq._cli import terminal
from pdq._cli.loading import collecting_warnings

if TYPE_CHECKING:
    from pdq._report.sharing import Sharing
    from pdq._result import ClusterUse

# The flags are those of Dask's own commands. Each has its keyword of Dask's `Security`.
_TLS_FLAGS = {
    "--tls-ca-file": ("tls_ca_file", "For a tls:// scheduler, the authority's certificate (PEM)."),
    "--tls-cert": ("tls_client_cert", "This client's certificate (PEM)."),
    "--tls-key": ("tls_client_key", "Its private key, unless that is in the same file."),
}
_ENCRYPTED = ("tls://", "wss://")

_Command = Callable[..., None]


@dataclass(frozen=True)
class Scheduler:
    address: str
    tls: dict[str, str]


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
        with collecting_warnings(messages := list[str]()):
            client = stack.enter_context(client_of(scheduler.address, scheduler.tls))
        # Its warning of versions that differ is a table.
        for message in messages:
            for line in f"warning: {message}".splitlines():
                terminal.note(line)
        yield client


def scheduler_options(help: str) -> Callable[[_Command], _Command]:
    """Give a command --scheduler and the flags for TLS, together as `scheduler`."""

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def with_scheduler(*arguments: Any, scheduler: str | None, **options: Any) -> None:
            given = {keyword: options.pop(keyword) for keyword, _ in _TLS_FLAGS.values()}
            tls = {keyword: path for keyword, path in given.items() if path is not None}
            if tls and not (scheduler or "").startswith(_ENCRYPTED):
                raise click.UsageError("the --tls flags need a --scheduler that begins with tls://")
            if scheduler is not None and not scheduler.strip():
                raise click.UsageError("--scheduler needs an address")
            chosen = None if scheduler is None else Scheduler(scheduler, tls)
            command(*arguments, scheduler=chosen, **options)

        decorated: _Command = with_scheduler
        file = click.Path(exists=True, dir_okay=False)
        for flag, (keyword, text) in reversed(_TLS_FLAGS.items()):
            decorated = click.option(flag, keyword, type=file, help=text)(decorated)
        return click.option("--scheduler", metavar="ADDRESS", help=help)(decorated)

    return decorate


def describe_use(use: "ClusterUse") -> str:
    from pdq._runtime.memory import size_text

    if use.round_trips == 0:
        return "not used"
    lost = f", {use.lost_workers:,} lost" if use.lost_workers else ""
    return (
        f"{terminal.counted(use.workers, 'worker')}{lost}, "
        f"{terminal.counted(use.round_trips, 'round trip')}, "
        f"{size_text(use.bytes_sent)} sent and {size_text(use.bytes_received)} received"
    )


def show_sharing(sharing: "Sharing") -> None:
    from pdq._runtime.memory import size_text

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
    terminal.show()
    rows = [
        [
            each.name,
            f"{each.work_share:.1%}",
            f"{each.factor_share:.1%}",
            size_text(each.memory_bytes),
        ]
        for each in sharing.processes
    ]
    terminal.show_table([["process", "share of work", "share of L", "memory"], *rows])
