"""Names that an MPS file can hold."""

import re

from pdq._io.names import renamed

FIXED_NAME_WIDTH = 8

_UNWRITABLE = re.compile(r"[\x00-\x20\ud800-\udfff]|^\$|^'(?=MARKER')|^$", re.IGNORECASE)
_FIXED_NAME = re.compile(r"[!-~]+( +(?![$*])[!-~]+)*")


def need_fixed_format(names: list[str]) -> bool:
    """Whether some names hold spaces, and the fixed format could keep every name as it is."""
    return any(" " in name for name in names) and all(
        len(name) <= FIXED_NAME_WIDTH
        and _FIXED_NAME.fullmatch(name)
        and not any(map(_UNWRITABLE.search, name.split()))
        for name in names
    )


def free_format_names(kind: str, names: list[str]) -> tuple[list[str], list[str]]:
    """Distinct names with `_` for whatever would be misread, and a message if any differs."""
    stems = {k: _UNWRITABLE.sub("_", it) for k, it in enumerate(names) if _UNWRITABLE.search(it)}
    return renamed(names, stems, f"MPS cannot hold the {kind}")
