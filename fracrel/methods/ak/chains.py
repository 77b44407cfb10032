"""Candidates spread evenly along the limit state, by Markov chains (Song et al. 2019)."""

import math

import numpy as np

from fracrel.arrays import Array, Mask

from ..surrogates.kriging import Kriging

_STARTS = 1000
_LONGEST = 30


def near_limit_state(model: Kriging, reach: float, rng: np.random.Generator) -> Array:
    """Points of the box ±reach within Δd of the model's limit state (equation 22); maybe none."""
    dimension, side = model.points.shape[1], 2 * reach
    width = math.sqrt(dimension) / 20
    wanted = math.ceil(2e4 * width)
    step = 6 * wanted ** (-1 / (dimension + 4)) * side / 2

    def inside(u: Array) -> Mask:
        near: Mask = np.abs(model(u)) < width * side * np.linalg.norm(model.gradient(u), axis=1)
        return near

    # Uniform points that fall in the region already follow the chains' law: no burn-in is needed.
    u = rng.uniform(-reach, reach, (_STARTS, dimension))
    u = u[inside(u)]
    found, count = [u], len(u)
    while 0 < count < wanted and len(found) < _LONGEST:
        trial = u + rng.uniform(-step, step, u.shape)
        trial = np.where(np.abs(trial) <= reach, trial, u)
        moved = inside(trial) & (trial != u).any(axis=1)
        u = np.where(moved[:, None], trial, u)
        found.append(trial[moved])
        count += int(moved.sum())
    return np.vstack(found)
