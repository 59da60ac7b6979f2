"""The paths that users give. An extension promises a format, and an output must keep to it."""

import os
from pathlib import PurePath

from pdq._core import InputError
from pdq._io.text.atomic import COMPRESSORS

AnyPath = str | os.PathLike[str]
_WELL_KNOWN = frozenset(
    {".mps", ".lp", ".nl", ".sol", ".bas", ".mtx"}
    | {".csv", ".tsv", ".json", ".jsonl", ".xml", ".html", ".yaml", ".xls", ".xlsx", ".ods"}
    | {".npy", ".npz", ".mat", ".h5", ".nc", ".parquet", ".pkl", ".pickle", ".sqlite"}
    | {".zip", ".zst", ".7z", ".pdf", ".png", ".svg"}
)


def path_text(path: AnyPath) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise InputError(f"path must be a string or a Path, not {type(path).__name__}") from None


def format_suffix(name: str) -> str:
    """The extension in lower case, looking past one that names a compression."""
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in COMPRESSORS else path.suffix


def promised_format(name: str, what: str, formats: tuple[str, ...]) -> str:
    """The one of `formats` that the extension names. An unknown extension gets the first."""
    suffix = format_suffix(name)
    if suffix in _WELL_KNOWN and suffix not in formats:
        raise InputError(f"{name}: pdq writes {what} as {' or '.join(formats)}, not {suffix}")
    return suffix if suffix in formats else formats[0]
