"""Many means, or ratios of means, from one importance sample, each to a relative tolerance.

The density is fitted, round by round, to the largest share that a point has in any of the means.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import logsumexp, ndtri

from ..arrays import Array, Mask
from ..solver.further import FLOOR, Means
from .sampling.mixture import Mixture, fit_mixture, tempered

Sides: TypeAlias = tuple[Array, Array, Mask]
"""Numerators and denominators as (figures, samples), and which figures are ratios."""

_SIZE = 2000
_SCALES = np.array([1.0, 1.7, 2.6, 4.0])  # of the first round, which must meet the rarest event
_ROUNDS, _COUNTING = 7, 0.07  # fewer rounds, or flatter weights, fell short of far regions
_LEAST_BATCHES = 5
_MEMORY = 0.3  # the share of earlier rounds in a fit, so that no region once seen is lost
_MOST_APART = 50  # more figures than this lie along curves, and err together
_LEAST_EFFECTIVE = 30  # with fewer samples that count, the variance is itself unknown
_KEPT_BATCHES = 10


@dataclass(frozen=True)
class Sample:
    """(n, d) points, and weights for which a weighted sum is a mean."""

    points: Array
    weights: Array


def estimate_means(
    terms: Callable[[Array], Sides],
    dimension: int,
    rng: np.random.Generator,
    *,
    tolerance: float,
    max_calls: int,
) -> tuple[Means, Sample]:
    """The figures, and the first of the samples that they rest on."""
    size = min(_SIZE, max(max_calls // (4 * _ROUNDS), 50))
    mixture, sums = _adapted(terms, dimension, rng, size), _Sums()
    kept: list[tuple[Array, Array]] = []
    while True:
        u = mixture.draw(size, rng)
        weights = mixture.weights(u)
        sums.add(terms(u), weights)
        kept += [(u, weights)] * (len(kept) < _KEPT_BATCHES)
        means = sums.means(tolerance)
        enough = means.converged.all() and sums.count >= _LEAST_BATCHES * size
        if enough or sums.count + (_ROUNDS + 1) * size > max_calls:
            points, weights = (np.concatenate(parts) for parts in zip(*kept, strict=True))
            return means, Sample(points, weights / len(weights))


def _adapted(
    terms: Callable[[Array], Sides], dimension: int, rng: np.random.Generator, size: int
) -> Mixture:
    u = rng.choice(_SCALES, (size, 1)) * rng.standard_normal((size, dimension))
    energy = np.sum(u**2, axis=1, keepdims=True) / 2
    wide = logsumexp(energy * (1 - _SCALES**-2) - dimension * np.log(_SCALES), axis=1)
    weights = len(_SCALES) * np.exp(-wide)
    points, needs = np.empty((0, dimension)), np.empty(0)
    for left in range(_ROUNDS - 1, -1, -1):
        # An early round errs low, so what seems far below the floor may yet be above it.
        need = _need(terms(u), weights, FLOOR * 0.1**left)
        points = np.vstack([points, u])
        needs = np.append(_MEMORY * needs, (1 - _MEMORY) * tempered(need, _COUNTING))
        mixture = fit_mixture(points, rng, needs)
        if left:
            u = mixture.draw(size, rng)
            weights = mixture.weights(u)
    return mixture


def _need(sides: Sides, weights: Array, floor: float) -> Array:
    """The largest share that each point has in a mean that matters."""
    top, bottom = sides[0] * weights, sides[1] * weights
    base = np.maximum(bottom.mean(axis=1, keepdims=True), 1e-280)
    shares = top / np.maximum(top.mean(axis=1, keepdims=True), floor * base)
    return np.asarray(np.vstack([shares, (bottom / base)[sides[2]]]).max(axis=0))


class _Sums:
    """Running sums of the two sides of each figure, and of their products."""

    def __init__(self) -> None:
        self.count, self._sums = 0, np.zeros((5, 1))

    def add(self, sides: Sides, weights: Array) -> None:
        top, bottom = sides[0] * weights, np.where(sides[2][:, None], sides[1] * weights, 1.0)
        products = top, bottom, top * top, top * bottom, bottom * bottom
        self._sums = self._sums + np.array([each.sum(axis=1) for each in products])
        self.count += len(weights)

    def means(self, tolerance: float) -> Means:
        top, bottom, tops, both, bottoms = np.maximum(self._sums, 1e-300)
        value = self._sums[0] / bottom
        with np.errstate(all="ignore"):
            heavy = tops / top / top
            # The delta method's variance of the ratio's logarithm.
            variance = heavy - 2 * both / top / bottom + bottoms / bottom / bottom
        reach = ndtri(1 - 0.025 / min(len(value), _MOST_APART))
        factor = np.exp(reach * np.sqrt(np.clip(np.nan_to_num(variance), 0, 1)))
        low, high = value / factor, value * factor
        within = (high - low <= 2 * tolerance * value) & (heavy * _LEAST_EFFECTIVE < 1)
        bounded = ~within & (value < FLOOR)
        low, high = np.where(bounded, 0, low), np.where(bounded, np.maximum(high, FLOOR), high)
        return Means(value, low, high, within | bounded, self._sums[1] / self.count)
