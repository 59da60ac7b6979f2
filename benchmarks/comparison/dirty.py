"""Small models with troublesome numbers, on which pdq and HiGHS's simplex are judged exactly."""

from collections import Counter
from collections.abc import Callable, Iterable

import click
import numpy as np

import pdq
from benchmarks.comparison.judge import Claim, is_no_worse, verdict, widened_rows
from benchmarks.comparison.simplex import highs_with
from generators.disguises import permuted
from generators.exact import exact_answer
from generators.hazards import HAZARDS, INEXACT, leaky_markov_chain, unit_of
from generators.quadratic import factor_of_hessian, tethered

COLUMNS = ("models", "wrong", "undecided", "behind", "barrier", "finished", "HiGHS right")
# In a leaky chain, the last digit of x can be worth 1e-6 of the objective.
_SENSITIVE = (*INEXACT, leaky_markov_chain)

Solve = Callable[[pdq.Model], pdq.Result]


class DirtyTrial:
    """The seeds take the kinds of hazard in turn."""

    def __init__(self, seed: int) -> None:
        rng, self._hazard = np.random.default_rng([seed, 2]), HAZARDS[seed % len(HAZARDS)]
        self.kind = self._hazard.__name__
        self.model = self._lp = permuted(self._hazard(rng), rng)
        self.exact = exact_answer(self.model)

    def verdict(self, claim: Claim) -> str:
        unit = unit_of(self._hazard, self.model)
        claim = claim._replace(x=claim.x[: len(self._lp.c)])
        return verdict(self._lp, self.exact, claim, self._hazard in INEXACT, unit)


class CurvedTrial(DirtyTrial):
    """A QP that has the LP's answer, since its quadratic term is a distance from that."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        rng, size = np.random.default_rng([seed, 4]), len(self._lp.c)
        near = self.exact
        if near.status == "infeasible":
            near = exact_answer(self._lp, widened_rows(self._lp, unit_of(self._hazard, self._lp)))
        x = np.array(near.x or np.zeros(size))
        # The term is about as large as the LP's, by a power of two. It must not stop a ray.
        ratio = (np.abs(self._lp.c).max() or 1.0) / (np.abs(x).max() or 1.0)
        weight = 2.0 ** round(np.log2(ratio) / 2) * (near.status != "unbounded")
        self.model = tethered(self._lp, x, weight * factor_of_hessian(rng, size))

    def verdict(self, claim: Claim) -> str:
        """Where bounds may move, the optimum is not the LP's, and is only known to be no worse."""
        found, x = super().verdict(claim), claim.x
        if found != "wrong" or claim.status != "optimal" or self._hazard not in _SENSITIVE:
            return found
        assert self.model.Q is not None
        objective = float(self.model.c @ x + x @ (self.model.Q.toarray() @ x) / 2)
        unit = unit_of(self._hazard, self.model)
        is_right = is_no_worse(self._lp, self.exact, x[: len(self._lp.c)], objective, unit)
        return "right" if is_right else "wrong"


def highs_claim(model: pdq.Model) -> Claim:
    highs = highs_with(model)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    x = np.array(highs.getSolution().col_value)
    return Claim(status, x if len(x) == len(model.c) else np.full(len(model.c), np.nan))


def tally_dirty(
    seeds: Iterable[int], solve: Solve = pdq.solve, trial_of: type[DirtyTrial] = DirtyTrial
) -> Counter[str]:
    """Print a row for each kind. pdq is `behind` where HiGHS is right and pdq is not."""
    kinds: dict[str, Counter[str]] = {}
    for seed in seeds:
        trial = trial_of(seed)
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
                "finished": bool(result.times.keys() & {"simplex", "active_set"}),
                "HiGHS right": peer_is_right,
            }
        )
    return print_table(kinds, COLUMNS)


def print_table(kinds: dict[str, Counter[str]], columns: tuple[str, ...]) -> Counter[str]:
    """Return the totals."""
    total = sum(kinds.values(), Counter[str]())
    click.echo(f"{'kind':28}" + "".join(f"{name:>12}" for name in columns))
    for kind, counts in {**kinds, "all": total}.items():
        click.echo(f"{kind:28}" + "".join(f"{counts[name]:12d}" for name in columns))
    return total
