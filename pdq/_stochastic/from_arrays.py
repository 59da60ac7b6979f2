"""A two-stage program from its two models and a dictionary for each scenario."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csc_array

from pdq._core import Floats, InputError, Matrix, padded, spelling_hint, validation
from pdq._io.names import given_or_default
from pdq._io.records import ModelRecord, record_of
from pdq._io.smps.probabilities import total_notes
from pdq._io.smps.records import DATUM, Data, Level, Part, Periods, Program
from pdq._io.text import Fault
from pdq._model import Model
from pdq._runtime import require_memory
from pdq._stochastic.equivalent import equivalent
from pdq._stochastic.size import size_of

Scenario = Mapping[str, Any]

_VECTORS = {
    "c": Part.COST,
    "row_lower": Part.ROW_LOWER,
    "row_upper": Part.ROW_UPPER,
    "col_lower": Part.COL_LOWER,
    "col_upper": Part.COL_UPPER,
}
_KEYS = ("probability", "name", "T", "A", *_VECTORS)
# Random data of one part, and a line of their values for each scenario.
_Varied = tuple[Data, Floats]


def equivalent_of(first: Model, second: Model, T: Any, scenarios: object) -> Model:
    listed, (rows, columns) = _listed(scenarios), first.A.shape
    T = _matrix("T", T, (second.A.shape[0], columns))
    varied = [
        *_vectors(second, listed, rows, columns),
        _entries("T", T, listed, rows, 0),
        _entries("A", second.A, listed, rows, columns),
    ]
    data = np.concatenate([each for each, _ in varied])
    root = Level(np.zeros(1, np.int32), np.ones(1), np.empty((1, 0)))
    values = np.hstack([each for _, each in varied])
    leaves = Level(np.zeros(len(listed), np.int32), _probabilities(listed), values)
    sizes = zip(first.A.shape, second.A.shape, strict=True)
    stages = (np.arange(2, dtype=np.int32).repeat(each) for each in sizes)
    program = Program(
        core=_core(first, second, T),
        periods=Periods(("first", "second"), *stages),
        data=data,
        levels=(root, leaves),
        scenario_names=_names(listed),
    )
    if obstacle := size_of(program, None).obstacle():
        raise InputError(obstacle)
    return equivalent(program, (root, leaves))


def _listed(scenarios: object) -> list[Scenario]:
    if not isinstance(scenarios, Iterable) or isinstance(scenarios, Mapping | str):
        raise InputError("scenarios must be a list of dictionaries")
    # A generator may fill the same dictionary, or the same array, again for each scenario.
    is_reused = not isinstance(scenarios, Sequence)
    listed: list[Scenario] = []
    for k, scenario in enumerate(scenarios):
        if not isinstance(scenario, Mapping):
            raise InputError(
                f"scenarios[{k}] must be a dictionary, not a {type(scenario).__name__}"
            )
        for key in scenario:
            if key not in _KEYS:
                hint = spelling_hint(str(key), _KEYS) or f"; the keys are {', '.join(_KEYS)}"
                raise InputError(f"scenarios[{k}] has the unknown key {key!r}{hint}")
        listed.append(deepcopy(dict(scenario)) if is_reused else scenario)
    if not listed:
        raise InputError("scenarios is empty")
    return listed


def _given(scenarios: list[Scenario], key: str) -> Iterator[tuple[int, str, Any]]:
    """Each scenario that has this key: its number, what messages call the value, and the value."""
    for k, scenario in enumerate(scenarios):
        if scenario.get(key) is not None:
            yield k, f"scenarios[{k}].{key}", scenario[key]


def _for_all_or_none(scenarios: list[Scenario], key: str) -> list[tuple[int, str, Any]]:
    given = list(_given(scenarios, key))
    if 0 < len(given) < len(scenarios):
        lacking = min(set(range(len(scenarios))) - {k for k, _, _ in given})
        raise InputError(f"scenarios[{lacking}] has no {key}, but scenarios[{given[0][0]}] has")
    return given


def _probabilities(scenarios: list[Scenario]) -> Floats:
    values = np.full(len(scenarios), 1 / len(scenarios))
    for k, label, value in _for_all_or_none(scenarios, "probability"):
        values[k] = validation.number(label, value)
        if values[k] < 0:
            raise InputError(f"{label} is {value}: a probability cannot be negative")
    try:
        notes = total_notes(0, "the scenarios' probabilities", math.fsum(values))
    except Fault as fault:
        raise InputError(fault.cause) from None
    for note in notes:
        warnings.warn(note.text, UserWarning, stacklevel=4)
    return values


def _names(scenarios: list[Scenario]) -> tuple[str, ...] | None:
    given = _for_all_or_none(scenarios, "name")
    names = [validation.text(label, name) for _, label, name in given]
    return tuple(validation.names("the scenarios' names", names, len(names)) or ()) or None


def _vectors(second: Model, scenarios: list[Scenario], row: int, column: int) -> Iterator[_Varied]:
    """`row` and `column` are the second stage's first in the core."""
    for key, part in _VECTORS.items():
        core: Floats = getattr(second, key)
        if not (given := list(_given(scenarios, key))):
            continue
        table = np.tile(core, (len(scenarios), 1))
        for k, label, value in given:
            if part == Part.COST:
                table[k] = validation.vector(label, value, len(core))
                validation.require_finite(label, table[k])
            else:
                table[k] = validation.bounds(label, value, len(core), math.nan)
        places = np.flatnonzero((table != core).any(axis=0))
        rows, columns = (row + places, 0) if key.startswith("row") else (0, column + places)
        yield _data(part, rows, columns, core[places]), table[:, places]


