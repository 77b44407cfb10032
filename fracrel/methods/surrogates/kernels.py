"""Correlation between points, as a function of their squared distance in length scales."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fracrel.arrays import Array

KernelName: TypeAlias = Literal["gaussian", "matern"]


@dataclass(frozen=True)
class Kernel:
    """k(r²), and its slope −2·dk/dr², so that dk/d(ln ℓⱼ) = slope·(Δxⱼ/ℓⱼ)².

    Both overwrite their argument.
    """

    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]


def squared_distances(a: Array, b: Array) -> Array:
    """|aᵢ − bⱼ|² for (m, d) and (n, d) points, as one matrix product."""
    left = np.column_stack([a, np.einsum("ij,ij->i", a, a), np.ones(len(a))])
    right = np.column_stack([-2 * b, np.ones(len(b)), np.einsum("ij,ij->i", b, b)])
    squares: Array = left @ right.T
    return np.abs(squares, out=squares)


def _decay(exponent: Array) -> Array:
    # Products of smaller numbers are subnormal, which slows matrix routines a hundredfold.
    np.maximum(exponent, -80.0, out=exponent)
    return np.exp(exponent, out=exponent)


def _gaussian(r2: Array) -> Array:
    r2 *= -0.5
    return _decay(r2)


def _matern(r2: Array) -> Array:
    r2 *= 5 / 3
    r = np.sqrt(3 * r2)
    r2 += r
    r2 += 1
    r2 *= _decay(np.negative(r, out=r))
    return r2


def _matern_slope(r2: Array) -> Array:
    r = np.sqrt(5 * r2)
    slope: Array = 5 / 3 * (1 + r) * _decay(-r)
    return slope


KERNELS: dict[KernelName, Kernel] = {
    "gaussian": Kernel(_gaussian, _gaussian),
    "matern": Kernel(_matern, _matern_slope),  # Matérn 5/2
}
