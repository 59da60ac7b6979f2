"""`pdq solve`."""

import os
from dataclasses import asdict, fields
from typing import Any

import click

import pdq
from pdq._api.read import ModelFile
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS, ExitCode
from pdq._cli.loading import describe_size, load, reading_facts, relaxed_field
from pdq._cli.options import Scheduler, Source
from pdq._cli.outputs import prepare_output
from pdq._cli.plots import plot_convergence, plot_format
from pdq._cli.progress import live_progress
from pdq._cli.ranges import range_report, show_ranges
from pdq._cli.scheduler import connected, describe_use
from pdq._cli.stochastic import answer_document, show_answer, tree_fields
from pdq._driver.log import logging_to
from pdq._io.writing import basis_writer, scenario_writer, solution_writer, write_scenarios
from pdq._model import Model, require_linear
from pdq._result import Iteration, Result, reported_objective

_NO_SOLUTION = (
    "--replications gives no single solution, so it excludes --output, --basis, --start-basis and "
    "--ranging; --json has the chosen first stage"
)


def run(
    source: Source,
    output: str | None,
    basis: str | None,
    start_basis: str | None,
    ranging: bool,
    plot: str | None,
    scenarios: str | None,
    replications: int | None,
    scheduler: Scheduler | None,
    as_json: bool,
    quiet: bool,
    **settings: Any,
) -> ExitCode:
    needs_vertex = settings["crossover"] or ranging or basis is not None
    settings["crossover"] = needs_vertex or start_basis is not None
    # Refuse a bad flag before a long read.
    pdq.Settings(**settings, scheduler=scheduler and scheduler.address)
    prepare_output(output, source.file, solution_writer)
    outputs = {"--basis": basis, "--scenarios": scenarios, "--plot": plot, "--output": output}
    _require_different(outputs)
    _require_different({"--start-basis": start_basis, "--output": output, "--scenarios": scenarios})
    prepare_output(basis, source.file, basis_writer)
    prepare_output(plot, source.file, plot_format)
    prepare_output(scenarios, source.file, scenario_writer)
    if replications is not None:
        if source.samples is None:
            raise click.UsageError("--replications needs --samples")
        if output or basis or start_basis or ranging:
            raise click.UsageError(_NO_SOLUTION)
        if scheduler:
            raise click.UsageError("--scheduler shares one model, so it excludes --replications")
        # Any other solve is spared the import of the process pools.
        from pdq._cli.replications import replicate

        status = replicate(source, replications, scenarios, plot, as_json, quiet, settings)
        return EXIT_CODE_OF_STATUS[status]
    settings["scheduler"] = click.get_current_context().with_resource(connected(scheduler))
    loaded = load(source, outputs.values(), show_progress=not quiet)
    if scenarios is not None and loaded.model.tree is None:
        raise click.UsageError("--scenarios needs a stoch file")
    if ranging or basis is not None:
        require_linear(loaded.model, "--ranging" if ranging else "--basis")
    name = loaded.model.name or source.file
    if not quiet:
        terminal.note(f"pdq {pdq.__version__}: {name}, {describe_size(loaded.model)}")
    with terminal.showing_warnings(loaded.warnings):
        result, history = _watched_solve(loaded.model, start_basis, quiet, settings)
    if settings["crossover"] and result.basis is None:
        lacking = "there is no basis" + (f", so {basis} is not written" if basis else "")
        if result.status == "optimal" or basis or ranging:
            terminal.warn(f"{lacking}: {result.message}", loaded.warnings)
    if scenarios is not None and result.scenarios is None:
        unwritten = f"the model is {result.status}, so {scenarios} is not written"
        terminal.warn(unwritten, loaded.warnings)
    ranges = range_report(loaded.model, result) if ranging and result.basis else None
    # A full disk must not lose the summary, nor a closed pipe the file.
    try:
        if output is not None:
            result.write(output)
        if basis is not None and result.basis is not None:
            result.write_basis(basis)
        if plot is not None:
            plot_convergence(plot, name, history, result, settings["tolerance"])
        if scenarios is not None and (each := result.scenarios) is not None:
            write_scenarios(each.names, each.probabilities, each.costs, scenarios)
    finally:
        if as_json:
            document = document_of(result, loaded) | ({"ranging": ranges} if ranging else {})
            if (tree := loaded.model.tree) is not None:
                document |= {"stages": tree.stages, "estimate": tree.is_sample}
                document |= answer_document(result.first_stage, result.scenarios)
            terminal.show_json(document)
        else:
            terminal.show_fields(_summary(result, loaded, source.seed or 0))
            show_answer(result.first_stage, result.scenarios)
            _show_evidence(result)
            show_ranges(ranges or {})
    if result.status == "optimal" and needs_vertex and result.basis is None:
        return ExitCode.UNFINISHED
    return EXIT_CODE_OF_STATUS[result.status]


