"""The correlation of normal variables that gives the inputs their Pearson correlation."""

from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np
from scipy.special import roots_hermitenorm, roots_legendre

from ..arrays import Array
from ..errors import InputError
from .distributions.base import Distribution

_TERMS = 96
_MANY_STEPS = 200  # with more, a staircase is smooth enough for the series to converge
_AT_LIMIT = 1e-3  # the limits are shown to three digits, and may be typed back


def _hermite(z: Array) -> Array:
    """The orthonormal Hermite polynomials at z, one in each row."""
    basis = np.ones((_TERMS, len(z)))
    basis[1] = z
    for k in range(2, _TERMS):
        basis[k] = (z * basis[k - 1] - np.sqrt(k - 1) * basis[k - 2]) / np.sqrt(k)
    return basis


@cache
def _projection() -> tuple[Array, Array]:
    """Gauss nodes, and the matrix that takes values there to orthonormal Hermite coefficients."""
    nodes, weights = roots_hermitenorm(_TERMS)
    return nodes, _hermite(nodes) * weights / weights.sum()


@lru_cache(maxsize=64)
def _steps(distribution: Distribution) -> tuple[Array, Array]:
    scores, jumps = distribution.steps()
    return scores, jumps / distribution.std


def _coefficients(distribution: Distribution) -> Array:
    if distribution.discrete or not distribution.smooth:
        # Quadrature cannot see a step or a corner, but each step's own series is known.
        z, jumps = _steps(distribution)
        terms = _hermite(z)[:-1] @ (jumps * np.exp(-z * z / 2))
        return np.asarray(terms / np.sqrt(2 * np.pi * np.arange(1, _TERMS)))
    nodes, projection = _projection()
    terms = projection[1:] @ (
        (distribution.to_physical(nodes) - distribution.mean) / distribution.std
    )
    return np.asarray(terms / np.linalg.norm(terms))


def _between_steps(first: Distribution, second: Distribution, rho: float) -> float:
    """Two staircases' correlation: the bivariate density at their steps, integrated over ρ."""
    (a, rises), (b, others) = _steps(first), _steps(second)
    nodes, weights = roots_legendre(_TERMS)
    top = np.arcsin(rho)
    angle = (top * (nodes + 1) / 2)[:, None, None]
    density = np.exp(-(b**2 + ((a[:, None] - b * np.sin(angle)) / np.cos(angle)) ** 2) / 2)
    return float(weights @ (density @ others @ rises) * top / (4 * np.pi))


def _pearson(first: Distribution, second: Distribution) -> Callable[[float], float]:
    """The inputs' correlation as a function of their scores'."""
    if not all(0 < each.std < np.inf for each in (first, second)):
        raise InputError("a distribution with no finite variance has no Pearson correlation")
    if all(each.discrete and len(_steps(each)[0]) <= _MANY_STEPS for each in (first, second)):
        return partial(_between_steps, first, second)
    series = np.polynomial.Polynomial([0, *(_coefficients(first) * _coefficients(second))])
    return lambda rho: float(series(rho))


def normal_correlation(first: Distribution, second: Distribution, pearson: float) -> float:
    """Invert Mehler's series, pearson = Σ aₖ bₖ ρᵏ, which increases with ρ."""
    from scipy.optimize import brentq

    at = _pearson(first, second)
    least, most = at(-1), at(1)
    if least < pearson < most and abs(pearson) < 1:
        return float(brentq(lambda rho: at(rho) - pearson, -1, 1, xtol=1e-14))
    if not least - _AT_LIMIT < pearson < most + _AT_LIMIT:
        raise InputError(
            f"these two distributions allow only {least:.3g} to {most:.3g}, not {pearson:g}"
        )
    return float(np.sign(pearson))
