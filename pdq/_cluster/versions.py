"""Tells whether a worker has the same pdq as the driver."""

import hashlib
from pathlib import Path

VERSION_NAME, BUILD_NAME = "pdq:__version__", f"{__name__}:BUILD"
# The packages whose objects travel, or whose results must fit together.
_SHARED = ("_cluster", "_kkt", "_ldl")


def _digest() -> str:
    """Two checkouts may differ and have one version number."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    paths = (path for name in _SHARED for path in (package / name).rglob("*.py*"))
    for path in sorted(paths, key=lambda path: path.parts):
        if path.suffix in (".py", ".pyi"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


BUILD = _digest()


def version_fault(version: object, ours: object) -> str | None:
    """`version` is what a worker gave for `VERSION_NAME`, which may be an exception."""
    if isinstance(version, ModuleNotFoundError) and version.name == "pdq":
        return "has no pdq: install it in the worker's environment"
    if isinstance(version, AttributeError):
        return f"has another package called pdq, and not version {ours} of this one"
    if isinstance(version, Exception):
        return failure(version)
    return None if version == ours else f"has pdq version {version}, but this process has {ours}"


def build_fault(build: object) -> str | None:
    """Likewise for `BUILD_NAME`."""
    is_older = isinstance(build, ModuleNotFoundError) and f"{build.name}.".startswith("pdq.")
    if isinstance(build, Exception) and not is_older:
        return failure(build)
    if build == BUILD:
        return None
    return "has another version of pdq, under the same number: install the same one everywhere"


def failure(answer: object) -> str | None:
    if not isinstance(answer, Exception):
        return None
    return f"cannot run pdq: {type(answer).__name__}: {answer}"
