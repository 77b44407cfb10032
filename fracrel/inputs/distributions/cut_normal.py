"""The part of a normal distribution between two bounds, exact in both tails."""

import math
from typing import Any

import numpy as np
from scipy import special

from fracrel.arrays import Array

from .base import Distribution, from_tails

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


class CutNormal(Distribution):
    """`mu` and `sigma` are those of the normal before the cut."""

    def __init__(self, mu: float, sigma: float, lower: float, upper: float) -> None:
        self._mu, self._sigma, self.support = mu, sigma, (lower, upper)
        self.mean, self.std = cut_moments(mu, sigma, lower, upper)
        self._ends = (lower - self._mu) / self._sigma, (upper - self._mu) / self._sigma
        with np.errstate(all="ignore"):
            if math.isinf(lower) or math.isinf(upper):
                end = self._ends[1] if math.isinf(lower) else -self._ends[0]
                self._log_kept = float(special.log_ndtr(end))
            else:
                width = np.float64(upper - lower) / self._sigma
                self._log_kept = float(_log_mass(self._ends[0], width))

    def describe(self) -> dict[str, Any]:
        lower, upper = self.support
        return {"mu": self._mu, "sigma": self._sigma, "lower": lower, "upper": upper}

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


def cut_moments(mu: float, sigma: float, lower: float, upper: float) -> tuple[float, float]:
    """By quadrature, since the closed form cancels badly far out in a tail."""
    peak = min(max(mu, lower), upper)
    reach = sigma * min(9.0, 45 * sigma / abs(peak - mu) if peak != mu else 9.0)
    low, high = max(lower - peak, -reach), min(upper - peak, reach)
    x = (low + high) / 2 + (high - low) / 2 * _NODES
    weights = _WEIGHTS * np.exp(-x * (x + 2 * (peak - mu)) / (2 * sigma**2))
    mean = float(np.average(x, weights=weights))
    return peak + mean, math.sqrt(np.average((x - mean) ** 2, weights=weights))
