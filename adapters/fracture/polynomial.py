"""Polynomials in arrays."""

from fracrel.arrays import Array

from .samples import Real


def polynomial(x: Array, *coefficients: Real) -> Array:
    """Horner's rule, lowest power first. NumPy's own takes several times longer on one sample."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total = (total + coefficient) * x
    return total + coefficients[0]
