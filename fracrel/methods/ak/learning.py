"""The published learning functions. Each scores the candidates, and the highest is run."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from fracrel.arrays import Array

from ..surrogates.kernels import squared_distances
from .state import Candidates

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def least_certain(candidates: Candidates) -> Array:
    """−U (Echard et al. 2011)."""
    return -candidates.certainty


def expected_feasibility(candidates: Candidates) -> Array:
    """EFF (Bichon et al. 2008): the expectation of max(2σ − |G|, 0)."""

    def shortfall(z: Array) -> Array:
        expected: Array = z * ndtr(z) + _density(z)
        return expected

    z = -candidates.certainty
    return candidates.std * (shortfall(z + 2) - 2 * shortfall(z) + shortfall(z - 2))


def entropy(candidates: Candidates) -> Array:
    """H (Lv et al. 2015): −∫ f ln f over G from −2σ to 2σ, f being the prediction's density.

    H depends on G's unit. The unit here is the smallest σ among the candidates, which keeps H
    positive and rising with σ.
    """
    low, high = -2 - candidates.certainty, 2 - candidates.certainty
    whole = np.log(_ROOT_TWO_PI * candidates.std / candidates.std.min()) + 0.5
    tails = (high * _density(high) - low * _density(low)) / 2
    within: Array = whole * (ndtr(high) - ndtr(low)) - tails
    return within


def probable_mistake(candidates: Candidates) -> Array:
    """ln Lf (Chai et al. 2019, equation 13): the chance of a wrong sign times the density."""
    score: Array = log_ndtr(-candidates.certainty) + _log_density(candidates.points)
    return score


def most_probable_region(candidates: Candidates) -> Array:
    """The density, within the band 2.5% < π < 97.5% (Zhang et al. 2015, section 3.2).

    Points outside the band rank below all those inside, by their distance from it.
    """
    density, certainty = _log_density(candidates.points), candidates.certainty
    return np.where(certainty < 1.96, density, density.min() - certainty)


def composite(candidates: Candidates, weight: float) -> Array:
    """Distance × the chance of a wrong sign, plus jackknife variance (Song et al. 2019, eq. 32)."""
    points, model = candidates.points, candidates.model
    nearest = squared_distances(points, model.points).min(axis=1)
    apart = np.log(nearest + 1e-300) / 2 + log_ndtr(-candidates.certainty)
    # Equation 31 is this variance times a constant, which the scaling by its maximum removes.
    jackknife = model.leave_one_out_mean()(points).var(axis=1) + 1e-300
    score: Array = weight * np.exp(apart - apart.max()) + (1 - weight) * jackknife / jackknife.max()
    return score


def _density(z: Array) -> Array:
    return np.exp(-(z**2) / 2) / _ROOT_TWO_PI


def _log_density(points: Array) -> Array:
    exponent: Array = -np.einsum("ij,ij->i", points, points) / 2
    return exponent
