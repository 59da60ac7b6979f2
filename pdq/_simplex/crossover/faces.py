"""Shortens a long crossover: a barrier with a random objective ends at a vertex of an optimal face.

The idea is that of Ge, Wang, Xiong and Ye (2021).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pdq._core import Problem, Solution
from pdq._simplex.pivoting.vertex import Vertex


class Barrier(NamedTuple):
    """`work` is the time of the run that found the optimum, in the units of `Tableau.work`."""

    work: float
    solve: Callable[[Problem], Solution | None]


def move_toward_a_vertex(vertex: Vertex, barrier: Barrier) -> None:
    """What is on a bound stays there, and the rest are drawn to their nearer ones."""
    x, columns, matrix = vertex.x, vertex.columns, vertex.matrix
    np.clip(x, vertex.lower, vertex.upper, out=x)
    is_held = (x == vertex.lower) | (x == vertex.upper)
    lower, upper = np.where(is_held, x, vertex.lower), np.where(is_held, x, vertex.upper)
    pull = np.where(x - lower <= upper - x, 1, -1) * np.random.default_rng(0).uniform(1, 2, len(x))
    pull[is_held | vertex.is_free] = 0
    A = matrix.submatrix(*(np.arange(count, dtype=np.int32) for count in (matrix.rows, columns)))
    c = pull[:columns] + A.transposed_times(pull[columns:])
    face = Problem(c, A, lower[columns:], upper[columns:], lower[:columns], upper[:columns])
    if (found := barrier.solve(face)) is not None:
        near, z = np.concatenate((found.x, A.times(found.x))), np.concatenate((found.z, found.y))
        bound = np.where(z > 0, lower, upper)
        x[:] = np.where(np.abs(near - bound) < np.abs(z), bound, np.clip(near, lower, upper))
