"""Runs that look for failure regions of which the surrogate has no hint.

A region that matters is taken to hold a half-space no farther out than some distance. A safe run
inside that half-space rules it out, and one run far out along many inputs at once lies in many.
In two or three dimensions, narrow cones can be ruled out too.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from fracrel.arrays import Array, Mask

from ..surrogates.boundary import Ensemble
from ..surrogates.kernels import squared_distances

_FIRST_REACH = 3.0  # standard deviations along any input, in the first design
_WORTH = 0.07  # the share of directions that a probe must rule out
_CANDIDATES = 500


def first_design(earlier: Array, batch: int, rng: np.random.Generator) -> Array:
    """The medians, and points around them in directions as unlike as can be."""
    dimension = earlier.shape[1]
    size = max(dimension + 2, 5) - len(earlier)
    if size <= 0:
        return earlier[:0]
    size += -size % min(batch, 4 * size) - 1
    candidates = rng.choice([-1.0, 1.0], (_CANDIDATES, dimension))
    candidates *= rng.uniform(0.4 if dimension < 4 else 0.7, 1.0, candidates.shape)
    directions = candidates / np.linalg.norm(candidates, axis=1, keepdims=True)
    crowding, chosen = np.zeros(_CANDIDATES), []
    for _ in range(size):
        chosen.append(int(np.argmin(crowding)))
        crowding += (1 + directions @ directions[chosen[-1]]) ** 3
        crowding[chosen[-1]] = np.inf
    points = candidates[chosen] * _FIRST_REACH
    if dimension == 1:
        points *= rng.uniform(0.5, 1.5, points.shape)
    return np.vstack([np.zeros(dimension), points])


def _half_space(directions: Array, u: Array, distance: float) -> Mask:
    return directions @ u.T >= distance


def _cone(directions: Array, u: Array, distance: float) -> Mask:
    """A narrow region, whose tip must lie nearer to hold as much probability."""
    along = directions @ u.T
    across = np.sqrt(np.maximum((u * u).sum(axis=1) - along**2, 0.0))
    inside: Mask = (along >= distance - 0.7 + 2 * across) & (along < distance + 0.8)
    return inside


class Probes:
    """Keeps count of the directions in which a failure region could still hide."""

    def __init__(self, mixing: Array, rng: np.random.Generator) -> None:
        self._rng = rng
        d = len(mixing)
        # Failure modes turn on one input, on a few, or on all.
        single = np.tile(np.vstack([mixing, -mixing]), (max(1, min(100 // d, 4 * d)), 1))
        few = rng.standard_normal((200, d)) * (rng.random((200, d)).argsort(axis=1) < 3)
        directions = np.vstack([single, few @ mixing, rng.standard_normal((200, d))])
        # Inputs that are perfectly correlated can cancel.
        lengths = np.linalg.norm(directions, axis=1)
        self._directions = directions[lengths > 0] / lengths[lengths > 0, None]
        self._mixing = mixing

    def cleared(self, safe: Array) -> float:
        """The distance to which safe runs have ruled out three directions in four."""
        reached = (self._directions @ safe.T).max(axis=1, initial=0.0)
        return float(np.quantile(reached, 0.25))

    def outward(self, safe: Array, count: int) -> Array:
        """Runs ever farther out, while none has failed."""
        for distance in np.arange(2.5, 8.1, 1.1):
            probes = self._choose(_half_space, None, safe, float(distance), count, _WORTH)
            if len(probes):
                break
        return probes

    def around(
        self, ensemble: Ensemble, safe: Array, hidden: float, hardness: float, count: int
    ) -> Array:
        """Runs that look for a region with the probability `hidden`."""
        distance = max(-float(ndtri(hidden)), 1.0)
        # Where G has been hard to learn, or has shown several branches, more may hide.
        worth = _WORTH / max(1.0, hardness**2)
        least = max(min(worth, _WORTH / 4) if ensemble.branches > 1 else worth, 0.005)
        probes = self._choose(_half_space, ensemble, safe, distance, count, least)
        if len(probes) or hardness <= 1:
            return probes
        return self._choose(_cone, ensemble, safe, distance, count, max(1.3 * worth, 0.03))

    def within(self, runs: Array, count: int) -> Array:
        """Likely points, each the nearest run to as much probability as can be."""
        points = self._rng.standard_normal((_CANDIDATES, runs.shape[1]))
        nearest = squared_distances(points, runs).min(axis=1, keepdims=True)
        between, chosen = squared_distances(points, points), []
        for _ in range(count):
            chosen.append(int((between < nearest).sum(axis=0).argmax()))
            nearest = np.minimum(nearest, between[:, chosen[-1:]])
        return points[chosen]

    def _choose(
        self,
        shape: Callable[[Array, Array, float], Mask],
        ensemble: Ensemble | None,
        safe: Array,
        distance: float,
        count: int,
        least: float,
    ) -> Array:
        """Up to `count` runs, each likely to rule out at least a share of the directions."""
        directions = self._directions[~shape(self._directions, safe, distance).any(axis=1)]
        if ensemble is not None and len(directions) > least * len(self._directions):
            directions = directions[ensemble.chance(1.15 * distance * directions) < 0.5]
        if len(directions) <= least * len(self._directions):
            return safe[:0]
        candidates = self._candidates(directions, distance)
        inside = shape(directions, candidates, distance)
        safety = 1.0 if ensemble is None else 1 - ensemble.chance(candidates)
        chosen = []
        for _ in range(count):
            gain = inside.sum(axis=0) * safety**2 / len(self._directions)
            best = int(np.argmax(gain))
            if gain[best] < least:
                break
            chosen.append(best)
            inside[inside[:, best]] = False
        return candidates[chosen]

    def _candidates(self, directions: Array, distance: float) -> Array:
        rng, d = self._rng, len(self._mixing)
        picks = rng.integers(len(directions), size=(_CANDIDATES, 4))
        blend = rng.random((_CANDIDATES, 4, 1)) ** 2
        aims = (directions[picks] * blend).sum(axis=1)
        aims /= np.abs(aims).max(axis=1, keepdims=True) + 1e-12
        aims = np.clip(aims * np.exp(rng.uniform(0, 4, (_CANDIDATES, 1))), -1.0, 1.0)
        points = aims * distance * rng.uniform(1.03, 1.2, (_CANDIDATES, 1))
        # No input goes much beyond where it could matter alone, nor do all go there together.
        reach = np.abs(points @ self._mixing.T).max(axis=1) / (1.2 * distance)
        radius = np.linalg.norm(points, axis=1) / max(2.2 * distance, 3.0 * np.sqrt(d))
        scaled: Array = points / np.maximum(np.maximum(reach, radius), 1.0)[:, None]
        return scaled
