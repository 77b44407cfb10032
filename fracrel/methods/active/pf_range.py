"""The range of pf over limit states drawn from the surrogate, and the interval made from it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr

from fracrel.arrays import Array

from ..surrogates.boundary.coordinates import MANY
from .undecided import Undecided

# The share of the error's variance that is common to all points. Without it, errors that the
# process takes as independent would cancel in pf, where a misfit trend does not.
_SHARED = 0.12
_GUIDED = 1 / 3  # of that share, where a guide carries the trend
_DROWNED = 0.2  # a run that settles less of its own point's variance is mostly noise
_LONG_SHOT = 0.03  # a point less likely to fail is rare and heavy, too noisy to correct a mean
_LOPSIDED = 3.0  # with the top this many times pf, the draws' median is noisier than a plain count
_NEAR_ONE = 0.1  # the share of the allowance that is left as pf nears 1
_RANK_TOLERANCE = 1e-4  # variance left unfactored, far below what moves pf


@dataclass(frozen=True)
class PfRange:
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
            1.96 * self.sampling, allowance * min(1.0, (1 - self.pf) / self.pf + _NEAR_ONE)
        )
        down = math.hypot(math.log(self.pf / self.low), other) if self.low > 0 else math.inf
        up = math.hypot(math.log(self.high / self.pf), other)
        return self.pf * math.exp(-down), min(math.exp(math.log(self.pf) + up), 1.0)


def pf_range(
    undecided: Undecided, draws: int, rng: np.random.Generator, guided: bool = False
) -> PfRange:
    """The 2.5%, 50% and 97.5% points of pf, with `draws` limit states from each member."""
    population, outlook, n = undecided.population, undecided.outlook, len(undecided)
    weights = population.weights[undecided.rows] / undecided.inclusion
    # The whole population corrects the sample's mean.
    likely = population.chance > _LONG_SHOT
    # Draws come in mirrored pairs and serve every member, which halves their cost and noise.
    normals = rng.standard_normal((n + 1, draws // 2))
    normals = np.hstack([normals, -normals])
    common = _common(undecided) * (_GUIDED if guided else 1.0)
    own, shared = np.sqrt(1 - common) * normals[1:], np.sqrt(common) * normals[0]
    pfs = []
    for everywhere, scores, correlation in zip(
        population.scores, outlook.scores[:, :n], outlook.correlations[:, :n, :n], strict=True
    ):
        expected = population.weights[likely] @ ndtr(-everywhere[likely])
        expected -= (weights * likely[undecided.rows]) @ ndtr(-scores)
        errors = _root(correlation) @ own + shared
        pfs.append(expected + weights @ (errors < -scores[:, None]))
    low, middle, high = np.clip(np.quantile(pfs, [0.025, 0.5, 0.975]), 0.0, 1.0)
    if high > _LOPSIDED * population.pf:
        middle = min(population.pf, high)
    return PfRange(float(min(low, middle)), float(middle), float(high), population.error)


def _common(undecided: Undecided) -> float:
    """Over many inputs a misfit has many causes, and under noise the errors are the noise's."""
    settled = undecided.outlook.settled.diagonal(axis1=1, axis2=2)
    clarity = min(1.0, float(settled.mean()) / _DROWNED) if settled.size else 1.0
    return _SHARED * min(1.0, MANY / undecided.population.points.shape[1]) * clarity


def _root(correlation: Array) -> Array:
    """A square root that bears a singular matrix, by pivoted Cholesky."""
    if not len(correlation):
        return correlation
    factor, pivots, rank, _ = lapack.dpstrf(correlation, lower=1, tol=_RANK_TOLERANCE)
    factor = np.tril(factor)
    factor[:, rank:] = 0
    root: Array = np.empty_like(factor)
    root[pivots - 1] = factor
    root /= np.maximum(np.linalg.norm(root, axis=1, keepdims=True), 1e-3)
    return root
