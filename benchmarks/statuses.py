"""`python -m benchmarks.statuses` counts wrong answers, on generated and public models."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

import pdq
from benchmarks.comparison.cases import cases_in
from benchmarks.comparison.dirty import CurvedTrial, Solve, tally_dirty
from benchmarks.comparison.real_units import LastDigitsTrial, tally_real_units
from benchmarks.comparison.sessions import resolved
from benchmarks.comparison.simplex import simplex_answer
from generators import disguises, planting, quadratic

OBJECTIVE_TOLERANCE = 1e-6
# These QPs are slow to judge, so there is one for so many models of another set.
DIRTY_QP_RARITY = 5
REAL_UNITS_RARITY = 2
LAST_DIGITS_RARITY = 20


class Trial(NamedTuple):
    name: str
    model: pdq.Model
    status: str
    objective: float | None = None


def random_trial(seed: int) -> Trial:
    """A small LP of any status, under a random choice of disguises."""
    rng = np.random.default_rng([seed, 1])
    shape, objective = _random_shape(rng, seed), None
    if seed % 4 == 0:
        status, (model, objective) = "optimal", planting.with_optimum(seed, *shape)
    elif seed % 4 == 1:
        status, model = "infeasible", planting.infeasible(seed, *shape)
    elif seed % 4 == 2:
        status, model = "unbounded", planting.unbounded(seed, *shape)
    else:
        model = planting.unplanted(seed, *shape)
        status, objective = simplex_answer(model)
        if status == "unknown":
            status, model = "unbounded", planting.unbounded(seed, *shape)
    return _disguised(Trial(f"seed {seed}", model, status, objective), rng)


def quadratic_trial(seed: int) -> Trial:
    """The same for a QP, whose Q is often singular. Half of them have an optimum."""
    rng = np.random.default_rng([seed, 3])
    shape, objective = _random_shape(rng, seed), None
    F, x = quadratic.factor_of_hessian(rng, shape[1]), np.zeros(shape[1])
    if seed % 2 == 0:
        status, (model, x) = "optimal", planting.with_solution(seed, *shape)
        objective = float(model.c @ x) + model.offset
    elif seed % 4 == 1:
        status, model = "infeasible", planting.infeasible(seed, *shape)
    else:
        status, (model, ray) = "unbounded", planting.with_ray(seed, *shape)
        F[:, 0] -= F @ ray
    model = quadratic.curved_around(model, x, F)
    # A ray would go so far that rounding in Q, and not a huge bound, would stop it.
    return _disguised(Trial(f"seed {seed}", model, status, objective), rng, status != "unbounded")


def _random_shape(rng: np.random.Generator, seed: int) -> Any:
    """Rows, columns, density, and whether to maximize."""
    most = rng.choice([4, 10, 30])
    return rng.integers(most), 1 + rng.integers(most), rng.uniform(0.1, 1), seed % 3 == 0


def _disguised(trial: Trial, rng: np.random.Generator, may_bound: bool = True) -> Trial:
    model, status = trial.model, trial.status
    if rng.random() < 0.3:
        model = disguises.with_dependent_rows(model, rng)
    if rng.random() < 0.6:
        model = disguises.rescaled(model, rng, rng.choice([1, 2, 4]))
    if rng.random() < 0.2 and may_bound:
        model = disguises.with_huge_bounds(model, 10.0 ** rng.integers(7, 19))
        status = "optimal" if status == "unbounded" else status
    return trial._replace(model=disguises.permuted(model, rng), status=status)


def verdict(trial: Trial, result: pdq.Result) -> str:
    if result.status not in ("optimal", "infeasible", "unbounded"):
        return "undecided"
    if result.status != trial.status:
        return "wrong"
    if trial.objective is None:
        return "right"
    allowed = OBJECTIVE_TOLERANCE * max(1, abs(trial.objective))
    return "right" if abs(result.objective - trial.objective) <= allowed else "wrong"


def disguised_trials(folder: Path, disguise: str) -> Iterable[Trial]:
    for seed, case in enumerate(cases_in(folder)):
        model, rng = pdq.read(case.path, relax_integers=True), np.random.default_rng(seed)
        # No row can ask for a quadratic objective.
        if case.objective is None or (disguise == "asking-too-much" and model.Q is not None):
            continue
        if disguise == "asking-too-much":
            yield Trial(case.name, disguises.asking_too_much(model, case.objective), "infeasible")
        else:
            yield Trial(case.name, DISGUISES[disguise](model, rng), "optimal", case.objective)


DISGUISES: dict[str, Callable[[pdq.Model, np.random.Generator], pdq.Model]] = {
    "rescaled": disguises.rescaled,
    "permuted": disguises.permuted,
    "dependent-rows": disguises.with_dependent_rows,
    "huge-bounds": lambda model, _: disguises.with_huge_bounds(model),
}


def tally(title: str, trials: Iterable[Trial], solve: Solve = pdq.solve) -> Counter[str]:
    counts: Counter[str] = Counter()
    for trial in trials:
        result = solve(trial.model)
        counts[found := verdict(trial, result)] += 1
        counts["reach the barrier"] += result.iterations > 0
        if found != "right":
            click.echo(f"  {trial.name}: {found}, {result.status} for {trial.status}")
    click.echo(f"{title}: " + ", ".join(f"{count} {name}" for name, count in counts.most_common()))
    return counts


@click.command()
@click.argument("folders", nargs=-1, type=click.Path(path_type=Path))
@click.option("--count", default=20_000, show_default=True, help="How many models of each set.")
@click.option("--first", default=0, help="The first seed.")
@click.option("--presolve/--no-presolve", default=True)
@click.option("--crossover", is_flag=True, help="Go on to a vertex.")
@click.option("--resolve", is_flag=True, help="Pivot from the basis of a changed model.")
def main(folders: tuple[Path, ...], count: int, first: int, resolve: bool, **settings: Any) -> None:
    """Solve dirty and random LPs, then QPs, then the models of FOLDERS in each disguise."""
    seeds, solve = (
        range(first, first + count),
        partial(resolved if resolve else pdq.solve, **settings),
    )
    counts = tally_dirty(seeds, solve) + tally("random", map(random_trial, seeds), solve)
    # A QP has no basis to pivot from.
    if not resolve:
        counts += tally("random QPs", map(quadratic_trial, seeds), solve)
        click.echo("dirty QPs:")
        counts += tally_dirty(seeds[: count // DIRTY_QP_RARITY], solve, CurvedTrial)
        click.echo("QPs in real units:")
        counts += tally_real_units(seeds[: count // REAL_UNITS_RARITY], solve)
        click.echo("normal equations that are indefinite in their last digits:")
        counts += tally_real_units(seeds[: count // LAST_DIGITS_RARITY], solve, LastDigitsTrial)
    for folder in folders:
        for name in (*DISGUISES, "asking-too-much"):
            counts += tally(f"{folder}, {name}", disguised_trials(folder, name), solve)
    raise SystemExit(counts["wrong"] > 0)


if __name__ == "__main__":
    main()
