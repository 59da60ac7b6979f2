"""`python -m benchmarks.release PYTHON PLACE...` compares this pdq with another environment's."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import click

from benchmarks.comparison.cases import cases_in
from benchmarks.comparison.measure import CHECKOUT

# It must run on every release, so it uses only the public interface.
SOLVE = """
import hashlib, inspect, json, sys, time
from pdq import read, solve
relaxed = {it: True for it in inspect.signature(read).parameters if it == "relax_integers"}
model, settings = read(sys.argv[1], **relaxed), json.loads(sys.argv[2])
start = time.perf_counter()
result = solve(model, **settings)
seconds, bits = time.perf_counter() - start, hashlib.sha256(result.x).hexdigest()
sys.path.append(sys.argv[3])
from benchmarks.comparison.measure import peak_megabytes
answer = [result.status, result.objective, result.iterations, bits]
print(json.dumps([*answer, seconds, peak_megabytes()]))
"""


class Run(NamedTuple):
    status: str
    objective: float
    iterations: int
    bits: str
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.status} {self.objective:.10g}, {self.iterations} iterations"


@click.command()
@click.argument("python", type=click.Path(exists=True, dir_okay=False))
@click.argument("places", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
@click.option("--time-limit", default=120.0, show_default=True, help="Seconds for each solve.")
@click.option("--crossover", is_flag=True, help="Go on to a vertex.")
def main(python: str, places: tuple[Path, ...], repeats: int, **settings: object) -> None:
    """Solve each model in PLACES with the pdq of the interpreter PYTHON, and with this one.

    The two take turns, each solve in a new process, and the best time of each counts.
    """
    ratios, growth, same = [], {}, 0
    for case in [case for place in places for case in cases_in(place)]:
        turns = [
            [_run(each, case.path, settings) for each in (python, sys.executable)]
            for _ in range(repeats)
        ]
        other, this = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
        is_same = other == this._replace(seconds=other.seconds, megabytes=other.megabytes)
        same += is_same
        ratios.append(other.seconds / this.seconds)
        growth[case.name] = this.megabytes / other.megabytes
        answer = f"the same: {this}" if is_same else f"DIFFERS: {other} there, {this} here"
        click.echo(f"{case.name:24} {other.seconds:8.3f} s {this.seconds:8.3f} s  {answer}")
    click.echo(f"\n{same} of {len(ratios)} have the same status, iterations and bits of x")
    click.echo(f"this pdq is {geometric_mean(ratios):.3f} times as fast, as a geometric mean")
    worst = max(growth, key=growth.__getitem__)
    click.echo(
        f"its peak memory is {geometric_mean(growth.values()):.2f} times the other's, "
        f"and at most {growth[worst]:.2f} times, on {worst}"
    )


def _run(python: str, path: Path, settings: dict[str, object]) -> Run:
    # -P keeps the current folder's pdq from standing in for the interpreter's own.
    arguments = str(path), json.dumps(settings), str(CHECKOUT)
    command = [python, "-P", "-W", "ignore", "-c", SOLVE, *arguments]
    child = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if child.returncode != 0:
        cause = child.stderr.strip().rpartition("\n")[2] or f"exit code {child.returncode}"
        raise click.ClickException(f"{python} failed on {path.name}: {cause}")
    return Run(*json.loads(child.stdout))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.release")
