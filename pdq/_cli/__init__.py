"""The `pdq` command: each subcommand's flags and help.

The work is done in `commands/`. That is imported only to run, so that `--help` is instant.
"""

from importlib import import_module
from typing import Any

import click

from pdq import __version__
from pdq._cli.exits import ExitCode, GuardedGroup
from pdq._cli.options import (
    INPUT,
    json_option,
    model_argument,
    output_option,
    relax_integers_option,
    scheduler_options,
    setting_options,
)
from pdq._settings import FACTORIZATIONS

MOST_WORKERS = 4096


@click.group(cls=GuardedGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pdq", message="%(prog)s %(version)s")
def main() -> None:
    """Solve linear and convex quadratic programs by a regularized primal-dual barrier method.

    \b
    Examples:
      pdq solve model.mps
      pdq solve model.mps.gz --time-limit 60 --json
      pdq solve model.mps --output plan.json && pdq check model.mps plan.json
      pdq solve storm.sto --samples 200 --replications 10
      pdq solve huge.mps --scheduler tcp://10.0.0.1:8786
      pdq iis infeasible.mps
      pdq relax infeasible.mps
      pdq info model.mps
      pdq convert model.lp model.mps.gz
      pdq batch scenarios/*.mps --jobs 4
      pdq lstsq A.mtx b.mtx --output x.mtx

    Run 'pdq COMMAND --help' for a command's options.
    """


@main.command("solve", short_help="Solve the LP or QP in a file.")
@model_argument()
@output_option("Write the solution or certificate to this .sol, .json or .csv file.")
@output_option("Write the basis to this file, in MPS basis format. Implies --crossover.", "--basis")
@click.option(
    "--start-basis",
    type=click.Path(readable=False),
    help="Pivot from the basis in this file, in MPS basis format. Implies --crossover.",
)
@click.option(
    "--ranging", is_flag=True, help="Report cost and right-hand-side ranges. Implies --crossover."
)
@output_option(
    "Draw the convergence, and any scenarios' costs, in this .png, .svg or .pdf file.", "--plot"
)
@output_option("Write each scenario's probability and cost to this .csv file.", "--scenarios")
@click.option(
    "--replications",
    type=click.IntRange(2),
    metavar="R",
    help="With --samples, solve R samples, and give confidence intervals for a bound on the "
    "optimum and for the cost of the chosen first stage.",
)
@setting_options()
@scheduler_options("Share the factorization among the workers of this Dask cluster.")
@json_option
@click.option("-q", "--quiet", is_flag=True, help="Leave out the iteration log and live progress.")
def solve_command(**options: Any) -> None:
    """Solve the linear or convex quadratic program in FILE.

    FILE is in MPS, QPS or LP format, plain or compressed (gzip, bzip2, xz); '-' is standard input.
    For a stochastic program in SMPS format, FILE is the stoch file.
    The log and warnings go to standard error, the summary to standard output. Ctrl-C stops the
    solve and reports the best point so far.

    \b
    Exit codes:
      0  optimal              4  unbounded
      2  bad usage or input   5  limit reached, or inaccurate
      3  infeasible         130  interrupted
    """
    _run("solve", options)


@main.command("check", short_help="Verify a solution or certificate.")
@model_argument()
@click.argument("solution", type=INPUT)
@setting_options("tolerance")
@json_option
def check_command(**options: Any) -> None:
    """Verify SOLUTION on the model in FILE, and name the worst violations.

    SOLUTION is a .sol, .json or .csv file from 'pdq solve --output', or a solution file from
    HiGHS, Clp, CBC, GLPK, Gurobi, SCIP or MIPLIB. Values alone are checked for feasibility, values
    with duals for optimality, and a certificate for what it proves.

    The exit code is 0 if the claim holds, 5 if it does not, and 2 for bad input.
    """
    _run("check", options)


@main.command("iis", short_help="Find a few rows and bounds that cannot all hold.")
@model_argument()
@output_option("Write just these rows and bounds, as a model, to this file.")
@setting_options("tolerance", "time_limit", "threads")
@json_option
def iis_command(**options: Any) -> None:
    """Show an irreducible infeasible subset of the rows and bounds of the model in FILE.

    They cannot all hold, but without any one of them the rest can. At the time limit or Ctrl-C,
    it shows the smallest infeasible subset so far. The exit code is 0 for an irreducible subset,
    5 if the search is unfinished, and 2 for bad input or a feasible model.
    """
    _run("iis", options)


@main.command("relax", short_help="Find the least change that makes a model feasible.")
@model_argument()
@output_option("Write the changed model to this file.")
@setting_options("tolerance", "max_iterations", "time_limit", "threads")
@json_option
def relax_command(**options: Any) -> None:
    """Report the least-squares change of row bounds that makes the model in FILE feasible.

    The column bounds stay as they are. The exit code is 0 when the change is known to be the
    least, 5 when it is only known to suffice, and 2 for bad input.
    """
    _run("relax", options)


@main.command("info", short_help="Describe a model without solving it.")
@model_argument()
@output_option(
    "Draw the sparsity of A, K_r and L, and the costs, in this .png, .svg or .pdf file.", "--plot"
)
@click.option(
    "--workers",
    type=click.IntRange(1, MOST_WORKERS),
    metavar="N",
    help="Predict how N workers of a Dask cluster would share the factor.",
)
@json_option
def info_command(**options: Any) -> None:
    """Show the sizes, coefficient ranges and outliers of FILE, and the cost of each ndense.

    Columns with ndense or more nonzeros stay in the KKT matrix and the others are eliminated.
    'pdq solve' takes the cheapest choice, marked *, unless it is given --ndense.

    For a stoch file, show the stages, the scenarios and the size of the equivalent. That is built
    only for --plot and --workers.
    """
    _run("info", options)


@main.command("convert", short_help="Write a model in another format.")
@model_argument("IN")
@click.argument("target", metavar="OUT", type=click.Path(dir_okay=False, readable=False))
@click.option(
    "--minimize", is_flag=True, help="Write a maximization as the minimization of its negative."
)
def convert_command(**options: Any) -> None:
    """Write the model in IN to OUT: in LP format if that ends in .lp, and otherwise as MPS.

    .gz, .bz2 or .xz may follow. The objective's constant is written as a fixed column. A warning
    tells what other solvers would misread. For a stoch file, OUT is the deterministic equivalent.
    With --relax-integers, OUT is the relaxation and has no integers.
    """
    _run("convert", options)


@main.command("batch", short_help="Solve many files, on local cores or a Dask cluster.")
@click.argument("files", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    default="pdq-batch.jsonl",
    show_default=True,
    type=click.Path(dir_okay=False),
    help="Append a line for each model to this file: CSV if it ends in .csv, or else JSON.",
)
@click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Solve N models at once.")
@scheduler_options("Solve on this Dask cluster instead.")
@relax_integers_option
@setting_options()
def batch_command(**options: Any) -> None:
    """Solve each of FILES, on one thread each unless --threads is given.

    Run again, it skips each model whose files are unchanged and that has a result with the same
    settings. The exit code is 2 if a file had an error, 5 if a solve was unfinished, and
    otherwise 0.
    """
    if options["jobs"] and options["scheduler"]:
        raise click.UsageError("give --jobs or --scheduler, not both")
    if "-" in options["files"]:
        raise click.UsageError("a batch cannot read standard input")
    _run("batch", options)


@main.command("lstsq", short_help="Solve a least-squares problem in Matrix Market files.")
@click.argument("a_file", type=INPUT)
@click.argument("b_file", type=INPUT)
@click.option("--delta", default=0.0, help="Add |delta x|^2 to the objective.")
@click.option("--lower", metavar="NUMBER|FILE", help="Lower bounds on x.")
@click.option("--upper", metavar="NUMBER|FILE", help="Upper bounds on x.")
@click.option("--min-length", is_flag=True, help="Require Ax = b, and find the shortest x.")
@click.option(
    "--system",
    type=click.Choice(["auto", "normal", "augmented"]),
    default="auto",
    help="The matrix to factor. By default sparsity decides.",
)
@click.option("--ndense", type=int, metavar="N", help="Keep rows with N or more nonzeros in it.")
@click.option("--factorization", type=click.Choice(FACTORIZATIONS), default="auto")
@click.option("--tolerance", default=1e-8, show_default=True, help="Relative error allowed in x.")
@click.option("--threads", type=int, metavar="N", help="Use at most N threads, not every core.")
@output_option("Write x to this .mtx, .csv, .tsv, .json or .npy file.")
@json_option
def lstsq_command(**options: Any) -> None:
    """Minimize |Ax - b|, with A in A_FILE and b in B_FILE.

    The inputs are Matrix Market, plain or compressed; '-' is standard input. Each column of b is
    a right-hand side. A bound is one number for every unknown, or a file with one for each.

    \b
    Exit codes:
      0  optimal              5  inaccurate, or Ax = b has no solution
      2  bad usage or input 130  interrupted
    """
    _run("lstsq", options)


def _run(command: str, options: dict[str, Any]) -> None:
    code = import_module(f"pdq._cli.commands.{command}").run(**options)
    click.get_current_context().exit(code or ExitCode.OPTIMAL)
