"""`pdq convert`."""

from pdq._cli import terminal
from pdq._cli.loading import describe_size, load
from pdq._cli.options import Source
from pdq._cli.outputs import prepare_output
from pdq._io.writing import model_writer


def run(source: Source, target: str, minimize: bool) -> None:
    prepare_output(target, source.file, model_writer)
    model = load(source, [target]).model
    if minimize and model.maximize:
        model.c, model.offset, model.maximize = -model.c, -model.offset, False
        model.Q = None if model.Q is None else -model.Q
    with terminal.showing_warnings():
        model.write(target, portable=True)
    relaxed = terminal.counted(model.relaxed_integers, "integer column")
    mark = f"; {relaxed} relaxed" if model.relaxed_integers else ""
    terminal.show(f"{target}: {describe_size(model)}{mark}")
