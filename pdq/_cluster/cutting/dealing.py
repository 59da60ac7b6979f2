"""Deals weighted items out to workers, so that all finish together."""

from collections.abc import Iterator

import numpy as np

from pdq._core import Floats, Indices, indices_of

# An item is large from this share of the mean worker's part on.
LARGE = 1 / 32


def dealt(weight: Floats, speeds: Floats) -> Iterator[Indices]:
    """Ways to give each item a worker. The first keeps neighbours together; a second is evener."""
    idle = np.zeros(len(speeds))
    yield _in_runs(weight, speeds, idle)
    if weight.max() > LARGE * weight.sum() / len(speeds):
        yield largest_first(weight, speeds, idle)


def largest_first(weight: Floats, speeds: Floats, held: Floats) -> Indices:
    """Each large item goes where it would finish soonest. The workers already have `held`."""
    is_large, held = weight > LARGE * weight.sum() / len(speeds), held.copy()
    large, worker_of = indices_of(is_large), np.empty(len(weight), np.int32)
    for item in large[np.argsort(-weight[large], kind="stable")].tolist():
        worker_of[item] = worker = np.argmin((held + weight[item]) / speeds)
        held[worker] += weight[item]
    if len(large) < len(weight):
        worker_of[~is_large] = _in_runs(weight[~is_large], speeds, held)
    return worker_of


def _in_runs(weight: Floats, speeds: Floats, held: Floats) -> Indices:
    """Consecutive items fill the workers up to one level."""
    ends, by_level = np.cumsum(weight), np.argsort(held / speeds, kind="stable")
    level = ((ends[-1] + np.cumsum(held[by_level])) / np.cumsum(speeds[by_level])).min()
    limits = np.cumsum(np.maximum(level * speeds - held, 0))
    return np.searchsorted(limits[:-1], ends - weight / 2).astype(np.int32)
