"""What a point of a deterministic equivalent means: the first stage, and each scenario's cost."""

import numpy as np

from pdq._core import Floats
from pdq._io.names import given_or_default
from pdq._model import Model
from pdq._result import Scenarios
from pdq._tree import ScenarioTree


def first_stage_of(model: Model, tree: ScenarioTree, x: Floats) -> dict[str, float]:
    count = int(np.searchsorted(tree.col_node, 1))
    names = given_or_default(model.col_names and model.col_names[:count], count, "C")
    return dict(zip(names, x[:count].tolist(), strict=True))


def scenarios_of(model: Model, tree: ScenarioTree, x: Floats) -> Scenarios:
    weighted = np.bincount(tree.col_node, model.c * x, len(tree.parent)).astype(float)
    if model.Q is not None:
        Q = model.Q.tocoo()
        later = np.maximum(tree.col_node[Q.row], tree.col_node[Q.col])
        weighted += np.bincount(later, Q.data * x[Q.row] * x[Q.col] / 2, len(weighted))
    # A node that cannot happen has no costs in the model, so nothing has been minimized there.
    costs = weighted / np.where(tree.probability > 0, tree.probability, np.nan)
    for stage in range(1, tree.stages):
        nodes = slice(*np.searchsorted(tree.stage, (stage, stage + 1)))
        costs[nodes] += costs[tree.parent[nodes]]
    leaves = slice(-tree.scenarios, None)
    shift = 0.0 if tree._constant_shift is None else tree._constant_shift
    return Scenarios(
        names=tree.scenario_names,
        probabilities=tree.probability[leaves].copy(),
        costs=costs[leaves] + model.offset + shift,
        is_sample=tree.is_sample,
    )
