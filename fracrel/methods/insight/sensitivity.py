"""The derivative of pf in each input's mean and standard deviation.

A change of a moment moves the input's quantiles as a shift w(z) of its normal score would.
Stein's identity then gives d ln pf = E[y·w − w′ | failure], with y = R⁻¹z: the score function.
It misses the flow across a bound that moves. There w is tapered to zero at the bound, by a
window with no net area, which restores that flow to second order in the window's width.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, ndtr

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Distribution

from ..interface import Failures
from .regions import Region, resample

_STEP = 1e-2
_GRID = 801


def sensitivity(
    pf: float, failures: Failures | None, regions: Sequence[Region], inputs: Inputs
) -> dict[str, dict[str, float]]:
    """∂pf/∂mean and ∂pf/∂std by name, leaving out inputs for which they do not exist."""
    if failures is None:
        u, weights = _planes(pf, regions)
    else:
        u, weights = failures.points, failures.weights
    unmix = inputs.unmixing
    z, y, precision = inputs.mixing @ u.T, unmix.T @ u.T, (unmix**2).sum(axis=0)
    found = {}
    for k, (name, distribution) in enumerate(inputs.distributions.items()):
        if name in inputs.tied:
            continue
        try:
            if failures is None:
                slopes = [float(weights @ (y[k] * w)) for w in _shifts(distribution, z[k])]
            else:
                slopes = _from_sample(distribution, z[k], y[k], precision[k], weights)
        except InputError:
            continue
        if np.isfinite(slopes).all():
            found[name] = {"mean": pf * slopes[0], "std": pf * slopes[1]}
    return found


def _planes(pf: float, regions: Sequence[Region]) -> tuple[Array, Array]:
    """Design points, weighted so that Σ weight·y·w is FORM's d ln pf."""
    u = np.array([region.point for region in regions])
    beta = np.maximum(np.linalg.norm(u, axis=1), 1e-12) * (1 if pf <= 0.5 else -1)
    hazard = np.exp(-(beta**2) / 2 - log_ndtr(-beta)) / math.sqrt(2 * math.pi)
    return u, np.array([region.share for region in regions]) * hazard / beta


def _shifts(distribution: Distribution, z: Array) -> list[Array]:
    """w for the mean and for the std; zero where x no longer moves with z."""
    slope = distribution.to_physical(z + _STEP) - distribution.to_physical(z - _STEP)
    slope = np.where(slope > 0, slope / (2 * _STEP), np.inf)
    return [drift / slope for drift in distribution.drift(z)]


def _from_sample(
    distribution: Distribution, z: Array, y: Array, precision: float, weights: Array
) -> list[float]:
    grid = np.linspace(z.min() - 0.1, z.max() + 0.1, _GRID)
    # Share each point between its two nodes once; every mean is then a sum over the grid.
    node, part = np.divmod((z - grid[0]) / (grid[1] - grid[0]), 1)

    def binned(values: Array) -> Array:
        left = np.bincount(node.astype(int), values * (1 - part), _GRID)
        return np.asarray(left + np.bincount(node.astype(int) + 1, values * part, _GRID), float)

    mass, moment = binned(weights), binned(weights * y)
    taper = np.ones(_GRID)
    # Nearness to a bound is a probability given the other inputs, which correlation shifts.
    centre = weights @ (z - y / precision)
    for sign, bound in zip((1, -1), distribution.support, strict=True):
        if distribution.bounds_move and math.isfinite(bound):
            nodes, gaps = (ndtr(sign * (v - centre) * math.sqrt(precision)) for v in (grid, z))
            t = np.minimum(nodes / _window(gaps, weights), 1)
            taper -= (1 - t) ** 2 * (1 - 4 * t)
    return [
        float(moment @ (w * taper) - mass @ np.gradient(w * taper, grid))
        for w in _shifts(distribution, grid)
    ]


def _window(gap: Array, weights: Array) -> float:
    """The widest window whose density at the bound agrees with that of the narrower ones."""
    widest = float(np.clip(np.median(gap[resample(weights, 1001)]), 1e-300, 0.3))
    chosen, low, high = 0.0, -math.inf, math.inf
    for width in widest / np.array([8, 4, 2, 1]):
        t = np.minimum(gap / width, 1)
        terms = weights * 6 * (1 - t) * (1 - 2 * t) / (width / widest)
        # An empty window is still unsure by about one point.
        error = 2.5 * math.sqrt(terms @ terms + (6 * widest / width * (weights @ weights)) ** 2)
        low, high = max(low, terms.sum() - error), min(high, terms.sum() + error)
        if low > high:
            break
        chosen = float(width)
    return chosen
