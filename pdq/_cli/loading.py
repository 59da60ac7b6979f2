"""Reading a command's FILE argument."""

from typing import TYPE_CHECKING

from pdq._cli import terminal

if TYPE_CHECKING:
    from pdq._io import ModelFile
    from pdq._model import Model


def load(file: str) -> "ModelFile":
    """Read a model, printing the reader's warnings."""
    from pdq._io import read_file

    loaded = read_file(file)
    for warning in loaded.warnings:
        terminal.note(f"warning: {warning}")
    return loaded


def describe_size(model: "Model") -> str:
    rows, columns = model.A.shape
    sizes = ((rows, "row"), (columns, "column"), (model.A.nnz, "nonzero"))
    return ", ".join(terminal.counted(count, noun) for count, noun in sizes)
