"""Runs at the boundary's middle, and on its flanks, where each input is far out in a tail.

Runs that refine a smooth fit crowd near the design point, but may all lie to one side of it. A
second mechanism that sets in beside them, in the tail of any one input, can hold most of pf and yet
leave every probe safe.
"""

from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array, Mask, Vectorised

from ..surrogates.boundary import Belief
from ..surrogates.boundary.coordinates import MANY
from ..surrogates.kernels import squared_distances
from .population import Population

_AT_MIDDLE = 1.0  # standard deviations within which a run tests the boundary's middle
# How far an input lies from the failures' mean, in its standard deviations among them.
_AIM, _TRIED = 2.6, 2.0
# Distances from that mean, in any one input and in depth. A run beyond them is fitted as a curve,
# whatever it gives.
_ASIDE, _DEPTH = 3.5, 2.5
_MISSED = 0.3  # a flank that the boundary turns out to pass this far from leaves its tails untried
_WORTH = 0.15  # the share of all tails that a flank must try
_SUSPECT = 2.0  # a missed flank's tails count this much more, until one is found to be the cause
_ENOUGH, _MOST = 2, 6  # flanks that come out as foreseen, and in all
_LEANING = 0.4  # what an untried tail adds to a candidate's even chance of lying in it
_CANDIDATES, _BISECTIONS = 60, 8


class _Region(NamedTuple):
    """The failures' mean, its direction from the origin, and each input's spread about it."""

    centre: Array
    outward: Array
    spreads: Array


def _among(points: Array, runs: Array) -> Mask:
    return np.asarray(np.isclose(squared_distances(points, runs), 0).any(axis=1))


class Flanks:
    """Keeps count of the tails that no run near the boundary has tried."""

    def __init__(
        self, mixing: Array, belief: Belief, answers: Vectorised, rng: np.random.Generator
    ) -> None:
        self._mixing, self._belief, self._answers, self._rng = mixing, belief, answers, rng
        self._foreseen: Array = np.empty((0, len(mixing)))
        self._missed, self._made = self._foreseen, 0
        self._begun, self._done = False, len(mixing) > MANY

    def due(self, u: Array, population: Population) -> Array:
        """The middle if no run is near it, then each flank. `u` are the runs that answered."""
        if self._done or population.scattered or not (failures := population.failures(self._rng)):
            return u[:0]
        centre = failures.weights @ failures.points
        spreads = np.sqrt(failures.weights @ ((failures.points - centre) @ self._mixing.T) ** 2)
        region = _Region(centre, centre / (np.linalg.norm(centre) or 1.0), spreads)
        if not self._begun:
            self._begun = True
            middle = centre + np.outer(self._to_boundary(centre[None], region), region.outward)
            if squared_distances(u, middle).min() > _AT_MIDDLE**2 and self._answers(middle) > 0.5:
                return middle
        self._foreseen = self._foreseen[_among(self._foreseen, u)]  # a crash tries nothing
        off = np.abs(self._to_boundary(self._foreseen, region)) > _MISSED
        self._missed = np.vstack([self._missed, self._foreseen[off]])
        self._foreseen = self._foreseen[~off]
        others = u[~_among(u, self._missed)]
        # Beside a narrow region, a run can be near the failures and yet far from any boundary.
        others = others[np.abs(self._to_boundary(others, region)) < _DEPTH - _MISSED]
        worth = np.where(self._tails(self._missed, region).any(axis=0), _SUSPECT, 0.0)
        worth += len(self._foreseen) < _ENOUGH
        worth[self._tails(others, region).any(axis=0)] = 0.0
        point, gain = self._best(worth, region)
        self._done = gain <= _WORTH or self._made >= _MOST
        if self._done:
            return u[:0]
        self._foreseen, self._made = np.vstack([self._foreseen, point]), self._made + 1
        return point[None]

    def _tails(self, points: Array, region: _Region) -> Mask:
        """For each point, which inputs' upper tails it tries, and then which lower."""
        offsets = points - region.centre
        aside = offsets @ self._mixing.T
        near = (np.abs(aside).max(axis=1) < _ASIDE) & (np.abs(offsets @ region.outward) < _DEPTH)
        far = np.hstack([aside, -aside]) > _TRIED * np.tile(region.spreads, 2)
        tried: Mask = far & near[:, None]
        return tried

    def _best(self, worth: Array, region: _Region) -> tuple[Array, float]:
        """The boundary point that tries the tails of most worth, and that worth over all tails."""
        high, low = _LEANING * (worth > 0).reshape(2, -1)
        upward = self._rng.random((_CANDIDATES, len(high))) < 0.5 + high - low
        steps = (np.where(upward, _AIM, -_AIM) * region.spreads) @ np.linalg.pinv(self._mixing).T
        points = region.centre + steps - np.outer(steps @ region.outward, region.outward)
        distances = self._to_boundary(points, region)
        points += np.outer(distances, region.outward)
        gains = (self._tails(points, region) * worth).mean(axis=1) * self._answers(points)
        gains *= np.abs(distances) < _DEPTH - _MISSED
        return points[gains.argmax()], float(gains.max())

    def _to_boundary(self, points: Array, region: _Region) -> Array:
        """How far outward the boundary lies from each point, up to the greatest depth."""
        distances = np.zeros(len(points))
        for k in range(1, _BISECTIONS if len(points) else 0):
            fails = self._belief.chance(points + np.outer(distances, region.outward)) >= 0.5
            distances += np.where(fails, -_DEPTH, _DEPTH) / 2**k
        return distances
