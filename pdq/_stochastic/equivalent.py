"""The deterministic equivalent in compact form: each node has one copy of its stage.

Rows and columns are in order of stage, then of node, then as in the core. Each stage is filled as
a table with a line for each node, so the work in Python does not grow with the tree.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from pdq._core import Floats, Indices, Matrix, indices_of
from pdq._core.node_names import NodeNames
from pdq._io.mps.rows import RowRecords
from pdq._io.other_objectives import OtherObjectives
from pdq._io.smps.records import Data, Level, Part, Program
from pdq._model import Model
from pdq._tree import ScenarioTree


def equivalent(program: Program, levels: Sequence[Level], is_sample: bool = False) -> Model:
    core, counts = program.core, [len(level.parent) for level in levels]
    stages = [_Stage(program, levels, stage) for stage in range(program.stages)]
    columns = _Layout(program.periods.of_columns, counts)
    rows = _Layout(program.periods.of_rows, counts)
    row_bounds = [stage.row_bounds() for stage in stages]
    constants = np.concatenate([stage.random(Part.CONSTANT)[1].sum(axis=1) for stage in stages])
    probability = np.concatenate([level.probability for level in levels])
    has_constant = (program.data["part"] == Part.CONSTANT).any()
    model = Model(
        c=_joined([stage.weighted(stage.of_columns(Part.COST, core.c)) for stage in stages]),
        Q=None if core.Q is None else _hessian(core.Q, stages, columns),
        A=_matrix(stages, rows, columns),
        row_lower=_joined([lower for lower, _ in row_bounds]),
        row_upper=_joined([upper for _, upper in row_bounds]),
        col_lower=_joined([stage.of_columns(Part.COL_LOWER, core.col_lower) for stage in stages]),
        col_upper=_joined([stage.of_columns(Part.COL_UPPER, core.col_upper) for stage in stages]),
        offset=float(probability @ constants) if has_constant else core.offset,
        maximize=core.maximize,
        name=core.name,
        row_names=rows.names(core.row_names),
        col_names=columns.names(core.col_names),
    )
    if core.other_objectives is not None:
        model.other_objectives = _other_objectives(core.other_objectives, stages, columns)
    first_nodes = np.cumsum([0, 0, *counts[:-2]], dtype=np.int32)
    parents = [
        first + level.parent for first, level in zip(first_nodes[1:], levels[1:], strict=False)
    ]
    model.tree = ScenarioTree(
        stage_names=program.periods.names,
        parent=np.concatenate([np.full(1, -1, np.int32), *parents]),
        stage=np.repeat(np.arange(program.stages, dtype=np.int32), counts),
        probability=probability,
        row_node=rows.nodes(),
        col_node=columns.nodes(),
        scenario_names=None if is_sample else program.scenario_names,
        is_sample=is_sample,
        _constant_shift=constants[-counts[-1] :] - model.offset if has_constant else None,
    )
    return model


class _Layout:
    """Where the copies of the core's rows, or of its columns, lie."""

    def __init__(self, stages: Indices, counts: list[int]) -> None:
        self.stages, self._counts = stages, counts
        self._members = [indices_of(stages == stage) for stage in range(len(counts))]
        self._widths = np.array([len(each) for each in self._members], np.int32)
        self._starts = np.cumsum([0, *(self._widths * np.array(counts))], dtype=np.int32)
        self.total = int(self._starts[-1])
        self.places = np.empty(len(stages), np.int32)
        for members in self._members:
            self.places[members] = np.arange(len(members))

    def copies(self, members: np.ndarray, ancestors: Indices) -> Indices:
        """For each node, the copies of these members on its path. `ancestors` is nodes × stages."""
        known = slice(ancestors.shape[1])
        firsts = self._starts[known] + ancestors * self._widths[known]
        copies: Indices = firsts.take(self.stages[members], axis=1)
        copies += self.places[members]
        return copies

    def nodes(self) -> Indices:
        widths = np.repeat(self._widths, self._counts)
        return np.repeat(np.arange(len(widths), dtype=np.int32), widths)

    def names(self, core_names: Sequence[str] | None) -> NodeNames | None:
        if core_names is None:
            return None
        stems = [[core_names[k] for k in members.tolist()] for members in self._members]
        return NodeNames(stems, self._counts)


