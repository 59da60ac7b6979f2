"""The paths that users give."""

import os
from pathlib import PurePath

from pdq._core.errors import InputError
from pdq._io.text.atomic import COMPRESSORS

AnyPath = str | os.PathLike[str]


def path_text(path: AnyPath) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise InputError(f"path must be a string or a Path, not {type(path).__name__}") from None


def format_suffix(name: str) -> str:
    """The extension in lower case, looking past one that names a compression."""
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in COMPRESSORS else path.suffix
