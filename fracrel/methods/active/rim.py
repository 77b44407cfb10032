"""A run just inside the failure region, where the values place its boundary from one side only.

Safe runs that close in on a boundary all come out as foreseen, even if it lies farther off.
"""

import numpy as np

from fracrel.arrays import Array, Vectorised

from ..surrogates.boundary import Belief
from ..surrogates.boundary.readings import read
from ..surrogates.kernels import squared_distances
from .population import Population

_DEPTH = 0.7  # tolerances: the share of pf that lies between the boundary and the run


class Rim:
    """Asks for such runs until one is not safe."""

    def __init__(
        self, belief: Belief, tolerance: float, answers: Vectorised, rng: np.random.Generator
    ) -> None:
        self._belief, self._share = belief, _DEPTH * tolerance
        self._answers, self._rng = answers, rng
        self._last: Array | None = None

    def due(self, u: Array, g: Array, population: Population) -> Array:
        if self._last is not None and not g[squared_distances(u, self._last).argmin()] > 0:
            return u[:0]
        if read(g)[0][g <= 0].any() or not (failures := population.failures(self._rng)):
            return u[:0]
        order = np.argsort(-self._belief.scores(failures.points).mean(axis=0))
        deep = np.cumsum(failures.weights[order]) >= self._share
        points: Array = failures.points[order[deep]]
        points = points[self._answers(points) > 0.5][:1]
        self._last = points if len(points) else None
        return points
