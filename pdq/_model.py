"""The linear or quadratic program, as the user states it."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, sparray, spmatrix

from pdq._core import Csc, Floats, InputError, Mask, Matrix, NameIndex, Problem, RowTree, validation
from pdq._core._canonical import arrays_are_canonical, matrix_is_canonical
from pdq._core._hessian import is_symmetric
from pdq._core.node_names import NodeNames
from pdq._io.lp.writer import LpWriter
from pdq._io.other_objectives import OtherObjectives
from pdq._io.records import ModelRecord, record_of
from pdq._io.writing import write_model
from pdq._tree import ScenarioTree

# Rows, columns and nonzeros together.
_MOST_PRINTED = 120


class Model:
    """Minimize or maximize offset + cᵀx + ½xᵀQx, within bounds on Ax and on x.

    The arguments are copied, and kept as attributes of the same names. Attributes may be changed;
    each solve and each write checks them again.

    `tree` is None, unless the model is the equivalent of a stochastic program. It then has the
    stage and the node of each row and column, and the lists of names are read-only.

    `relaxed_integers` counts the columns that were integer in the file or the modelling tool that
    the model came from. Each result of the model repeats it. `other_objectives` keeps an MPS
    file's further N rows for `write`.

    Args:
        c: The objective, one entry for each column.
        Q: A symmetric matrix, with both triangles, given and kept as `A` is. It is None for an LP,
            and so if it has no nonzeros. A solve refuses one that is not convex for the sense.
        A: A SciPy sparse matrix or an array-like; None for no rows. Kept as a `csc_array` with
            sorted indices, duplicates summed and zeros dropped.
        row_lower, row_upper: One bound for each row, or one for all. By default −∞ and ∞.
        col_lower, col_upper: One bound for each column, or one for all. By default 0 and ∞.
            Any bound of magnitude 1e20 or more is infinite.
        offset: The objective's constant.
        maximize: The objective's sense.
        name: The model's name.
        row_names, col_names: Distinct strings, one for each row or column.

    Raises:
        InputError: An argument is not valid. The message names the entry.
    """

    # For the pickles of releases that had no Q.
    Q: Matrix | None = None
    tree: ScenarioTree | None = None
    relaxed_integers: int = 0
    other_objectives: OtherObjectives | None = None

    def __init__(
        self,
        *,
        c: ArrayLike,
        Q: ArrayLike | sparray | spmatrix | None = None,
        A: ArrayLike | sparray | spmatrix | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        self.c: Floats = validation.costs(c)
        self.Q = validation.hessian(Q, len(self.c))
        self.A: csc_array[np.float64] = validation.matrix(A, columns=len(self.c))
        rows, columns = self.A.shape
        self.row_lower: Floats = validation.bounds("row_lower", row_lower, rows, -math.inf)
        self.row_upper: Floats = validation.bounds("row_upper", row_upper, rows, math.inf)
        self.col_lower: Floats = validation.bounds("col_lower", col_lower, columns, 0.0)
        self.col_upper: Floats = validation.bounds("col_upper", col_upper, columns, math.inf)
        self.offset: float = validation.number("offset", offset)
        self.maximize: bool = validation.flag("maximize", maximize)
        self.name: str = validation.text("name", name)
        self.row_names: list[str] | None = validation.names("row_names", row_names, rows)
        self.col_names: list[str] | None = validation.names("col_names", col_names, columns)

    def write(self, path: str | os.PathLike[str], *, portable: bool = False) -> None:
        """Write LP format if `path` ends in .lp, or else MPS; .gz, .bz2 or .xz may follow.

        The file is written whole or not at all. A name or a range that the format cannot hold
        exactly is changed with a `UserWarning`.

        Args:
            portable: Write for other solvers, as `pdq convert` does: the constant becomes the cost
                of a fixed column, and what some will still misread gives a `UserWarning`.

        Raises:
            InputError: MPS cannot express the model, or the extension is another format's.
            OSError: The file cannot be written.
        """
        write_model(record_of(ModelRecord, rebuilt(self)), path, portable)

    def __str__(self) -> str:
        """A small model in full, as LP format has it."""
        try:
            model = rebuilt(self)
        except ValueError:
            return repr(self)
        if sum(model.A.shape) + model.A.nnz + _quadratic_nonzeros(model) > _MOST_PRINTED:
            return repr(self)
        return f"{self!r}\n" + "".join(LpWriter(record_of(ModelRecord, model)).text()).rstrip()

    def __repr__(self) -> str:
        try:
            model = revalidated(self)
        except ValueError as error:
            return f"<Model, not valid: {error}>"
        name = f" {self.name!r}" if self.name else ""
        sense = "maximize" if self.maximize else "minimize"
        (rows, columns), in_Q = model.A.shape, _quadratic_nonzeros(model)
        nonzeros = f"{model.A.nnz} nonzeros" + (f", and {in_Q} in Q" if in_Q else "")
        size = f"{rows} rows, {columns} columns, {nonzeros}"
        if (tree := model.tree) is not None:
            size += f", {tree.stages} stages, {tree.scenarios} scenarios"
        return f"<Model{name}: {sense}, {size}>"


class EditedModel(Model):
    """A valid model whose `matrix` is replaced often. SciPy's `A` is built only if it is needed.

    That would take as long as a small re-solve.
    """

    def __init__(self, model: Model) -> None:
        vars(self).update(vars(rebuilt(model)))
        self.matrix = Csc.from_scipy(self.A)

    @cached_property
    def A(self) -> Matrix:  # type: ignore[override]
        return self.matrix.to_scipy()

    def change(self, attributes: Mapping[str, object]) -> None:
        vars(self).update(attributes)
        if "matrix" in attributes:
            vars(self).pop("A", None)


def revalidated(model: Model) -> Model:
    """`model` itself if unchecked kernels can trust it, otherwise a canonical copy.

    Raises:
        InputError: A change to an attribute has made the model invalid.
    """
    return model if _is_canonical(model) else rebuilt(model)


def rebuilt(model: Model) -> Model:
    """A copy that has passed every check of the constructor, those on each name included."""
    copy = model_from(record_of(ModelRecord, model))
    if _has_fitting_tree(model, *copy.A.shape):
        copy.tree = model.tree
    copy.relaxed_integers = model.relaxed_integers
    return copy


def model_from(record: ModelRecord) -> Model:
    """Other objectives stay with it unless it has been given another number of columns."""
    given = vars(record).copy()
    others = given.pop("other_objectives")
    model = Model(**given)
    if isinstance(others, OtherObjectives) and others.costs.shape[1] == len(model.c):
        model.other_objectives = others
    return model


def _has_fitting_tree(model: Model, rows: int, columns: int) -> bool:
    """A model that has been given another shape is an ordinary one."""
    tree, shape = model.tree, (rows, columns)
    return isinstance(tree, ScenarioTree) and (len(tree.row_node), len(tree.col_node)) == shape


def _quadratic_nonzeros(model: Model) -> int:
    return 0 if model.Q is None else model.Q.nnz


def require_linear(model: Model, feature: str) -> None:
    if model.Q is not None:
        raise InputError(
            f"{feature} is for linear programs, and this objective is quadratic: its optimum need "
            "not be a vertex, so it has no basis to store or start from, and no ranges"
        )


def sense_of(model: Model) -> float:
    return -1.0 if model.maximize else 1.0


def problem_of(model: Model, dense_columns: Sequence[int | str] | None = None) -> Problem:
    """A view of a revalidated model, as the minimization that the solver's stages take."""
    sense, tree = sense_of(model), model.tree
    return Problem(
        sense * model.c,
        model.matrix if isinstance(model, EditedModel) else Csc.from_scipy(model.A),
        model.row_lower,
        model.row_upper,
        model.col_lower,
        model.col_upper,
        sense * model.offset,
        None if dense_columns is None else column_mask(model, dense_columns),
        None if model.Q is None else Csc.from_scipy(-model.Q if model.maximize else model.Q),
        None if tree is None else RowTree(tree.parent, tree.probability, tree.row_node),
    )


