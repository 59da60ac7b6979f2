"""Arguments and flags that commands share. `Settings` supplies the defaults and the checks."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from pdq._settings import FACTORIZATIONS, Settings

_Command = TypeVar("_Command", bound=Callable[..., None])

model_argument = click.argument("file", type=click.Path(allow_dash=True, readable=False))
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of the text."
)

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
    "ndense": {
        "type": int,
        "metavar": "N",
        "help": "Keep columns with N or more nonzeros in the KKT matrix; 1 is the full system. "
        "By default the lowest predicted cost decides (see 'pdq info').",
    },
    "factorization": {
        "type": click.Choice(FACTORIZATIONS),
        "help": "qdldl suits sparse factors and supernodal heavy ones.",
    },
}


def setting_options(command: _Command) -> _Command:
    """Give a command one flag per setting, passed to it under the setting's name."""
    defaults = Settings()
    for name, details in reversed(_SETTING_FLAGS.items()):
        flag = f"--{name.replace('_', '-')}"
        option = click.option(flag, default=getattr(defaults, name), show_default=True, **details)
        command = option(command)
    return command
