"""Weighted points that cover wherever the belief thinks failure possible."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array

from ..interface import Failures
from ..sampling.sampled import thin
from ..sampling.subset import first_level, next_level, next_threshold
from ..surrogates.boundary import Belief
from ..surrogates.boundary.coordinates import MANY
from ..surrogates.kernels import squared_distances
from .proposal import Proposal

SMALLEST = 1e-15
"""The probability below which failure is no longer sought."""
_NEVER = 4.5  # a score past which the chance of failure is nil: the bulk would magnify any error
_COUNTED = 0.05  # points less likely to fail are left out of the sampling error
_FAILURES = 10_000  # points kept for the result
_SCATTERED = (0.2, 0.85)  # a pf below this is scattered if its centre is within this share of β
_BISECTIONS = 8

# A step's population.
_SIZE = (800, 50)  # points, and more for each input
_ERROR, _MOST_GROWTH = 0.07, 3.0  # it grows by up to this factor to sample pf this well
_COMPONENTS, _PER_MODE = 8, 2  # of its proposal: at least, and for each named margin
_SEARCH_EVERY = 10  # steps, between searches for regions that the proposal has lost
_DEGENERATE = 0.03  # or at once, if no more than this share of the points counts

# A refined one.
_PILOT = 5  # times a step's size, to fit a proposal with twice the components
_MOST, _CHUNK, _SPARE = 400_000, 20_000, 500  # points in all, at a time, and for good measure

# The search, by subset simulation.
_LEVEL, _LEVEL_SHARE, _MOST_LEVELS = 300, 0.2, 40


@dataclass(frozen=True)
class Population:
    """Points, the probability that each stands for, and the members' (k, n) scores there."""

    points: Array
    weights: Array
    scores: Array
    floor: float
    wariness: float = 1.0

    @cached_property
    def chance(self) -> Array:
        chance: Array = np.where(self.scores < _NEVER, ndtr(-self.scores), 0.0).mean(axis=0)
        return chance

    @cached_property
    def pf(self) -> float:
        """The probability of the points that more likely fail than not."""
        return float(self.weights @ (self.chance >= 0.5))

    @cached_property
    def stakes(self) -> Array:
        """Each point's weight, relative to what pf would be if that point did fail.

        For a small pf, the plain weight would send every run to the bulk of the distribution,
        where failure is all but ruled out but would matter a million times more.
        """
        order = np.argsort(-self.chance)
        likelier = np.empty(len(order))
        likelier[order] = np.cumsum(self.weights[order])
        return self.weights / (likelier + max(self.pf, self.floor))

    @cached_property
    def interest(self) -> Array:
        """The density to draw the next population from."""
        interest: Array = self.stakes * np.sqrt(self.chance)
        return interest

    @property
    def error(self) -> float:
        """The relative standard error of pf from sampling."""
        terms = self.weights * self.chance * (self.chance > _COUNTED)
        total = terms.sum()
        if not total > 0:
            return 1.0
        return float(np.sqrt(np.maximum(terms @ terms / total**2 - 1 / len(terms), 0.0)))

    def failures(self, rng: np.random.Generator) -> Failures | None:
        weights = self.weights * (self.chance >= 0.5)
        if not weights.any():
            return None
        chosen, inclusion = thin(weights, _FAILURES, rng)
        weights = weights[chosen] / inclusion
        return Failures(self.points[chosen], weights / weights.sum())

    @property
    def scattered(self) -> bool:
        """Whether rare failures lie in several directions: their mean is then well inside them."""
        if not 0 < self.pf < _SCATTERED[0]:
            return False
        centre = (self.weights * (self.chance >= 0.5)) @ self.points / self.pf
        return bool(np.linalg.norm(centre) < -_SCATTERED[1] * ndtri(self.pf))

    def on_boundary(self, belief: Belief, count: int, rng: np.random.Generator) -> Array:
        """Boundary points next to failures drawn by their probability."""
        failed = self.chance >= 0.5
        if count <= 0 or failed.all() or not failed.any():
            return self.points[:0]
        shares = self.weights[failed] / self.weights[failed].sum()
        inside, safe = rng.choice(self.points[failed], count, p=shares), self.points[~failed]
        outside = safe[squared_distances(inside, safe).argmin(axis=1)]
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            fails = belief.chance(middle)[:, None] >= 0.5
            inside, outside = np.where(fails, middle, inside), np.where(fails, outside, middle)
        return np.asarray(outside)

    @property
    def effective_size(self) -> float:
        total = self.interest.sum()
        return float(1 / ((self.interest / total) ** 2).sum()) if total > 0 else 0.0


