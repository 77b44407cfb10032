"""What every distribution offers, and the checks on parameters that the families share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, ClassVar, Literal, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array
from fracrel.errors import InputError, suggest

Role: TypeAlias = Literal["value", "spread", "rate", "number"]
"""A parameter's unit: the variable's, that of a difference of two values, its inverse, or none."""

MOMENTS: Mapping[str, Role] = {"mean": "value", "std": "spread", "cov": "number"}

REACH = 37.0
"""Φ(−u) underflows soon after this, so the maps are constant beyond it."""

_POSITIVE = ("std", "cov", "sigma", "scale", "shape", "rate", "alpha", "beta")


class Distribution(ABC):
    """One random input, as an increasing function of a standard normal variable u."""

    mean: float
    std: float
    support: tuple[float, float] = (-math.inf, math.inf)

    @property
    def discrete(self) -> bool:
        """Whether it takes separate values, each with a probability."""
        return False

    def to_physical(self, u: ArrayLike) -> Array:
        """The values with the same cumulative probability as u."""
        points = np.clip(np.asarray(u, dtype=float), -REACH, REACH)
        with np.errstate(all="ignore"):
            x = self._physical(np.atleast_1d(points))
        largest = np.finfo(float).max
        low, high = np.clip(self.support, -largest, largest)
        return np.asarray(np.clip(x, low, high)).reshape(points.shape)

    def to_standard(self, x: ArrayLike) -> Array:
        """The inverse of `to_physical`: infinite at the bounds of the support and outside it."""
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
        low, high, middle = grid[cells], grid[cells + 1], (x[cells] + x[cells + 1]) / 2
        for _ in range(36):
            half = (low + high) / 2
            past = self.to_physical(half) > middle
            low, high = np.where(past, low, half), np.where(past, half, high)
        return high, np.diff(x)[cells]

    def drift(self, u: Array) -> tuple[Array, Array]:
        """How the quantiles at u move per unit of the mean, and per unit of the std."""
        return np.ones_like(u), (self.to_physical(u) - self.mean) / self.std

    @property
    def bounds_move(self) -> bool:
        """Whether a change of the moments shifts and stretches the whole, bounds included."""
        return True

    @abstractmethod
    def _physical(self, u: Array) -> Array: ...

    @abstractmethod
    def _standard(self, x: Array) -> Array: ...


class Family(Distribution):
    """A named family, given by its mean with std or cov, or by its native parameters."""

    name: ClassVar[str]
    parameters: ClassVar[Mapping[str, Role]]
    _forms: ClassVar[str]

    def __init__(self, **parameters: float) -> None:
        self._given = {key: self._checked(key, value) for key, value in parameters.items()}
        try:
            self._fit(self._given)
            finite = math.isfinite(self.mean) and 0 < self.std < math.inf
        except ArithmeticError:
            finite = False
        if not finite:
            raise InputError(f"{self!r} is too wide or too narrow to compute with")

    def describe(self) -> dict[str, Any]:
        return {"dist": self.name} | {
            key: self._given[key] for key in self.parameters if key in self._given
        }

    def drift(self, u: Array) -> tuple[Array, Array]:
        if self.bounds_move:
            return super().drift(u)
        lower, upper = self.support
        step = 1e-3 * min(self.std, self.mean - lower, upper - self.mean)

        def moved(mean: float, std: float) -> Array:
            neighbour = type(self)(mean=self.mean + mean, std=self.std + std, **self._held())
            return neighbour.to_physical(u) / (2 * step)

        return moved(step, 0) - moved(-step, 0), moved(0, step) - moved(0, -step)

    @property
    def bounds_move(self) -> bool:
        return not self._held()

    def __repr__(self) -> str:
        given = ", ".join(f"{key}={value!r}" for key, value in self._given.items())
        return f"{type(self).__name__}({given})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and self.describe() == other.describe()

    def __hash__(self) -> int:
        return hash(tuple(self.describe().items()))

    @abstractmethod
    def _fit(self, given: Mapping[str, float]) -> None:
        """Set the moments, the support and the native parameters."""

    def _held(self) -> dict[str, float]:
        """The bounds that stay as they are when the moments change."""
        return {}

    def _checked(self, key: str, value: object) -> float:
        if key not in self.parameters:
            raise InputError(
                f"a {self.name} distribution has no '{key}'; {suggest(key, self.parameters)}"
            )
        if not is_number(value):
            raise InputError(f"{key} must be a number, not {value!r}")
        number = float(value)
        open_end = self.name == "truncated-normal" and key in ("lower", "upper")
        if math.isnan(number) or (math.isinf(number) and not open_end):
            raise InputError(f"{key} must be finite, not {number}")
        if key in _POSITIVE and number <= 0:
            raise InputError(f"{key} must be positive, not {number:g}")
        return number

    def _has(self, *keys: str, optional: tuple[str, ...] = ()) -> bool:
        """Whether exactly these parameters were given."""
        return set(self._given) - set(optional) == set(keys)

    def _moments(self, *optional: str) -> tuple[float, float]:
        """The given mean and standard deviation, once the native forms are ruled out."""
        given = self._given
        if self._has("mean", "std", optional=optional):
            return given["mean"], given["std"]
        if not self._has("mean", "cov", optional=optional):
            raise InputError(
                f"a {self.name} distribution takes mean with std or cov{self._forms}; "
                f"it was given {', '.join(given) or 'nothing'}"
            )
        if given["mean"] == 0:
            raise InputError("cov means nothing where the mean is zero; give std")
        return given["mean"], given["cov"] * abs(given["mean"])

    def _above(self, key: str, value: float, location: float) -> float:
        """How far a central value lies above the lower bound."""
        if value <= location:
            raise InputError(
                f"{key} of a {self.name} distribution must be above {location:g}, not {value:g}"
            )
        return value - location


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
