"""One solve in a process of its own, so that its peak memory is its own and it can be stopped."""

import json
import signal
import subprocess
import sys
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path

from benchmarks.comparison.solvers import SOLVERS, Limits
from benchmarks.comparison.sources import Smps, Source

CHECKOUT = Path(__file__).resolve().parents[2]
# Time to start and to read the model.
GRACE_SECONDS = 60.0
# A solver that runs this far over its limit is killed.
OVERTIME_SECONDS = 1.5


@dataclass(frozen=True)
class Run:
    """`seconds` go from the loaded model to the answer; `megabytes` cover the whole process."""

    status: str
    objective: float | None = None
    iterations: int | None = None
    seconds: float | None = None
    megabytes: float | None = None
    times: dict[str, float] = field(default_factory=dict)
    factor_flops: float = 0.0
    factor_nonzeros: int = 0


def measure(solver: str, source: Source, limits: Limits) -> Run:
    files = asdict(source) if isinstance(source, Smps) else str(source.resolve())
    request = json.dumps([solver, files, asdict(limits)])
    try:
        child = subprocess.run(
            [sys.executable, "-W", "ignore", "-m", "benchmarks.comparison.measure", request],
            cwd=CHECKOUT,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=limits.seconds + GRACE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return Run("killed")
    if child.returncode == -signal.SIGALRM:
        return Run("killed")
    if child.returncode != 0:
        cause = child.stderr.strip().rpartition("\n")[2] or f"exit code {child.returncode}"
        print(f"{solver} failed on {source.name}: {cause}", file=sys.stderr)
        return Run("error")
    return Run(**json.loads(child.stdout.splitlines()[-1]))


def _measure_here(solver: str, source: Source, limits: Limits) -> Run:
    solve = SOLVERS[solver](source, limits)
    signal.setitimer(signal.ITIMER_REAL, limits.seconds + OVERTIME_SECONDS)
    start = time.perf_counter()
    answer = solve()
    seconds = time.perf_counter() - start
    return Run(**asdict(answer), seconds=seconds, megabytes=peak_megabytes())


def peak_megabytes() -> float:
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux, getrusage starts from the parent's peak.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


if __name__ == "__main__":
    name, files, limit_fields = json.loads(sys.argv[1])
    given = Path(files) if isinstance(files, str) else Smps(**files)
    print(json.dumps(asdict(_measure_here(name, given, Limits(**limit_fields)))))
