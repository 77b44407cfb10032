"""Our fits to plane finite elements of through cracks at a hole, in a strip or in a lug.

Each is a polynomial of degree four in λ = r/(r + c), k = r/b and x = c/(b − r), for a hole of
radius r in a half-width b. A row of hole_fits.csv holds the three powers of one term, and then its
coefficient in each fit. docs/theory/fracture-formulas.md describes the models.
"""

from functools import cache
from pathlib import Path

import numpy as np

from fracrel.arrays import Array

from .assessment.reference_stress import short_of_one
from .samples import Real

LONGEST = 0.9
"""The largest x that was modelled."""
_NARROWEST, _WIDEST_LUG = 0.8, 0.1
"""The largest k that was modelled, and the smallest for a lug."""


def strip(c: Array, r: Real, b: Real, cracks: int) -> tuple[Array, Array]:
    """Y of the open hole, and K for a unit bearing stress over K for a unit bypass stress."""
    y, (pin, _, _) = _fits(c, r, b, cracks, 0.0)
    return y, r / (2 * b) + pin * r / (r + c)


def lug(c: Array, r: Real, b: Real, cracks: int) -> tuple[Array, Array]:
    """Y for a unit bearing stress from a pin that pulls the lug, and from one that pushes it."""
    y, (_, pulled, pushed) = _fits(c, r, b, cracks, _WIDEST_LUG)
    return y * pulled, y * pushed


def _fits(c: Array, r: Real, b: Real, cracks: int, least_k: float) -> tuple[Array, Array]:
    """The open hole's Y and the other three polynomials, which are held at the nearest model."""
    x, k = short_of_one(c / (b - r)), np.clip(r / b, least_k, _NARROWEST)
    ligament = 1 / k - 1
    modelled = np.minimum(np.maximum(x, c / (r * ligament)), LONGEST)
    terms = _terms(1 / (1 + modelled * ligament), k, modelled)
    fits = (_coefficients()[cracks - 1] @ terms.reshape(len(terms), -1)).reshape(4, *x.shape)
    return fits[0] / ((1 - r / b) * np.sqrt(1 - x)), fits[1:]


def _terms(near: Array, k: Real, x: Array) -> Array:
    """The products of powers in the order of the file, each degree made from the one before."""
    terms, start, end = np.empty((_coefficients().shape[-1], *x.shape)), 0, 1
    terms[0] = 1
    for degree in 1, 2, 3, 4:
        lower, start = terms[start:end], end
        for factor, part in (near, lower), (k, lower[-degree:]), (x, lower[-1:]):
            np.multiply(factor, part, out=terms[end : end + len(part)])
            end += len(part)
    return terms


@cache
def _coefficients() -> Array:
    """As (cracks, fits, terms)."""
    rows = np.loadtxt(Path(__file__).with_suffix(".csv"), delimiter=",", skiprows=1)
    return rows.T[3:].reshape(2, 4, -1)
