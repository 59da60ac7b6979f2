"""Names that an MPS file can hold."""

import re

from pdq._io.names import unused_name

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


def free_format_names(names: list[str]) -> tuple[list[str], list[tuple[str, str]]]:
    """Distinct names with `_` for whatever would be misread, and each (old, new) that differs."""
    unwritable = [i for i, name in enumerate(names) if _UNWRITABLE.search(name)]
    if not unwritable:
        return names, []
    written, taken = names.copy(), set(names)
    for i in unwritable:
        stem = _UNWRITABLE.sub("_", names[i])
        written[i] = unused_name(f"{stem}_{i + 1}", taken) if stem in taken else stem
        taken.add(written[i])
    return written, [(names[i], written[i]) for i in unwritable]
