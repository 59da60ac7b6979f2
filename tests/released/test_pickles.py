import subprocess
import sys
from pathlib import Path

import pytest

PICKLES = sorted(Path(__file__).parent.glob("version_*/*.pickle"))


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_pickle_loads_before_pdq_is_imported_and_pickles_again(path):
    code = "import pickle, sys; pickle.loads(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    run = subprocess.run([sys.executable, "-c", code], input=path.read_bytes(), capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
