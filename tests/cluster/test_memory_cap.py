import json
import subprocess
import sys
from pathlib import Path

import pytest

SIZE = 4, 7000
ROOM = 220e6

# The warm-up starts the threads and maps the buffers and the libraries that any solve would.
DRIVER = f"""
import json, resource, psutil, pdq
from generators.regions import regions_model
from clusters import local_client

def cap():
    size = int(psutil.Process().memory_info().vms + {ROOM})
    resource.setrlimit(resource.RLIMIT_AS, (size, size))

with local_client(4) as client:
    for scheduler in (None, client):
        small = regions_model(4, 900)
        pdq.check(small, pdq.solve(small, scheduler=scheduler, threads=1))
    client.run(cap), cap()
    model, refusal = regions_model{SIZE}, None
    try:
        pdq.solve(model, threads=1)
    except MemoryError as error:
        refusal = str(error)
    result = pdq.solve(model, scheduler=client, threads=1)
    print(json.dumps([refusal, result.status, bool(pdq.check(model, result))]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="pdq reads this limit on Linux only")
def test_workers_solve_under_a_cap_at_which_one_process_is_refused():
    pytest.importorskip("distributed")
    tests = Path(__file__).parents[1]
    code = f"import sys; sys.path += {[str(tests), str(tests.parent)]!r}\n{DRIVER}"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    refusal, status, is_right = json.loads(run.stdout)
    assert "--scheduler" in refusal
    assert (status, is_right) == ("optimal", True)
