"""`pdq convert`."""

import click

from pdq._cli import terminal
from pdq._cli.loading import Source, describe_size, load, prepare_output, showing_warnings
from pdq._cli.options import model_argument


@click.command("convert", short_help="Write a model in another format.")
@model_argument("IN")
@click.argument("target", metavar="OUT", type=click.Path(dir_okay=False, readable=False))
@click.option(
    "--minimize", is_flag=True, help="Write a maximization as the minimization of its negative."
)
def convert_command(source: Source, target: str, minimize: bool) -> None:
    """Write the model in IN to OUT: in LP format if that ends in .lp, and otherwise as MPS.

    .gz, .bz2 or .xz may follow. The objective's constant is written as a fixed column. A warning
    tells what other solvers would misread. For a stoch file, OUT is the deterministic equivalent.
    With --relax-integers, OUT is the relaxation and has no integers.
    """
    from pdq._io.writing import model_writer

    prepare_output(target, source.file, model_writer)
    model = load(source, [target]).model
    if minimize and model.maximize:
        model.c, model.offset, model.maximize = -model.c, -model.offset, False
        model.Q = None if model.Q is None else -model.Q
    with showing_warnings():
        model.write(target, portable=True)
    relaxed = terminal.counted(model.relaxed_integers, "integer column")
    mark = f"; {relaxed} relaxed" if model.relaxed_integers else ""
    terminal.show(f"{target}: {describe_size(model)}{mark}")
