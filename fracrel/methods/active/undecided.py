"""A sample of the points that could go either way, with the members' joint belief about them."""

import numpy as np

from fracrel.arrays import Array

from ..sampling.sampled import thin
from ..surrogates.boundary import Belief
from .population import Population

_TEMPER = 0.75  # on a point's variance: a little flatter, so that long shots are sampled too
_SHIFTED = 0.2  # the share of the sample that is also offered as runs off the boundary
_INWARD = (0.85, 1.0)  # a run a little inside the safe region gives a value, not just a sign


class Undecided:
    """The sample's `rows` in a population. It begins `candidates`, which `outlook` is about."""

    def __init__(
        self, belief: Belief, population: Population, size: int, rng: np.random.Generator
    ) -> None:
        self.population = population
        chance = population.chance
        unsure = population.stakes * (chance * (1 - chance)) ** _TEMPER
        self.rows, self.inclusion = thin(unsure, size, rng)
        points = population.points[self.rows]
        inward = points[rng.permutation(len(points))[: int(_SHIFTED * size)]]
        inward = inward * rng.uniform(*_INWARD, (len(inward), 1))
        self.candidates: Array = np.vstack([points, inward])
        self.outlook = belief.outlook(self.candidates, population.wariness)

    def __len__(self) -> int:
        return len(self.rows)
