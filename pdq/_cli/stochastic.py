"""What the commands show of a stochastic program: its tree, its first stage and its scenarios."""

from dataclasses import astuple

import numpy as np

from pdq._cli import terminal
from pdq._core import Floats
from pdq._model import Model
from pdq._result import Result, Scenarios
from pdq._stochastic.size import Size, count_text

# Longer lists are left to the files and to --json.
MOST_DECISIONS = 40
MOST_SCENARIOS = 20
# Where there are many decisions, those below this share of the largest are shown as a count.
NEARLY_ZERO = 1e-7
QUANTILES = {
    "least": 0.0,
    "5%": 0.05,
    "25%": 0.25,
    "median": 0.5,
    "75%": 0.75,
    "95%": 0.95,
    "greatest": 1.0,
}


def tree_fields(model: Model, result: Result, seed: int) -> dict[str, str]:
    """Lines of a solve's summary. A plain model has none."""
    if (tree := model.tree) is None:
        return {}
    fields = {"Scenarios": f"{tree.scenarios:,} in {terminal.counted(tree.stages, 'stage')}"}
    if result.scenarios is not None:
        fields["Scenarios"] += "; the objective is their expected cost"
        if tree.is_sample:
            fields["Estimate"] = f"from a sample with seed {seed}; --replications tells its error"
    elif tree.is_sample:
        fields["Scenarios"] += f", drawn with seed {seed}"
    if result.status == "unbounded" and not model.maximize:
        fields["Sense"] = "minimized; SMPS files seldom state theirs, so --maximize may be meant"
    return fields


def show_answer(first_stage: dict[str, float] | None, scenarios: Scenarios | None) -> None:
    if first_stage:
        _show_decisions(first_stage)
    if scenarios is not None:
        _show_scenarios(scenarios)


def answer_document(
    first_stage: dict[str, float] | None, scenarios: Scenarios | None
) -> dict[str, object]:
    rows = None
    if scenarios is not None:
        columns = _names(scenarios), scenarios.probabilities.tolist(), scenarios.costs.tolist()
        keys = "name", "probability", "cost"
        rows = [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
    return {"first_stage": first_stage, "scenarios": rows}


def distribution(scenarios: Scenarios) -> tuple[Floats, Floats]:
    """The costs that can come about, from the least, and the share of probability of each."""
    order = np.argsort(scenarios.costs, kind="stable")
    order = order[scenarios.probabilities[order] > 0]
    return scenarios.costs[order], scenarios.probabilities[order] / scenarios.probabilities.sum()


def stage_table(size: Size) -> list[list[str]]:
    rows = [[stage.name, *map(count_text, astuple(stage)[1:])] for stage in size.stages]
    return [["Stage", "nodes", "rows each", "columns each", "nonzeros each", "random data"], *rows]


def _names(scenarios: Scenarios) -> list[str]:
    return list(scenarios.names or map(str, range(1, len(scenarios.costs) + 1)))


def _show_decisions(first_stage: dict[str, float]) -> None:
    shown = first_stage
    if len(shown) > MOST_DECISIONS:
        least = NEARLY_ZERO * max(map(abs, first_stage.values()))
        shown = {name: value for name, value in first_stage.items() if abs(value) > least}
    rows = [[name, f"{value:.8g}"] for name, value in list(shown.items())[:MOST_DECISIONS]]
    terminal.show_table([["First stage", "value"], *rows])
    counts = {"more": len(shown) - len(rows), "near zero": len(first_stage) - len(shown)}
    left_out = [f"{count:,} {which}" for which, count in counts.items() if count]
    if left_out:
        terminal.show(f"and {', and '.join(left_out)}; --json has them all")


def _show_scenarios(scenarios: Scenarios) -> None:
    if len(scenarios.costs) <= MOST_SCENARIOS:
        columns = _names(scenarios), scenarios.probabilities, scenarios.costs
        rows = [
            [name, f"{probability:.6g}", f"{cost:.8g}" if probability else "-"]
            for name, probability, cost in zip(*columns, strict=True)
        ]
        terminal.show_table([["Scenario", "probability", "cost"], *rows])
        return
    costs, shares = distribution(scenarios)
    places = np.searchsorted(np.cumsum(shares), list(QUANTILES.values()))
    places[-1] = len(costs) - 1
    rows = [[label, f"{costs[k]:.8g}"] for label, k in zip(QUANTILES, places, strict=True)]
    terminal.show_table([["Scenarios", "cost"], *rows])
    terminal.show(f"--scenarios FILE.csv lists all {len(scenarios.costs):,}, and --plot draws them")
