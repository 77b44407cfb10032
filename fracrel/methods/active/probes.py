"""Runs that look for failure regions of which the surrogate has no hint.

A region that matters is taken to hold a half-space no farther out than some distance. A safe run
inside that half-space rules it out, and one run far out along many inputs at once lies in many.
In two or three dimensions, narrow cones can be ruled out too.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from fracrel.arrays import Array, Mask, Vectorised

from ..surrogates.boundary import Belief
from ..surrogates.boundary.coordinates import MANY, slopes_to_find
from ..surrogates.kernels import squared_distances

_CANDIDATES = 500  # points to choose a run from

# The first design.
_FIRST_REACH = 3.0  # standard deviations along any input
_FEWEST = 5  # runs; otherwise the inputs' number and two
_INSET = (0.4, 0.7)  # of that reach, below four inputs and above: few inputs have few corners

# The directions in which a region may hide. Failure modes turn on one input, a few, or all.
_SINGLE, _FEW, _DENSE = 100, 200, 200
_FEW_INPUTS = 3
_CLEARED = 0.25  # a distance is cleared when no more than this share of directions falls short
_JITTER = 0.07  # a smaller change in distance is pf's sampling error, and would undo old probes
_KNOWN = 1.15  # a direction is not probed if the surrogate fails at this many distances along it

# The share of directions that a probe must rule out.
_WORTH = 0.07
_WORTH_BRANCHED = _WORTH / 4  # a G with several branches, or with idle inputs, may have more
_WORTH_LEAST = 0.005  # however hard G has been
_WORTH_CONE = (1.3, 0.03)  # cones are less likely: a factor on the worth, and its least value
_WORTH_IDLE = 0.01  # among the directions of idle inputs alone
_IDLE = 0.006  # an input is idle if its effect on G is under this share of the greatest
_IDLE_RUNS = 8  # the latest safe runs, about which that effect is measured

# A cone with a half-angle of 27° holds as much as a half-space if its tip lies nearer.
_CONE_SLOPE, _CONE_NEARER, _CONE_DEPTH = 2.0, 0.7, 0.8

# Where probes go.
_OUTWARD = (2.5, 3.6, 4.7, 5.8, 6.9, 8.0)  # distances, each cleared in turn until a run fails
_CLOSED = 0.05  # the chance to answer below which none goes: a few strays can look like a region
_BLENDED = 4  # directions that one probe aims between
_CORNERING = 4.0  # the greatest log factor by which an aim is pushed towards a corner
_BEYOND = (1.03, 1.2)  # distances along each input: little past where it could matter alone
_RADIUS = (2.2, 3.0)  # nor all inputs at once: this many distances, or this much along each

_Shape: TypeAlias = Callable[[Array, Array, float], Mask]
"""For (m, d) directions, (n, d) points and a distance, which points lie in which regions."""


def first_design(earlier: Array, batch: int, rng: np.random.Generator) -> Array:
    """The medians, and points around them in directions as unlike as can be."""
    dimension = earlier.shape[1]
    size = max(slopes_to_find(dimension) + 2, _FEWEST) - len(earlier)
    if size <= 0:
        return earlier[:0]
    size += -size % min(batch, 4 * size) - 1
    signs = rng.choice([-1.0, 1.0], (_CANDIDATES, dimension))
    candidates = signs * rng.uniform(_INSET[dimension >= 4], 1.0, signs.shape)
    directions = _unit(candidates)
    crowding, chosen = np.zeros(_CANDIDATES), []
    for _ in range(size):
        chosen.append(int(np.argmin(crowding)))
        crowding += (1 + directions @ directions[chosen[-1]]) ** 3
        crowding[chosen[-1]] = np.inf
    # Far out along very many inputs at once, G is no longer the G that matters.
    points = candidates[chosen] * _FIRST_REACH * min(1.0, MANY / dimension)
    if dimension == 1:
        points *= rng.uniform(0.5, 1.5, points.shape)
    return np.vstack([np.zeros(dimension), points])


def _unit(vectors: Array) -> Array:
    """Unit vectors, without the zeros to which perfectly correlated inputs can cancel."""
    lengths = np.linalg.norm(vectors, axis=1)
    return np.asarray(vectors[lengths > 0] / lengths[lengths > 0, None])


def _half_space(directions: Array, u: Array, distance: float) -> Mask:
    return directions @ u.T >= distance


def _cone(directions: Array, u: Array, distance: float) -> Mask:
    along = directions @ u.T
    across = np.sqrt(np.maximum((u * u).sum(axis=1) - along**2, 0.0))
    tip = distance - _CONE_NEARER
    inside: Mask = (along >= tip + _CONE_SLOPE * across) & (along < distance + _CONE_DEPTH)
    return inside


class Probes:
    """Keeps count of the directions in which a failure region could still hide."""

    def __init__(
        self, mixing: Array, belief: Belief, answers: Vectorised, rng: np.random.Generator
    ) -> None:
        self._mixing, self._belief, self._answers, self._rng = mixing, belief, answers, rng
        d, self._distance = len(mixing), 0.0
        single = np.tile(np.vstack([mixing, -mixing]), (max(1, min(_SINGLE // d, 4 * d)), 1))
        chosen = rng.random((_FEW, d)).argsort(axis=1) < _FEW_INPUTS
        few = (rng.standard_normal((_FEW, d)) * chosen) @ mixing
        self._directions = _unit(np.vstack([single, few, rng.standard_normal((_DENSE, d))]))

    def cleared(self, safe: Array) -> float:
        """The distance to which safe runs have ruled out most directions."""
        reached = (self._directions @ safe.T).max(axis=1, initial=0.0)
        return float(np.quantile(reached, _CLEARED))

    def outward(self, safe: Array, count: int) -> Array:
        """Runs ever farther out, while none has failed."""
        for distance in _OUTWARD:
            probes = self._choose(
                _half_space, self._directions, _WORTH, safe, distance, count, blind=True
            )
            if len(probes):
                break
        return probes

    def around(
        self, safe: Array, hidden: float, hardness: float, branched: bool, count: int
    ) -> Array:
        """Runs that look for a region with the probability `hidden`."""
        distance = max(-float(ndtri(hidden)), 1.0)
        if abs(distance - self._distance) < _JITTER:
            distance = self._distance
        self._distance = distance
        for search in self._searches(safe, hardness, branched):
            if len(probes := self._choose(*search, safe, distance, count)):
                break
        return probes

    def _searches(
        self, safe: Array, hardness: float, branched: bool
    ) -> Iterator[tuple[_Shape, Array, float]]:
        """Shapes of region, their directions, and the share of those that a probe must rule out."""
        if (d := len(self._mixing)) > MANY:
            # So many inputs are hard by their number alone, and most are expected to be idle.
            yield _half_space, self._directions, _WORTH_BRANCHED if branched else _WORTH * d / MANY
            yield _half_space, _unit(np.vstack([self._mixing, -self._mixing])), _WORTH_IDLE
            return
        # Where G has been hard to learn, more may hide.
        worth = _WORTH / max(1.0, hardness**2)
        # Inputs are given because they matter. If G shows no trace of some, their mode may hide.
        idle = self._idle(safe)
        least = min(worth, _WORTH_BRANCHED) if branched or idle.any() else worth
        yield _half_space, self._directions, max(least, _WORTH_LEAST)
        if idle.any():
            yield _half_space, _unit(self._directions * idle), _WORTH_IDLE
        if hardness > 1:
            yield _cone, self._directions, max(_WORTH_CONE[0] * worth, _WORTH_CONE[1])

    def within(self, runs: Array, count: int) -> Array:
        """Likely points, each the nearest run to as much probability as can be."""
        points = self._rng.standard_normal((_CANDIDATES, runs.shape[1]))
        nearest = squared_distances(points, runs).min(axis=1, keepdims=True)
        between, answers, chosen = squared_distances(points, points), self._answers(points), []
        for _ in range(count):
            chosen.append(int(((between < nearest).sum(axis=0) * answers).argmax()))
            nearest = np.minimum(nearest, between[:, chosen[-1:]])
        return points[chosen]

    def _idle(self, safe: Array) -> Mask:
        """The inputs that move G by next to nothing, about the latest safe runs."""
        effects = self._belief.effects(safe[-_IDLE_RUNS:])
        idle: Mask = (effects < _IDLE) & self._mixing.any(axis=0)
        return idle

    def _choose(
        self,
        shape: _Shape,
        every: Array,
        worth: float,
        safe: Array,
        distance: float,
        count: int,
        blind: bool = False,
    ) -> Array:
        """Up to `count` runs, each likely to rule out the share `worth` of `every` direction.

        A `blind` search does not ask the surrogate where failure is already known.
        """
        least = worth * len(every)
        directions = every[~shape(every, safe, distance).any(axis=1)]
        if not blind and len(directions) > least:
            directions = directions[self._belief.chance(_KNOWN * distance * directions) < 0.5]
        if len(directions) <= least:
            return safe[:0]
        candidates = self._candidates(directions, distance)
        inside = shape(directions, candidates, distance)
        safety = 1.0 if blind else 1 - self._belief.chance(candidates)
        answers = self._answers(candidates)
        chosen = []
        for _ in range(count):
            gain = inside.sum(axis=0) * safety**2
            if not (worthwhile := (gain >= least) & (answers > _CLOSED)).any():
                break
            best = int(np.argmax(worthwhile * gain * answers**2))
            chosen.append(best)
            inside[inside[:, best]] = False
        return candidates[chosen]

    def _candidates(self, directions: Array, distance: float) -> Array:
        rng, d = self._rng, len(self._mixing)
        picks = rng.integers(len(directions), size=(_CANDIDATES, _BLENDED))
        blend = rng.random((_CANDIDATES, _BLENDED, 1)) ** 2
        aims = (directions[picks] * blend).sum(axis=1)
        aims /= np.abs(aims).max(axis=1, keepdims=True) + 1e-12
        aims = np.clip(aims * np.exp(rng.uniform(0, _CORNERING, (_CANDIDATES, 1))), -1.0, 1.0)
        if d > MANY:
            aims[::2] = self._groups(directions, distance, len(aims[::2]))
        points = aims * distance * rng.uniform(*_BEYOND, (_CANDIDATES, 1))
        reach = np.abs(points @ self._mixing.T).max(axis=1) / (_BEYOND[1] * distance)
        farthest = max(_RADIUS[0] * distance, _RADIUS[1] * np.sqrt(d))
        radius = np.linalg.norm(points, axis=1) / farthest
        scaled: Array = points / np.maximum(np.maximum(reach, radius), 1.0)[:, None]
        return scaled

    def _groups(self, directions: Array, distance: float, count: int) -> Array:
        """Aims along as many single inputs at once as the radius allows: they test them all."""
        d = len(self._mixing)
        picks = self._rng.choice(directions, (count, int(d * (_RADIUS[1] / distance) ** 2) + 1))
        leading = np.abs(picks).argmax(axis=2)
        signs = np.sign(np.take_along_axis(picks, leading[..., None], axis=2))[..., 0]
        aims = np.zeros((count, d))
        np.put_along_axis(aims, leading, signs, axis=1)
        return aims
