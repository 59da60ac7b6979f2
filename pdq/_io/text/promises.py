"""A file's extension promises a format, and an output must not break the promise."""

from pdq._core.errors import InputError
from pdq._io.text.paths import format_suffix

_WELL_KNOWN = frozenset(
    {".mps", ".lp", ".nl", ".sol", ".bas", ".mtx"}
    | {".csv", ".tsv", ".json", ".jsonl", ".xml", ".html", ".yaml", ".xls", ".xlsx", ".ods"}
    | {".npy", ".npz", ".mat", ".h5", ".nc", ".parquet", ".pkl", ".pickle", ".sqlite"}
    | {".zip", ".zst", ".7z", ".pdf", ".png", ".svg"}
)


def promised_format(name: str, what: str, formats: tuple[str, ...]) -> str:
    """The one of `formats` that the extension names. An unknown extension gets the first.

    Raises:
        InputError: It names some other format.
    """
    suffix = format_suffix(name)
    if suffix in _WELL_KNOWN and suffix not in formats:
        raise InputError(f"{name}: pdq writes {what} as {' or '.join(formats)}, not {suffix}")
    return suffix if suffix in formats else formats[0]
