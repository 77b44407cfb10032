"""The design of experiments, and the ways of choosing points that both phases use."""

import warnings

import numpy as np

from fracrel.arrays import Array, Mask

from ..interface import Problem
from ..surrogates.kernels import squared_distances


class Runs:
    """The points run so far, and G at each."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.points: Array = np.empty((0, problem.dimension))
        self.values: Array = np.empty(0)

    @property
    def failed(self) -> Mask:
        return self.values <= 0

    @property
    def both_signs(self) -> bool:
        return bool(0 < self.failed.sum() < len(self.values))

    def add(self, u: Array) -> Mask:
        """Run as many of the points as the budget allows, and say which failed."""
        u = u[: self.problem.remaining]
        values = self.problem(u) if len(u) else np.empty(0)
        self.points, self.values = np.vstack([self.points, u]), np.append(self.values, values)
        return values <= 0


def gaps(u: Array, points: Array) -> Array:
    """Each row's distance to the nearest of the points."""
    nearest: Array = np.sqrt(squared_distances(u, points).min(axis=1, initial=np.inf))
    return nearest


def cluster_centres(population: Array, count: int, rng: np.random.Generator) -> Array:
    """The members of a population that are nearest its k-means centres."""
    from sklearn.cluster import KMeans

    sample = np.unique(rng.permutation(population)[:2000], axis=0)
    clusters = KMeans(
        min(count, len(sample)), n_init=1, max_iter=20, random_state=rng.integers(2**31)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        centres = clusters.fit(sample).cluster_centers_
    nearest: Array = sample[np.unique(squared_distances(centres, sample).argmin(axis=1))]
    return nearest


def on_sphere(radius: float, dimension: int, rng: np.random.Generator) -> Array:
    """Candidates at one distance from the origin: on each axis, and at random."""
    u = np.vstack([np.eye(dimension), -np.eye(dimension), rng.standard_normal((500, dimension))])
    points: Array = radius * u / np.linalg.norm(u, axis=1)[:, None]
    return points


def farthest(candidates: Array, points: Array, count: int) -> Array:
    """Up to `count` candidates, each the farthest from the points and from those before it."""
    gap = gaps(candidates, points)
    chosen: list[int] = []
    while len(chosen) < count and gap.max(initial=0) > 1e-3:
        chosen.append(int(gap.argmax()))
        gap = np.minimum(gap, gaps(candidates, candidates[chosen[-1:]]))
    return candidates[chosen]
