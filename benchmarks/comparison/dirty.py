"""Small models with troublesome numbers, on which pdq and HiGHS's simplex are judged exactly."""

from collections import Counter
from collections.abc import Callable, Iterable

import click
import numpy as np

import pdq
from benchmarks.comparison.exact import exact_answer
from benchmarks.comparison.judge import Claim, verdict
from benchmarks.comparison.simplex import highs_with
from benchmarks.models.disguises import permuted
from benchmarks.models.hazards import HAZARDS, INEXACT, unit_of

COLUMNS = ("models", "wrong", "undecided", "behind", "barrier", "simplex", "HiGHS right")

Solve = Callable[[pdq.Model], pdq.Result]


class DirtyTrial:
    """The seeds take the kinds of hazard in turn."""

    def __init__(self, seed: int) -> None:
        rng, self._hazard = np.random.default_rng([seed, 2]), HAZARDS[seed % len(HAZARDS)]
        self.kind = self._hazard.__name__
        self.model = permuted(self._hazard(rng), rng)
        self.exact = exact_answer(self.model)

    def verdict(self, claim: Claim) -> str:
        unit = unit_of(self._hazard, self.model)
        return verdict(self.model, self.exact, claim, self._hazard in INEXACT, unit)


def highs_claim(model: pdq.Model) -> Claim:
    highs = highs_with(model)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    x = np.array(highs.getSolution().col_value)
    return Claim(status, x if len(x) == len(model.c) else np.full(len(model.c), np.nan))


def tally_dirty(seeds: Iterable[int], solve: Solve = pdq.solve) -> Counter[str]:
    """Print a row for each kind. pdq is `behind` where HiGHS is right and pdq is not."""
    kinds: dict[str, Counter[str]] = {}
    for seed in seeds:
        trial = DirtyTrial(seed)
        result, peer = solve(trial.model), highs_claim(trial.model)
        found = trial.verdict(Claim(result.status, result.x))
        # HiGHS need not have a feasible point when it says "unbounded".
        peer_is_right = peer.status == trial.exact.status == "unbounded"
        peer_is_right = peer_is_right or trial.verdict(peer) == "right"
        if found != "right":
            click.echo(f"  seed {seed}, {trial.kind}: {found}, {result!r} for {trial.exact.status}")
        kinds.setdefault(trial.kind, Counter()).update(
            {
                "models": 1,
                found: 1,
                "behind": peer_is_right and found != "right",
                "barrier": result.iterations > 0,
                "simplex": "simplex" in result.times,
                "HiGHS right": peer_is_right,
            }
        )
    total = sum(kinds.values(), Counter[str]())
    click.echo(f"{'kind':24}" + "".join(f"{name:>12}" for name in COLUMNS))
    for kind, counts in {**kinds, "all": total}.items():
        click.echo(f"{kind:24}" + "".join(f"{counts[name]:12d}" for name in COLUMNS))
    return total
