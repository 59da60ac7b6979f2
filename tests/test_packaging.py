"""What the sdist and the wheel hold. `.ci/run` builds them and sets PDQ_DIST to their folder."""

import os
import tarfile
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[1]


def sources(*patterns):
    paths = (path for pattern in patterns for path in (CHECKOUT / "pdq").rglob(pattern))
    return {path.relative_to(CHECKOUT).as_posix() for path in paths}


def built(pattern):
    if "PDQ_DIST" not in os.environ:
        pytest.skip("no built distributions: run `python -m build` and set PDQ_DIST=dist")
    (path,) = Path(os.environ["PDQ_DIST"]).glob(pattern)
    return path


def test_every_compiled_module_declares_its_interface():
    modules = {source.removesuffix(".pyx") for source in sources("*.pyx")}
    assert modules
    assert modules <= {source.rpartition(".")[0] for source in sources("*.pyi", "*.pxd")}


def test_the_sdist_holds_every_source_and_nothing_built():
    with tarfile.open(built("*.tar.gz")) as sdist:
        names = {name.partition("/")[2] for name in sdist.getnames()}
    assert sources("*.py", "*.pyx", "*.pxd", "*.pyi", "*.h", "py.typed") <= names
    assert {"LICENSE", "examples/dispatch.mps", "netlib/catalogue.csv"} <= names
    assert "declarations/scipy/linalg/cython_blas.pxd" in names
    assert not [name for name in names if name.startswith("build/") or name.endswith(".so")]


def test_the_wheel_holds_the_compiled_and_typed_package_alone():
    with zipfile.ZipFile(built("*.whl")) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert sources("*.py", "*.pyi", "py.typed") <= names
    compiled = {name.partition(".")[0] + ".pyx" for name in names if name.endswith((".so", ".pyd"))}
    assert compiled == sources("*.pyx") | {"pdq/_cython_shared.pyx"}
    assert all(name.startswith("pdq/") for name in names)
