"""Exit codes, and the one place where a failure becomes a message."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any

import click

from pdq._cli import terminal
from pdq._errors import InputError


class ExitCode(IntEnum):
    OPTIMAL = 0
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNBOUNDED = 4
    UNFINISHED = 5
    # As a shell reports SIGINT, SIGPIPE and SIGTERM.
    INTERRUPTED = 130
    CLOSED_PIPE = 141
    TERMINATED = 143


EXIT_CODE_OF_STATUS = {
    "optimal": ExitCode.OPTIMAL,
    "infeasible": ExitCode.INFEASIBLE,
    "unbounded": ExitCode.UNBOUNDED,
    "inaccurate": ExitCode.UNFINISHED,
    "iteration_limit": ExitCode.UNFINISHED,
    "time_limit": ExitCode.UNFINISHED,
    "interrupted": ExitCode.INTERRUPTED,
}


class GuardedGroup(click.Group):
    """Ends every foreseeable failure of a subcommand with one line and an exit code."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            # Click quotes surplus arguments raw, and a shell pattern can match any file name.
            raise click.UsageError(terminal.printable(error.format_message()), error.ctx) from None
        except InputError as error:
            code, message = ExitCode.BAD_INPUT, str(error)
        except MemoryError as error:
            code, message = ExitCode.UNFINISHED, str(error) or "out of memory"
        except KeyboardInterrupt:
            code, message = ExitCode.INTERRUPTED, "interrupted"
        except BrokenPipeError:
            terminal.discard_output()
            ctx.exit(ExitCode.CLOSED_PIPE)
        except ConnectionError as error:
            code, message = ExitCode.UNFINISHED, _describe(error)
        except OSError as error:
            code, message = ExitCode.BAD_INPUT, _describe(error)
        terminal.note(f"error: {message}")
        ctx.exit(code)


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """SIGTERM leaves the block as an exit does, so that what it has started is ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(ExitCode.TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _describe(error: OSError) -> str:
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
