"""The correlation of normal variables that gives the inputs their Pearson correlation."""

from functools import cache

import numpy as np
from scipy.special import roots_hermitenorm

from ..arrays import Array
from ..errors import InputError
from .distributions.base import Distribution

_TERMS = 96


@cache
def _projection() -> tuple[Array, Array]:
    """Gauss nodes, and the matrix that takes values there to orthonormal Hermite coefficients."""
    nodes, weights = roots_hermitenorm(_TERMS)
    basis = np.ones((_TERMS, _TERMS))
    basis[1] = nodes
    for k in range(2, _TERMS):
        basis[k] = (nodes * basis[k - 1] - np.sqrt(k - 1) * basis[k - 2]) / np.sqrt(k)
    return nodes, basis * weights / weights.sum()


def _coefficients(distribution: Distribution) -> Array:
    if not np.isfinite(distribution.std):
        raise InputError("a distribution with no finite variance has no Pearson correlation")
    nodes, projection = _projection()
    terms = projection[1:] @ (
        (distribution.to_physical(nodes) - distribution.mean) / distribution.std
    )
    return np.asarray(terms / np.linalg.norm(terms))


def normal_correlation(first: Distribution, second: Distribution, pearson: float) -> float:
    """Invert Mehler's series, pearson = Σ aₖ bₖ ρᵏ, which increases with ρ."""
    from scipy.optimize import brentq

    series = np.polynomial.Polynomial([0, *(_coefficients(first) * _coefficients(second))])
    least, most = series(-1), series(1)
    if not least < pearson < most:
        raise InputError(
            f"these two distributions allow only {least:.3g} to {most:.3g}, not {pearson:g}"
        )
    return float(brentq(series - pearson, -1, 1, xtol=1e-14))
