"""What is still unknown about pf, and which runs would settle most of it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr

from fracrel.arrays import Array

from ..surrogates.boundary import Ensemble
from .population import Population
from .proposal import thin

# The share of the error's variance that is common to all points. Without it, errors that the
# process takes as independent would cancel in pf, where a misfit trend does not.
_SHARED = 0.12


@dataclass(frozen=True)
class Spread:
    """The surrogate's 95% range for pf, and the relative standard error of its sampling."""

    low: float
    pf: float
    high: float
    sampling: float

    @property
    def doubt(self) -> float:
        """The relative half-width that the surrogate alone gives."""
        return (self.high - self.low) / (2 * self.pf) if self.pf > 0 else math.inf

    def half_width(self, allowance: float) -> float:
        low, high = self.interval(allowance)
        return (high - low) / (2 * self.pf) if self.pf > 0 else math.inf

    def interval(self, allowance: float) -> tuple[float, float]:
        """The range with the sampling error and a relative allowance added in quadrature."""
        if not self.pf > 0:
            return 0.0, self.high
        other = math.hypot(
            1.96 * self.sampling, allowance * min(1.0, (1 - self.pf) / self.pf + 0.1)
        )
        down = math.hypot(math.log(self.pf / self.low), other) if self.low > 0 else math.inf
        up = math.hypot(math.log(self.high / self.pf), other)
        return self.pf * math.exp(-down), min(math.exp(math.log(self.pf) + up), 1.0)


class Doubt:
    """The members' joint belief at a sample of the points that could go either way."""

    def __init__(
        self, ensemble: Ensemble, population: Population, size: int, rng: np.random.Generator
    ) -> None:
        self.population, self._ensemble, self._rng = population, ensemble, rng
        chance = population.chance
        unsure = population.stakes * (chance * (1 - chance)) ** 0.75
        self._chosen, self._inclusion = thin(unsure, size, rng)
        points = population.points[self._chosen]
        # A run a little inside the safe region gives a value where one outside gives a sign.
        inward = points[rng.permutation(len(points))[: size // 5]]
        inward = inward * rng.uniform(0.85, 1.0, (len(inward), 1))
        # And a steep branch shows its values only where it has failed.
        outward = inward[: size * (ensemble.branches > 1)]
        outward = outward * rng.uniform(1.15, 1.5, (len(outward), 1))
        self._points = np.vstack([points, inward, outward])
        self._scores, self._correlations, self._with_value = ensemble.joint(self._points)

    def __len__(self) -> int:
        return len(self._chosen)

    def spread(self, draws: int) -> Spread:
        """The 2.5%, 50% and 97.5% points of pf, over limit states drawn from the members."""
        population, n = self.population, len(self)
        weights = population.weights[self._chosen] / self._inclusion
        # The whole population corrects the sample's mean, except for its rare and heavy points.
        likely = population.chance > 0.03
        # Draws come in mirrored pairs and serve every member, which halves their cost and noise.
        normals = self._rng.standard_normal((n + 1, draws // 2))
        normals = np.hstack([normals, -normals])
        own, shared = np.sqrt(1 - _SHARED) * normals[1:], np.sqrt(_SHARED) * normals[0]
        pfs = []
        for everywhere, scores, correlation in zip(
            population.scores, self._scores[:, :n], self._correlations[:, :n, :n], strict=True
        ):
            expected = population.weights[likely] @ ndtr(-everywhere[likely])
            expected -= (weights * likely[self._chosen]) @ ndtr(-scores)
            errors = _root(correlation) @ own + shared
            pfs.append(expected + weights @ (errors < -scores[:, None]))
        low, middle, high = np.clip(np.quantile(pfs, [0.025, 0.5, 0.975]), 0.0, 1.0)
        if high > 3 * population.pf:
            # A few large weights then make the median noisier than the plain count.
            middle = min(population.pf, high)
        return Spread(float(min(low, middle)), float(middle), float(high), population.error)

    def best_runs(self, count: int) -> Array:
        """The points whose runs most reduce the expected misclassified share of pf."""
        n = len(self)
        if n <= count:
            nearest = np.argsort(np.abs(self.population.scores).min(axis=0))
            return self.population.points[nearest[:count]]
        stakes = self.population.stakes[self._chosen] / self._inclusion
        scores, correlations = self._scores, self._correlations
        by_sign, by_value = self._ensemble.told(self._points, scores)
        shares = correlations[:, :n] ** 2 * by_sign[:, None]
        shares += self._with_value[:, :n] ** 2 * by_value[:, None]
        # The variance of each point's chance of failure after each run, to a few percent.
        settled = np.exp(-(scores[:, :n, None] ** 2) / (1 + 0.7 * shares))
        settled *= shares * (1 + 0.57 * shares * shares * shares) / (2 * np.pi)
        gains = settled.mean(axis=0)
        # Where members disagree, a run also tells which of them is right.
        chance = ndtr(-scores)
        mean = chance.mean(axis=0)
        chance -= mean
        gains += (chance[:, :n].T @ chance / len(scores)) ** 2 / (mean * (1 - mean) + 0.02)
        overlap = (correlations**2).mean(axis=0)
        fresh = np.ones(len(self._points))
        chosen: list[int] = []
        for _ in range(count):
            chosen.append(int(np.argmax(fresh * ((stakes * fresh[:n]) @ gains + 1e-300))))
            # What one run of a batch will settle is left out of the choice of the next.
            fresh *= 1 - 0.9 * overlap[chosen[-1]]
            fresh[chosen[-1]] = 0
        return self._points[chosen]


def _root(correlation: Array) -> Array:
    """A square root that bears a singular matrix, by pivoted Cholesky."""
    if not len(correlation):
        return correlation
    factor, pivots, rank, _ = lapack.dpstrf(correlation, lower=1, tol=1e-4)
    factor = np.tril(factor)
    factor[:, rank:] = 0
    root: Array = np.empty_like(factor)
    root[pivots - 1] = factor
    root /= np.maximum(np.linalg.norm(root, axis=1, keepdims=True), 1e-3)
    return root
