import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from pdq._cli import main

# Maximize 3x + 2y with x + y ≤ 4 and x ≤ 3: the optimum is 11.
SMALL_MODEL = """\
NAME {name}
OBJSENSE
 MAX
ROWS
 N profit
 L capacity
COLUMNS
 x profit 3 capacity 1
 y profit 2 capacity 1
RHS
 rhs capacity 4
BOUNDS
 {bound} bounds x {upper}
ENDATA
"""


@pytest.fixture
def example():
    return Path(__file__).parents[2] / "examples" / "dispatch.mps"


@pytest.fixture
def small_model(tmp_path):
    def write(name="small", bound="UP", upper="3"):
        path = tmp_path / "small.mps"
        path.write_text(SMALL_MODEL.format(name=name, bound=bound, upper=upper), encoding="utf-8")
        return path

    return write


@pytest.fixture
def invoke():
    """Run the command in this process. An exception that escapes it fails the test."""

    def run(*arguments, **options):
        return CliRunner().invoke(
            main, list(map(str, arguments)), catch_exceptions=False, **options
        )

    return run


@pytest.fixture
def spawn(tmp_path):
    """Run the command in a process of its own, outside the checkout."""

    def run(*arguments, environment=None, **options):
        return subprocess.run(
            [sys.executable, "-m", "pdq", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (environment or {}),
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        )

    return run


@pytest.fixture
def strict_json():
    return lambda text: json.loads(
        text, parse_constant=lambda word: pytest.fail(f"JSON has {word}")
    )
