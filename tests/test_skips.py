"""`--fail-on-skip`, with which `.ci/run` makes sure that every test that can run does."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
IMPORTS = "import pytest\nfrom support import run_program\n"
AVOIDABLE = {
    "program": "def test(): run_program('no-such-solver')",
    "package": "def test(): pytest.importorskip('no_such_package')",
    "module": "pytest.importorskip('no_such_package')",
    "marked": "@pytest.mark.skipif(False, reason='')\ndef test(): run_program('no-such-solver')",
}
UNAVOIDABLE = {
    "system": "@pytest.mark.skipif(True, reason='needs another system')\ndef test(): assert False",
    "data": "def test(data): assert False",
}


def outcomes(folder, tests, *flags):
    for name in ("conftest.py", "support.py"):
        shutil.copy(HERE / name, folder)
    for name, test in tests.items():
        (folder / f"test_{name}.py").write_text(IMPORTS + test)
    return subprocess.run(
        [sys.executable, "-m", "pytest", "--quiet", "--continue-on-collection-errors", *flags],
        cwd=folder,
        env=os.environ
        | {"PDQ_DATA": str(folder / "absent"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    ).stdout.splitlines()[-1]


@pytest.mark.parametrize(
    ("flags", "summary"),
    [([], "6 skipped in"), (["--fail-on-skip"], "3 failed, 2 skipped, 1 error in")],
)
def test_only_the_skips_that_an_installation_would_avoid_fail(tmp_path, flags, summary):
    assert outcomes(tmp_path, AVOIDABLE | UNAVOIDABLE, *flags).startswith(summary)
