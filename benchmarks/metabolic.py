"""`python -m benchmarks.metabolic` compares pdq with HiGHS's simplex on COBRApy's own models."""

import time
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files

import click
import numpy as np

import pdq
from benchmarks.comparison.simplex import highs_with
from generators.disguises import changed
from generators.loops import LEAST_GROWTH

MODELS = ("salmonella", "iJO1366")
# Two objectives agree to this share of the larger, or to this flux.
RELATIVE_AGREEMENT = 1e-6
ABSOLUTE_AGREEMENT = 1e-9
# At its default of 1e-7, HiGHS can grow without nutrients that are needed only in traces.
HIGHS_TOLERANCE = 1e-10


def flux_balance(name: str) -> pdq.Model:
    """The most growth in a steady state."""
    import cobra

    network = cobra.io.read_sbml_model(str(files("cobra") / "data" / f"{name}.xml.gz"))
    reactions = network.reactions
    return pdq.Model(
        c=[reaction.objective_coefficient for reaction in reactions],
        A=cobra.util.create_stoichiometric_matrix(network, "lil").tocsc(),
        row_lower=0,
        row_upper=0,
        col_lower=[reaction.lower_bound for reaction in reactions],
        col_upper=[reaction.upper_bound for reaction in reactions],
        maximize=True,
    )


def problems(model: pdq.Model, count: int, seed: int = 0) -> Iterator[tuple[str, pdq.Model]]:
    """The model, then `count` knockouts, then both ends of `count` flux ranges."""
    yield "flux balance", model
    rng, optimum = np.random.default_rng(seed), pdq.solve(model, crossover=True)
    reactions = np.arange(len(model.c))
    # Most reactions carry no flux, so that knocking them out would test nothing.
    for j in rng.choice(reactions[optimum.x != 0], count, replace=False):
        lower, upper = (np.where(reactions == j, 0, b) for b in (model.col_lower, model.col_upper))
        yield "knockouts", changed(model, col_lower=lower, col_upper=upper)
    growing = np.where(model.c != 0, LEAST_GROWTH * optimum.x, model.col_lower)
    for j in rng.choice(reactions, count, replace=False):
        for maximize in (False, True):
            c = 1.0 * (reactions == j)
            yield "flux ranges", changed(model, c=c, col_lower=growing, maximize=maximize)


def highs_answer(model: pdq.Model) -> tuple[str, float]:
    highs = highs_with(model)
    for option in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
        highs.setOptionValue(option, HIGHS_TOLERANCE)
    highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getObjectiveValue()


def agrees(result: pdq.Result, status: str, objective: float) -> bool:
    allowed = max(RELATIVE_AGREEMENT * abs(objective), ABSOLUTE_AGREEMENT)
    is_close = status != "optimal" or abs(result.objective - objective) <= allowed
    return result.status == status and is_close


@click.command()
@click.option("--count", default=200, show_default=True, help="Knockouts, and flux ranges.")
@click.option("--seed", default=0)
def main(count: int, seed: int) -> None:
    """Solve flux balance, knockouts and flux ranges, each from a cold start."""
    disagreements = 0
    for name in MODELS:
        tallies: dict[str, Counter[str]] = {}
        for number, (kind, model) in enumerate(problems(flux_balance(name), count, seed)):
            result, started = pdq.solve(model), time.perf_counter()
            status, objective = highs_answer(model)
            tally = tallies.setdefault(kind, Counter())
            tally["ms in HiGHS"] += round(1e3 * (time.perf_counter() - started))
            tally["ms in pdq"] += round(1e3 * result.times["total"])
            tally["finished by the simplex"] += "simplex" in result.times
            tally["agree" if agrees(result, status, objective) else "DISAGREE"] += 1
            if not agrees(result, status, objective):
                click.echo(f"  {name} {number}: {result!r}, but HiGHS: {status} {objective:.10g}")
        for kind, tally in tallies.items():
            click.echo(f"{name}, {kind}: " + ", ".join(f"{n} {key}" for key, n in tally.items()))
            disagreements += tally["DISAGREE"]
    raise SystemExit(disagreements > 0)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.metabolic")
