"""Arguments and flags that commands share. `Settings` supplies the defaults and the checks."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any

import click

from pdq._settings import FACTORIZATIONS, REGULARIZATIONS, Settings

_Command = Callable[..., None]

INPUT = click.Path(allow_dash=True, readable=False)
_RELAX_INTEGERS: dict[str, Any] = {
    "is_flag": True,
    "help": "Treat integer columns as continuous ones. Without this they are refused.",
}
_SOURCE_FLAGS: dict[str, dict[str, Any]] = {
    "--maximize": {"is_flag": True, "help": "Maximize, for a file that does not state its sense."},
    "--relax-integers": _RELAX_INTEGERS,
    "--core": {"type": INPUT, "help": "A stoch file's core, if not the one beside it."},
    "--time-file": {"type": INPUT, "help": "A stoch file's time file, if not the one beside it."},
    "--samples": {
        "type": click.IntRange(1),
        "metavar": "N",
        "help": "Draw N scenarios from a stoch file, in place of its whole tree.",
    },
    "--seed": {
        "type": click.IntRange(0),
        "metavar": "S",
        "help": "The same seed draws the same scenarios. By default 0.",
    },
}
# The flags are those of Dask's own commands. Each has its keyword of Dask's `Security`.
_TLS_FLAGS = {
    "--tls-ca-file": ("tls_ca_file", "For a tls:// scheduler, the authority's certificate (PEM)."),
    "--tls-cert": ("tls_client_cert", "This client's certificate (PEM)."),
    "--tls-key": ("tls_client_key", "Its private key, unless that is in the same file."),
}
_ENCRYPTED = ("tls://", "wss://")

relax_integers_option = click.option("--relax-integers", **_RELAX_INTEGERS)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of the text."
)


@dataclass(frozen=True)
class Source:
    """A model's file, with the flags that say how to read it."""

    file: str
    core: str | None
    time_file: str | None
    samples: int | None
    seed: int | None
    maximize: bool
    relax_integers: bool


@dataclass(frozen=True)
class Scheduler:
    address: str
    tls: dict[str, str]


def model_argument(metavar: str = "FILE") -> Callable[[_Command], _Command]:
    """Give a command a model's file and the flags for reading it, together as `source`."""

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def with_source(**options: Any) -> None:
            source = Source(**{field.name: options.pop(field.name) for field in fields(Source)})
            if source.seed is not None and source.samples is None:
                raise click.UsageError("--seed needs --samples")
            command(source=source, **options)

        decorated: _Command = with_source
        for flag, keywords in reversed(_SOURCE_FLAGS.items()):
            decorated = click.option(flag, **keywords)(decorated)
        return click.argument("file", metavar=metavar, type=INPUT)(decorated)

    return decorate


def scheduler_options(help: str) -> Callable[[_Command], _Command]:
    """Give a command --scheduler and the flags for TLS, together as `scheduler`."""

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def with_scheduler(scheduler: str | None, **options: Any) -> None:
            given = {keyword: options.pop(keyword) for keyword, _ in _TLS_FLAGS.values()}
            tls = {keyword: path for keyword, path in given.items() if path is not None}
            if tls and not (scheduler or "").startswith(_ENCRYPTED):
                raise click.UsageError("the --tls flags need a --scheduler that begins with tls://")
            if scheduler is not None and not scheduler.strip():
                raise click.UsageError("--scheduler needs an address")
            chosen = None if scheduler is None else Scheduler(scheduler, tls)
            command(scheduler=chosen, **options)

        decorated: _Command = with_scheduler
        file = click.Path(exists=True, dir_okay=False)
        for flag, (keyword, text) in reversed(_TLS_FLAGS.items()):
            decorated = click.option(flag, keyword, type=file, help=text)(decorated)
        return click.option("--scheduler", metavar="ADDRESS", help=help)(decorated)

    return decorate


def _split_list(
    _context: click.Context, _option: click.Option, text: str | None
) -> list[str] | None:
    """Commas inside brackets, as in x[1,2], belong to the name."""
    if text is None:
        return None
    return [word.strip() for word in re.findall(r"(?:\[[^]]*\]|\([^)]*\)|[^,])+", text)]


# By field of `Settings`.
_SETTING_FLAGS: dict[str, dict[str, Any]] = {
    "tolerance": {
        "type": float,
        "help": "Relative gap allowed at an optimum; residuals may be ten times this.",
    },
    "max_iterations": {"type": int, "metavar": "N", "help": "Stop after N barrier iterations."},
    "time_limit": {
        "type": float,
        "metavar": "SECONDS",
        "help": "Stop after this much wall time, not counting reading.",
    },
    "threads": {"type": int, "metavar": "N", "help": "Use at most N threads, not every core."},
    "presolve": {"help": "Whether the model may be simplified first."},
    "crossover": {"help": "Go on from the interior optimum to a vertex, or a QP's active set."},
    "regularization": {
        "type": click.Choice(REGULARIZATIONS),
        "help": "proximal solves the LP itself; fixed solves the paper's regularized LP, whose "
        "gamma and delta terms change the answer.",
    },
    "gamma": {"type": float, "help": "Primal regularization; 1e-4 by default when fixed."},
    "delta": {"type": float, "help": "Dual regularization; 1e-4 by default when fixed."},
    "ndense": {
        "type": int,
        "metavar": "N",
        "help": "Keep columns with N or more nonzeros in the KKT matrix; 1 is the full system. "
        "By default the lowest predicted cost decides (see 'pdq info').",
    },
    "dense_columns": {
        "metavar": "LIST",
        "callback": _split_list,
        "help": "Keep just these columns in the KKT matrix: names, or indices from 0, with commas.",
    },
    "factorization": {
        "type": click.Choice(FACTORIZATIONS),
        "help": "supernodal is auto without its rougher early factors; pivoted is slow but stable.",
    },
}


def setting_options(*names: str) -> Callable[[_Command], _Command]:
    """Give a command a flag for each of these settings, or for all, under the setting's name."""

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def checked(**options: Any) -> None:
            # A bad flag is refused before a long read.
            Settings(**{name: options[name] for name in names or _SETTING_FLAGS})
            command(**options)

        decorated: _Command = checked
        for name in reversed(names or _SETTING_FLAGS):
            flag, default = f"--{name.replace('_', '-')}", getattr(Settings, name)
            if isinstance(default, bool):
                flag += f"/--no-{flag[2:]}"
            option = click.option(flag, default=default, show_default=True, **_SETTING_FLAGS[name])
            decorated = option(decorated)
        return decorated

    return decorate


def output_option(help: str, *flags: str) -> Callable[[_Command], _Command]:
    path = click.Path(dir_okay=False, readable=False)
    return click.option(*flags or ("-o", "--output"), type=path, help=help)
