"""`pdq solve --replications`: confidence intervals in place of one solution."""

import time
from dataclasses import asdict
from typing import Any

import click

import pdq
from pdq._api.estimate import Estimate, estimate_of
from pdq._cli import terminal
from pdq._cli.loading import parse, relaxed_field
from pdq._cli.options import Source
from pdq._cli.plots import plot_costs
from pdq._cli.progress import live_progress
from pdq._cli.stochastic import answer_document, show_answer
from pdq._io.reading import ParsedModel
from pdq._io.writing import write_scenarios
from pdq._stochastic.estimate import CONFIDENCE, Interval


def replicate(
    source: Source,
    replications: int,
    table: str | None,
    plot: str | None,
    as_json: bool,
    quiet: bool,
    settings: dict[str, Any],
) -> str:
    """Return the status."""
    parsed = parse(source, (table, plot), show_progress=not quiet)
    assert not isinstance(parsed, ParsedModel)
    assert source.samples is not None
    if (table or plot) and parsed.program.stages > 2:
        raise click.UsageError("with --replications, --scenarios and --plot need two stages")
    core, seed, started = parsed.program.core, source.seed or 0, time.perf_counter()
    name = core.name or source.file
    if not quiet:
        work = f"{replications:,} samples of {terminal.counted(source.samples, 'scenario')}"
        terminal.note(f"pdq {pdq.__version__}: {name}, {work}")
    with live_progress("solving the samples", wanted=not quiet):
        found = estimate_of(parsed, source.samples, replications, seed, None, settings)
    seconds, warnings = time.perf_counter() - started, parsed.warnings
    try:
        if (scenarios := found.scenarios) is not None:
            if table is not None:
                write_scenarios(None, scenarios.probabilities, scenarios.costs, table)
            if plot is not None:
                plot_costs(plot, f"{name}: the chosen first stage, on fresh samples", scenarios)
        elif unwritten := " or ".join(filter(None, (table, plot))):
            terminal.warn(f"no scenario's cost was measured, so there is no {unwritten}", warnings)
    finally:
        if as_json:
            sampling = {"samples": source.samples, "replications": replications, "seed": seed}
            facts = {"confidence": CONFIDENCE, "relaxed_integers": len(parsed.integer_columns)}
            terminal.show_json(_document(found) | sampling | facts | {"warnings": warnings})
        else:
            summary = _summary(found, core.maximize, seed)
            summary |= relaxed_field(len(parsed.integer_columns))
            terminal.show_fields(summary | {"Time": f"{seconds:.3f} s"})
            show_answer(found.first_stage, found.scenarios)
    return found.status


def _document(found: Estimate) -> dict[str, object]:
    best = found.cost or found.bound
    return {
        "status": found.status,
        "message": found.message,
        "objective": best and best.mean,
        "iterations": found.iterations,
        "estimate": True,
        "bound": _interval_document(found.bound),
        "cost": _interval_document(found.cost),
        **answer_document(found.first_stage, found.scenarios),
    }


def _interval_document(interval: Interval | None) -> dict[str, object] | None:
    if interval is None:
        return None
    return asdict(interval) | {"low": interval.low, "high": interval.high}


def _summary(found: Estimate, maximize: bool, seed: int) -> dict[str, str]:
    summary = {"Status": str(found.status), "Reason": f"{found.message} (seed {seed})"}
    if found.bound is not None:
        side = "Upper" if maximize else "Lower"
        summary[f"{side} bound"] = f"{found.bound} on the optimum, at {CONFIDENCE:.0%} confidence"
    if found.cost is not None:
        summary["Expected cost"] = f"{found.cost} for the first stage below, on fresh samples"
    return summary | {"Iterations": str(found.iterations)}
