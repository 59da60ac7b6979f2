"""What a deterministic equivalent knows of its scenarios. Stored pickles name this module."""

from dataclasses import dataclass, field

import numpy as np

from pdq._core import Floats, Indices


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScenarioTree:
    """Stages and nodes count from 0. Node 0 is the root, and the nodes are in order of stage.

    Each scenario is the path to one node of the last stage, in the order of those nodes.

    Attributes:
        parent, stage, probability: Of each node. The root's parent is −1.
        row_node, col_node: Of each of the model's rows and columns.
        scenario_names: Those that a SCENARIOS section or `two_stage` gave, if any.
        is_sample: The scenarios were drawn at random, so an answer is an estimate.
    """

    stage_names: tuple[str, ...]
    parent: Indices
    stage: Indices
    probability: Floats
    row_node: Indices
    col_node: Indices
    scenario_names: tuple[str, ...] | None = None
    is_sample: bool = False
    # Each scenario's constant less the model's, if that is random.
    _constant_shift: Floats | None = field(default=None)

    def __post_init__(self) -> None:
        # Every copy of a model shares its tree.
        for array in (self.parent, self.stage, self.probability, self.row_node, self.col_node):
            array.flags.writeable = False

    @property
    def row_stage(self) -> Indices:
        return self.stage[self.row_node]

    @property
    def col_stage(self) -> Indices:
        return self.stage[self.col_node]

    @property
    def stages(self) -> int:
        return len(self.stage_names)

    @property
    def scenarios(self) -> int:
        return len(self.stage) - int(np.searchsorted(self.stage, self.stages - 1))

    def __repr__(self) -> str:
        scenarios = f"{self.scenarios} {'sampled ' if self.is_sample else ''}scenarios"
        return f"<ScenarioTree: {self.stages} stages, {len(self.stage)} nodes, {scenarios}>"
