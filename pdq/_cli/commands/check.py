"""`pdq check`."""

from dataclasses import asdict

import click

import pdq
from pdq._cli import terminal
from pdq._cli.exits import ExitCode
from pdq._cli.loading import Source, load, showing_warnings
from pdq._cli.options import json_option, model_argument, setting_options


@click.command("check", short_help="Verify a solution or certificate.")
@model_argument()
@click.argument("solution", type=click.Path(allow_dash=True, readable=False))
@setting_options("tolerance")
@json_option
@click.pass_context
def check_command(
    context: click.Context, /, source: Source, solution: str, tolerance: float, as_json: bool
) -> None:
    """Verify SOLUTION on the model in FILE, and name the worst violations.

    SOLUTION is a .sol, .json or .csv file from 'pdq solve --output', or a solution file from
    HiGHS, Clp, CBC, GLPK, Gurobi, SCIP or MIPLIB. Values alone are checked for feasibility, values
    with duals for optimality, and a certificate for what it proves.

    The exit code is 0 if the claim holds, 5 if it does not, and 2 for bad input.
    """
    pdq.Settings(tolerance=tolerance)
    loaded = load(source)
    with showing_warnings(loaded.warnings):
        result = pdq.check(loaded.model, solution, tolerance)
    if as_json:
        terminal.show_json({**asdict(result), "warnings": loaded.warnings})
    else:
        fields = {"Check": "passed" if result.passed else "failed", "Reason": result.message}
        if result.objective is not None:
            fields["Objective"] = f"{result.objective:.10g}"
        if result.largest_violation is not None:
            fields["Largest violation"] = f"{result.largest_violation:.3g}, in the model's units"
        if result.violations:
            fields["Violations"] = f"{result.violation_count:,}; by relative error, the worst are"
        terminal.show_fields(fields)
        for violation in result.violations:
            terminal.show(f"  {violation.error:7.1e}  {violation}")
    context.exit(ExitCode.OPTIMAL if result.passed else ExitCode.UNFINISHED)
