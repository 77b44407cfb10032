"""Failure assessment curves f(Lr), without their cut-off, and the corrections ρ and V."""

import numpy as np

from fracrel.arrays import Array

from ..samples import Real

RHO_LIMIT = 4.0


def r6_revision_3(lr: Array) -> Array:
    """R6 Revision 3 option 1, which is also level 2 of API 579."""
    square = lr * lr
    return np.maximum(1 - 0.14 * square, 0) * _knee(square, 0.65)


def option_1(lr: Array, yield_strength: Real, tensile_strength: Real, modulus: Real) -> Array:
    """BS 7910 and R6 Revision 4 option 1, for a material that yields continuously."""
    square = np.minimum(lr, 1) ** 2
    mu = np.minimum(0.001 * modulus / yield_strength, 0.6)
    elastic = _knee(square, mu) / np.sqrt(1 + square / 2)
    return np.asarray(elastic * _hardening(lr, yield_strength, tensile_strength))


def option_1_plateau(
    lr: Array, yield_strength: Real, tensile_strength: Real, modulus: Real, plateau: Real
) -> Array:
    """Option 1 for a material whose yield plateau is `plateau` long, in strain."""
    stretch = 1 + modulus * plateau / yield_strength
    yielded = _hardening(lr, yield_strength, tensile_strength) / np.sqrt(stretch + 0.5 / stretch)
    return np.where(lr < 1, 1 / np.sqrt(1 + lr * lr / 2), yielded)


def plateau_length(yield_strength: Real) -> Array:
    """The usual estimate of a steel's Lüders strain, from its yield strength in MPa."""
    return np.asarray(np.maximum(0.0375 * (1 - yield_strength / 1000), 0))


def option_2(lr: Array, strain_ratio: Array) -> Array:
    """Option 2, from the true strain at the true stress Lr·σy over its elastic part."""
    return 1 / np.sqrt(strain_ratio + lr * lr / (2 * strain_ratio))


def ramberg_osgood(lr: Array, yield_strength: Real, modulus: Real, hardening: Real) -> Array:
    """That ratio for ε = σ/E + 0.002(σ/σy)^n."""
    return 1 + 0.002 * modulus / yield_strength * lr ** (hardening - 1)


def strip_yield(sr: Array) -> Array:
    """The strip-yield curve, in Sr = σref/σflow."""
    angle = np.pi / 2 * np.clip(sr, 1e-9, 1)
    return np.where(sr < 1, angle / np.sqrt(np.log1p(np.tan(angle) ** 2)), 0)


def rho(lr: Array, chi: Array) -> Array:
    """What secondary stress adds to Kr, from χ = Ks·Lr/Kp, which is held between 0 and 4."""
    chi = np.clip(chi, 0, RHO_LIMIT)
    full = 0.1 * chi**0.714 + chi * chi * (3e-5 * chi * chi * chi - 0.007)
    return np.asarray(full * np.clip(4 * (1.05 - lr), 0, 1))


def v_factor(lr: Array, chi: Array) -> Array:
    """What multiplies a positive Ks, in place of adding ρ."""
    v = np.minimum(1 + 0.2 * lr + 0.02 * chi * (1 + 2 * lr), 3.1 - 2 * lr)
    return np.where(lr < 1.05, v, 1.0)


def _knee(square: Array, mu: Real) -> Array:
    return 0.3 + 0.7 * np.exp(-mu * square * square * square)


def _hardening(lr: Array, yield_strength: Real, tensile_strength: Real) -> Array:
    exponent = np.maximum(0.3 * (1 - yield_strength / tensile_strength), 1e-6)
    return np.asarray(np.maximum(lr, 1) ** ((exponent - 1) / (2 * exponent)))
