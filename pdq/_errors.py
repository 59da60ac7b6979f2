"""The exceptions and warnings that pdq raises. `_core` offers them too, but that loads SciPy."""


class InputError(ValueError):
    """A model, setting or argument is not valid. The message names the entry."""


class ReadError(InputError):
    """A file cannot be read. The message names the file, the line and the cause."""


class ReadWarning(UserWarning):
    """A file was read under a rule on which solvers disagree."""
