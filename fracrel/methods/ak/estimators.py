"""Estimators: each finds pf on the model, and the points whose sign matters to it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fracrel.arrays import Array, Vectorised

from ..sampling import Sampled, line_sampling, rare_event, subset_simulation
from ..sampling.sampled import resample
from ..surrogates.kriging import Kriging
from .state import Candidates, assess

_MOST_PREDICTIONS = 20_000_000
_LARGEST_LEVEL_BYTES = 64e6


@dataclass(frozen=True)
class Survey:
    """A sampler's result on one model, and weighted points that stand for the doubtful region.

    `lasting` says that the points go well beyond that region, so that they serve for longer.
    """

    sampled: Sampled
    points: Array
    weights: Array
    failed: Array
    lasting: bool = False

    def seen_by(self, model: Kriging) -> Candidates:
        """The points under a later model, with pf moved by those that have changed sides."""
        moved = float(self.weights @ ((model(self.points) <= 0) - self.failed))
        return assess(model, self.points, self.weights, min(max(self.sampled.pf + moved, 0.0), 1.0))


class Estimator(ABC):
    """The part of the loop that samples, to a coefficient of variation `cov`."""

    repeats: ClassVar[bool] = False
    """Whether every survey goes through the same points."""

    def __init__(self, dimension: int, cov: float, rng: np.random.Generator) -> None:
        self.dimension, self.cov, self.rng = dimension, cov, rng

    @abstractmethod
    def survey(self, model: Kriging, margin: float) -> Survey:
        """Sample the model, keeping points whose mean is within `margin` deviations of zero."""

    def enlarge(self, survey: Survey) -> bool:
        """Make later surveys more precise, if that is needed and possible."""
        return False

    def estimate(self, model: Kriging, survey: Survey) -> Sampled:
        """The final estimate, given this model's survey."""
        return survey.sampled


class _RareEvents(Estimator):
    """Samples the region that may fail, μ − 2σ ≤ 0, for candidates, and μ ≤ 0 at the end."""

    @abstractmethod
    def sample(self, g: Vectorised, cov: float) -> Sampled:
        """The probability that g ≤ 0."""

    def survey(self, model: Kriging, margin: float) -> Survey:
        def lower(u: Array) -> Array:
            mean, std = model.predict(u)
            return mean - margin * std

        possible = self.sample(lower, max(self.cov, 0.15))
        if possible.failures is None:
            return Survey(possible, np.empty((0, self.dimension)), np.empty(0), np.empty(0))
        # About as many as a Monte Carlo population of the same precision has failures.
        count = max(math.ceil(self.cov**-2), 1000)
        # Drawn by weight: far points that hold none of pf are the least certain, and would be run.
        rows, repeats = np.unique(
            resample(possible.failures.weights, count, self.rng), return_counts=True
        )
        points, weights = possible.failures.points[rows], possible.pf * repeats / count
        failed = (model(points) <= 0).astype(float)
        return Survey(replace(possible, pf=float(weights @ failed)), points, weights, failed)

    def estimate(self, model: Kriging, survey: Survey) -> Sampled:
        return self.sample(model, self.cov)


class ImportanceSampling(_RareEvents):
    """Gaussians centred on each failure region of the model."""

    def sample(self, g: Vectorised, cov: float) -> Sampled:
        return rare_event(
            g, self.dimension, self.rng, max_calls=_MOST_PREDICTIONS, tolerance=1.9 * cov, size=600
        )


class SubsetSimulation(_RareEvents):
    """Levels of a tenth, with more points a level until the precision is met."""

    def sample(self, g: Vectorised, cov: float) -> Sampled:
        size, largest = 4000, max(int(_LARGEST_LEVEL_BYTES / (8 * (self.dimension + 6))), 4000)
        while True:
            result = subset_simulation(g, self.dimension, self.rng, size=size)
            if result.cov <= cov or not result.pf or size == largest or cov > self.cov:
                return result
            size = min(int(size * max(1.3 * (result.cov / cov) ** 2, 1.5)), largest)


class LineSampling(_RareEvents):
    """Lines parallel to the model's most probable failure, with every root found on the model."""

    def sample(self, g: Vectorised, cov: float) -> Sampled:
        pilot = subset_simulation(g, self.dimension, self.rng, size=2000)
        if pilot.failures is None:
            return pilot
        points = pilot.failures.points
        nearest = points[np.einsum("ij,ij->i", points, points).argmin()]
        # The mean of the failures on its side is a far steadier direction than the point itself.
        centre = points[points @ nearest >= 0.5 * (nearest @ nearest)].mean(axis=0)
        end = float(np.linalg.norm(nearest)) + 3
        result = line_sampling(
            g,
            centre,
            self.rng,
            max_calls=_MOST_PREDICTIONS,
            tolerance=1.9 * cov,
            first=1000,
            knots=np.linspace(-end, end, math.ceil((2 if cov > self.cov else 8) * end)),
        )
        if pilot.interval[0] > 1.5 * result.interval[1]:
            doubt = "Subset simulation finds failures that the lines miss; use ak-is or ak-ss."
            return replace(result, interval=(result.interval[0], pilot.interval[1]), doubt=doubt)
        return result