def _require_different(paths: dict[str, str | None]) -> None:
    flags: dict[str, str] = {}
    for flag, path in paths.items():
        if path is not None and (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
            raise click.UsageError(f"{other} and {flag} must be different files")


def _watched_solve(
    model: Model, start_basis: str | None, quiet: bool, settings: dict[str, Any]
) -> tuple[Result, list[Iteration]]:
    history = []
    with live_progress("starting", settings["tolerance"], wanted=not quiet) as progress:

        def watch(iteration: Iteration) -> None:
            history.append(iteration)
            progress.note(iteration)

        def show(line: str) -> None:
            with progress.hidden():
                terminal.note(line)

        with logging_to(show):
            if start_basis is None:
                return pdq.solve(model, verbose=not quiet, callback=watch, **settings), history
            solver = pdq.Solver(model, verbose=not quiet, callback=watch, **settings)
            solver.set_basis(start_basis)
            return solver.solve(), history


def document_of(result: Result, loaded: ModelFile) -> dict[str, object]:
    # The fields that a Result's repr leaves out are its vectors.
    statistics = {field.name: getattr(result, field.name) for field in fields(result) if field.repr}
    return {
        **statistics,
        "objective": reported_objective(result),
        "fallbacks": [asdict(fallback) for fallback in result.fallbacks],
        "regularized": result.regularized and asdict(result.regularized),
        "cluster": result.cluster and asdict(result.cluster),
        "evidence": [asdict(each) for each in result.evidence],
        "has_basis": result.basis is not None,
        **reading_facts(loaded),
    }


def _summary(result: Result, loaded: ModelFile, seed: int) -> dict[str, str]:
    summary = {"Status": str(result.status)}
    if result.status != "optimal" or result.regularized:
        summary["Reason"] = result.message
    if result.status not in ("infeasible", "unbounded"):
        caveat = "" if result.status == "optimal" else " (best point so far; not an optimum)"
        summary["Objective"] = f"{result.objective:.10g}{caveat}"
        summary["Errors"] = (
            f"primal {result.primal_residual:.1e}, dual {result.dual_residual:.1e}, "
            f"gap {result.gap:.1e}"
        )
    summary |= tree_fields(loaded.model, result, seed)
    if regularized := result.regularized:
        summary["Regularized"] = (
            f"objective {regularized.objective:.10g}, ||x|| {regularized.x_norm:.4g}, "
            f"||pi|| {regularized.pi_norm:.4g}, row violation {regularized.row_violation:.3g}"
        )
    summary |= relaxed_field(result.relaxed_integers)
    summary["Iterations"] = str(result.iterations)
    if result.basis is not None:
        reached = "a vertex" if loaded.model.Q is None else "the exact active set"
        pivots = terminal.counted(result.crossover_pivots, "pivot")
        summary["Crossover"] = f"{reached}, after {pivots}"
    if result.backend != "none":
        summary["Factor"] = (
            f"{terminal.counted(result.factor_nonzeros, 'nonzero')}, {result.backend}, "
            f"{terminal.counted(result.dense_columns, 'dense column')}"
        )
    if result.cluster is not None:
        summary["Cluster"] = describe_use(result.cluster)
    if result.fallbacks:
        summary["Fallbacks"] = str(len(result.fallbacks))
    summary["Time"] = f"{result.times['total']:.3f} s"
    return summary


def _show_evidence(result: Result) -> None:
    if result.evidence:
        terminal.show()
        terminal.show("Heaviest in the certificate:")
        for each in result.evidence:
            terminal.show(f"  {each.weight:8.3g}  {each}")
    if result.status == "infeasible":
        terminal.show("'pdq iis' shows a few rows and bounds that cannot all hold.")
    if result.evidence and result.status == "infeasible":
        terminal.show("'pdq relax' finds the least change that makes the model feasible.")
