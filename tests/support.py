"""Finds the public models and the other solvers, which live outside the project."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

DATA = Path(os.environ.get("PDQ_DATA") or Path(__file__).parents[2] / "shared" / "data")
NO_DATA = "the public models are absent: set PDQ_DATA to their folder"
NEEDS_METIS = pytest.mark.skipif(sys.platform == "win32", reason="pymetis has no Windows wheels")


def expected(folder):
    """The rows of a folder's expected.csv, each with its `path`; none when the data is absent."""
    table = DATA / folder / "expected.csv"
    if not table.exists():
        return []
    with table.open(newline="") as lines:
        return [{**row, "path": DATA / folder / row["file"]} for row in csv.DictReader(lines)]


def data_cases(folder, keep=lambda row: True):
    """`expected(folder)` as pytest parameters, or one skipped case that says why."""
    cases = [pytest.param(row, id=row["file"]) for row in expected(folder) if keep(row)]
    return cases or [pytest.param(None, marks=pytest.mark.skip(reason=NO_DATA), id="no-data")]


def run_program(*command):
    """Run another solver. Without it, the test is skipped."""
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    # Under .ci/sanitize, that program's own faults are not ours to report.
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    return subprocess.run(
        list(map(str, command)), capture_output=True, errors="replace", check=False, env=environment
    )