def _entries(key: str, core: Matrix, scenarios: list[Scenario], row: int, column: int) -> _Varied:
    given, width = list(_given(scenarios, key)), np.int64(max(core.shape[1], 1))
    distinct = {id(value): (label, value) for _, label, value in reversed(given)}
    matrices = [core, *(_matrix(*each, core.shape) for each in distinct.values())]
    keys = [
        A.indices * width + np.repeat(np.arange(A.shape[1]), np.diff(A.indptr)) for A in matrices
    ]
    pattern = np.unique(np.concatenate(keys))
    require_memory(8 * len(scenarios) * len(pattern) * bool(given), f"the scenarios' {key}")
    table = np.zeros((len(matrices), len(pattern)))
    for line, A, places in zip(table, matrices, keys, strict=True):
        line[np.searchsorted(pattern, places)] = A.data
    is_random = (table != table[0]).any(axis=0)
    lines, line_of = np.zeros(len(scenarios), int), {each: k + 1 for k, each in enumerate(distinct)}
    lines[[k for k, _, _ in given]] = [line_of[id(value)] for _, _, value in given]
    rows, columns = np.divmod(pattern[is_random], width)
    table = table[:, is_random]
    return _data(Part.ENTRY, row + rows, column + columns, table[0]), table[lines]


def _matrix(label: str, given: Any, shape: tuple[int, int]) -> Matrix:
    array: Any = given if sparse.issparse(given) else validation.floats(label, given)
    if array.shape != shape:
        raise InputError(f"{label} must have shape {shape}, not {array.shape}")
    return validation.matrix(given, shape[1], label)


def _data(part: Part, rows: np.ndarray | int, columns: np.ndarray | int, core: Floats) -> Data:
    data = np.empty(len(core), DATUM)
    data["part"], data["row"], data["column"], data["value"] = part, rows, columns, core
    data["stage"] = 1
    return data


def _core(first: Model, second: Model, T: Matrix) -> ModelRecord:
    both = first, second
    blocks = [padded(first.A, 0, len(second.c)), sparse.hstack([T, second.A])]
    curvatures = [csc_array((len(m.c),) * 2) if m.Q is None else m.Q for m in both]
    core = Model(
        **{key: np.concatenate([getattr(model, key) for model in both]) for key in _VECTORS},
        Q=sparse.block_diag(curvatures) if any(Q.nnz for Q in curvatures) else None,
        A=sparse.vstack(blocks),
        offset=first.offset + second.offset,
        maximize=first.maximize,
        name=first.name,
    )
    # The stages may use the same names, since the second's get their scenario's number.
    core.row_names = [it for m in both for it in given_or_default(m.row_names, m.A.shape[0], "R")]
    core.col_names = [it for m in both for it in given_or_default(m.col_names, len(m.c), "C")]
    return record_of(ModelRecord, core)