class _Stage:
    """Tables with a line for each node."""

    def __init__(self, program: Program, levels: Sequence[Level], number: int) -> None:
        self._program, self._levels, self.number = program, levels, number
        self._data, self._values = program.data_of(number), levels[number].values
        self.rows = indices_of(program.periods.of_rows == number)
        self._columns = indices_of(program.periods.of_columns == number)

    def ancestors(self) -> Indices:
        ancestors = np.empty((len(self._values), self.number + 1), np.int32)
        ancestors[:, -1] = np.arange(len(self._values))
        for stage in range(self.number, 0, -1):
            ancestors[:, stage - 1] = self._levels[stage].parent[ancestors[:, stage]]
        return ancestors

    def weighted(self, table: Floats) -> Floats:
        return table * self._levels[self.number].probability[:, np.newaxis]

    def of_columns(self, part: Part, core: Floats) -> Floats:
        return self._table(part, core[self._columns], self._columns, self._data["column"])

    def row_bounds(self) -> tuple[Floats, Floats]:
        core, stated, row = self._program.core, self._program.stated_rows, self._data["row"]
        lower = self._table(Part.ROW_LOWER, core.row_lower[self.rows], self.rows, row)
        upper = self._table(Part.ROW_UPPER, core.row_upper[self.rows], self.rows, row)
        random = np.unique(row[np.isin(self._data["part"], (Part.RHS, Part.RANGE))])
        if stated is not None and len(random):
            rhs = self._table(Part.RHS, stated.rhs[random], random, row)
            ranges = self._table(Part.RANGE, stated.range[random], random, row)
            places = np.searchsorted(self.rows, random)
            records = RowRecords(stated.kind[random], rhs, ranges)
            lower[:, places], upper[:, places] = records.bounds()
        return lower, upper

    def random(self, part: Part) -> tuple[Data, Floats]:
        is_here = self._data["part"] == part
        return self._data[is_here], self._values[:, is_here]

    def entries(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """The core's rows and columns of the stage's entries, row by row, and their table."""
        A, data = self._program.core.A, self._data
        core, width = csr_array(A[self.rows]).tocoo(), np.int64(A.shape[1])
        # The core may state a zero in a later period's column.
        core.eliminate_zeros()
        keys = self.rows[core.row] * width + core.col
        random_keys = data["row"] * width + data["column"]
        pattern = np.union1d(keys, random_keys[data["part"] == Part.ENTRY])
        values = np.zeros(len(pattern))
        values[np.searchsorted(pattern, keys)] = core.data
        table = self._table(Part.ENTRY, values, pattern, random_keys)
        return pattern // width, pattern % width, table

    def _table(self, part: Part, core: Floats, members: np.ndarray, keys: np.ndarray) -> Floats:
        """`core` has the values of the sorted `members`. Each datum's key says which it is."""
        table, is_here = np.tile(core, (len(self._values), 1)), self._data["part"] == part
        table[:, np.searchsorted(members, keys[is_here])] = self._values[:, is_here]
        return table


def _joined(tables: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([table.ravel() for table in tables])


def _matrix(stages: list[_Stage], rows: _Layout, columns: _Layout) -> "csr_array[np.float64]":
    values, indices, lengths = [], [], [np.zeros(1, np.intp)]
    for stage in stages:
        in_rows, in_columns, table = stage.entries()
        values.append(table)
        indices.append(columns.copies(in_columns, stage.ancestors()))
        in_one_node = np.bincount(rows.places[in_rows], minlength=len(stage.rows))
        lengths.append(np.tile(in_one_node, len(table)))
    starts = np.cumsum(_joined(lengths), dtype=np.int32)
    return csr_array((_joined(values), _joined(indices), starts), (rows.total, columns.total))


def _other_objectives(
    core: OtherObjectives, stages: list[_Stage], columns: _Layout
) -> OtherObjectives:
    """Their expected values. All their random data belong to the last stage."""
    last, certain, constants = stages[-1], core.costs.tolil(), core.constants.copy()
    data, values = last.random(Part.OTHER_CONSTANT)
    constants[data["row"]] = last.weighted(values).sum(axis=0)
    data, values = last.random(Part.OTHER_COST)
    certain[data["row"], data["column"]] = 0.0
    terms, entries = [(last, data["row"], data["column"], values)], certain.tocoo()
    for stage in stages:
        is_here = columns.stages[entries.col] == stage.number
        terms.append((stage, entries.row[is_here], entries.col[is_here], entries.data[is_here]))
    parts = []
    for stage, rows, members, table in terms:
        copies = columns.copies(members, stage.ancestors())
        parts.append((stage.weighted(table), np.broadcast_to(rows, copies.shape), copies))
    weighted, row, column = map(_joined, zip(*parts, strict=True))
    costs = coo_array((weighted, (row, column)), (len(core.names), columns.total))
    return replace(core, costs=costs.tocsc(), constants=constants)


def _hessian(Q: Matrix, stages: list[_Stage], columns: _Layout) -> "coo_array[np.float64]":
    """A product belongs to the later of its two columns' nodes."""
    core, parts = Q.tocoo(), []
    later = np.maximum(columns.stages[core.row], columns.stages[core.col])
    for stage in stages:
        is_here, ancestors = later == stage.number, stage.ancestors()
        copies = [columns.copies(side[is_here], ancestors) for side in (core.row, core.col)]
        parts.append((stage.weighted(core.data[np.newaxis, is_here]), *copies))
    values, row, column = map(_joined, zip(*parts, strict=True))
    return coo_array((values, (row, column)), (columns.total, columns.total))
