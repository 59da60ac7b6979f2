"""`pdq.read` and `pdq.read_smps`: a model from a file."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TypeVar

from pdq._core import InputError, ReadError, ReadWarning, validation
from pdq._io import integers
from pdq._io.mps.origin import PulpSign
from pdq._io.reading import ParsedModel, read_model
from pdq._io.smps.companions import one_of, stoch_files_of
from pdq._io.smps.reader import ParsedProgram
from pdq._io.text import AnyPath, path_text
from pdq._model import Model, model_from
from pdq._stochastic.equivalent import equivalent
from pdq._stochastic.levels import all_levels, sampled_levels
from pdq._stochastic.size import size_of

Parsed = TypeVar("Parsed", bound=ParsedModel | ParsedProgram)


@dataclass(frozen=True)
class ModelFile:
    """A model, with what its reader has to say about the file."""

    model: Model
    warnings: list[str]
    pulp_sign: PulpSign | None = None


def read(path: str | os.PathLike[str], *, relax_integers: bool = False) -> Model:
    """Read an MPS or LP file, or a stoch file as `read_smps` does. "-" is standard input.

    It may be compressed. Each point on which solvers disagree is reported as a `ReadWarning`.

    Args:
        relax_integers: Read integer columns as continuous ones. Otherwise they are refused.

    Raises:
        ReadError: The file cannot be read. The message names the file, the line and the cause.
    """
    file = read_file(path, relax_integers)
    emit(file.warnings)
    return file.model


def read_smps(
    path: str | os.PathLike[str],
    core: str | os.PathLike[str] | None = None,
    time: str | os.PathLike[str] | None = None,
    samples: int | None = None,
    seed: int = 0,
    *,
    relax_integers: bool = False,
) -> Model:
    """Read a stochastic program, and build its deterministic equivalent. That has a `tree`.

    Args:
        path: The stoch file.
        core, time: The other two files. By default, those beside it.
        samples: Draw this many scenarios in place of the whole tree, for an estimate.
        seed: The same seed draws the same scenarios.
        relax_integers: Read integer columns as continuous ones. Otherwise they are refused.

    Raises:
        ReadError: A file cannot be read, or the tree is too large for memory.
        InputError: An argument is not valid.
    """
    if samples is not None:
        require_count("samples", samples, 1)
    require_count("seed", seed, 0)
    file = built(permitted(read_program(path, core, time), relax_integers), samples, [seed])
    emit(file.warnings)
    return file.model


def read_file(path: str | os.PathLike[str], relax_integers: bool = False) -> ModelFile:
    """As `read`, but the warnings are returned and not emitted."""
    return built(permitted(read_model(path), relax_integers))


def read_program(path: AnyPath, core: AnyPath | None, time: AnyPath | None) -> ParsedProgram:
    parsed = read_model(path, core, time)
    if isinstance(parsed, ParsedModel):
        beside = stoch_files_of(path_text(path))
        hint = f"; give {one_of(beside)}" if beside else ""
        raise ReadError(f"{parsed.label}: this is a plain model, not a stoch file{hint}")
    return parsed


def permitted(parsed: Parsed, relax_integers: bool) -> Parsed:
    """`parsed`, unless it has integer columns and the user has not asked to relax them."""
    if not validation.flag("relax_integers", relax_integers) and parsed.integer_columns:
        names = list(map(repr, parsed.integer_columns))
        remedy = "give --relax-integers, or relax_integers=True in Python"
        raise ReadError(f"{parsed.label}: {integers.refusal('column', names, remedy)}")
    return parsed


def built(
    parsed: ParsedModel | ParsedProgram, samples: int | None = None, seed: Sequence[int] = (0,)
) -> ModelFile:
    try:
        if isinstance(parsed, ParsedProgram):
            model = _equivalent(parsed, samples, seed)
        else:
            model = model_from(parsed.record)
    except InputError as error:
        raise ReadError(f"{parsed.label}: {error}") from None
    model.relaxed_integers = len(parsed.integer_columns)
    pulp_sign = parsed.pulp_sign if isinstance(parsed, ParsedModel) else None
    return ModelFile(model, parsed.warnings, pulp_sign)


def maximizing(parsed: Parsed) -> Parsed:
    if isinstance(parsed, ParsedModel):
        return replace(parsed, record=replace(parsed.record, maximize=True))
    assert isinstance(parsed, ParsedProgram)
    program = parsed.program
    return replace(parsed, program=replace(program, core=replace(program.core, maximize=True)))


def require_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} must be an integer, {least} or more, not {value!r}")


def emit(messages: list[str]) -> None:
    """They point to the line that called pdq."""
    for message in messages:
        warnings.warn(message, ReadWarning, stacklevel=3)


def _equivalent(parsed: ParsedProgram, samples: int | None, seed: Sequence[int]) -> Model:
    program, samples = parsed.program, None if samples is None else int(samples)
    if obstacle := size_of(program, samples).obstacle():
        advice = "estimate the answer with --samples N --seed S, or samples= in pdq.read_smps"
        raise InputError(f"{obstacle}; {'draw fewer samples' if samples else advice}")
    if samples is None:
        return equivalent(program, all_levels(program))
    return equivalent(program, sampled_levels(program, samples, seed), is_sample=True)
