"""`pdq convert`."""

import click

from pdq._cli import terminal
from pdq._cli.loading import describe_size, load, prepare_output, showing_warnings


@click.command("convert", short_help="Write a model in another format.")
@click.argument("source", metavar="IN", type=click.Path(allow_dash=True, readable=False))
@click.argument("target", metavar="OUT", type=click.Path(dir_okay=False, readable=False))
def convert_command(source: str, target: str) -> None:
    """Write the model in IN to OUT: in LP format if that ends in .lp, and otherwise as MPS.

    .gz, .bz2 or .xz may follow. Integer columns are written as continuous ones.
    """
    from pdq._io.writing import model_writer

    prepare_output(target, source, model_writer)
    model = load(source).model
    with showing_warnings():
        model.write(target)
    terminal.show(f"{target}: {describe_size(model)}")
