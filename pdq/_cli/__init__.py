"""The `pdq` command. Each subcommand has a module here and is added to `main` below.

Those modules import numerical code only inside the command, so that `--help` is instant.
"""

import click

from pdq import __version__
from pdq._cli.commands.batch import batch_command
from pdq._cli.commands.check import check_command
from pdq._cli.commands.convert import convert_command
from pdq._cli.commands.iis import iis_command
from pdq._cli.commands.info import info_command
from pdq._cli.commands.lstsq import lstsq_command
from pdq._cli.commands.relax import relax_command
from pdq._cli.commands.solve import solve_command
from pdq._cli.exits import GuardedGroup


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


main.add_command(solve_command)
main.add_command(check_command)
main.add_command(iis_command)
main.add_command(relax_command)
main.add_command(info_command)
main.add_command(convert_command)
main.add_command(batch_command)
main.add_command(lstsq_command)
