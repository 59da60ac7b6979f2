"""`python -m benchmarks.cores` projects an iteration onto more cores, and crowds the real ones.

A solve is cut into tasks as for n threads, and run on one with every task timed. The times are then
replayed on n simulated cores, in the order that the real scheduler would take. The simulation knows
nothing of memory bandwidth or shared caches, so its figures are projections.
"""

import heapq
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import click
import numpy as np
import pyximport

import pdq
from benchmarks.comparison.cases import DATA, find_model, read_quietly
from benchmarks.comparison.measure import CHECKOUT
from pdq._check.rule import rule_for
from pdq._core.arrays import Floats
from pdq._driver.context import Context
from pdq._driver.jobs.program import ConvexProgram
from pdq._driver.recovery import outcome_of
from pdq._model import problem_of
from pdq._runtime import Runtime, Team, available_cores
from pdq._runtime._task_graph import TaskGraph
from pdq._runtime.blas import serial_blas

MODELS = ("pds-40", "qap15", "ken-18", "dfl001", "genx-1-three-zones")
PROJECTED_CORES = (8, 32)
THREADS_PER_CORE = 4
# Assumed: what a cache line takes from one core to another. Starting and ending a stage moves one
# for each core, and a task of a graph moves a few.
HANDOVER_SECONDS = 1e-7
HANDOVERS_PER_TASK = 4

Stage = tuple[TaskGraph | None, Floats]
Note = TypeVar("Note")


def replayed_seconds(stages: Iterable[Stage], cores: int) -> float:
    total = 0.0
    for graph, seconds in stages:
        if cores == 1 or len(seconds) <= 1:
            total += float(seconds.sum())
            continue
        total += 2 * HANDOVER_SECONDS * min(cores, len(seconds))
        total += (
            _loop_seconds(seconds, cores)
            if graph is None
            else _graph_seconds(graph, seconds, cores)
        )
    return total


def _loop_seconds(seconds: Floats, cores: int) -> float:
    free_at = [0.0] * cores
    for each in seconds.tolist():
        heapq.heapreplace(free_at, free_at[0] + each)
    return max(free_at)


def _graph_seconds(graph: TaskGraph, seconds: Floats, cores: int) -> float:
    """An idle core takes the ready task of least rank."""
    start, successor, rank = (
        np.asarray(each).tolist() for each in (graph.successor_start, graph.successor, graph.rank)
    )
    waits_for = np.bincount(np.asarray(graph.successor), minlength=graph.count).tolist()
    ready = sorted((rank[task], task) for task in range(graph.count) if not waits_for[task])
    running: list[tuple[float, int]] = []
    now = 0.0
    while ready or running:
        while ready and len(running) < cores:
            task = heapq.heappop(ready)[1]
            end = now + float(seconds[task]) + HANDOVERS_PER_TASK * HANDOVER_SECONDS
            heapq.heappush(running, (end, task))
        now, task = heapq.heappop(running)
        for later in successor[start[task] : start[task + 1]]:
            waits_for[later] -= 1
            if not waits_for[later]:
                heapq.heappush(ready, (rank[later], later))
    return now


def _notes(model: pdq.Model, team: Team, note: Callable[[], Note]) -> list[Note]:
    """Solve with exactly this team, and take a note at the start and after each iteration."""
    notes: list[Note] = []
    settings = pdq.Settings(callback=lambda _: notes.append(note()))
    rule = rule_for(problem_of(model), settings.tolerance)
    with serial_blas(), np.errstate(all="ignore"):
        try:
            outcome = outcome_of(ConvexProgram(rule, Context(settings, Runtime(team))))
        finally:
            team.close()
    if outcome.status != pdq.Status.OPTIMAL or len(notes) < 2:
        raise click.ClickException(f"{model.name} ends as {outcome.status}, or needs no iteration")
    return notes


def real_iterations(model: pdq.Model, threads: int) -> Floats:
    return np.diff(_notes(model, Team(threads), time.perf_counter))


def recorded_iterations(model: pdq.Model, threads: int) -> list[list[Stage]]:
    """The recorder is compiled against the checkout's pdq, when it is first needed."""
    build, headers = CHECKOUT / "build" / "recorder", {"include_dirs": [str(CHECKOUT)]}
    importers = pyximport.install(build_dir=str(build), setup_args=headers, language_level=3)
    try:
        from benchmarks._recorder import RecordingTeam
    finally:
        pyximport.uninstall(*importers)
    team = RecordingTeam(threads)
    return _notes(model, team, team.take_stages)[1:]


def _projected_seconds(recordings: Sequence[list[list[Stage]]], cores: int) -> float:
    """Of a mean iteration. Repeats have the same tasks, and each task's best time counts."""
    iterations = [
        [(same[0][0], np.min([seconds for _, seconds in same], axis=0)) for same in stages]
        for stages in (zip(*each, strict=True) for each in zip(*recordings, strict=True))
    ]
    return float(np.mean([replayed_seconds(stages, cores) for stages in iterations]))


@click.command()
@click.argument("names", nargs=-1)
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
def main(names: tuple[str, ...], repeats: int) -> None:
    """NAMES are model files, or the names of models under $PDQ_DATA."""
    cores = available_cores()
    real_sizes = sorted({1, cores, THREADS_PER_CORE * cores})
    replayed_sizes = sorted({1, cores, *PROJECTED_CORES})
    for name in names or MODELS:
        model = read_quietly(name if Path(name).is_file() else find_model(DATA, name))
        turns = [
            (
                {size: real_iterations(model, size) for size in real_sizes},
                {size: recorded_iterations(model, size) for size in replayed_sizes},
            )
            for _ in range(repeats)
        ]
        real = {n: np.min([turn[0][n] for turn in turns], axis=0).mean() for n in real_sizes}
        replay = {n: _projected_seconds([turn[1][n] for turn in turns], n) for n in replayed_sizes}
        projections = (f"{replay[1] / replay[size]:.1f} on {size}" for size in PROJECTED_CORES)
        click.echo(
            f"{name}: an iteration takes {real[1]:.4f} s on one core\n"
            f"  gain on {cores} cores: {real[1] / real[cores]:.2f} measured, "
            f"{replay[1] / replay[cores]:.2f} replayed\n"
            f"  projected gain: {', '.join(projections)}\n"
            f"  {real_sizes[-1]} threads on {cores} cores take "
            f"{real[real_sizes[-1]] / real[cores]:.2f} times as long as {cores}, measured"
        )


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.cores")
