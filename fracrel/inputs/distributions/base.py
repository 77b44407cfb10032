"""What every distribution offers, as a map to and from a standard normal variable."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from numbers import Real
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array
from fracrel.errors import InputError

REACH = 37.0
"""Φ(−u) underflows soon after this, so the maps are constant beyond it."""

_GRID = np.linspace(-30, 30, 12_001)


class Distribution(ABC):
    """One random input, as an increasing function of a standard normal variable u."""

    mean: float
    std: float
    support: tuple[float, float] = (-math.inf, math.inf)
    unit: str | None = None
    smooth = True
    """False where its quantiles may have corners or gaps."""
    data_range: tuple[float, float] | None = None
    """The least and the greatest value of the data behind it, if it may go beyond them."""
    _cut: "Distribution | None" = None
    """What is left of it, if its own `lower` or `upper` cuts it."""

    @property
    def discrete(self) -> bool:
        """Whether it takes separate values, each with a probability."""
        return False

    def to_physical(self, u: ArrayLike) -> Array:
        """The values with the same cumulative probability as u."""
        if self._cut:
            return self._cut.to_physical(u)
        points = np.clip(np.asarray(u, dtype=float), -REACH, REACH)
        with np.errstate(all="ignore"):
            x = self._physical(np.atleast_1d(points))
        largest = np.finfo(float).max
        low, high = np.clip(self.support, -largest, largest)
        return np.asarray(np.clip(x, low, high)).reshape(points.shape)

    def to_standard(self, x: ArrayLike) -> Array:
        """The inverse of `to_physical`: infinite at the bounds of the support and outside it."""
        if self._cut:
            return self._cut.to_standard(x)
        values = np.clip(np.asarray(x, dtype=float), *self.support)
        with np.errstate(all="ignore"):
            return self._standard(np.atleast_1d(values)).reshape(values.shape)

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The family and its parameters, as plain data."""

    def steps(self) -> tuple[Array, Array]:
        """The scores at which a discrete variable jumps, and the size of each jump.

        Jumps within 0.004 of each other, and those of a continuous variable, are pooled.
        """
        grid = np.linspace(-8.5, 8.5, 4251)
        x = self.to_physical(grid)
        cells = np.flatnonzero(np.diff(x))
        middles = (x[cells] + x[cells + 1]) / 2
        return crossings(self, middles, grid[cells], grid[cells + 1], 36), np.diff(x)[cells]

    def drift(self, u: Array) -> tuple[Array, Array]:
        """How the quantiles at u move per unit of the mean, and per unit of the std."""
        if self.discrete or not math.isfinite(self.std):
            raise InputError("pf has no derivative in this distribution's moments")
        return np.ones_like(u), (self.to_physical(u) - self.mean) / self.std

    @property
    def bounds_move(self) -> bool:
        """Whether a change of the moments shifts and stretches the whole, bounds included."""
        return True

    @abstractmethod
    def _physical(self, u: Array) -> Array: ...

    @abstractmethod
    def _standard(self, x: Array) -> Array: ...


def crossings(of: Distribution, levels: Array, low: Array, high: Array, halvings: int) -> Array:
    """The score between `low` and `high` at which the variable passes each level."""
    for _ in range(halvings):
        half = (low + high) / 2
        past = of.to_physical(half) > levels
        low, high = np.where(past, low, half), np.where(past, half, high)
    return high


def moments(of: Distribution) -> tuple[float, float]:
    """The mean and the standard deviation by quadrature; infinite where a tail is too heavy."""
    if of.discrete:
        scores, jumps = of.steps()
        x = of.to_physical(scores.min(initial=0) - 1e-6) + np.append(0, np.cumsum(jumps))
        edges = np.r_[-np.inf, scores, np.inf]
        weights = np.where(edges[1:] > 0, -np.diff(ndtr(-edges)), np.diff(ndtr(edges)))
    else:
        x, weights = of.to_physical(_GRID), np.exp(-(_GRID**2) / 2)
    weights = weights / weights.sum()
    x = np.where(np.abs(x) < np.finfo(float).max, x, np.inf)  # The maps hide an overflow.

    def total(terms: Array) -> float:
        ends = 0 if of.discrete else np.abs(terms[[0, -1]]).max()
        return float(terms.sum()) if ends <= 1e-9 * np.abs(terms).sum() < np.inf else math.inf

    with np.errstate(all="ignore"):
        mean = total(weights * x)
        return mean, math.sqrt(total((np.sqrt(weights) * (x - mean)) ** 2))


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def by_tails(u: Array, lower: Callable[[Array], Array], upper: Callable[[Array], Array]) -> Array:
    """Quantiles, each from the probability of its own tail, since 1 − p loses the digits of p."""
    x = np.empty_like(u)
    high = u > 0
    x[~high] = lower(ndtr(u[~high]))
    x[high] = upper(ndtr(-u[high]))
    return x


def from_tails(below: Array, above: Array) -> Array:
    """u from the smaller of the probabilities on the two sides of a value."""
    return np.asarray(np.where(below < above, ndtri(below), -ndtri(above)))
