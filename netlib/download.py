"""Fetches a model into a cache and verifies it."""

from pathlib import Path

from netlib.catalogue import Entry

GITHUB = "https://raw.githubusercontent.com"


class DownloadError(Exception):
    """A model could not be fetched, or was not the file in the catalogue."""


def fetch(entry: Entry, cache: Path | None = None, mirror: str = GITHUB) -> Path:
    """The path of a verified copy, downloaded unless `cache` already holds one.

    A damaged copy is replaced, and a download enters the cache only once its checksum matches.
    `cache` defaults to a folder in the user's cache directory.
    """
    try:
        import pooch
    except ImportError:
        raise DownloadError('the downloader needs pooch: pip install -e ".[netlib]"') from None

    url = f"{mirror.rstrip('/')}/{entry.remote_path}"
    folder = cache or pooch.os_cache("pdq") / "netlib"
    try:
        return Path(pooch.retrieve(url, f"sha256:{entry.sha256}", entry.file_name, folder))
    except (OSError, ValueError) as error:  # A wrong checksum is pooch's ValueError.
        raise DownloadError(f"cannot fetch {entry.name} from {url}: {error}") from error