class Sampler:
    """Draws each population from a proposal fitted to the last, so no cost grows as 1/pf."""

    def __init__(self, belief: Belief, dimension: int, rng: np.random.Generator) -> None:
        self._belief, self._dimension, self._rng = belief, dimension, rng
        self._proposal = Proposal.wide(dimension)
        self._turn, self._growth = 0, 1.0

    def next(self, floor: float, search: bool = False) -> Population:
        """A population fine enough to choose the next run."""
        size = int(self._growth * (_SIZE[0] + _SIZE[1] * self._dimension))
        population = self._draw(size, floor)
        due = self._turn % _SEARCH_EVERY == 0
        if search or due or population.effective_size < _DEGENERATE * size:
            found = descend(self._belief, self._dimension, floor, self._rng)
            self._follow([population, found])
            population = self._draw(size, floor)
        self._follow([population])
        self._turn += 1
        if population.pf:
            # A scattered or thin failure region needs more points for the same precision.
            self._growth = float(np.clip(self._growth * population.error / _ERROR, 1, _MOST_GROWTH))
        return population

    def refined(self, floor: float, error: float, wariness: float) -> Population:
        """A population whose pf has about this relative standard error."""
        population = self.next(floor, search=True)
        population = self._draw(_PILOT * len(population.weights), floor, wariness)
        self._follow([population], fineness=2)
        parts = [self._draw(len(population.weights), floor, wariness)]
        most = _MOST * min(1.0, MANY / self._dimension)
        wanted = min(len(population.weights) * (parts[0].error / error) ** 2, most)
        drawn = len(population.weights)
        while drawn < wanted:
            parts.append(self._draw(int(min(wanted - drawn + _SPARE, _CHUNK)), floor, wariness))
            drawn += len(parts[-1].weights)
        return Population(
            np.vstack([part.points for part in parts]),
            np.concatenate([part.weights * len(part.weights) / drawn for part in parts]),
            np.hstack([part.scores for part in parts]),
            floor,
            wariness,
        )

    def _draw(self, size: int, floor: float, wariness: float = 1.0) -> Population:
        points, ratios = self._proposal.draw(size, self._rng)
        return Population(
            points, ratios / size, self._belief.scores(points, wariness), floor, wariness
        )

    def _follow(self, found: list[Population], fineness: int = 1) -> None:
        components = fineness * max(_COMPONENTS, _PER_MODE * self._belief.modes)
        interest = np.concatenate([each.interest / (each.interest.sum() or 1.0) for each in found])
        if interest.any():
            points = np.vstack([each.points for each in found])
            self._proposal = Proposal.fitted(points, interest, components, self._rng)


def descend(belief: Belief, dimension: int, floor: float, rng: np.random.Generator) -> Population:
    """A population by subset simulation from the medians, which needs no earlier proposal."""

    def height(u: Array) -> Array:
        scores = belief.scores(u)
        # Zero lies a little inside the failure region, and the gloomiest member has most say.
        heights: Array = 0.5 * (scores.min(axis=0) + scores.mean(axis=0) + 1)
        return heights

    level = first_level(height, dimension, _LEVEL, rng)
    shells, weights = [], []
    while level.probability > 0.1 * floor and (
        threshold := next_threshold(level.values, _LEVEL_SHARE)
    ):
        shells.append(level.points[level.values > threshold])
        weights.append(np.full(len(shells[-1]), level.probability / _LEVEL))
        level = next_level(height, level, threshold, rng)
        if level.depth > _MOST_LEVELS:
            break
    points = np.vstack([*shells, level.points])
    weights.append(np.full(_LEVEL, level.probability / _LEVEL))
    return Population(points, np.concatenate(weights), belief.scores(points), floor)
