"""The runs that the first model is built on."""

import numpy as np
from scipy.spatial.distance import pdist

from fracrel.arrays import Array

from ..interface import Problem
from ..needs_values import valued
from ..surrogates.kernels import squared_distances

_TRIALS = 50
_MOST_EARLIER = 200


def first_runs(
    problem: Problem, name: str, size: int, reach: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Earlier runs that have values, the medians, and a Latin hypercube in the box ±reach.

    Earlier runs can all lie in one corner, so they replace only the points that they are close to.
    """
    points, values = _useful(*problem.earlier())
    size = min(max(size, problem.batch), problem.remaining)
    fresh = np.zeros((size, problem.dimension))
    if size > 1:
        fresh[1:] = reach * _latin_hypercube(size - 1, problem.dimension, rng)
    if len(points) and size > 1:
        spacing = np.median(np.sort(squared_distances(fresh, fresh), axis=1)[:, 1])
        fresh = fresh[squared_distances(fresh, points).min(axis=1) > spacing]
    if not len(fresh):
        return points, values
    return np.vstack([points, fresh]), np.append(values, valued(problem, fresh, name))


def _latin_hypercube(size: int, dimension: int, rng: np.random.Generator) -> Array:
    """Points in the box ±1: of several hypercubes, the one whose closest pair is farthest apart."""
    strata = np.tile(np.arange(size)[:, None], dimension)
    trials = (
        2 * (rng.permuted(strata, axis=0) + rng.random(strata.shape)) / size - 1
        for _ in range(_TRIALS)
    )
    best: Array = max(trials, key=lambda trial: pdist(trial).min(initial=np.inf))
    return best


def _useful(points: Array, values: Array) -> tuple[Array, Array]:
    """Runs with values; of too many, the one nearest failure and then ever the most isolated."""
    points, values = points[np.isfinite(values)], values[np.isfinite(values)]
    if len(points) <= _MOST_EARLIER:
        return points, values
    chosen, gap = [int(np.abs(values).argmin())], np.full(len(points), np.inf)
    while len(chosen) < _MOST_EARLIER:
        gap = np.minimum(gap, np.sum((points - points[chosen[-1]]) ** 2, axis=1))
        chosen.append(int(gap.argmax()))
    return points[chosen], values[chosen]
