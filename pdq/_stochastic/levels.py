"""The nodes of a program's tree, stage by stage: all of them, or a sample."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pdq._core import Floats, Indices
from pdq._io.smps.laws import LAWS
from pdq._io.smps.records import Block, Continuous, Level, Program, places_in_stage

# Quantiles at 0 and 1 may be infinite.
_LEAST_SHARE = 2.0**-53


def node_counts(program: Program, samples: int | None) -> list[int | None]:
    """For each stage. None from the first that a continuous distribution makes infinite.

    A sample has `samples` scenarios, and branches about equally at each stage that is random.
    """
    branchings = _branchings(program)
    if samples is not None:
        done = np.cumsum([each != 1 for each in branchings]).tolist()
        return [
            samples if 0 < k == done[-1] else round(samples ** (k / (done[-1] or 1))) for k in done
        ]
    if program.levels is not None:
        return [len(level.parent) for level in program.levels]
    counts = [math.prod(int(each) for each in branchings[: k + 1]) for k in range(program.stages)]
    return [count or None for count in counts]


def all_levels(program: Program) -> Sequence[Level]:
    """The program has no continuous distribution."""
    if program.levels is not None:
        return program.levels
    known, levels, probability = _Knowledge(program), [], np.ones(1)
    for stage in range(program.stages):
        blocks = [each for each in _sources_at(program, stage) if isinstance(each, Block)]
        children = stride = math.prod(len(block.probabilities) for block in blocks)
        parent = np.repeat(np.arange(len(probability), dtype=np.int32), children)
        probability = probability[parent]
        known.branch(parent)
        for block in blocks:
            stride //= len(block.probabilities)
            chosen = np.arange(len(parent)) // stride % len(block.probabilities)
            probability *= block.probabilities[chosen]
            known.learn(block.data, block.values[chosen])
        levels.append(Level(parent, probability, known.values_of(stage)))
    return levels


def sampled_levels(program: Program, samples: int, seed: Sequence[int]) -> Sequence[Level]:
    """Each node's children are a Latin hypercube sample of what can follow it."""
    generator = np.random.Generator(np.random.PCG64(seed))
    shapes = list(_even_tree([count or 1 for count in node_counts(program, samples)]))
    if program.levels is not None:
        return list(_sample_listed(program.levels, shapes, generator))
    known, levels = _Knowledge(program), []
    for stage, shape in enumerate(shapes):
        known.branch(shape.parent)
        for source in _sources_at(program, stage):
            known.learn(source.data, _drawn(source, _stratified(shape.parent, generator)))
        levels.append(replace(shape, values=known.values_of(stage)))
    return levels


class _Knowledge:
    """The values at each node of a level. A block may tell those of later stages too."""

    def __init__(self, program: Program) -> None:
        self._program, self._places = program, places_in_stage(program.data)
        self._values: dict[int, Floats] = {}
        self._nodes = 1

    def branch(self, parent: Indices) -> None:
        self._values = {stage: values[parent] for stage, values in self._values.items()}
        self._nodes = len(parent)

    def learn(self, data: Indices, values: Floats) -> None:
        stages = self._program.data["stage"][data]
        for stage in np.unique(stages).tolist():
            self._values[stage] = known = self.values_of(stage)
            known[:, self._places[data[stages == stage]]] = values[:, stages == stage]

    def values_of(self, stage: int) -> Floats:
        """It gives them up."""
        if stage in self._values:
            return self._values.pop(stage)
        return np.tile(self._program.data_of(stage)["value"], (self._nodes, 1))


def _sources_at(program: Program, stage: int) -> list[Block | Continuous]:
    return [source for source in program.sources if source.stage == stage]


def _branchings(program: Program) -> list[float]:
    """The mean number of a node's children, by their stage. 0 stands for infinitely many."""
    if program.levels is not None:
        counts = [len(level.parent) for level in program.levels]
        return [after / before for before, after in zip([1, *counts], counts, strict=False)]
    branchings: list[float] = [1] * program.stages
    for source in program.sources:
        branchings[source.stage] *= len(source.probabilities) if isinstance(source, Block) else 0
    return branchings


def _even_tree(counts: list[int]) -> Iterator[Level]:
    """Siblings are adjacent and equally likely. The levels have no values yet."""
    probability = np.ones(1)
    for count in counts:
        parent = (np.arange(count, dtype=np.int64) * len(probability) // count).astype(np.int32)
        probability = (probability / np.bincount(parent))[parent]
        yield Level(parent, probability, np.empty((count, 0)))


def _stratified(parent: Indices, generator: np.random.Generator) -> Floats:
    """A uniform share for each node. Of k siblings, one falls in each k-th of (0, 1)."""
    siblings = np.bincount(parent)
    shuffled = np.argsort(parent + generator.random(len(parent)), kind="stable")
    stratum = np.empty(len(parent))
    stratum[shuffled] = np.arange(len(parent)) - (np.cumsum(siblings) - siblings)[parent]
    shares = (stratum + generator.random(len(parent))) / siblings[parent]
    return np.clip(shares, _LEAST_SHARE, 1 - _LEAST_SHARE)


def _drawn(source: Block | Continuous, shares: Floats) -> Floats:
    if isinstance(source, Continuous):
        with np.errstate(all="ignore"):
            draws = LAWS[source.law].quantiles(*source.parameters, shares)
            return source.shift + np.outer(draws, source.factor)
    ends = np.cumsum(source.probabilities)
    return source.values[np.searchsorted(ends / ends[-1], shares)]


def _sample_listed(
    levels: Sequence[Level], shapes: Sequence[Level], generator: np.random.Generator
) -> Iterator[Level]:
    original = np.zeros(1, np.intp)
    for level, shape in zip(levels, shapes, strict=True):
        likely = np.flatnonzero(level.probability)
        likely = likely[np.argsort(level.parent[likely], kind="stable")]
        parents, ends = level.parent[likely], np.append(0, np.cumsum(level.probability[likely]))
        family = original[shape.parent] if level is not levels[0] else parents
        first, last = np.searchsorted(parents, family), np.searchsorted(parents, family, "right")
        targets = ends[first] + _stratified(shape.parent, generator) * (ends[last] - ends[first])
        original = likely[np.clip(np.searchsorted(ends, targets) - 1, first, last - 1)]
        yield replace(shape, values=level.values[original])
