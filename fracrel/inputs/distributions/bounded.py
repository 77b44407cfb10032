"""Families between a `lower` and an `upper` bound."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from fracrel.arrays import Array
from fracrel.errors import InputError

from .base import by_tails, from_tails
from .family import SHARED, Family
from .quantities import Role

_BOUNDS = ("lower", "upper")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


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


def _log_mass(start: Array | float, step: Array | float) -> Array:
    """ln(Φ(start + step) − Φ(start)), with all its digits in either tail and for a tiny step."""
    middle = start + step / 2
    short = (
        -(middle**2) / 2
        + np.log(step / math.sqrt(2 * math.pi))
        + np.log1p((middle**2 - 1) * step**2 / 24)
    )
    low = np.where(middle > 0, -start - step, start)
    top = special.log_ndtr(low + step)
    long = top + np.log(-np.expm1(special.log_ndtr(low) - top))
    return np.where(step * (1 + np.abs(middle)) < 1e-3, short, long)


def _rise(start: float, log_mass: Array) -> Array:
    """The step from a finite `start` that takes in this much normal probability."""
    if start > 0:
        tail = special.log_ndtr(-start)
        end = -special.ndtri_exp(tail + np.log1p(-np.exp(log_mass - tail)))
    else:
        end = special.ndtri_exp(np.logaddexp(special.log_ndtr(start), log_mass))
    flat = np.exp(log_mass + start**2 / 2) * math.sqrt(2 * math.pi)
    series = flat * (1 + start * flat / 2 + (2 * start**2 + 1) * flat**2 / 6)
    return np.where(flat * (1 + abs(start)) < 1e-4, series, end - start)


def _cut_moments(mu: float, sigma: float, lower: float, upper: float) -> tuple[float, float]:
    """By quadrature, since the closed form cancels badly far out in a tail."""
    peak = min(max(mu, lower), upper)
    reach = sigma * min(9.0, 45 * sigma / abs(peak - mu) if peak != mu else 9.0)
    low, high = max(lower - peak, -reach), min(upper - peak, reach)
    x = (low + high) / 2 + (high - low) / 2 * _NODES
    weights = _WEIGHTS * np.exp(-x * (x + 2 * (peak - mu)) / (2 * sigma**2))
    mean = float(np.average(x, weights=weights))
    return peak + mean, math.sqrt(np.average((x - mean) ** 2, weights=weights))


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
            self._mu, self._sigma = given["mu"], given["sigma"]
            self.mean, self.std = _cut_moments(self._mu, self._sigma, *self.support)
        else:
            self._fit_moments()
            self._mu, self._sigma = self._parent()
        lower, upper = self.support
        self._ends = (lower - self._mu) / self._sigma, (upper - self._mu) / self._sigma
        with np.errstate(all="ignore"):
            if math.isinf(lower) or math.isinf(upper):
                end = self._ends[1] if math.isinf(lower) else -self._ends[0]
                self._log_kept = float(special.log_ndtr(end))
            else:
                width = np.float64(upper - lower) / self._sigma
                self._log_kept = float(_log_mass(self._ends[0], width))

    def _parent(self) -> tuple[float, float]:
        from scipy.optimize import least_squares

        lower, upper = ((bound - self.mean) / self.std for bound in self.support)

        # In the natural parameters μ/σ² and 1/σ², the moments have no false minimum.
        def misfit(natural: Array) -> tuple[float, float]:
            mean, std = _cut_moments(natural[0] / natural[1], natural[1] ** -0.5, lower, upper)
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
        x = np.empty_like(u)
        for side, sign, bound, end in zip(
            (~(u > 0), u > 0), (1, -1), self.support, self._ends, strict=True
        ):
            log_mass = special.log_ndtr(sign * u[side]) + self._log_kept
            if sign * end < -9:
                # A bound this far out is no place to measure from.
                total = np.logaddexp(special.log_ndtr(sign * end), log_mass)
                x[side] = self._mu + sign * self._sigma * special.ndtri_exp(total)
            else:
                x[side] = bound + sign * self._sigma * _rise(sign * end, log_mass)
        return x

    def _standard(self, x: Array) -> Array:
        z = (x - self._mu) / self._sigma
        below, above = (
            special.log_ndtr(sign * z)
            if sign * end < -40 and sign * (self.mean - bound) > 40 * self._sigma
            else _log_mass(sign * end, sign * (x - bound) / self._sigma)
            for sign, bound, end in zip((1, -1), self.support, self._ends, strict=True)
        )
        return from_tails(np.exp(below - self._log_kept), np.exp(above - self._log_kept))
