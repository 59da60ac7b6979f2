"""`python -m benchmarks.many` measures re-solves from a basis and from a path, and batches."""

import time
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import TypeVar

import click
import numpy as np
from loky import ProcessPoolExecutor

import pdq
from benchmarks.comparison.cases import DATA, find_cases
from benchmarks.comparison.sessions import HighsSession, PdqSession, Recording, Replay
from benchmarks.comparison.simplex import PRIMAL
from benchmarks.metabolic import flux_balance
from generators import loops
from generators.disguises import changed

NONZEROS = range(10_000, 35_001)
CHANGE = 0.01
CHANGES = 3
BATCH = 200
# Each loop's time is the best of at most this many turns, and of those that fit in these seconds.
TURNS = 9
SECONDS = 10
METABOLIC_MODEL = "iJO1366"

Value = TypeVar("Value")


def pivots(reactions: int) -> None:
    """Each solver replays the same changes. HiGHS's default is its dual simplex method."""
    peers: dict[str, loops.Opener] = {
        "pdq": PdqSession,
        "HiGHS": HighsSession,
        "HiGHS primal": partial(HighsSession, simplex_strategy=PRIMAL),
    }
    for name, loop in _loops(reactions).items():
        recording = Recording(loop, PdqSession)
        replays = _best_replays(recording, peers)
        ours = replays.pop("pdq")
        click.echo(
            f"{name}: {len(ours.optima)} solves of {1e3 * ours.seconds / len(ours.optima):.2f} ms"
        )
        for peer, replay in replays.items():
            warm_ratio = (replay.seconds - replay.cold_seconds) / (ours.seconds - ours.cold_seconds)
            agrees = np.isclose(replay.optima, ours.optima, 1e-6, 1e-6, equal_nan=True)
            click.echo(
                f"  {peer} takes {replay.seconds / ours.seconds:.2f} times as long, and "
                f"{warm_ratio:.2f} without the cold solves; {(~agrees).sum()} optima differ"
            )


def _loops(reactions: int) -> dict[str, Callable[[loops.Opener], None]]:
    found: dict[str, Callable[[loops.Opener], None]] = {
        **{
            f"cutting stock, {n} orders": partial(loops.cutting_stock, n, 0) for n in (30, 100, 300)
        },
        **{f"Benders, {n} sites": partial(loops.benders, n, 0) for n in (10, 30)},
    }
    try:
        network = flux_balance(METABOLIC_MODEL)
    except ImportError:
        click.echo("Flux ranges and knockouts need COBRApy, in the `metabolic` extra.")
        return found
    return found | {
        "flux ranges": partial(loops.flux_ranges, network, reactions),
        "knockouts": partial(loops.knockouts, network, reactions),
    }


def _best_replays(recording: Recording, peers: dict[str, loops.Opener]) -> dict[str, Replay]:
    """They take turns, so that a busy spell of the machine falls on all of them."""
    replays: dict[str, list[Replay]] = {peer: [] for peer in peers}
    for _ in range(TURNS):
        for peer, open_session in peers.items():
            if sum(replay.seconds for replay in replays[peer]) < SECONDS:
                replays[peer].append(recording.replay(open_session))
    return {peer: min(found, key=lambda it: it.seconds) for peer, found in replays.items()}


def warm(models: dict[str, pdq.Model]) -> None:
    ratios, worst, rng = [], 0.0, np.random.default_rng(0)
    for name, model in models.items():
        solver = pdq.Solver(model)
        solver.solve()
        for _ in range(CHANGES):
            c = model.c * (1 + CHANGE * rng.uniform(-1, 1, len(model.c)))
            cold, cold_seconds = _timed(partial(pdq.solve, changed(model, c=c)))
            again, seconds = _timed(partial(_resolved, solver, c))
            if cold.status != again.status:
                raise click.ClickException(f"{name}: {again.status} warm, but {cold.status} cold")
            if cold.status == "optimal":
                error = abs(again.objective - cold.objective) / max(1, abs(cold.objective))
                worst = max(worst, error)
                ratios.append(cold_seconds / seconds)
        click.echo(f"{name:10} {again.status}: {cold.iterations} cold, {again.iterations} warm")
    click.echo(
        f"cold over warm time: {geometric_mean(ratios):.2f} on {len(ratios)} optima; "
        f"objectives within {worst:.0e}"
    )


def batch(models: dict[str, pdq.Model]) -> None:
    """The times include starting the workers."""
    listed, seconds = list(models.values()), []
    for workers in (1, 2):
        with ProcessPoolExecutor(workers) as pool:
            many = (listed[k % len(listed)] for k in range(BATCH))
            results, taken = _timed(partial(pdq.solve_many, many, pool))
        if not all(isinstance(r, pdq.Result) and r.status == "optimal" for r in results):
            raise click.ClickException("a model was not solved")
        seconds.append(taken)
    one, two = seconds
    click.echo(f"{BATCH} models: {one:.1f} s on one worker, {two:.1f} s on two; {one / two:.2f}")


def _resolved(solver: pdq.Solver, c: np.ndarray) -> pdq.Result:
    solver.update(c=c)
    return solver.solve()


def _timed(work: Callable[[], Value]) -> tuple[Value, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(["pivots", "warm", "batch"]))
@click.option("--reactions", default=500, show_default=True, help="How many fluxes to go through.")
def main(names: tuple[str, ...], reactions: int) -> None:
    """`warm` and `batch` take the Netlib models of 10,000 to 35,000 nonzeros, under $PDQ_DATA."""
    if "pivots" in names or not names:
        pivots(reactions)
    if set(names) == {"pivots"}:
        return
    models = {case.name: pdq.read(case.path) for case in find_cases(DATA / "netlib")}
    models = {name: model for name, model in models.items() if model.A.nnz in NONZEROS}
    if not models:
        raise click.ClickException("no models: set PDQ_DATA")
    for figure in (warm, batch):
        if figure.__name__ in names or not names:
            figure(models)


if __name__ == "__main__":
    main()
