"""Chooses which columns of A stay in the reduced matrix K_r (§6), by predicted cost."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pdq._core import Csc, Indices, Mask, RowTree, column_nodes, indices_of
from pdq._kkt._assembly import reduced_pattern
from pdq._kkt._block_products import BlockProducts
from pdq._kkt._dense_blocks import dense_blocks
from pdq._ldl import Analysis, Nesting, analyse, dissect_if_worthwhile, factor_seconds
from pdq._ldl.analysis import analysis_of
from pdq._ldl.symbolic._graph import graph_of
from pdq._runtime import Runtime
from pdq._runtime.memory import UNCHECKED_BYTES, available_bytes

# The paper's thresholds. 1 is the full system.
THRESHOLDS = (100, 50, 20, 15, 10, 5, 1)
EXPECTED_ITERATIONS = 30
# On the scale of `factor_seconds`: summing one term of K_r, and analysing one of its entries.
SECONDS_PER_TERM = 1.5e-9
SECONDS_PER_BLOCK_TERM = 6e-11
ANALYSIS_SECONDS_PER_ENTRY = 2.5e-7
ANALYSIS_SECONDS_PER_COLUMN = 5e-7
# And the vector work of one direction.
PASS_SECONDS_PER_ENTRY = 3e-9
PASS_SECONDS_PER_COLUMN = 2e-8
DIRECTION_SECONDS = 2e-5
# Of guesses within this factor, the one with most dense columns has the most accurate solves.
NEAR_TIE = 1.05
# Another candidate is analysed only if saving this share of the best one's time would pay for it.
HOPED_SAVING = 0.15
# It must also have less than this share of its terms or of its order.
ALIKE = 0.8
# Normal equations of so few terms, if they take so little time, do not repay a search.
TRIVIAL_TERMS = 30000
TRIVIAL_SECONDS = 5e-4
# Dense blocks are looked for if the terms are this many for each nonzero.
BLOCK_TERMS = 8
# An entry of K_r, with its copies in the ordering and the factor.
BYTES_PER_ENTRY = 48
# In a scenario tree, a node's own columns are dense from this length on. It doubles until they are
# at most the second number for each row.
LONG_IN_NODE = 20
MOST_LONG_PER_ROW = 0.25
# A node's linking columns fill a dense block of L. If they are more than this, and more than its
# children, then a cut across the scenarios may be the smaller, and the tree is not used.
NARROW_LINK = 128


@dataclass(frozen=True)
class Partition:
    """A split of A into sparse and dense columns.

    `terms` is the paper's |K_r|. `blocks` are the rows and columns of dense blocks in A_s. Until
    there is an `analysis`, `seconds` is a lower bound on the linear algebra of one iteration.
    Every column that has entries in the `coupling`, which is Q off its diagonal, is dense.
    """

    ndense: int | None
    is_dense: Mask
    size: int
    terms: int
    blocks: list[tuple[Indices, Indices]]
    assembly_seconds: float
    seconds: float
    coupling: Csc | None
    matrix: Csc | None = None
    analysis: Analysis | None = None
    is_reordered: bool = False

    def block_products(self, A: Csc, runtime: Runtime) -> BlockProducts | None:
        return BlockProducts(A, self.blocks, runtime.team) if self.blocks else None


def partition_at(A: Csc, ndense: int | None, coupling: Csc | None = None) -> Partition:
    is_dense = np.zeros(A.columns, bool) if ndense is None else A.lengths() >= ndense
    return partition_of(A, is_dense, ndense, coupling)


def partition_of(A: Csc, is_dense: Mask, ndense: int | None, coupling: Csc | None) -> Partition:
    couplings = 0
    if coupling is not None:
        is_dense, couplings = is_dense | (coupling.lengths() > 0), coupling.nonzeros // 2
    sparse = A.lengths()[~is_dense].astype(np.float64)
    size = A.rows + A.columns - len(sparse)
    sparse_entries, longest = sparse.sum(), sparse.max(initial=0)
    border = A.nonzeros - sparse_entries + size + couplings
    terms = int((sparse @ sparse - sparse_entries) / 2 + border)
    # The longest sparse column alone fills a dense triangle of L.
    least = factor_seconds(size, longest * (longest - 1) / 2 + border, longest**3 / 3)
    blocks = dense_blocks(A, ~is_dense) if terms > BLOCK_TERMS * A.nonzeros else []
    assembly = SECONDS_PER_TERM * terms
    for rows, columns in blocks:
        lengths = (A.start[columns + 1] - A.start[columns]).astype(np.float64)
        assembly += SECONDS_PER_BLOCK_TERM * len(columns) * len(rows) ** 2 / 2
        assembly -= SECONDS_PER_TERM * (lengths @ lengths - 3 * lengths.sum()) / 2
    return Partition(ndense, is_dense, size, terms, blocks, assembly, assembly + least, coupling)


def analysed(
    A: Csc,
    partition: Partition,
    runtime: Runtime,
    to_beat: float = math.inf,
    nesting: Nesting | None = None,
) -> Partition:
    """Form and order K_r, unless its pattern alone shows that it costs more than `to_beat`."""
    assembly = partition.assembly_seconds
    room = (to_beat - assembly - factor_seconds(partition.size, 0, 0)) / factor_seconds(0, 1, 0)
    if partition.analysis is not None or partition.seconds >= to_beat:
        return partition
    if BYTES_PER_ENTRY * min(room, partition.terms) > UNCHECKED_BYTES:
        room = min(room, available_bytes() / BYTES_PER_ENTRY)
    longest = int(A.lengths()[~partition.is_dense].max(initial=0))
    matrix = None
    if longest * (longest + 1) // 2 <= room:
        most, blocks = int(min(room, 2**31)), partition.block_products(A, runtime)
        matrix = reduced_pattern(
            A, partition.is_dense, most, runtime.stopper, blocks, partition.coupling
        )
    if matrix is None:
        return replace(partition, seconds=to_beat)
    analysis = analyse(matrix, runtime, nesting)
    return replace(partition, seconds=assembly + analysis.seconds, matrix=matrix, analysis=analysis)


def search_candidates(A: Csc, runtime: Runtime, normal: Partition) -> list[Partition]:
    """The distinct candidates, from the `normal` equations to the full system.

    Cost is roughly unimodal in `ndense`. So the search starts at the most promising candidate,
    and moves each way for as long as the cost falls and the analysis can pay for itself.
    """
    candidates = [normal, *_other_candidates(A, normal.coupling)]
    estimates = [_estimated_seconds(candidate) for candidate in candidates]
    best = max(k for k, each in enumerate(estimates) if each <= NEAR_TIE * min(estimates))
    candidates[best] = analysed(A, candidates[best], runtime)
    for way in (range(best - 1, -1, -1), range(best + 1, len(candidates))):
        for k in way:
            to_beat = candidates[best].seconds
            if _is_alike(candidates[k], candidates[best]):
                continue
            if not _could_pay_back(candidates[k], to_beat):
                break
            candidates[k] = analysed(A, candidates[k], runtime, to_beat)
            if candidates[k].seconds >= to_beat:
                break
            best = k
    return candidates


def cheapest(candidates: list[Partition]) -> Partition:
    return min(candidates, key=lambda partition: (partition.analysis is None, partition.seconds))


def first_partition(
    A: Csc,
    ndense: int | None,
    runtime: Runtime,
    dense_columns: Indices | None = None,
    coupling: Csc | None = None,
    tree: RowTree | None = None,
) -> Partition:
    """The partition that the caller forces, or else the cheapest, with the quickest ordering."""
    if dense_columns is not None:
        is_dense = np.zeros(A.columns, bool)
        is_dense[dense_columns] = True
        partition = analysed(A, partition_of(A, is_dense, None, coupling), runtime)
    elif ndense is None and tree is not None:
        partition = _tree_partition(A, tree, coupling, runtime)
    elif ndense is None:
        partition = _cheapest_partition(A, coupling, runtime)
    else:
        partition = analysed(A, partition_at(A, ndense, coupling), runtime)
    if partition.analysis is None:
        raise MemoryError(
            f"the KKT matrix for ndense={partition.ndense} sums {partition.terms:,} terms, up to "
            f"{BYTES_PER_ENTRY * partition.terms / 1e9:,.1f} GB, and has more nonzeros than memory "
            "or 32-bit indices can hold; try a smaller ndense"
        )
    return partition


def reordered(partition: Partition, runtime: Runtime) -> Partition:
    """With the best of the orderings that could repay their time."""
    if partition.is_reordered or partition.analysis is None:
        return partition
    analysis = dissect_if_worthwhile(partition.analysis, EXPECTED_ITERATIONS, runtime)
    return ordered_by(partition, analysis)


def full_system(A: Csc, reduced: Partition, runtime: Runtime) -> Partition:
    """In the order that forms the `reduced` matrix, and then factors it."""
    assert reduced.analysis is not None
    full = partition_of(A, np.ones(A.columns, bool), 1, reduced.coupling)
    matrix = reduced_pattern(A, full.is_dense, 2**31, runtime.stopper, None, reduced.coupling)
    if matrix is None:
        raise MemoryError
    kept = np.append(np.arange(A.rows), A.rows + indices_of(reduced.is_dense))
    order = np.append(A.rows + indices_of(~reduced.is_dense), kept[reduced.analysis.order])
    analysis = analysis_of(graph_of(matrix), reduced.analysis.ordering, order.astype(np.int32))
    return ordered_by(replace(full, matrix=matrix), analysis)


def ordered_by(partition: Partition, analysis: Analysis) -> Partition:
    seconds = partition.assembly_seconds + analysis.seconds
    return replace(partition, analysis=analysis, seconds=seconds, is_reordered=True)


def direction_seconds(A: Csc) -> float:
    """The vector work of one direction."""
    passes = PASS_SECONDS_PER_ENTRY * A.nonzeros + PASS_SECONDS_PER_COLUMN * A.columns
    return passes + DIRECTION_SECONDS


def solve_share(direction: float, factorization: float) -> float:
    """What one more direction costs, as a share of an iteration that has two.

    The rest of an iteration's vector work costs about as much as a third.
    """
    return direction / (3 * direction + factorization)


def _cheapest_partition(A: Csc, coupling: Csc | None, runtime: Runtime) -> Partition:
    normal = partition_at(A, None, coupling)
    if normal.terms <= TRIVIAL_TERMS:
        normal = analysed(A, normal, runtime)
        if normal.seconds <= TRIVIAL_SECONDS:
            return normal
    return cheapest(search_candidates(A, runtime, normal))


def _tree_partition(A: Csc, tree: RowTree, coupling: Csc | None, runtime: Runtime) -> Partition:
    """Columns that link the tree's branches are dense, and so are a node's own few long ones."""
    col_node, is_linking = column_nodes(A, tree.row_node, tree.parent)
    lengths, least = np.where(is_linking, 0, A.lengths()), LONG_IN_NODE
    while np.count_nonzero(lengths >= least) > MOST_LONG_PER_ROW * A.rows:
        least *= 2
    partition = partition_of(A, is_linking | (lengths >= least), None, coupling)
    nesting = Nesting(np.concatenate((tree.row_node, col_node[partition.is_dense])), tree.parent)
    links = np.bincount(col_node[is_linking], minlength=len(tree.parent))
    children = np.bincount(tree.parent[1:], minlength=len(tree.parent))
    if is_linking.any() and (links <= np.maximum(children, NARROW_LINK)).all():
        partition = analysed(A, partition, runtime, nesting=nesting)
        if partition.analysis is not None:
            return replace(partition, is_reordered=partition.analysis.ordering == "tree")
    return _cheapest_partition(A, coupling, runtime)


def _other_candidates(A: Csc, coupling: Csc | None) -> list[Partition]:
    """Dense columns that would half fill even the fullest normal equations only add work."""
    counts = np.bincount(A.lengths(), minlength=101)
    at_least = np.cumsum(counts[::-1])[::-1]
    entries = np.cumsum((counts * np.arange(len(counts)))[::-1])[::-1]
    by_dense_count: dict[int, int] = {}
    for ndense in THRESHOLDS:
        if at_least[ndense] and entries[ndense] <= A.rows**2 / 4:
            by_dense_count.setdefault(at_least[ndense], ndense)
    return [partition_at(A, ndense, coupling) for ndense in by_dense_count.values()]


def _estimated_seconds(partition: Partition) -> float:
    """Without an analysis, a guess that takes L to be as large as K_r can be."""
    if partition.analysis is not None:
        return partition.seconds
    entries = min(partition.terms, partition.size**2 / 2)
    return partition.seconds + factor_seconds(partition.size, 0.25 * entries, 0)


def _is_alike(candidate: Partition, best: Partition) -> bool:
    """Moving a few columns changes little but the noise in the ordering."""
    return candidate.terms > ALIKE * best.terms and candidate.size > ALIKE * best.size


def _could_pay_back(candidate: Partition, to_beat: float) -> bool:
    entries = min(candidate.terms, candidate.size**2 / 2)
    effort = ANALYSIS_SECONDS_PER_ENTRY * entries + ANALYSIS_SECONDS_PER_COLUMN * candidate.size
    saving = min(HOPED_SAVING * to_beat, to_beat - candidate.seconds)
    return EXPECTED_ITERATIONS * saving > effort
