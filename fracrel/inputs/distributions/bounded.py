"""Families between a `lower` and an `upper` bound."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from fracrel.arrays import Array
from fracrel.errors import InputError

from .base import by_tails, from_tails
from .cut_normal import CutNormal, cut_moments
from .family import SHARED, Family
from .quantities import Role

_BOUNDS = ("lower", "upper")


class _Bounded(Family):
    _has_bounds = True

    def _bound(self, lower: float, upper: float) -> None:
        if not lower < upper:
            raise InputError(f"lower ({lower:g}) must be below upper ({upper:g})")
        self.support = (lower, upper)

    def _held(self) -> dict[str, float]:
        return dict(zip(_BOUNDS, self.support, strict=True))

    def _fit_moments(self) -> None:
        self.mean, self.std = self._moments(*_BOUNDS)
        lower, upper = self.support
        if not lower < self.mean < upper:
            raise InputError(
                f"mean ({self.mean:g}) must lie between lower ({lower:g}) and upper ({upper:g})"
            )


class Uniform(_Bounded):
    """`Uniform(lower=, upper=)` or `Uniform(mean=, std= or cov=)`."""

    name = "uniform"
    parameters = SHARED
    _forms = ", or lower and upper"

    def _fit(self, given: Mapping[str, float]) -> None:
        if self._has(*_BOUNDS):
            self._bound(given["lower"], given["upper"])
            self.mean = (given["lower"] + given["upper"]) / 2
            self.std = (given["upper"] - given["lower"]) / math.sqrt(12)
        else:
            self.mean, self.std = self._moments()
            self._bound(self.mean - math.sqrt(3) * self.std, self.mean + math.sqrt(3) * self.std)

    def _held(self) -> dict[str, float]:
        return {}

    def _physical(self, u: Array) -> Array:
        lower, upper = self.support
        gap = (upper - lower) * special.ndtr(-np.abs(u))
        return np.asarray(np.where(u > 0, upper - gap, lower + gap))

    def _standard(self, x: Array) -> Array:
        lower, upper = self.support
        return from_tails((x - lower) / (upper - lower), (upper - x) / (upper - lower))


class Beta(_Bounded):
    """`Beta(mean=, std= or cov=)` or `Beta(alpha=, beta=)`, from `lower=0` to `upper=1`."""

    name = "beta"
    parameters: ClassVar[Mapping[str, Role]] = {**SHARED, "alpha": "number", "beta": "number"}
    _forms = ", or alpha and beta"

    def _fit(self, given: Mapping[str, float]) -> None:
        self._bound(given.get("lower", 0.0), given.get("upper", 1.0))
        lower, upper = self.support
        width = upper - lower
        if self._has("alpha", "beta", optional=_BOUNDS):
            a, b = self._shapes = given["alpha"], given["beta"]
            self.mean = lower + width * a / (a + b)
            self.std = width * math.sqrt(a * b / (a + b + 1)) / (a + b)
            return
        self._fit_moments()
        widest = math.sqrt((self.mean - lower) * (upper - self.mean))
        if self.std >= widest:
            raise InputError(
                f"std ({self.std:g}) must be below {widest:g} with this mean and these bounds"
            )
        total = (widest / self.std) ** 2 - 1
        self._shapes = total * (self.mean - lower) / width, total * (upper - self.mean) / width

    def _physical(self, u: Array) -> Array:
        (a, b), (lower, upper) = self._shapes, self.support
        # The library's inverse is not reliable below p = 1e-90 or so.
        u = np.clip(u, -18, 18)
        return lower + (upper - lower) * by_tails(
            u, lambda p: special.betaincinv(a, b, p), lambda p: special.betainccinv(a, b, p)
        )

    def _standard(self, x: Array) -> Array:
        (a, b), (lower, upper) = self._shapes, self.support
        return from_tails(
            special.betainc(a, b, (x - lower) / (upper - lower)),
            special.betainc(b, a, (upper - x) / (upper - lower)),
        )


class TruncatedNormal(_Bounded):
    """A normal cut at `lower=`, `upper=` or both.

    `mu=` and `sigma=` are those of the normal before the cut; `mean=` with `std=` or `cov=` are
    the moments of what is left.
    """

    name = "truncated-normal"
    parameters: ClassVar[Mapping[str, Role]] = {**SHARED, "mu": "value", "sigma": "spread"}
    _forms = ", or mu and sigma, each with lower, upper or both"

    def _fit(self, given: Mapping[str, float]) -> None:
        self._bound(given.get("lower", -math.inf), given.get("upper", math.inf))
        if all(map(math.isinf, self.support)):
            raise InputError("a truncated-normal distribution needs lower, upper or both")
        if self._has("mu", "sigma", optional=_BOUNDS):
            self._normal = CutNormal(given["mu"], given["sigma"], *self.support)
            self.mean, self.std = self._normal.mean, self._normal.std
        else:
            self._fit_moments()
            self._normal = CutNormal(*self._parent(), *self.support)

    def _parent(self) -> tuple[float, float]:
        from scipy.optimize import least_squares

        lower, upper = ((bound - self.mean) / self.std for bound in self.support)

        # In the natural parameters μ/σ² and 1/σ², the moments have no false minimum.
        def misfit(natural: Array) -> tuple[float, float]:
            mean, std = cut_moments(natural[0] / natural[1], natural[1] ** -0.5, lower, upper)
            return mean, std - 1

        tight = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
        fit = least_squares(misfit, [0.0, 1.0], bounds=([-np.inf, 1e-6], np.inf), **tight)
        if np.abs(fit.fun).max() > 1e-8:
            raise InputError(
                f"no truncated normal with these bounds has mean {self.mean:g} and std "
                f"{self.std:g}; if those are of the normal before the cut, name them mu and sigma"
            )
        shift, precision = map(float, fit.x)
        return self.mean + self.std * shift / precision, self.std / math.sqrt(precision)

    def _physical(self, u: Array) -> Array:
        return self._normal.to_physical(u)

    def _standard(self, x: Array) -> Array:
        return self._normal.to_standard(x)