def model_of(problem: Problem) -> Model:
    return Model(
        c=problem.c,
        Q=None if problem.Q is None else problem.Q.to_scipy(),
        A=problem.A.to_scipy(),
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
        col_lower=problem.col_lower,
        col_upper=problem.col_upper,
        offset=problem.offset,
    )


def is_same_matrix(one: Matrix | None, other: Matrix | None) -> bool:
    if one is None or other is None:
        return one is other
    return one.shape == other.shape and not (one - other).count_nonzero()


def column_mask(model: Model, columns: Sequence[int | str]) -> Mask:
    index, mask = NameIndex("column", model.col_names, len(model.c)), np.zeros(len(model.c), bool)
    try:
        # The command line's indices arrive as text.
        mask[[index.position(column, text_may_be_index=True) for column in columns]] = True
    except InputError as error:
        raise InputError(f"dense_columns: {error}") from None
    return mask


def _is_canonical(model: Model) -> bool:
    if type(model.A) is not csc_array:
        return False
    rows, columns = model.A.shape
    return (
        type(model.offset) is float
        and math.isfinite(model.offset)
        and type(model.maximize) is bool
        and type(model.name) is str
        and _names_fit(model.row_names, rows)
        and _names_fit(model.col_names, columns)
        and (model.tree is None or _has_fitting_tree(model, rows, columns))
        and arrays_are_canonical(model, rows, columns)
        and (model.Q is None or _is_canonical_hessian(model.Q, columns))
    )


def _is_canonical_hessian(Q: object, columns: int) -> bool:
    return (
        type(Q) is csc_array
        and Q.shape == (columns, columns)
        and matrix_is_canonical(Q, columns, columns)
        and Q.nnz > 0
        and is_symmetric(Csc.from_scipy(Q))
    )


def _names_fit(names: object, count: int) -> bool:
    is_list = type(names) is list or type(names) is NodeNames
    return names is None or (is_list and len(cast(Sequence[str], names)) == count)
