"""Any distribution of scipy.stats as an input."""

import hashlib
import math
import warnings
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array
from fracrel.errors import InputError

from .base import REACH, Distribution, by_tails, from_tails

_JOIN = 4.0
"""Up to this u, a tail computed as 1 − cdf still has eleven digits."""


class Frozen(Distribution):
    """A frozen scipy distribution, or one of scipy's newer random variables."""

    def __init__(self, source: Any) -> None:
        if hasattr(source, "freeze") and not source.numargs:
            source = source.freeze()
        classic = hasattr(source, "ppf")
        names = "ppf isf sf std" if classic else "icdf iccdf ccdf standard_deviation"
        try:
            self._ppf, self._isf, self._sf, std = (getattr(source, name) for name in names.split())
            self._cdf = source.cdf
            lower, upper = map(float, source.support())
            valid = math.isfinite(self._ppf(0.5))
        except (AttributeError, TypeError):
            raise InputError(
                "expected a number, a fracrel distribution or a frozen scipy.stats distribution "
                f"of one variable, not {source!r}"
            ) from None
        if not valid:
            raise InputError("the scipy distribution's parameters are not valid")
        self.source, self.support = source, (lower, upper)
        self._discrete = _is_discrete(source)
        with warnings.catch_warnings(action="ignore"):
            self.mean, self.std = float(source.mean()), float(std())
            self._reach = (-self._sound_to(-1), self._sound_to(1))
            self._tails = [
                _Tail(source.pdf, float(self._quantiles(np.array([sign * _JOIN]))[0]), sign)
                for sign, reach, bound in zip((-1, 1), self._reach, self.support, strict=True)
                if abs(reach) < 8.5 and math.isinf(bound) and not self.discrete
            ]
        self._tails = [tail for tail in self._tails if tail.sound]

    @property
    def discrete(self) -> bool:
        return self._discrete

    def describe(self) -> dict[str, Any]:
        family = getattr(self.source, "dist", self.source)
        quantiles = " ".join(f"{x:.10g}" for x in self.to_physical(np.linspace(-4, 4, 33)))
        return {
            "dist": f"scipy {getattr(family, 'name', None) or type(family).__name__}",
            "median": float(self.to_physical(0.0)),
            "quantiles": hashlib.sha256(quantiles.encode()).hexdigest()[:12],
        }

    def __repr__(self) -> str:
        return f"<{self.describe()['dist']}, mean {self.mean:.6g}, std {self.std:.6g}>"

    def _sound_to(self, sign: int) -> float:
        """How far out scipy's own quantiles are finite, in order, and true to its tail."""
        bounded = math.isfinite(self.support[sign > 0]) or self.discrete
        reach, last = 0.0, float(self._ppf(0.5))
        # A search for a discrete quantile may never end once 1 − p has rounded to 1.
        steps = [*np.arange(1, 8.1 if self.discrete else 10, 0.5), 12, 16, 24, REACH]
        for u in steps[: -4 if self.discrete else None]:
            try:
                x = float(self._quantiles(np.array([sign * u], dtype=float))[0])
            except (ArithmeticError, RuntimeError, ValueError):
                break
            except TypeError as error:
                raise InputError(
                    f"scipy fails in this distribution's tail ({error}); use its frozen form"
                ) from None
            if not (math.isfinite(x) and sign * (x - last) >= 0):
                break
            if not bounded and u > _JOIN and not abs(self._scores(np.array(x)) - sign * u) < 1e-4:
                break
            reach, last = float(u), x
        return reach

    def _quantiles(self, u: Array) -> Array:
        return by_tails(u, self._ppf, self._isf)

    def _scores(self, x: Array) -> Array:
        half = self.source.pmf(x) / 2 if self.discrete else 0
        return from_tails(self._cdf(x) - half, self._sf(x) + half)

    def _physical(self, u: Array) -> Array:
        x = self._quantiles(np.clip(u, *self._reach))
        for tail in self._tails:
            far = tail.sign * u > _JOIN
            x[far] = tail.value(u[far])
        return x

    def _standard(self, x: Array) -> Array:
        u = self._scores(x)
        for tail in self._tails:
            far = tail.sign * (x - tail.start) > 0
            u[far] = tail.score(x[far])
        return u


def _is_discrete(source: Any) -> bool:
    if hasattr(source, "ppf"):
        return not hasattr(getattr(source, "dist", source), "pdf")
    # The newer random variables all have a density, and some a mass function too.
    return hasattr(source, "pmf") and bool(source.pmf(source.icdf(0.5)) > 0)


class _Tail:
    """A tail rebuilt from the density, where scipy computes it as 1 − cdf and loses it."""

    def __init__(self, density: Any, start: float, sign: int) -> None:
        from scipy.interpolate import PchipInterpolator

        self.start, self.sign = start, sign
        self._scale = sign * float(np.divide(ndtr(-_JOIN), density(start)))
        # x = start + scale·(eᵗ − 1) suits light and heavy tails alike.
        t = np.expm1(np.linspace(0, 5.5, 1500))
        nodes, weights = np.polynomial.legendre.leggauss(4)
        inner = t[:-1, None] + np.diff(t)[:, None] * (nodes + 1) / 2
        height = density(start + self._scale * np.expm1(inner)) * abs(self._scale) * np.exp(inner)
        mass = np.nan_to_num(height, posinf=0) @ weights * np.diff(t) / 2
        beyond = np.cumsum(mass[::-1])[::-1]
        self.sound = abs(beyond[0] / ndtr(-_JOIN) - 1) < 1e-2
        if self.sound:
            u = -ndtri(beyond / beyond[0] * ndtr(-_JOIN))
            kept = np.logical_and.accumulate((u < REACH) & (np.diff(u, prepend=0) > 0))
            u, t = u[kept], t[:-1][kept]
            self._t, self._u = PchipInterpolator(u, t), PchipInterpolator(t, u)

    def value(self, u: Array) -> Array:
        t = self._t(np.minimum(np.abs(u), self._t.x[-1]))
        return np.asarray(self.start + self._scale * np.expm1(t))

    def score(self, x: Array) -> Array:
        t = np.log1p((x - self.start) / self._scale)
        return np.where(t <= self._u.x[-1], self._u(t), np.inf) * self.sign
